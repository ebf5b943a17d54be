"""What happens at the meter between two plans: the checks of its readings, the guard, and spare sun."""
