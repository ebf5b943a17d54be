"""A live Home Assistant on loopback, with a simulated house whose plugs speak the Kasa protocol."""
