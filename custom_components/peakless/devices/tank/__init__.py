"""Tank."""
