"""What all kinds of device have in common. `DeviceKind` and `Driver` are the protocol."""
