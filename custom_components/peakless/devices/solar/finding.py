"""Finding the home's panels, their forecast, and the battery on their inverter."""

from collections.abc import Mapping, Sequence
from typing import Any, override

from homeassistant.const import CONF_DEVICE_ID, Platform
from homeassistant.helpers import device_registry as dr

from ... import const
from ...common.settings import devices_of
from ...compat.solar_forecasts import forecast_providers, inverter_kw_of, peak_kw_of
from ...forms.texts import Texts, as_plain_text
from ...history.energy_dashboard import async_forecast_entries, existing
from ...profiles import PROFILES, find
from ...sources.solar import listed
from ..base.finder import DeviceFinder
from ..base.found import DashboardSource, DeviceQuestions, FoundDevice
from .driver import SolarDriver
from .forecasts import async_taken_forecasts, chosen_forecasts, forecast_name
from .keys import CONF_BATTERY, CONF_CURTAILS, CONF_FORECAST_ENTRIES, CONF_FORECAST_SENSORS
from .profile import needs_true_rating, told_settings


class SolarFinder(DeviceFinder):
    """Panels are of no use to a plan without a forecast, so finding that is most of the work."""

    part = SolarDriver.profile_part
    source_type = "solar"

    @override
    def is_of_use(self, source: DashboardSource) -> bool:
        return super().is_of_use(source) or bool(_forecasts_of([source]))

    @override
    def is_same(self, found: FoundDevice, settings: Mapping[str, Any]) -> bool:
        """Also go by the forecast, unless the sensors show that they are two arrays which share one."""
        if super().is_same(found, settings):
            return True
        if not (forecasts := _forecasts_of(found.sources)):
            return False
        if const.CONF_POWER_SENSOR in settings and any(source.get("stat_rate") for source in found.sources):
            return False
        chosen = chosen_forecasts(settings)
        follows_dashboard = not chosen
        return follows_dashboard or not set(forecasts).isdisjoint(chosen)

    @override
    async def async_obstacles(self, found: FoundDevice, texts: Texts) -> list[str]:
        obstacles = await super().async_obstacles(found, texts)
        taken = await async_taken_forecasts(self.hass, self.added)
        if self._free_providers(taken) or self._free_sensors(taken):
            return obstacles
        return [*obstacles, texts["common.found_forecasts_taken" if taken else "common.found_no_forecast"]]

    @override
    async def async_questions(self, found: FoundDevice, texts: Texts) -> DeviceQuestions:
        questions = DeviceQuestions()
        if found.binding is not None:
            questions.told = told_settings(found.binding)
            if found.binding.spec.written_roles() or any(found.binding.spec.scripts()):
                questions.optional.append(CONF_CURTAILS)
                questions.notes = self.brand_notes(found.binding, texts)
            else:
                # Its profile may learn to curtail later, which its owner has not been asked about.
                questions.told[CONF_CURTAILS] = False

        has_sensor = found.binding is not None and const.CONF_POWER_SENSOR in found.binding.sensors()
        if not has_sensor and len(found.sources) == 1:
            sensor = existing(self.hass, {const.CONF_POWER_SENSOR: found.sources[0].get("stat_rate")})
            questions.take(sensor, is_doubtful=found.has_doubtful_sources)
        if not has_sensor and const.CONF_POWER_SENSOR not in questions.told:
            questions.optional.append(const.CONF_POWER_SENSOR)

        await self._async_choose_forecast(found, questions, texts)
        if const.CONF_POWER not in questions.told:
            self._take_rating_from_forecast(found, questions, texts)
        if const.CONF_POWER not in questions.told:
            questions.needed.append(const.CONF_POWER)
        return questions

    @override
    def links(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """Name the battery on the same hybrid inverter, which one profile finds on or next to the panels' device."""
        profile = PROFILES.get(settings.get(const.CONF_PROFILE, ""))
        if profile is None or profile.solar is None or not profile.solar.shares_inverter:
            return {}
        linked = {each.data.get(CONF_BATTERY) for each in self.added}
        batteries = [
            key
            for key, each in devices_of(self.entry).items()
            if each.subentry_type == "battery" and key not in linked and self._is_one_inverter(settings, each.data)
        ]
        return {CONF_BATTERY: batteries[0]} if len(batteries) == 1 else {}

    def _is_one_inverter(self, solar: Mapping[str, Any], battery: Mapping[str, Any]) -> bool:
        if solar[const.CONF_PROFILE] != battery.get(const.CONF_PROFILE):
            return False
        if solar.get(CONF_DEVICE_ID) == battery.get(CONF_DEVICE_ID):
            return True
        pack = dr.async_get(self.hass).async_get(battery.get(CONF_DEVICE_ID, ""))
        if pack is None:
            return False
        above = pack.via_device_id if isinstance(pack, dr.DeviceEntry) else pack.parent_device_id
        inverters = [
            each.device_id for each in find(self.hass, self.part) if each.config_entry_id == pack.config_entry_id
        ]
        if above in inverters:
            return above == solar.get(CONF_DEVICE_ID)
        return inverters == [solar.get(CONF_DEVICE_ID)]

    async def _async_choose_forecast(self, found: FoundDevice, questions: DeviceQuestions, texts: Texts) -> None:
        """Take the one that the dashboard has for it, or else the home's only one. In doubt, ask."""
        taken = await async_taken_forecasts(self.hass, self.added)
        providers = self._free_providers(taken)
        own = [each for each in _forecasts_of(found.sources) if each in providers]
        is_doubtful = found.has_doubtful_sources
        if not own and len(providers) == 1:
            own = providers
            is_another_arrays = own[0] in await async_forecast_entries(self.hass)
            arrays = [each for each in await self.async_find() if not self.is_added(each)]
            is_doubtful = is_another_arrays or len(arrays) > 1

        if own:
            questions.take({CONF_FORECAST_ENTRIES: own}, is_doubtful=is_doubtful)
        if CONF_FORECAST_ENTRIES in questions.told:
            entries = filter(None, map(self.hass.config_entries.async_get_entry, own))
            names = ", ".join(as_plain_text(forecast_name(self.hass, entry)) for entry in entries)
            questions.notes.insert(0, texts["common.found_forecast"].format(forecasts=names))
        elif providers:
            questions.needed.append(CONF_FORECAST_ENTRIES)
        elif sensors := self._free_sensors(taken):
            questions.needed.append(CONF_FORECAST_SENSORS)
            if len(sensors) == 1:
                questions.suggested[CONF_FORECAST_SENSORS] = sensors
        else:
            # Another array has taken the last one since the devices were ticked. The form's check refuses this one.
            questions.notes.insert(0, texts["common.found_forecasts_taken"])

    def _take_rating_from_forecast(self, found: FoundDevice, questions: DeviceQuestions, texts: Texts) -> None:
        """Take the inverter's power or, as a suggestion only, the panels' peak power, which is near it."""
        chosen = (questions.suggested | questions.told).get(CONF_FORECAST_ENTRIES, ())
        entries = list(filter(None, map(self.hass.config_entries.async_get_entry, chosen)))
        # Two forecasts may each have been given the whole inverter, or each a part.
        if len(entries) == 1 and (inverter_kw := inverter_kw_of(entries[0])):
            questions.take({const.CONF_POWER: inverter_kw}, is_doubtful=CONF_FORECAST_ENTRIES not in questions.told)
            return
        if found.binding and needs_true_rating(found.binding):
            return
        peaks_kw = [peak_kw for entry in entries if (peak_kw := peak_kw_of(entry))]
        if entries and len(peaks_kw) == len(entries):
            questions.suggested[const.CONF_POWER] = round(sum(peaks_kw), 3)
            questions.notes.append(texts["common.found_peak_power"])

    def _free_providers(self, taken: set[str]) -> list[str]:
        providers = forecast_providers(self.hass)
        return [each.entry_id for each in providers if each.disabled_by is None and each.entry_id not in taken]

    def _free_sensors(self, taken: set[str]) -> list[str]:
        states = self.hass.states.async_all(Platform.SENSOR)
        return [state.entity_id for state in states if state.entity_id not in taken and listed(state)]


def _forecasts_of(sources: Sequence[DashboardSource]) -> list[str]:
    """Return the config entries that forecast some arrays, each once."""
    return list(dict.fromkeys(entry for source in sources for entry in source.get("config_entry_solar_forecast") or ()))
