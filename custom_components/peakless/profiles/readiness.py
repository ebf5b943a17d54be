"""What keeps a device from being run, or from doing all that its profile can."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from homeassistant.const import MAJOR_VERSION, MINOR_VERSION

from .. import const
from .binding import Binding
from .syntax import every_step, roles_in


@dataclass(frozen=True)
class Obstacle:
    """`key` is that of a text under `common` in the translations, which also tells how to remove it."""

    key: str
    words: Mapping[str, str] = field(default_factory=dict)


def is_released(since: str | None) -> bool:
    """Tell whether this Home Assistant is at least some release, such as 2026.12."""
    return since is None or tuple(map(int, since.split("."))) <= (MAJOR_VERSION, MINOR_VERSION)


def obstacles(binding: Binding) -> list[Obstacle]:
    """Return what has to be mended before a device can be added."""
    return lasting_obstacles(binding) or _missing_actions(binding) or _failed_checks(binding)


def lasting_obstacles(binding: Binding) -> list[Obstacle]:
    """Return those that the registries show, and so can be told while the brand's integration is still starting."""
    profile = binding.profile
    if binding.anchor is None:
        return [Obstacle("obstacle_gone", {"brand": profile.name})]
    needed = _required(binding, binding.spec.needed_roles())
    if binding.spec.needs_control and not is_released(profile.since):
        return [Obstacle("obstacle_too_old", {"version": str(profile.since)})]
    if binding.spec.needs_control and is_read_only(binding):
        return [_read_only(binding)]
    if missing := [profile.entities[role] for role in needed if binding.registered(role) is None]:
        return [_missing(binding, ((each.translation_key or each.key)[0] for each in missing))]
    return _disabled(binding, "obstacle_disabled", [*needed, *_sensor_roles(binding)]) or _without_value(binding)


def hints(binding: Binding) -> list[Obstacle]:
    """Return what would let a device do more, such as another mode or curtailing."""
    if binding.spec.written_roles() and is_read_only(binding):
        return [_read_only(binding)]
    scripted = {role for steps in binding.spec.scripts() for role in roles_in(steps)}
    return _disabled(binding, "hint_disabled", sorted(scripted | binding.spec.written_roles()))


def may_command(binding: Binding) -> bool:
    """Tell whether the brand's integration takes commands at all."""
    return is_released(binding.profile.since) and not is_read_only(binding)


def is_read_only(binding: Binding) -> bool:
    """Tell whether the brand's integration is set to write nothing."""
    if (read_only := binding.profile.read_only) is None:
        return False
    value = binding.entry_setting(read_only.setting)
    return bool(read_only.value == (read_only.default if value is None else value))


def _required(binding: Binding, roles: Iterable[str]) -> list[str]:
    return sorted(role for role in roles if not binding.profile.entities[role].optional)


def _sensor_roles(binding: Binding) -> list[str]:
    """Return the profile's sensors, but for those in whose place the owner has chosen another."""
    chosen = set(binding.stored)
    if const.CONF_POWER_SENSOR in chosen:
        chosen.add(const.CONF_CHARGING_SENSOR)
    return [role for key, role in binding.spec.sensors().items() if key not in chosen]


def _read_only(binding: Binding) -> Obstacle:
    return Obstacle("obstacle_read_only", {"advice": binding.profile.enable_control or ""})


def _missing(binding: Binding, names: Iterable[str]) -> Obstacle:
    words = {"missing": ", ".join(f"`{name}`" for name in names)}
    if advice := binding.profile.enable_control:
        return Obstacle("obstacle_no_controls", words | {"advice": advice})
    return Obstacle("obstacle_missing", words)


def _disabled(binding: Binding, key: str, roles: Iterable[str]) -> list[Obstacle]:
    """Name the disabled entities, with the page of each device that has some."""
    by_page: dict[str, list[str]] = {}
    for role in dict.fromkeys(roles):
        registered = binding.registered(role)
        if registered and registered.disabled:
            page = f"/config/devices/device/{registered.device_id}" if registered.device_id else "/config/entities"
            by_page.setdefault(page, []).append(f"`{registered.entity_id}`")
    return [Obstacle(key, {"entities": ", ".join(names), "page": page}) for page, names in by_page.items()]


def _without_value(binding: Binding) -> list[Obstacle]:
    """Name the entities whose setting could not be put back, since it is not known."""
    unusable = set(_required(binding, binding.spec.needed_roles())) - binding.entities.keys()
    found = filter(None, map(binding.registered, sorted(unusable)))
    return [Obstacle("obstacle_no_value", {"entity": f"`{each.entity_id}`"}) for each in found]


def _missing_actions(binding: Binding) -> list[Obstacle]:
    if not binding.spec.needs_control:
        return []
    runnable = [binding.actions(steps) for steps in binding.spec.scripts() if binding.can_run(steps)]
    called = {step["action"] for step in every_step(runnable) if "action" in step}
    own = sorted(action for action in called if action.split(".")[0] in binding.profile.integration)
    missing = [action for action in own if not binding.hass.services.has_service(*action.split("."))]
    return [_missing(binding, missing)] if missing else []


def _failed_checks(binding: Binding) -> list[Obstacle]:
    failed = [check for check in binding.spec.checks if not binding.value(check.holds)]
    return [Obstacle("obstacle_advice", {"advice": binding.filled(check.otherwise)}) for check in failed]
