"""Wires the parts of a home together, starts them and stops them. No part imports this."""
