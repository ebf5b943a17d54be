"""The VCG mechanism of chapter 2: who may draw how much power when, and what each pays."""

from .baselines import at_posted_prices, peak_load_prices, price_anticipating, price_taking
from .certificate import AllocationError
from .mechanism import allocate
from .outcome import Allocation, Grant
from .problem import FixedTask, Problem, SupplyCost, User, fault_of

__all__ = [
    "Allocation",
    "AllocationError",
    "FixedTask",
    "Grant",
    "Problem",
    "SupplyCost",
    "User",
    "allocate",
    "at_posted_prices",
    "fault_of",
    "peak_load_prices",
    "price_anticipating",
    "price_taking",
]
