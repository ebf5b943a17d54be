"""The settings of one device that are entities too. They are edited often, and need no reload."""

from contextlib import suppress
from datetime import datetime
from typing import Any, cast

from homeassistant.core import callback
from homeassistant.exceptions import ServiceValidationError

from ...common.signals import async_show
from ...solver_core.control import DeviceState
from .driver import AnyDriver
from .settling import Settling
from .wishes import DeviceWishes


class LiveSettings:
    """Stores each change at once, and puts it into force once it has settled."""

    def __init__(self, driver: AnyDriver, wishes: DeviceWishes) -> None:
        self._driver, self._wishes = driver, wishes
        self._hass, self._subentry, self._loop = driver.hass, driver.identity.subentry, driver.host.loop
        self.settling = Settling(driver.hass, self._async_take_typed)
        driver.host.lifecycle.async_on_halt(self.settling.async_stop)

    def __getitem__(self, key: str) -> Any:
        """Return a setting as it is stored, which may not be in force yet."""
        return self._subentry.data[key]

    @callback
    def async_set(self, key: str, value: object, *, is_typed: bool = False) -> None:
        """Change a setting. One that is typed is held back until it has settled."""
        data = {**self._subentry.data, key: value}
        if reason := self._driver.objection({**self._driver.supplied, **data}):
            raise self._driver.identity.refusal(reason)
        if is_typed and value != self[key]:
            self.settling.async_hold_setting(key)
        self._hass.config_entries.async_update_subentry(self._driver.host.entry, self._subentry, data=data)

    @callback
    def async_put_into_force(self) -> None:
        """Take the stored settings, but for those that are still being typed."""
        driver = self._driver
        data = self.settling.in_force({**driver.supplied, **self._subentry.data}, driver.data)
        if data == driver.data:
            return
        driver.configure(data)
        self._loop.outdate_plan(driver.key)
        self._loop.step(driver.key)
        async_show(self._hass, driver.key)

    def state_to_keep(self) -> DeviceState:
        """Return the state to go on from after a restart, in which a deadline that is being typed is in force."""
        return self._with_deadline(self.settling.deadline)

    @callback
    def _async_take_typed(self, deadline: datetime | None) -> None:
        self.async_put_into_force()
        if deadline is not None:
            self._loop.apply_wish(self._driver.key, self._with_deadline(deadline))
        async_show(self._hass, self._driver.key)

    def _with_deadline(self, deadline: datetime | None) -> DeviceState:
        if deadline is not None:
            # It was possible when it was typed, but may have passed since.
            with suppress(ServiceValidationError):
                return self._wishes.requested(deadline)
        return cast(DeviceState, self._driver.state)
