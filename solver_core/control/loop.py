"""The one control loop, for the integration, the backtest and the tests.

A device decides on its reading, and asks the connection for power. If the answer is not what it had assumed, it decides
again, and only then is anything sent. Its request may change what other devices are granted, so those decide next.
Whatever makes the plan out of date asks for a new one, whose schedules set the devices deciding again.

The loop has no I/O, clock or thread of its own. It reaches each device through a `Port`.
"""

from collections.abc import Callable, Collection, Mapping
from datetime import datetime, timedelta
from typing import Any

from ..model.clock import slot_start
from ..model.frozen import replace
from .clock_jumps import shifted
from .context import ControlContext
from .devices.base.device import Device
from .devices.base.reading import DeviceReading
from .devices.base.state import DeviceState, Step
from .grid.connection import ConnectionState, watch
from .home_settings import HomeSettings
from .port import Controlled, LoopListeners, MeterSource, Port, TimeSource
from .power_request import PowerRequest
from .replanning import NoPricesError
from .scheduling.outlook import Outlook
from .scheduling.schedule import Schedule

MOST_NEGOTIATIONS = 4
"""How often a device decides anew because its grant has changed, before its last decision stands."""
PASSES_OVER_OTHERS = 2
"""Their answers may change further grants. What is left after these passes waits for the next tick."""
MOST_SETTLING_ROUNDS = 6


class ControlLoop:
    """The devices, the connection and the plan of one home."""

    def __init__(self, home: HomeSettings, clock: TimeSource, read_meter: MeterSource, *, has_meter: bool) -> None:
        self.home, self.clock, self.has_meter = home, clock, has_meter
        self.listeners = LoopListeners()
        self.is_running = False
        """Until it is, and after it was, states are only shown and nothing is decided."""
        self.observe_only = False
        self.connection = ConnectionState()
        self.controlled: dict[str, Controlled[Any, Any]] = {}
        self.outlook: Outlook | None = None
        self.last_outlook: Outlook | None = None
        """The last that could be made. Its prices still hold while there is no other."""
        self.can_plan = True
        self.wants_plan = False
        self._read_meter = read_meter
        self._ports: dict[str, Port] = {}
        self._requests: dict[str, PowerRequest] = {}
        self._untold: set[str] = set()
        self._is_telling = False
        self._has_commanded = False
        self._slot: datetime | None = None

    def add(self, key: str, controlled: Controlled[Any, Any], port: Port) -> None:
        """Take a device in."""
        self.controlled[key], self._ports[key] = controlled, port

    def enabled(self) -> dict[str, Controlled[Any, Any]]:
        """Return the devices that take part."""
        return {key: each for key, each in self.controlled.items() if self._ports[key].is_enabled}

    def context(self) -> ControlContext:
        """Return the time, and what holds for all devices."""
        home = self.home
        return ControlContext(
            self.clock.now(),
            self.clock.zone,
            home.override,
            self.observe_only,
            can_plan=self.can_plan,
            is_guarded=self.has_meter and bool(home.most_import_kw or home.capacity),
            limit=home.limit,
            phase_room_kw=home.phase_room_kw,
            export_limit_kw=home.export_limit_kw,
            wiring=home.wiring,
        )

    # What sets it going

    def tick(self) -> None:
        """Let time have its effect. Call this every few seconds."""
        for key in self.controlled:
            self.step(key)
        self.take_meter()
        self._note_slot()

    def take_meter(self) -> None:
        """Decide on the meter's present reading."""
        self._decide_connection()
        self._tell_others()

    def step(self, key: str) -> None:
        """Let a device decide on its present reading."""
        if self._ports[key].is_enabled:
            self.apply(key, self.controlled[key].state)
        else:
            self._ports[key].rest()

    def apply_wish(self, key: str, state: DeviceState) -> None:
        """Go on from a state that a person has asked for. A plan that is being made knows nothing of it."""
        if state != self.controlled[key].state:
            self.outdate_plan(key)
        self.apply(key, state)

    def apply(self, key: str, state: DeviceState) -> None:
        """Let a device go on from a state, with its present reading."""
        port = self._ports[key]
        reading, release = port.read(), port.release_status()
        if not state.in_charge and not release.switch_is_pending and state.own_position is not None:
            # It is its owner's again, and they may move it before we next take charge.
            state = replace(state, own_position=None)
        context = replace(self.context(), grant=self.connection.grant(key), has_room_for_release=release.has_room)
        if release.setpoint_is_pending:
            # Until its setpoint is put back, ours would be taken for its owner's, or be overtaken.
            context = replace(context, observe_only=True)
        step = Step(state)
        if self.is_running:
            step, context = self._negotiate(key, state, reading, context)
        self._carry_out(key, step, reading, context)
        self._tell_others()

    def set_aside(self, key: str) -> None:
        """Release a device, and take it out of the plan and the connection's decisions."""
        controlled, port = self.controlled[key], self._ports[key]
        context = replace(self.context(), observe_only=True, has_room_for_release=port.release_status().has_room)
        state, reading = controlled.device.set_aside(controlled.state, context), port.read()
        self._take_request(key, None)
        self._carry_out(key, controlled.device.step(state, reading, context), reading, context)

    def follow_clock(self, jump: timedelta) -> None:
        """Take in that the clock has been set."""
        self.connection = shifted(self.connection, jump)
        for key, controlled in self.controlled.items():
            controlled.state = controlled.device.after_jump(controlled.state, jump, self.context())
            self.outdate_plan(key)
        self.take_meter()

    def settle(self, solve: Callable[[], Outlook], keys: Collection[str] | None = None) -> None:
        """Decide and plan until nothing more follows, for hardware that obeys at once.

        A real home gets there through its events, within a second or two. With `keys`, only those devices are stepped.
        """
        self._note_slot()
        for _ in range(MOST_SETTLING_ROUNDS):
            self._has_commanded = False
            self.take_meter()
            for key in self.controlled if keys is None else keys:
                self.step(key)
            if self.wants_plan:
                self._plan_with(solve)
            if not self._has_commanded and not self.wants_plan:
                return

    # The plan

    def want_plan(self) -> None:
        """Ask for a new plan."""
        self.wants_plan = True
        self.listeners.plan_wanted()

    def outdate_plan(self, key: str) -> None:
        """Ask for a new plan because a device has changed. One that is being made no longer holds for it."""
        self.controlled[key].revision += 1
        self.want_plan()
        self.listeners.device_changed()

    def begin_plan(self) -> dict[str, int]:
        """Return the revision of each device to plan for. Hand that to `take_plan`, however much later."""
        self.wants_plan = False
        return {key: each.revision for key, each in self.enabled().items()}

    def devices(self) -> dict[str, tuple[Device[Any, Any], DeviceState]]:
        """Return the devices that take part, with their states. These never change, so any thread may use them."""
        return {key: (each.device, each.state) for key, each in self.enabled().items()}

    def take_plan(self, revisions: Mapping[str, int], outlook: Outlook | None) -> None:
        """Hand out a plan's schedules, or the news that none could be made."""
        self.outlook, self.can_plan = outlook, outlook is not None
        self.last_outlook = outlook or self.last_outlook
        for key, revision in revisions.items():
            controlled = self.controlled[key]
            # A device that has changed meanwhile has asked for the next plan.
            if controlled.revision == revision and (outlook is None or key in outlook.schedules):
                controlled.state = replace(controlled.state, schedule=outlook.schedules[key] if outlook else None)
                self.step(key)

    def keep_plan(self, schedules: Mapping[str, Schedule]) -> None:
        """Go into a new slot with renewed schedules in place of a new plan, as a backtest does to save time."""
        self._slot = slot_start(self.clock.now())
        for key, schedule in schedules.items():
            self.controlled[key].state = replace(self.controlled[key].state, schedule=schedule)

    def _plan_with(self, solve: Callable[[], Outlook]) -> None:
        revisions = self.begin_plan()
        try:
            outlook = solve()
        except NoPricesError:
            outlook = None
        self.take_plan(revisions, outlook)

    def _note_slot(self) -> None:
        slot = slot_start(self.clock.now())
        if slot != self._slot:
            self._slot = slot
            self.listeners.slot_began()
            self.want_plan()

    # One decision

    def _negotiate(
        self, key: str, state: DeviceState, reading: DeviceReading, context: ControlContext
    ) -> tuple[Step[Any], ControlContext]:
        """Decide anew for as long as the connection's answer to the device's request changes."""
        for _ in range(MOST_NEGOTIATIONS):
            step = self.controlled[key].device.step(state, reading, context)
            self._take_request(key, step.power_request)
            grant = self.connection.grant(key)
            if grant == context.grant:
                break
            context = replace(context, grant=grant)
        return step, context

    def _carry_out(self, key: str, step: Step[Any], reading: DeviceReading, context: ControlContext) -> None:
        controlled = self.controlled[key]
        device, before = controlled.device, controlled.state
        controlled.state, controlled.reading = step.state, device.believed(step.state, reading)
        has_lost_schedule = before.schedule is not None and step.state.schedule is None
        if has_lost_schedule or device.situation(before) != device.situation(step.state):
            self.outdate_plan(key)
        self._ports[key].carry_out(step, context)
        # A port changes the state when it reports how an action went.
        if step.has_command or controlled.state is not step.state:
            self._has_commanded = True

    # The connection

    def _take_request(self, key: str, request: PowerRequest | None) -> None:
        before = self._requests.pop(key, None)
        if request is not None:
            self._requests[key] = request
        if before is not None and request is not None:
            # A new power alone waits for the meter, which is what shows its effect.
            before = replace(before, drawn_kw=request.drawn_kw)
        if before != request:
            self._decide_connection()
        self._untold.discard(key)

    def _decide_connection(self) -> None:
        before, context = self.connection, self.context()
        expects_sun = self.last_outlook is not None and self.last_outlook.expects_sun(context.now)
        meter = self._read_meter(self._requests, context.now, expects_sun=expects_sun)
        self.connection = after = watch(self.home, before, self._requests, meter, self.outlook, context)
        self._untold |= {key for key in self._requests if before.binding_grant(key) != after.binding_grant(key)}
        self.listeners.connection_decided(before, context)

    def _tell_others(self) -> None:
        """Let the devices whose grant has changed decide again."""
        if self._is_telling or not self._untold:
            return
        self._is_telling = True
        try:
            for key in [*self.controlled] * PASSES_OVER_OTHERS:
                if key in self._untold:
                    self._untold.discard(key)
                    self.step(key)
        finally:
            self._is_telling = False
