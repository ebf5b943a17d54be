"""What a home's plan brings to its community's market, rounds and tariff."""
