"""The state machine of one test: from `auto` into a mode and back, for each mode in turn.

Such a round proves a mode if its effect comes with the order and goes with `auto`. The home could bring that about by
chance, so a round earns points by how unlikely that is, and is repeated until there are enough.
"""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from .....model import MINUTE, BatteryMode
from ...base.actuator import QUICK_TRIES
from ...base.outcome import ActionOutcome
from ...base.reading import SLOWEST_SENSOR
from ..inverter_link import InverterLink
from ..reading import BatteryReading
from .evidence import CLEAR_KW, ModeProbe, PowerSample, ProbeLimits, ProbeResponse, probe_for
from .result import ModeFinding, ModeVerdict, SignFinding, VerdictCause
from .run import ModeEffect, SelfTestRun, SelfTestStage

AUTO, NO_DISCHARGE, CHARGE, NO_CHARGE, DISCHARGE = BatteryMode
PASSED, FAILED, UNTOLD = ModeVerdict
STEADY = timedelta(seconds=45)
"""A mode's effect has to last this long."""
SETTLED = timedelta(seconds=15)
"""The same for its end, and for the calm before the next."""
PATIENCE = SLOWEST_SENSOR + MINUTE
"""How long an effect is waited for. Until then, an inverter that ignores its order looks like one that is late."""
LONGEST_HOLD = 30 * MINUTE
"""The same for a hold that may only have yet to reach its level."""
RUNS_OUT_WITHIN = 30 * MINUTE
"""A further round waits this long while an empty battery gives back what the last one has charged."""
PROMPT = timedelta(seconds=30)
"""An effect that comes and goes within this time of its orders is hardly the home's doing."""
FRESH = timedelta(seconds=15)
"""An older power, beside a new flow at the meter, proves nothing."""
ENOUGH_POINTS = 4
HALF_FULL = 50
SIGN_BY_EFFECT = {
    ProbeResponse.FOLLOWS: SignFinding.RIGHT,
    ProbeResponse.SENSOR_REVERSED: SignFinding.SENSOR_REVERSED,
    ProbeResponse.ACTIONS_REVERSED: SignFinding.ACTIONS_REVERSED,
    ProbeResponse.EITHER_REVERSED: SignFinding.EITHER_REVERSED,
}


@dataclass(kw_only=True)
class SelfTestStep:
    """One step of a test. It replaces its `run` as it goes."""

    run: SelfTestRun
    now: datetime
    sample: PowerSample | None
    reading: BatteryReading
    link: InverterLink
    limits: ProbeLimits
    is_cut: bool
    """Whether the guard has changed the test's order."""

    def take(self) -> SelfTestRun:
        """Take in the sensors, and go on to the next stage if it is time."""
        stage, probe, effect = self.run.stage, self.run.probe, self.run.effect
        if stage is SelfTestStage.TRYING and probe is not None:
            self._try(probe)
        elif self.is_refused and self.link.order.mode is AUTO:
            self._note(self._refusal(AUTO))
            self._stop(VerdictCause.NOT_REACHED)
        elif stage is SelfTestStage.ENDING and probe is not None and effect is not None:
            self._end(probe, effect)
        else:
            self._settle()
        return self.run

    @property
    def is_refused(self) -> bool:
        """Whether the last order's actions could not be run, in all of the quick tries."""
        return self.link.outcome not in (ActionOutcome.SENT, None) and self.link.tries >= QUICK_TRIES

    @property
    def _has_arrived(self) -> bool:
        return self.link.outcome is ActionOutcome.SENT

    @property
    def _is_power_fresh(self) -> bool:
        return self.reading.power_at is None or self.now - self.reading.power_at <= FRESH

    @property
    def _waited(self) -> timedelta:
        return self.now - self.run.since

    # In `auto`, before a mode

    def _settle(self) -> None:
        sample = self.sample
        if sample is not None and self._shows_auto(sample):
            if self._has_lasted(SETTLED):
                self._order_next_mode(sample)
        elif self._waited < PATIENCE:
            self.run = replace(self.run, steady_since=None)
        elif sample is not None and sample.is_forced:
            self._stop(VerdictCause.NOT_IN_AUTO)
        else:
            self._stop(VerdictCause.UNAVAILABLE)

    def _shows_auto(self, sample: PowerSample) -> bool:
        if self.link.order.mode is not AUTO or not self._has_arrived:
            return False
        may_show_earlier_mode = sample.is_active and self.reading.lags(self.link.sent_at, self.now)
        return not sample.is_forced and not may_show_earlier_mode

    def _order_next_mode(self, sample: PowerSample) -> None:
        """Order the first mode that could show now, or end the test if there is none.

        One that needs another round goes on. Then come the forced modes, since they tell the sign, and of those first
        the one that makes room for the other.
        """
        last_mode = self.run.probe.order.mode if self.run.probe else None
        forced = (DISCHARGE, CHARGE) if sample.level > HALF_FULL else (CHARGE, DISCHARGE)
        hindrances = {}
        for mode in (last_mode, *forced, NO_DISCHARGE, NO_CHARGE):
            if mode is None or mode not in self.run.to_try:
                continue
            probe = probe_for(mode, sample, self.limits)
            if isinstance(probe, ModeProbe):
                self._enter(SelfTestStage.TRYING)
                self.run = replace(self.run, probe=probe, points=self.run.points if mode is last_mode else 0)
                return
            gives_back_charge = mode is CHARGE and last_mode is CHARGE and probe is VerdictCause.AT_FULL_POWER
            if gives_back_charge and self._waited < RUNS_OUT_WITHIN:
                return
            hindrances[mode] = probe
        for mode, cause in hindrances.items():
            self._leave_untold(mode, cause)
        self._enter(SelfTestStage.DONE)

    # In a mode

    def _try(self, probe: ModeProbe) -> None:
        mode, sample = probe.order.mode, self.sample
        if self.is_cut:
            self._give_up(mode, VerdictCause.CUT_BY_GUARD)
            return
        if self.is_refused:
            self._conclude(self._refusal(mode))
            return
        self._watch(probe)
        is_showing = self.run.response.is_effect
        if sample is not None and is_showing and self._has_lasted(STEADY):
            self._take_effect(probe, sample)
        elif self._waited >= (LONGEST_HOLD if is_showing or self._may_yet_hold(probe) else PATIENCE):
            self._take_lack_of_effect(probe)

    def _may_yet_hold(self, probe: ModeProbe) -> bool:
        if self.sample is None or not probe.before.is_sign_known or not probe.is_short_of_limit(self.sample):
            return False
        is_changing = self.now - (self.run.steady_since or self.run.since) < SETTLED
        return self.run.response is ProbeResponse.IGNORES or is_changing

    def _watch(self, probe: ModeProbe) -> None:
        response = ProbeResponse.UNCLEAR if self.sample is None else probe.response(self.sample)
        if response is self.run.response:
            return
        if response.is_effect and not self._is_power_fresh:
            response = ProbeResponse.UNCLEAR
        self.run = replace(self.run, response=response, steady_since=self.now)
        if response.is_effect and self.run.first_effect_at is None:
            self.run = replace(self.run, first_effect_at=self.now)

    def _take_effect(self, probe: ModeProbe, sample: PowerSample) -> None:
        run, mode = self.run, probe.order.mode
        if run.points and run.effect is not None and run.effect.response is not run.response:
            self._give_up(mode, VerdictCause.UNCLEAR)
            return
        effect = ModeEffect(
            response=run.response,
            delay=(run.first_effect_at or self.now) - run.since,
            power_kw=probe.power_kw(sample),
            has_moved_meter=probe.has_moved_meter(sample),
        )
        # It counts as tried, even if no further round can follow.
        self.run = replace(run, effect=effect, found=run.found.with_finding(ModeFinding(mode, tries=1)))
        self._enter(SelfTestStage.ENDING)

    def _take_lack_of_effect(self, probe: ModeProbe) -> None:
        """Fail a mode only if it never showed, and a sensor that still works goes against it."""
        run, mode, changed_at = self.run, probe.order.mode, self.reading.power_changed_at
        if self.sample is None or not self._has_arrived:
            self._give_up(mode, VerdictCause.UNAVAILABLE)
            return
        is_ignored = run.response is ProbeResponse.IGNORES and run.first_effect_at is None
        is_sensor_alive = changed_at is not None and changed_at - run.since >= MINUTE
        is_confirmed = is_sensor_alive or probe.is_meter_unmoved(self.sample)
        if is_ignored and is_confirmed and probe.can_fail and not probe.is_short_of_limit(self.sample):
            self._conclude(ModeFinding(mode, FAILED, VerdictCause.IGNORED))
        elif is_ignored and not mode.is_forced and not probe.before.is_sign_known:
            self._give_up(mode, VerdictCause.SIGN_UNKNOWN)
        else:
            self._give_up(mode, VerdictCause.UNCLEAR)

    # In `auto`, after a mode that had an effect

    def _end(self, probe: ModeProbe, effect: ModeEffect) -> None:
        mode, sample = probe.order.mode, self.sample
        if sample is not None and not mode.is_forced and probe.direction * probe.power_kw(sample) < -CLEAR_KW:
            # It may have rested for being full or empty, which it no longer is.
            self._give_up(mode, VerdictCause.UNCLEAR)
            return
        if sample is not None and _is_back(probe, effect, sample):
            if self._has_lasted(SETTLED):
                self._count_round(probe, effect, sample)
            return
        self.run = replace(self.run, steady_since=None)
        if sample is not None and self._is_power_fresh:
            self.run = replace(self.run, is_stuck=sample.is_held or sample.is_forced)
        if self._waited >= PATIENCE:
            self._take_lack_of_return(probe, effect)

    def _take_lack_of_return(self, probe: ModeProbe, effect: ModeEffect) -> None:
        mode, sample = probe.order.mode, self.sample
        if sample is None or not self._has_arrived:
            self._stop(VerdictCause.UNAVAILABLE)
            return
        goes_on = mode.is_forced and probe.response(sample) is effect.response
        is_surely_forced = goes_on and sample.is_forced and _is_conclusive(probe, effect)
        has_auto_failed = self.run.is_stuck and (sample.is_held or is_surely_forced)
        # Without a meter it may be stuck too, or the home may happen to need just that power.
        may_be_stuck = goes_on and (self.run.is_stuck or sample.grid_kw is None)
        if not has_auto_failed and not may_be_stuck:
            self._give_up(mode, VerdictCause.UNCLEAR)
            return
        if has_auto_failed:
            self._note(ModeFinding(AUTO, FAILED, VerdictCause.DOES_NOT_RETURN))
        self._note(ModeFinding(mode, UNTOLD, VerdictCause.WENT_ON))
        self._stop(VerdictCause.NOT_REACHED)

    def _count_round(self, probe: ModeProbe, effect: ModeEffect, sample: PowerSample) -> None:
        return_delay = (self.run.steady_since or self.now) - self.run.since
        self.run = replace(self.run, points=self.run.points + _points(probe, effect, return_delay))
        if self.run.points < ENOUGH_POINTS:
            self._enter(SelfTestStage.SETTLING)
            return
        sign, found = SIGN_BY_EFFECT[effect.response], self.run.found
        # A hold that shows late may have stopped a flow of the other direction, which has set in meanwhile.
        tells_sign = probe.order.mode.is_forced or effect.delay <= PROMPT
        # A mode that goes the right way does not undo what another has shown.
        if tells_sign and (sign is not SignFinding.RIGHT or found.sign is SignFinding.UNKNOWN):
            self.run = replace(self.run, found=replace(found, sign=sign))
        if sample.is_active:
            self._note(ModeFinding(AUTO, PASSED, None, max(return_delay, found.of(AUTO).delay or return_delay)))
        self._conclude(_finding_of(probe, effect))
        if sign is SignFinding.EITHER_REVERSED:
            self._stop(VerdictCause.SIGN_UNKNOWN)

    # Changes of state

    def _has_lasted(self, time: timedelta) -> bool:
        """Note that the sensors show what the stage waits for, and tell whether they have for some time."""
        since = self.run.steady_since or self.now
        self.run = replace(self.run, steady_since=since)
        return self.now - since >= time

    def _enter(self, stage: SelfTestStage) -> None:
        self.run = replace(
            self.run,
            stage=stage,
            since=self.now,
            response=ProbeResponse.UNCLEAR,
            steady_since=None,
            first_effect_at=None,
            is_stuck=True,
        )

    def _note(self, finding: ModeFinding) -> None:
        to_try = tuple(mode for mode in self.run.to_try if mode is not finding.mode)
        self.run = replace(self.run, found=self.run.found.with_finding(finding), to_try=to_try)

    def _conclude(self, finding: ModeFinding) -> None:
        self._note(finding)
        self._enter(SelfTestStage.SETTLING)

    def _give_up(self, mode: BatteryMode, cause: VerdictCause) -> None:
        self._conclude(ModeFinding(mode, UNTOLD, cause, tries=1))

    def _leave_untold(self, mode: BatteryMode, cause: VerdictCause) -> None:
        self._note(replace(self.run.found.of(mode), cause=cause))

    def _stop(self, cause: VerdictCause) -> None:
        for mode in self.run.to_try:
            self._leave_untold(mode, cause)
        self._enter(SelfTestStage.DONE)

    def _refusal(self, mode: BatteryMode) -> ModeFinding:
        if self.link.outcome is ActionOutcome.AWAY:
            return ModeFinding(mode, UNTOLD, VerdictCause.UNAVAILABLE, tries=1)
        return ModeFinding(mode, FAILED, VerdictCause.ACTIONS_FAIL)


def _is_back(probe: ModeProbe, effect: ModeEffect, sample: PowerSample) -> bool:
    """Tell whether a mode's effect has gone, and the battery has not merely stopped."""
    if not probe.order.mode.is_forced:
        return probe.response(sample) is ProbeResponse.IGNORES
    power_kw = probe.power_kw(sample)
    dropped_kw = effect.power_kw - power_kw if effect.power_kw > 0 else power_kw - effect.power_kw
    has_only_stopped = probe.before.is_active and sample.is_held
    return dropped_kw >= CLEAR_KW and probe.response(sample) is not effect.response and not has_only_stopped


def _is_conclusive(probe: ModeProbe, effect: ModeEffect) -> bool:
    """Tell whether an effect can only be the order's. Seen with the wrong sign, `auto` can look forced too."""
    return effect.has_moved_meter and (probe.before.is_sign_known or effect.delay <= PROMPT)


def _points(probe: ModeProbe, effect: ModeEffect, return_delay: timedelta) -> int:
    """Return what a round is worth. It is worth less where the meter cannot confirm it."""
    if probe.before.grid_kw is None or effect.response is ProbeResponse.SENSOR_REVERSED:
        return 2 if max(effect.delay, return_delay) <= PROMPT else 1
    return ENOUGH_POINTS if _is_conclusive(probe, effect) else 2


def _finding_of(probe: ModeProbe, effect: ModeEffect) -> ModeFinding:
    finding = ModeFinding(probe.order.mode, PASSED, None, effect.delay)
    if probe.order.mode.is_forced:
        finding = replace(finding, asked_kw=probe.order.power_kw, measured_kw=round(abs(effect.power_kw), 2))
    if effect.response is ProbeResponse.ACTIONS_REVERSED:
        return replace(finding, verdict=FAILED, cause=VerdictCause.OPPOSITE)
    if effect.response is ProbeResponse.EITHER_REVERSED:
        return replace(finding, verdict=UNTOLD, cause=VerdictCause.SIGN_UNKNOWN, tries=1)
    return finding
