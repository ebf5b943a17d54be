"""Selectors that send the frontend another configuration than they validate with.

They lean on `Selector.serialize`, and on the keys that the frontend reads from its result. A selector's public
configuration serves both purposes at once, and so cannot say either of these.
"""

from collections.abc import Sequence
from typing import Any, override

from homeassistant.helpers.selector import EntitySelector, EntitySelectorConfig, TimeSelector


class ClockSelector(TimeSelector):
    """A time without a box for seconds. The frontend has that option, but the selector's own schema refuses it."""

    @override
    def serialize(self) -> dict[str, Any]:
        return {"selector": {self.selector_type: {"no_second": True}}}


class HidingEntitySelector(EntitySelector):
    """Does not offer some entities. Unlike `exclude_entities`, it leaves it to the flow to say why they will not do."""

    def __init__(self, config: EntitySelectorConfig, hidden: Sequence[str]) -> None:
        super().__init__(config)
        self._hidden = list(hidden)

    @override
    def serialize(self) -> dict[str, Any]:
        return {"selector": {self.selector_type: {**self.config, "exclude_entities": self._hidden}}}
