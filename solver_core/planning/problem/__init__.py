"""A scenario laid over its slots as arrays, and the drafts that answer it."""
