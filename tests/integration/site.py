"""The demo's twins behind a grid meter, in a Home Assistant whose clock the test moves."""

from collections import deque
from datetime import timedelta
from math import inf

from homeassistant.const import EVENT_CALL_SERVICE
from homeassistant.core import Context, callback
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util

from peakless.demo import premises
from peakless.demo.premises import CONTROLS, FORECAST, FORMS, HELPERS, METER, PHASE_METERS, Premises

from .house import BERLIN

HEATER = "input_boolean.heater"
LOADS = ("first", "second", "third")


class Site(Premises):
    """It starts without sun, and with a battery that is not there until it is added."""

    def __init__(self, house):
        super().__init__(zone=BERLIN)
        self.house, self.hass = house, house.hass
        self.panels.peak_watts = self.battery.rated_watts = 0
        self.loads = {}
        """Watts by helper. They are on phase 1."""
        self.plugs = []
        self.lag = timedelta()
        self.fake = {}
        """States that sensors show in place of the truth."""
        self.commands = []
        """(local time, entity, value) for each action on a helper."""
        self.history = []
        self.limits = (inf, inf)
        """In watts, in all and on a phase. While one is broken, the meter reports every 5 seconds."""
        self._shown = deque()
        self._forecasts = {}

    async def start(self):
        booleans = HELPERS["input_boolean"] | {name: {} for name in ("heater", *LOADS)}
        for domain, config in (HELPERS | {"input_boolean": booleans}).items():
            assert await async_setup_component(self.hass, domain, {domain: config})
        self.hass.bus.async_listen(EVENT_CALL_SERVICE, self._note)
        self.house.world = self
        self.follow()

    @callback
    def _note(self, event):
        if event.data["domain"].startswith("input_") and event.context.id != "by hand":
            data = event.data["service_data"]
            value = data.get("option", data.get("value", event.data["service"] == "turn_on"))
            entity_id = data["entity_id"] if isinstance(data["entity_id"], str) else data["entity_id"][0]
            self.commands.append((dt_util.now(), entity_id, value))

    def told(self, entity_id):
        """What an entity was told, to the minute."""
        return [(f"{moment:%H:%M}", value) for moment, each, value in self.commands if each == entity_id]

    @property
    def modes(self):
        return self.told(premises.INVERTER_MODE)

    @property
    def is_overloaded(self):
        return self.grid_watts > self.limits[0] or max(self.phase_watts) > self.limits[1]

    def is_on(self, entity_id):
        return self.house.state(entity_id) == "on"

    def forecast(self, now):
        """The same all day, unless a test has replaced the sky."""
        key = now.astimezone(self.zone).date(), self.panels.peak_watts
        if "clear_sky" in vars(self.panels):
            return super().forecast(now)
        if key not in self._forecasts:
            self._forecasts[key] = super().forecast(now)
        return self._forecasts[key]

    def follow(self):
        """Catch up with the clock, and report."""
        now = dt_util.utcnow()
        watts = self.tank.run((now - (self._at or now)).total_seconds(), powered=self.is_on(HEATER))
        watts += sum(each for helper, each in self.loads.items() if self.is_on(helper))
        watts += sum(plug.watts() for plug in self.plugs)
        self.advance(now, {each: self.house.state(each) for each in CONTROLS}, watts)
        self.history.append((now, self.grid_watts, self.phase_watts))
        self._shown.append((now, self.meter()))
        while len(self._shown) > 1 and self._shown[1][0] <= now - self.lag:
            self._shown.popleft()
        for entity_id, state in (self.sensors() | {FORECAST: self.forecast(now)} | self._shown[0][1]).items():
            self.hass.states.async_set(entity_id, self.fake.get(entity_id, state["state"]), state["attributes"])

    async def by_hand(self, entity_id, value):
        """Change a helper as a person or the hardware does."""
        domain = entity_id.split(".")[0]
        action, data = {
            "input_boolean": ("turn_on" if value else "turn_off", {}),
            "input_number": ("set_value", {"value": value}),
            "input_select": ("select_option", {"option": value}),
        }[domain]
        data["entity_id"] = entity_id
        await self.hass.services.async_call(domain, action, data, blocking=True, context=Context(id="by hand"))
        self.follow()
        await self.house.settle()

    async def set_up(self, tariff=None, *, by_phase=False, **options):
        """Set Peakless up with the meter, and the fast method."""
        self.history.clear()
        await self.house.set_up(meter=METER, **(tariff or {}))
        if by_phase:
            options["connection"].setdefault("phases", "3")
            options["connection"] |= {f"meter_l{n}": sensor for n, sensor in enumerate(PHASE_METERS, 1)}
        step = await self.house.set_options(**{"meter": METER, "advanced": {"method": "fast"}, **options})
        assert step["type"] == "create_entry", step.get("errors")

    def answers(self, kind, **answers):
        """The demo's answers with some changed. A section is merged, and None leaves a field out."""

        def merged(usual, changes):
            changes = {
                key: merged(usual.get(key, {}), each) if isinstance(each, dict) else each
                for key, each in changes.items()
            }
            return {key: each for key, each in (usual | changes).items() if each is not None}

        return merged(FORMS[kind] | ({"switch": HEATER} if kind == "hot_water" else {}), answers)

    async def add(self, kind, **answers):
        """Add a twin, named after its kind."""
        if kind == "battery" and not self.battery.rated_watts:
            self.battery.rated_watts = 4000
        if kind == "solar" and not self.panels.peak_watts:
            self.panels.peak_watts = 6000
        self.follow()
        await self.house.add(kind, kind.replace("_", " ").capitalize(), **self.answers(kind, **answers))

    async def add_load(self, kind, name, watts, **answers):
        helper = f"input_boolean.{name}"
        self.loads[helper] = watts
        await self.house.add(kind, name, switch=helper, power_kw=watts / 1000, **answers)
        return helper

    def longest_overload(self, limit_watts, phase_watts=inf):
        """The longest unbroken time above a limit, in seconds."""
        longest, since = 0, None
        for moment, watts, phases in self.history:
            longest = max(longest, (moment - (since or moment)).total_seconds())
            since = (since or moment) if watts > limit_watts or max(phases) > phase_watts else None
        return longest
