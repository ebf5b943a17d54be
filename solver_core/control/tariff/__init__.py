"""The parts of a contract beyond the price of a slot."""
