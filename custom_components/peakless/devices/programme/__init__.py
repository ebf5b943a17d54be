"""A dishwasher, a washer or a dryer."""

from ... import const
from ...common.issues import Issue
from ..base.kind import DeviceKind
from ..base.look import Look
from .driver import ProgrammeDriver
from .entities import PROGRAMME_ENTITIES
from .finding import ProgrammeFinder
from .flow import ProgrammeFlow
from .keys import CONF_ENERGY, CONF_HOLD, CONF_START_ACTION
from .repairs import HoldAgainFlow

PROGRAMME_KIND = DeviceKind(
    key="programme",
    model="Programme appliance",
    look=Look(icon="washing-machine"),
    driver=ProgrammeDriver,
    flow=ProgrammeFlow,
    finder=ProgrammeFinder,
    entities=PROGRAMME_ENTITIES,
    public_settings=(
        CONF_ENERGY,
        const.CONF_DURATION,
        CONF_HOLD,
        const.CONF_THRESHOLD,
        const.CONF_LONGEST_PAUSE,
    ),
    has_public_status=True,
    private_settings=(CONF_START_ACTION,),
    repairs={Issue.HOLD_FAILED: HoldAgainFlow},
)
