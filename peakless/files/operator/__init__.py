"""Reading a grid operator's meter files, whatever their layout."""

from .reader import MeterRow, read_operator_file

__all__ = ["MeterRow", "read_operator_file"]
