"""Putting back what the owner had, when Peakless lets go of a device."""
