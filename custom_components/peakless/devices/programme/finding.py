"""Finding the home's connected dishwashers, washers and dryers, and what their owner has to be asked."""

from typing import override

from ... import const
from ...forms.texts import Texts
from ..base.finder import DeviceFinder
from ..base.found import DeviceQuestions, FoundDevice
from .driver import ProgrammeDriver
from .keys import CONF_ENERGY
from .profile import told_settings


class ProgrammeFinder(DeviceFinder):
    """A machine on a smart plug is not found: nothing tells what is plugged in."""

    part = ProgrammeDriver.profile_part

    @override
    async def async_questions(self, found: FoundDevice, texts: Texts) -> DeviceQuestions:
        binding = found.binding
        assert binding is not None
        assert binding.profile.appliance is not None
        needed = [CONF_ENERGY]
        # Until it has been learned, a length that is too short would miss the deadline.
        if binding.entity_id(binding.profile.appliance.length) is None:
            needed.append(const.CONF_DURATION)
        return DeviceQuestions(
            told=told_settings(binding),
            needed=needed,
            optional=[const.CONF_FINISH_BY],
            notes=[texts["common.programme_by_profile"], *self.brand_notes(binding, texts)],
        )
