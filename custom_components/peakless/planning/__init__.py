"""Runs the solver."""
