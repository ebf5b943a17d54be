"""What people and automations see and do: the card, the actions and the base entities."""
