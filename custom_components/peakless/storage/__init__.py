"""The files in `.storage`."""
