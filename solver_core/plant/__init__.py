"""Simulated hardware for the backtest, the demo and the tests. It knows nothing of Peakless's decisions.

Units are kW, kWh, hours and °C. Each piece has a power `kw`, which is positive when it draws from the home's wiring.
`settle` works that power out from the present conditions, and `advance` lets time pass.
"""

from .battery import SimulatedBattery
from .car import SimulatedCar
from .machine import SimulatedMachine
from .meter import VOLTS, by_phase, settle_grid
from .panels import SimulatedPanels
from .tank import KWH_PER_LITRE_KELVIN, SimulatedTank

__all__ = [
    "KWH_PER_LITRE_KELVIN",
    "VOLTS",
    "SimulatedBattery",
    "SimulatedCar",
    "SimulatedMachine",
    "SimulatedPanels",
    "SimulatedTank",
    "by_phase",
    "settle_grid",
]
