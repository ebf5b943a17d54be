"""Chapter 4.5: what a designed tariff does to the peak of 50 homes."""

from .study import run

__all__ = ["run"]
