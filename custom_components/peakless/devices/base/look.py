"""How the card shows a kind of device. The card goes by this alone, so a new kind needs no JavaScript."""

from collections.abc import Callable
from dataclasses import dataclass

from .summary import Summary


@dataclass(frozen=True, kw_only=True)
class Look:
    """Each label is the key of a text under `config_panel` in the translations."""

    icon: str
    """The name of a Material Design icon, without `mdi:`."""
    colour: str | None = None
    """One of the theme's colours, such as `green`. Without one, each device gets the next of the card's palette."""
    deadline_label: str = "device.finish_by"
    run_now_label: str = "action.run_now"
    next_run_label: str = "device.next"
    runs_have_cost: bool = True
    shows_empty_lane: bool = True
    """Whether a device has a lane in the timeline even while it has no runs."""
    status_label_fn: Callable[[Summary], str] | None = None
    """Gives the label that replaces idle, waiting and running, where those would mislead."""
