"""Finding the home's batteries, and what their owner has to be asked."""

from typing import override

import probatio

from ... import const
from ...forms.fields import FLAG
from ...forms.texts import Texts
from ...solver_core.model import BatteryMode
from ..base.finder import DeviceFinder
from ..base.found import DeviceQuestions, FoundDevice
from .dashboard import battery_values, likely_level_sensor
from .driver import BatteryDriver
from .keys import CONF_GRID_CHARGING, CONF_POWER_IS_CHARGE, CONF_SELLING, CONF_TEST_FIRST
from .profile import told_settings

NEEDED = (const.CONF_LEVEL_SENSOR, const.CONF_POWER_SENSOR, const.CONF_CAPACITY, const.CONF_POWER)
PERMISSIONS = {BatteryMode.CHARGE: CONF_GRID_CHARGING, BatteryMode.DISCHARGE: CONF_SELLING}
"""What only the owner may allow, by the mode that it takes."""


class BatteryFinder(DeviceFinder):
    """Its profile comes first, the Energy dashboard fills the gaps, and the owner gives the rest."""

    part = BatteryDriver.profile_part
    source_type = "battery"

    @override
    async def async_questions(self, found: FoundDevice, texts: Texts) -> DeviceQuestions:
        questions, supplied = DeviceQuestions(), {}
        if found.binding is None:
            questions.notes = [texts["common.found_battery_unknown"]]
        else:
            supplied = BatteryDriver.from_profile(found.binding)
            questions.told = told_settings(found.binding)
            questions.optional = [key for mode, key in PERMISSIONS.items() if supplied.get(mode)]
            # A mode may come later, with a mended profile or another entity. Its owner has not allowed it then.
            questions.told |= {key: False for key in PERMISSIONS.values() if key not in questions.optional}
            questions.own_fields = {probatio.Required(CONF_TEST_FIRST, default=True): FLAG}
            questions.notes = self.brand_notes(found.binding, texts)

        # Of several sources, none shows the whole battery.
        if len(found.sources) == 1:
            values = battery_values(self.hass, found.sources[0])
            lacking = {key: value for key, value in values.items() if key not in supplied}
            questions.take(lacking, is_doubtful=found.has_doubtful_sources)
            if level_sensor := likely_level_sensor(self.hass, found.sources[0]):
                questions.suggested.setdefault(const.CONF_LEVEL_SENSOR, level_sensor)

        questions.needed = [key for key in NEEDED if key not in supplied and key not in questions.told]
        if const.CONF_POWER_SENSOR in questions.needed:
            questions.optional.append(CONF_POWER_IS_CHARGE)
        elif const.CONF_POWER_SENSOR in questions.told:
            questions.told[CONF_POWER_IS_CHARGE] = False
        return questions
