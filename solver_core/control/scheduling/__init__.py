"""From the devices' demands to one scenario, and from its plan to their schedules."""
