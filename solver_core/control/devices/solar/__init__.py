"""Solar."""
