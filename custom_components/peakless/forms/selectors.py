"""Short names for the form fields that recur."""

from collections.abc import Iterable, Sequence
from math import isfinite
from typing import Any, Literal, override

import probatio
from homeassistant.helpers.selector import (
    EntitySelector,
    EntitySelectorConfig,
    NumberSelector,
    NumberSelectorConfig,
    NumberSelectorMode,
    SelectOptionDict,
    SelectSelector,
    SelectSelectorConfig,
    SelectSelectorMode,
)

from ..compat.selectors import HidingEntitySelector

type Fields = dict[probatio.Marker, Any]


class _FiniteNumberSelector(NumberSelector):
    @override
    def __call__(self, data: Any) -> float:
        if not isfinite(value := super().__call__(data)):
            raise probatio.Invalid("expected a finite number")
        return value


def without(fields: Fields, entity_ids: Sequence[str]) -> Fields:
    """Return the fields with pickers that do not offer some entities."""
    return {
        key: HidingEntitySelector(field.config, entity_ids) if isinstance(field, EntitySelector) else field
        for key, field in fields.items()
    }


def number(low: float, high: float, unit: str, step: float | Literal["any"] = "any") -> NumberSelector:
    """Return a box for a number."""
    return _FiniteNumberSelector(
        NumberSelectorConfig(min=low, max=high, step=step, unit_of_measurement=unit, mode=NumberSelectorMode.BOX)
    )


def choice(key: str, options: Iterable[str], mode: SelectSelectorMode = SelectSelectorMode.LIST) -> SelectSelector:
    """Return a list to choose from, whose labels are translated under `key`."""
    return SelectSelector(SelectSelectorConfig(options=list(options), translation_key=key, mode=mode))


def several(key: str, options: Iterable[str]) -> SelectSelector:
    """Return a list to choose any number from, whose labels are translated under `key`."""
    return SelectSelector(
        SelectSelectorConfig(
            options=list(options), translation_key=key, multiple=True, mode=SelectSelectorMode.DROPDOWN
        )
    )


def named(options: Iterable[str], labels: Iterable[str]) -> SelectSelector:
    """Return a list to tick, with labels that are ready. A table's row shows no translations of a choice."""
    choices = [SelectOptionDict(value=option, label=label) for option, label in zip(options, labels, strict=True)]
    return SelectSelector(SelectSelectorConfig(options=choices, multiple=True, mode=SelectSelectorMode.LIST))


def entity(domain: str | list[str], device_class: str | list[str] | None = None) -> EntitySelector:
    """Return a picker for one entity."""
    config = EntitySelectorConfig(domain=domain)
    return EntitySelector(config if device_class is None else {**config, "device_class": device_class})
