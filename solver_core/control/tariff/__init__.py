"""Tariff."""
