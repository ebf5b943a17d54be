"""One device of a running home: its parts, and the port through which the control loop reaches them."""

from typing import Any, override

from homeassistant.core import callback, valid_entity_id

from ..solver_core.control import ControlContext, DeviceReading, Port, Step
from ..solver_core.control.port import ReleaseStatus
from .base.driver import AnyDriver
from .base.kind import DeviceKind
from .base.live_settings import LiveSettings
from .base.reporter import DeviceReporter
from .base.wishes import DeviceWishes
from .releasing.device_release import DeviceRelease


class ManagedDevice(Port):
    """Puts a driver together with the parts that every kind shares: wishes, live settings, reports and release."""

    def __init__(self, kind: DeviceKind, driver: AnyDriver, release: DeviceRelease) -> None:
        self.kind, self.driver, self.identity, self.key = kind, driver, driver.identity, driver.key
        self._loop, self._release = driver.host.loop, release
        self.wishes = DeviceWishes(self.identity, driver.controlled, self._loop)
        self.settings = LiveSettings(driver, self.wishes)
        self.reporter = DeviceReporter(driver)

    @property
    def entity_ids(self) -> list[str]:
        """The entities whose changes make it decide: those that a setting names directly, and not inside an action."""
        return [each for each in self.driver.data.values() if isinstance(each, str) and valid_entity_id(each)]

    @property
    @override
    def is_enabled(self) -> bool:
        return self.identity.is_enabled

    @override
    def read(self) -> DeviceReading:
        self.driver.before_decision()
        return self.driver.read()

    @override
    def release_status(self) -> ReleaseStatus:
        return self._release.async_status()

    @override
    def carry_out(self, step: Step[Any], context: ControlContext) -> None:
        self._release.async_follow(step, context.now)
        self.driver.async_carry_out(step)
        self.reporter.async_report(step.notices, context)

    @override
    def rest(self) -> None:
        state = self.driver.state
        if state.in_charge or state.schedule or self.driver.handback():
            self._async_set_aside()

    async def async_stop(self, *, release: bool) -> None:
        """Stop, and with `release` hand the device back."""
        if release:
            self._release.async_hand_back()
            self._async_set_aside()
        if self.key not in self.driver.host.entry.subentries:
            self.reporter.async_withdraw_announcement()
        await self.driver.async_finish()

    @callback
    def _async_set_aside(self) -> None:
        self._loop.set_aside(self.key)
        self.reporter.async_withdraw_announcement()
