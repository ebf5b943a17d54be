"""The entity that plays one role in one home, and the template expressions that read it."""

import json
from dataclasses import dataclass
from typing import Any

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.helpers import entity_registry as er

from ..common.hardware import as_number
from .noted import as_state
from .schema import EntityRole

MISSING_TEXTS = {None: "unknown.unknown", "device": "", "state": "'unknown'", "own": "'unknown'"}
"""What a placeholder of a missing entity becomes. Any other aspect is 0."""
WATTS_IN_UNIT = {"mW": 0.001, "kW": 1000, "MW": 1_000_000}


@dataclass(frozen=True)
class BoundEntity:
    """An enabled entity, with what its profile says of it."""

    role: EntityRole
    registered: er.RegistryEntry
    noted_at_set_up: str | None = None
    """Its owner's setting, as it is stored."""

    @property
    def entity_id(self) -> str:
        """Its present id."""
        return self.registered.entity_id

    @property
    def capabilities(self) -> dict[str, Any]:
        """Its range or its options, as it last had them."""
        return dict(self.registered.capabilities or {})

    @property
    def unit(self) -> str | None:
        """The unit that it is shown in. The registry's own field follows its owner's choice only after a restart."""
        return self._chosen_unit or self.registered.unit_of_measurement

    @property
    def _chosen_unit(self) -> str | None:
        options = self.registered.options.get("number")
        return options.get(ATTR_UNIT_OF_MEASUREMENT) if options else None

    @property
    def own_at_set_up(self) -> str | None:
        """Its owner's setting when it was first seen, in its present unit."""
        return self.noted_at_set_up and as_state(self.noted_at_set_up, self.unit)

    @property
    def step(self) -> float | None:
        """A number's step. Home Assistant leaves that as it is when the owner chooses another unit."""
        if self._chosen_unit:
            return None
        return as_number(self.capabilities.get("step"))

    def takes(self, value: float | str) -> bool:
        """Tell whether a number's range or a select's options hold a value, as far as the registry knows them."""
        known = self.capabilities
        if known.get("options"):
            return value in known["options"]
        if "min" in known and "max" in known:
            number = as_number(value)
            return number is not None and known["min"] <= number <= known["max"]
        return True

    def may_be_owners(self, state: str) -> bool:
        """Tell whether a state can be its owner's setting, and could be put back."""
        if state in (STATE_UNAVAILABLE, STATE_UNKNOWN) or not self.takes(state):
            return False
        if self.role.platform == "number":
            return as_number(state) not in map(as_number, self.role.never_own)
        return state not in self.role.never_own

    def filled(self, aspect: str | None) -> str:
        """Return what one of its placeholders becomes."""
        state = f"states('{self.entity_id}')"
        unit = self._attribute("unit_of_measurement")
        texts = {
            None: self.entity_id,
            "device": self.registered.device_id or "",
            "state": state,
            "own": self.own,
            "number": f"({state} | float(0))",
            "watts": f"({state} | float(0) * {self.watts_in_unit})",
            "kwh": f"({state} | float(0) * {{'Wh': 0.001, 'kWh': 1, 'MWh': 1000}}.get({unit}, 0))",
            "min": self._limit("min"),
            "max": self._limit("max"),
            "max_watts": f"({self._limit('max')} * {self.watts_in_unit})",
        }
        return texts[aspect]

    @property
    def watts_in_unit(self) -> str:
        """An expression for how many watts its unit is."""
        return f"{WATTS_IN_UNIT}.get({self._attribute(ATTR_UNIT_OF_MEASUREMENT)}, 1)"

    @property
    def own(self) -> str:
        """An expression for the owner's setting: as it was last seen, or else at set-up, or else the usual one.

        The actions get what was last seen as the variable `own`, for each entity that they look up in it.
        """
        seen = f"(own | default({{}})).get('{self.entity_id}')"
        fallback = self.own_at_set_up or self.role.usual
        if self.role.platform != "number":
            excluded = ", ".join(["none", *map(json.dumps, self.role.never_own)])
            return f"([{seen}] | reject('in', [{excluded}]) | first | default({json.dumps(fallback)}))"
        excluded = ", ".join(["none", *self.role.never_own])
        number = self._limit(fallback) if fallback in ("min", "max") else as_number(fallback)
        return f"([{seen} | float(none)] | reject('in', [{excluded}]) | first | default({number}))"

    @property
    def own_number(self) -> float:
        """A number's setting at set-up, or else the usual one."""
        fallback = self.own_at_set_up or self.role.usual or ""
        return float(self.capabilities.get(fallback, fallback))

    def within_range(self, expression: str) -> str:
        """Return an expression for the nearest value that a number takes."""
        return f"clamp({expression}, {self._limit('min')}, {self._limit('max')})"

    def _attribute(self, name: str) -> str:
        return f"state_attr('{self.entity_id}', '{name}')"

    def _limit(self, name: str) -> str:
        return f"({self._attribute(name)} | float(0))"
