"""A live Home Assistant under measurement, for `benchmarks.host` and for the live tests."""
