"""The driver of a load that runs on spare sun."""

from ...solver_core.control.devices.surplus import SurplusLoad
from ..flexible.driver import FlexibleDriver


class SurplusDriver(FlexibleDriver):
    """Switches a load with the sun. Its window is the whole day, from one finish-by time to the next."""

    device_type = SurplusLoad
