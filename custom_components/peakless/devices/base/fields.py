"""The fields that the forms of several kinds of device have."""

import probatio
from homeassistant.const import CONF_NAME, UnitOfPower, UnitOfTime
from homeassistant.helpers import selector

from ... import const
from ...forms.fields import FLAG
from ...forms.selectors import Fields, choice, number
from ...solver_core.control import OnRelease, Phase
from .level import LevelScale
from .plug_sensor import CONF_FIND_SENSOR

NAME = probatio.Required(CONF_NAME)
WRITES = number(2, 10_000, "", 1)
DAILY_WRITES: Fields = {probatio.Required(const.CONF_DAILY_WRITES, default=const.USUAL_DAILY_WRITES): WRITES}
PHASES = choice(const.CONF_PHASE, [phase.value for phase in Phase], selector.SelectSelectorMode.DROPDOWN)
PHASE: Fields = {probatio.Required(const.CONF_PHASE, default=Phase.UNKNOWN.value): PHASES}
FIND_SENSOR: Fields = {probatio.Optional(CONF_FIND_SENSOR): FLAG}
PRIORITY: Fields = {probatio.Required(const.CONF_PRIORITY, default=5): number(1, 10, "", 1)}
ON_RELEASE: Fields = {
    probatio.Required(const.CONF_ON_RELEASE, default=OnRelease.AS_BEFORE.value): choice(
        const.CONF_ON_RELEASE, [each.value for each in OnRelease]
    )
}
LEVEL_SCALE = choice(
    const.CONF_LEVEL_SCALE, [scale.value for scale in LevelScale], selector.SelectSelectorMode.DROPDOWN
)
DURATION = number(5, 720, UnitOfTime.MINUTES, 1)
PAUSE = number(1, 120, UnitOfTime.MINUTES, 1)
THRESHOLD: Fields = {probatio.Required(const.CONF_THRESHOLD, default=20): number(1, 1000, UnitOfPower.WATT)}
