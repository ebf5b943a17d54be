"""The demo house's appliances: the hardware of each, and the answers that its owner gives to Peakless's form."""

from dataclasses import dataclass
from typing import Any

from .house import Machine, Motor, machine
from .kasa_plug import KasaPlug
from .premises import FORMS
from .twins import DemoTank


@dataclass(frozen=True)
class DemoAppliance:
    """An appliance on its plug. `kind` names Peakless's form for it, and `settings` are the owner's answers."""

    name: str
    kind: str
    plug: KasaPlug
    settings: dict[str, Any]

    @property
    def slug(self) -> str:
        """What its entity ids begin with."""
        return self.name.lower().replace(" ", "_")

    @property
    def switch(self) -> str:
        """The `tplink` integration's switch for its plug."""
        return f"switch.{self.slug}_plug"

    @property
    def power_sensor(self) -> str:
        """The `tplink` integration's power sensor for its plug."""
        return f"sensor.{self.slug}_plug_current_consumption"

    @property
    def start_button(self) -> str | None:
        """The helper that stands for the start button on a machine."""
        return f"input_button.start_{self.slug}" if isinstance(self.plug.load, Machine) else None

    def form(self) -> dict[str, Any]:
        """Return the answers to Peakless's form."""
        answers: dict[str, Any] = {"name": self.name}
        if self.kind != "watched":
            answers["switch"] = self.switch
        if self.kind == "hot_water":
            answers["advanced"] = {"power_sensor": self.power_sensor}
        else:
            answers["power_sensor"] = self.power_sensor
        return answers | self.settings


def demo_appliances(tank: DemoTank) -> list[DemoAppliance]:
    """Return the house as it is when the demo starts."""
    # Its plug is new, so Peakless cannot rule out that a draw of under 100 W is an earlier programme's last drain.
    dishwasher = machine((4, 130), (14, 2000), (30, 110), (12, 2000), (10, 100), (12, 3), (3, 40))
    washer = machine((3, 80), (15, 1900), (32, 150), (10, 450))
    oven = machine((12, 2400), *[(3, 25), (2, 2400)] * 6)
    return [
        DemoAppliance(
            "Dishwasher",
            "programme",
            KasaPlug("Dishwasher plug", dishwasher),
            {"duration_minutes": 85, "energy_kwh": 0.95, "finish_by": "07:00:00", "hold": True},
        ),
        DemoAppliance(
            "Washer",
            "programme",
            KasaPlug("Washer plug", washer, on=False),
            {"duration_minutes": 60, "energy_kwh": 0.65, "finish_by": "17:00:00", "hold": True},
        ),
        DemoAppliance(
            "Pool pump",
            "flexible",
            KasaPlug("Pool pump plug", Motor(750), on=False),
            {"power_kw": 0.75, "daily_amount": 5, "earliest": "00:00:00", "finish_by": "00:00:00", "on_release": "off"},
        ),
        DemoAppliance("Hot water", "hot_water", KasaPlug("Hot water plug", tank, on=False), FORMS["hot_water"]),
        DemoAppliance(
            "Dehumidifier", "surplus", KasaPlug("Dehumidifier plug", Motor(400), on=False), {"power_kw": 0.4}
        ),
        DemoAppliance("Oven", "watched", KasaPlug("Oven plug", oven), {"power_kw": 1.4, "duration_minutes": 42}),
    ]
