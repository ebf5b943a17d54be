"""An oven, or anything else that is never switched."""

from ... import const
from ..base.entities import PLANNED_COST, STATUS, USUAL_MINUTES
from ..base.kind import DeviceKind
from ..base.look import Look
from .driver import WatchedDriver
from .flow import WatchedFlow

WATCHED_KIND = DeviceKind(
    key="watched",
    model="Watched appliance",
    look=Look(icon="eye-outline", colour="blue-grey", shows_empty_lane=False),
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
