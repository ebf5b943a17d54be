"""What the ports of a `HomeRig` have in common: sensors that can fail, and an owner who has wishes."""

from abc import abstractmethod
from dataclasses import replace

from solver_core.control.devices.base.wishes import Mode
from solver_core.control.port import Port


class Sensor:
    """Shows the rounded truth from its next report on, unless it is given a fault."""

    def __init__(self, digits):
        self.value = self.reported_at = self.changed_at = None
        self._digits = digits
        self.recover()

    def distort(self, shown_for):
        self._shown_for = shown_for

    def stick_at(self, value):
        """None is a sensor that is unavailable."""
        self.distort(lambda _: value)

    def recover(self):
        self.distort(lambda truth: truth)

    def report(self, truth, now):
        shown = self._shown_for(round(truth, self._digits))
        if shown != self.value:
            self.value, self.changed_at = shown, now
        self.reported_at = now


class RigPort(Port):
    """One device of the rig. `HomeRig.add` gives it its `home` and its `controlled`."""

    is_storage = False

    def __init__(self, settings):
        self.settings, self.key = settings, settings.name
        self.notices = []

    @abstractmethod
    def advance(self, hours):
        """Let time pass at the present power."""

    @abstractmethod
    def report(self, now):
        """Bring the sensors up to date."""

    @abstractmethod
    def obey(self, step, context):
        """Act on the commands of a decision."""

    def carry_out(self, step, context):
        self.notices += step.notices
        self.obey(step, context)

    def note(self, commands, value):
        """Add a command to a list, with its local time to the minute."""
        commands.append((f"{self.home.now().astimezone(self.home.zone):%H:%M}", value))
        self.home.has_commanded = True

    # What its owner sees

    @property
    def device(self):
        return self.controlled.device

    @property
    def state(self):
        return self.controlled.state

    @property
    def view(self):
        return self.device.view(self.state, self.home.context)

    @property
    def status(self):
        return self.view.status

    @property
    def why(self):
        context = replace(self.home.context, grant=self.home.loop.connection.grant(self.key))
        return self.device.reason(self.state, self.view, context).why

    @property
    def trouble(self):
        """What its owner is asked to look into, or None."""
        now = self.home.now()
        if self.state.switch.is_failing(now) or self.state.setpoint.is_failing(now):
            return "not_obeying"
        return self.view.trouble

    @property
    def next_start(self):
        return self.state.schedule.next_after(self.home.now()).span.start

    # What its owner does

    def set_mode(self, mode):
        self._wish(self.device.with_mode(self.state, Mode(mode), self.home.context))

    def request(self, deadline=None, target=None):
        state = self.state if target is None else self.device.with_target(self.state, target)
        self._wish(self.device.requested(state, deadline, self.home.context))

    def cancel(self):
        self._wish(self.device.cancelled(self.state, self.home.context))

    def let_go(self, how):
        match how:
            case "manual":
                self.set_mode("manual")
            case "observe only":
                self.home.observe_only(True)
            case _:
                raise ValueError(f"There is no way to let go that is called {how!r}")

    def _wish(self, state):
        self.home.loop.apply_wish(self.key, state)
        self.home.decide()


class LoadPort(RigPort):
    """A load with a switch, a setpoint or both."""

    def __init__(self, settings, *, is_on, setpoint=None):
        super().__init__(settings)
        self.is_on, self.setpoint = is_on, setpoint
        self.switched, self.setpoints = [], []
        """The commands, each with its time."""
        self.power = Sensor(digits=2)

    @abstractmethod
    def draw(self):
        """Answer to the switch and the setpoint, and return the power."""

    @property
    def positions(self):
        return [on for _, on in self.switched]

    @property
    def sent_setpoints(self):
        return [setpoint for _, setpoint in self.setpoints]

    def switch_by_hand(self, is_on):
        self.is_on = is_on
        self.home.notice()

    def turn_by_hand(self, setpoint):
        self.setpoint = setpoint
        self.home.notice()

    def obey(self, step, context):
        position = step.switch if step.release is None else step.release
        is_released_as_it_is = step.release is self.is_on
        if position is not None and not is_released_as_it_is:
            self.note(self.switched, position)
            self.is_on = position
        if step.setpoint is not None:
            self.note(self.setpoints, step.setpoint)
            self.setpoint = step.setpoint

    def plug_reading(self):
        """Return the fields that every kind of reading has."""
        fields = {"switch": self.is_on} if self.settings.has_switch else {}
        if self.settings.has_meter:
            power = self.power
            fields |= {"power_kw": power.value, "power_at": power.reported_at, "power_changed_at": power.changed_at}
        return fields


class PlugPort(LoadPort):
    """A device of any kind behind a switch that begins off. It draws `kw` while that is on."""

    def __init__(self, settings, kw):
        super().__init__(settings, is_on=False)
        self._kw = kw

    def advance(self, hours):
        """It has nothing that fills up."""

    def draw(self):
        return self._kw if self.is_on else 0.0

    def report(self, now):
        self.power.report(self.draw(), now)

    def read(self):
        return self.settings.reading_type(**self.plug_reading())
