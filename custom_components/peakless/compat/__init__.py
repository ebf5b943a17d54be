"""All that leans on Home Assistant's internals, or on one of its releases. Look here first when an update breaks.

Each module says what it leans on, and why no public way will do. `tests/test_compat.py` lists the parts of Home
Assistant that the rest of the integration may import.
"""
