"""The building blocks of all forms."""
