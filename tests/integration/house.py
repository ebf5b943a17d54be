"""A household that uses Peakless through its forms, entities and actions, on a clock that the test moves."""

import asyncio
import copy
from contextlib import AsyncExitStack
from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo

from homeassistant.config_entries import SOURCE_USER, ConfigEntryDisabler
from homeassistant.const import EVENT_CALL_SERVICE, MATCH_ALL
from homeassistant.core import callback
from homeassistant.data_entry_flow import FlowResultType
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import issue_registry as ir
from homeassistant.util import dt as dt_util

from .clock import run_due_timers
from .hardware import Plug

BERLIN = ZoneInfo("Europe/Berlin")
PRICES = "sensor.prices"
HOUR = timedelta(hours=1)
NO_CHARGES = {"fee_per_kwh": 0, "vat_percent": 0}
NOTHING_INCLUDED = {"included_per_kwh": 0, "included_vat_percent": 0}


def at(clock, day=0):
    """A local time on the tests' first day, a Monday, or on a later one."""
    return datetime.combine(datetime(2027, 1, 11) + timedelta(days=day), time.fromisoformat(clock), BERLIN)  # noqa: DTZ001


def cheap_night(start):
    return 0.10 if 2 <= start.hour < 4 else 0.30


def with_no_charges(schema, answers):
    """Add 0 for the fee and VAT, and for what is taken off a price that export follows, where the form has them."""
    answers = {key: 0 for key in NO_CHARGES if key in schema.schema} | answers
    if answers.get("feed_in_follows_price") and NOTHING_INCLUDED.keys() <= set(schema.schema["export"].schema.schema):
        answers = answers | {"export": NOTHING_INCLUDED | answers.get("export", {})}
    return answers


class House:
    def __init__(self, hass, freezer, storage):
        self.hass, self.storage, self._freezer = hass, storage, freezer
        self.plugs = AsyncExitStack()
        self.events = []
        self.world = None
        """What has to follow the clock, besides the plugs."""
        self._has_acted = False
        hass.bus.async_listen(MATCH_ALL, self._note_event)
        self._threads, self._run_in_executor = set(), hass.loop.run_in_executor

    def run_in_executor(self, *arguments):
        """Stands in for the loop's method, so that `settle` knows of every thread's work."""
        self._threads.add(future := self._run_in_executor(*arguments))
        future.add_done_callback(self._threads.discard)
        return future

    @callback
    def _note_event(self, event):
        self._has_acted |= event.event_type == EVENT_CALL_SERVICE
        if event.event_type.startswith("peakless_"):
            self.events.append((event.event_type.removeprefix("peakless_"), event.data))

    @property
    def notices(self):
        return [kind for kind, _ in self.events]

    # Time

    async def settle(self):
        """Return when all that is left waits for the clock."""
        quiet = 0
        while quiet < 5:
            await asyncio.sleep(0)
            if threads := set(self._threads):
                await asyncio.wait(threads)
            quiet = 0 if threads or self.hass.loop._ready else quiet + 1  # noqa: SLF001

    @property
    def now(self):
        return dt_util.utcnow()

    def jump(self, moment):
        self._freezer.move_to(moment)

    async def until(self, moment, step=60):
        """Let time pass, in steps of so many seconds."""
        await self.settle()
        while (now := dt_util.utcnow()) < moment:
            # An integration reads its device back a moment after a command.
            seconds, self._has_acted = (
                1 if self._has_acted else 5 if self.world and self.world.is_overloaded else step,
                False,
            )
            self.jump(min(now + timedelta(seconds=seconds), moment))
            if self.world:
                self.world.follow()
            run_due_timers(self.hass.loop)
            await self.settle()

    async def wait(self, *, minutes=0, seconds=0):
        await self.until(dt_util.utcnow() + timedelta(minutes=minutes, seconds=seconds), 60 if minutes > 2 else 5)

    async def do(self, work):
        """Await something that needs the clock to move."""
        task = asyncio.ensure_future(work)
        await self.settle()
        while not task.done():
            await self.until(dt_util.utcnow() + timedelta(seconds=1))
        return await task

    # Setting up

    def publish(self, price_at=cheap_night, *, start=None, hours=72, minutes=60):
        """Put a list of prices on the price sensor. `price_at` gets each period's local start."""
        start, step = dt_util.as_utc(start or at("00:00")), timedelta(minutes=minutes)
        starts = [(start + n * step).astimezone(BERLIN) for n in range(hours * 60 // minutes)]
        prices = [{"start": each.isoformat(), "price": price_at(each)} for each in starts]
        self.hass.states.async_set(PRICES, "0.3", {"unit_of_measurement": "EUR/kWh", "prices": prices})

    async def open_form(self, source, context=None):
        flows = self.hass.config_entries.flow
        step = await flows.async_init("peakless", context=context or {"source": SOURCE_USER})
        return await flows.async_configure(step["flow_id"], {"next_step_id": source})

    async def answer(self, source, answers, context=None):
        """Go through the home's flow, and return its last step."""
        step = await self.open_form(source, context)
        step = await self.hass.config_entries.flow.async_configure(step["flow_id"], answers)
        await self.settle()
        return step

    async def set_up(self, source="sensor", **answers):
        """Set Peakless up for an owner who, unless told otherwise, types 0 for each charge and ticks no device."""
        if source == "sensor":
            answers.setdefault("entities", [PRICES])
            if not self.hass.states.get(PRICES):
                self.publish()
        step = await self.open_form(source)
        answers = with_no_charges(step["data_schema"], answers)
        step = await self.hass.config_entries.flow.async_configure(step["flow_id"], answers)
        if step.get("step_id") == "found":
            step = await self.hass.config_entries.flow.async_configure(step["flow_id"], {})
        await self.settle()
        assert step["type"] is FlowResultType.CREATE_ENTRY, step

    @property
    def entry(self):
        (entry,) = self.hass.config_entries.async_entries("peakless")
        return entry

    def subentry(self, name):
        return next(each for each in self.entry.subentries.values() if each.title == name)

    async def set_options(self, **answers):
        step = await self.hass.config_entries.options.async_init(self.entry.entry_id)
        step = await self.hass.config_entries.options.async_configure(step["flow_id"], answers)
        await self.settle()
        return step

    async def answer_appliance(self, kind, answers, context=None):
        flows = self.hass.config_entries.subentries
        step = await flows.async_init((self.entry.entry_id, kind), context=context or {"source": SOURCE_USER})
        if step.get("step_id") == "choose":
            step = await flows.async_configure(step["flow_id"], {"found": "by_hand"})
        step = await flows.async_configure(step["flow_id"], answers)
        await self.settle()
        return step

    async def add(self, kind, name, **answers):
        step = await self.answer_appliance(kind, {"name": name, **answers})
        assert step["type"] is FlowResultType.CREATE_ENTRY, step

    async def plug(self, name, load, *, on=True):
        """Put a load on a Kasa plug, and add that through the real tplink integration."""
        plug = await self.plugs.enter_async_context(Plug(name, load, on=on))
        step = await self.hass.config_entries.flow.async_init("tplink", context={"source": SOURCE_USER})
        step = await self.hass.config_entries.flow.async_configure(step["flow_id"], {"host": plug.address})
        assert step["type"] is FlowResultType.CREATE_ENTRY, step
        await self.settle()
        return plug

    async def crash(self, back_at):
        """Stop Peakless with no chance to store or switch anything, and start it later from what was on disk."""
        on_disk = copy.deepcopy(self.storage)
        await self.hass.config_entries.async_unload(self.entry.entry_id)
        self.storage.clear()
        self.storage.update(on_disk)
        await self.until(back_at)
        await self.hass.config_entries.async_setup(self.entry.entry_id)
        await self.settle()

    async def shut_down(self):
        """Do what Peakless does when Home Assistant stops. `crash` starts it again."""
        jobs = [each.job.target for each in self.hass._shutdown_jobs]  # noqa: SLF001
        (release,) = (job for job in jobs if self.entry.runtime_data in getattr(job, "args", ()))
        await self.do(release())
        await self.wait(seconds=5)

    # Using it

    async def act(self, action, entity_id=None, **data):
        domain, name = action.split(".")
        data |= {"entity_id": entity_id} if entity_id else {}
        wants_response = name in ("get_plan", "get_events")
        call = self.hass.services.async_call(domain, name, data, blocking=True, return_response=wants_response)
        return await self.do(call)

    async def request(self, appliance):
        await self.act("button.press", f"button.{appliance}_request_run")

    async def set_mode(self, appliance, mode):
        await self.act("select.select_option", f"select.{appliance}_mode", option=mode)

    async def let_go(self, name, how):
        """Make Peakless release an appliance, in one of the ways that there are."""
        entries, slug = self.hass.config_entries, name.lower().replace(" ", "_")
        match how:
            case "manual":
                await self.set_mode(slug, "manual")
            case "observe_only":
                await self.act("switch.turn_on", "switch.peakless_observe_only")
            case "removed":
                entries.async_remove_subentry(self.entry, self.subentry(name).subentry_id)
            case "device disabled":
                dr.async_get(self.hass).async_update_device(
                    self.device_id(slug), disabled_by=dr.DeviceEntryDisabler.USER
                )
            case "entry disabled":
                await self.do(entries.async_set_disabled_by(self.entry.entry_id, ConfigEntryDisabler.USER))
            case "entry removed":
                await self.do(entries.async_remove(self.entry.entry_id))
            case "stop":
                await self.do(self.hass.async_stop(force=True))
        await self.settle()

    def rename(self, entity_id, new_entity_id):
        er.async_get(self.hass).async_update_entity(entity_id, new_entity_id=new_entity_id)

    def state(self, entity_id):
        return self.hass.states.get(entity_id).state

    def status(self, appliance):
        return self.state(f"sensor.{appliance}_status")

    def details(self, appliance):
        return self.hass.states.get(f"sensor.{appliance}_status").attributes

    def next_start(self, appliance):
        return dt_util.parse_datetime(self.state(f"sensor.{appliance}_next_start"))

    def cost(self, appliance):
        return float(self.state(f"sensor.{appliance}_planned_cost"))

    def device_id(self, appliance):
        return er.async_get(self.hass).async_get(f"sensor.{appliance}_status").device_id

    async def runs(self, name):
        """The planned runs of an appliance, as (start, end)."""
        plan = await self.act("peakless.get_plan")
        (own,) = (each for each in plan["appliances"] if each["name"] == name)
        return [(datetime.fromisoformat(run["start"]), datetime.fromisoformat(run["end"])) for run in own["runs"]]

    @property
    def issues(self):
        """The open repairs, by kind."""
        issues = ir.async_get(self.hass).issues.values()
        return {each.translation_key: each for each in issues if each.domain == "peakless" and each.active}


def moves(plug):
    """When a plug's relay has moved, to the minute."""
    return [(f"{moment.astimezone(BERLIN):%H:%M}", on) for moment, on in plug.switched]
