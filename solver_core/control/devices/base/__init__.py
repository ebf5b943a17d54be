"""What all kinds of device have in common. `Device` is the protocol."""
