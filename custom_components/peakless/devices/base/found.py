"""A device that the home has, as a brand's profile or the Energy dashboard knows it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ...forms.selectors import Fields
from ...profiles import Binding

type DashboardSource = Mapping[str, Any]
"""A battery or an array in the Energy dashboard's preferences."""


@dataclass(frozen=True, kw_only=True)
class FoundDevice:
    """Without a binding, Peakless can only plan around it."""

    ids: tuple[str, ...]
    """What it is known by in the registry and in the dashboard. They are stored, so they have to outlast a restart."""
    name: str
    binding: Binding | None = None
    sources: tuple[DashboardSource, ...] = ()
    has_doubtful_sources: bool = False
    """Whether its sources are only likely to be its own. What they tell is then shown to the owner first."""

    @property
    def key(self) -> str:
        """What stands for it in a form."""
        return self.ids[0]


@dataclass(kw_only=True)
class DeviceQuestions:
    """What is known of a found device, and what its owner is asked. The keys are those of its kind's form."""

    told: dict[str, Any] = field(default_factory=dict)
    """The settings that are stored without asking."""
    needed: list[str] = field(default_factory=list)
    """Those that have to be answered. The form's default would be made up, so it is not shown."""
    optional: list[str] = field(default_factory=list)
    """Those that are shown as the form has them."""
    suggested: dict[str, Any] = field(default_factory=dict)
    """Likely answers, which are filled in."""
    own_fields: Fields = field(default_factory=dict)
    """Questions that only a new device has, and that its form lacks."""
    notes: list[str] = field(default_factory=list)
    """What its owner has to know first, as paragraphs of Markdown."""

    def take(self, values: Mapping[str, Any], *, is_doubtful: bool) -> None:
        """Add settings that are not known yet. Those in doubt are only suggested."""
        target = self.suggested if is_doubtful else self.told
        target.update({key: value for key, value in values.items() if key not in self.told})
