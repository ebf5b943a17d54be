"""The home's past: what it used and produced, and what that cost."""
