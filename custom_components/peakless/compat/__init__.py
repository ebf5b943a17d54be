"""All that leans on Home Assistant's internals, or on one of its releases."""
