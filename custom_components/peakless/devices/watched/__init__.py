"""An oven, or anything else that is never switched."""

from ... import const
from ..base.entities import PLANNED_COST, STATUS, USUAL_MINUTES
from ..base.kind import DeviceKind
from .driver import WatchedDriver
from .flow import WatchedFlow

WATCHED_KIND = DeviceKind(
    key="watched",
    model="Watched appliance",
    driver=WatchedDriver,
    flow=WatchedFlow,
    entities=(STATUS, PLANNED_COST, USUAL_MINUTES),
    public_settings=(
        const.CONF_POWER,
        const.CONF_DURATION,
        const.CONF_THRESHOLD,
        const.CONF_LONGEST_PAUSE,
    ),
    has_public_status=False,
)
