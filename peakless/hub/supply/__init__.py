"""The organiser's supply: its tariff, the day-ahead rounds, what they charge, and the statistics for a design."""
