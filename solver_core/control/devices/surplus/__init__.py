"""Surplus."""
