"""Follows the entities that the settings name, as they are renamed or go missing."""
