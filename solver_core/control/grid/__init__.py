"""What happens at the meter between two plans: the checks of its readings, the fuse guard, and the solar surplus."""
