"""The grid meter and the connection."""
