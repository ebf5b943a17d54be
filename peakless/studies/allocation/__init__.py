"""Chapter 2.4: the VCG mechanism against three ways to sell at one price a slot."""

from .study import run

__all__ = ["run"]
