"""Forecasts from the last weeks: unpublished prices, the base load, the sun, appliances' runs and a car's stays."""
