"""The two methods, and the heuristics that they are made of."""
