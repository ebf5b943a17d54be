"""Chapter 5.4: what scheduling, and then trading, do to a street's bills and to its reverse flow."""

from .study import run

__all__ = ["run"]
