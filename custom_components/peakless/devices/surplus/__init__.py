"""A load that runs on spare sun. It has the entities and the settings of a flexible load."""

from dataclasses import replace

from ..base.look import Look
from ..flexible import FLEXIBLE_KIND
from .driver import SurplusDriver
from .flow import SurplusFlow

SURPLUS_KIND = replace(
    FLEXIBLE_KIND,
    key="surplus",
    model="Surplus load",
    look=Look(icon="white-balance-sunny"),
    driver=SurplusDriver,
    flow=SurplusFlow,
)
