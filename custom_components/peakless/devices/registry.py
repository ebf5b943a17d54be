"""The kinds of device, in the order in which they are offered."""

from .battery import BATTERY_KIND
from .car import CAR_KIND
from .flexible import FLEXIBLE_KIND
from .programme import PROGRAMME_KIND
from .solar import SOLAR_KIND
from .surplus import SURPLUS_KIND
from .tank import TANK_KIND
from .watched import WATCHED_KIND

DEVICE_KINDS = {
    kind.key: kind
    for kind in (
        PROGRAMME_KIND,
        FLEXIBLE_KIND,
        SURPLUS_KIND,
        WATCHED_KIND,
        CAR_KIND,
        TANK_KIND,
        BATTERY_KIND,
        SOLAR_KIND,
    )
}
FIRST_KIND = PROGRAMME_KIND.key
"""The kind whose form follows the home's, unless the set-up has added devices."""
