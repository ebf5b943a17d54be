"""When a battery's test begins and ends, and what becomes of its findings.

The owner asks for a test. The modes that it could not tell are left out of the plan, and a follow-up tries them at the
first moment that can tell.
"""

from dataclasses import replace
from datetime import datetime

from ....model import HOUR, MINUTE, BatteryMode
from ...context import ControlContext
from ..base.wishes import Mode, Refusal, RefusedError
from .reading import BatteryReading
from .self_test.evidence import ModeProbe, PowerSample, ProbeLimits, probe_for
from .self_test.record import SelfTestRecord
from .self_test.result import MOST_TRIES, ModeFinding, ModeVerdict, SelfTestResult, SignFinding, VerdictCause
from .self_test.run import SelfTestRun, SelfTestStage
from .self_test.stages import SelfTestStep
from .settings import BatterySettings
from .sign import CERTAIN, BatterySignCheck
from .state import BatteryState

AUTO = BatteryMode.AUTO
LASTING = 5 * MINUTE
"""A follow-up begins when it could have told for this long, so that a kettle or a gap in the clouds starts none."""
BETWEEN_TRIES = 3 * HOUR
"""A mode that was tried in vain waits this long, for other weather and another load."""
CLEAR_AHEAD = 15 * MINUTE
"""No follow-up begins so shortly before a planned mode."""
BELOW_RESERVE = 2
"""In percent: how much of the reserve a test may use."""


def asked(battery: BatterySettings, state: BatteryState, context: ControlContext) -> BatteryState:
    """Ask for a test of all modes, or raise why there can be none."""
    if battery.modes == (AUTO,):
        raise RefusedError(Refusal.NOT_POSSIBLE)
    if state.self_test.run is not None:
        raise RefusedError(Refusal.ALREADY_TESTING)
    if context.observe_only or state.mode is not Mode.AUTOMATIC:
        raise RefusedError(Refusal.NOT_AUTOMATIC)
    if state.gauge.at(context.now) is None:
        raise RefusedError(Refusal.NO_READINGS)
    return replace(state, self_test=replace(state.self_test, is_asked=True, was_offered=True))


def cancelled(state: BatteryState, now: datetime) -> BatteryState:
    """Drop a test and what it has found. The modes of a follow-up are not tried again unasked."""
    record = state.self_test
    run, result = record.run, record.result
    if run is None and not record.is_asked:
        raise RefusedError(Refusal.NOT_TESTING)
    if run is not None and run.is_follow_up and result is not None:
        for mode in run.to_try:
            result = result.with_finding(replace(result.of(mode), tries=MOST_TRIES))
    return _back_to_plan(state, replace(record, is_asked=False, result=result), now)


def advanced(
    battery: BatterySettings, state: BatteryState, reading: BatteryReading, context: ControlContext
) -> BatteryState:
    """Begin, go on with or end a test. `reading` is as the sensors have it, whatever is thought of their sign."""
    state = replace(state, self_test=_up_to_date(battery, state.self_test))
    run = state.self_test.run
    if run is None:
        return _begun(battery, state, reading, context)
    if run.is_interrupted or not _may_go_on(battery, state, run, context):
        return _interrupted(state, run, context.now)
    step = SelfTestStep(
        run=run,
        now=context.now,
        sample=_sample(battery, state, reading, context),
        reading=reading,
        link=state.link,
        limits=_limits(battery, state, context),
        is_cut=state.shed,
    )
    after = step.take()
    if after.stage is SelfTestStage.DONE:
        return _finished(state, after, context.now)
    if step.is_refused:
        # The `auto` that follows gets quick tries of its own.
        state = replace(state, link=replace(state.link, tries=0))
    return replace(state, self_test=replace(state.self_test, run=after))


def _up_to_date(battery: BatterySettings, record: SelfTestRecord) -> SelfTestRecord:
    """Take in the settings. Other actions void the result; a mended profile or another sensor reopens what failed."""
    if battery.modes == (AUTO,):
        # Its profile's entities may be gone only for a while, so the result is kept.
        return replace(record, run=None, is_asked=False)
    if battery.test_first and not record.was_offered:
        record = replace(record, is_asked=True, was_offered=True)
    has_other_actions = record.actions_source != battery.actions_source
    is_mended = (record.profile_source, record.power_source) != (battery.profile_source, battery.power_source)
    if not has_other_actions and not is_mended:
        return record
    result = None if has_other_actions or record.result is None else record.result.reopened()
    return replace(
        record,
        result=result,
        run=None,
        actions_source=battery.actions_source,
        profile_source=battery.profile_source,
        power_source=battery.power_source,
    )


def _is_free(battery: BatterySettings, state: BatteryState, context: ControlContext) -> bool:
    """Tell whether nothing that outranks a test needs the battery."""
    spares_car = battery.spares_cars and context.grant.spared_load_runs
    has_level = state.gauge.at(context.now) is not None
    return state.mode is Mode.AUTOMATIC and not context.observe_only and has_level and not spares_car


def _may_go_on(battery: BatterySettings, state: BatteryState, run: SelfTestRun, context: ControlContext) -> bool:
    is_allowed = run.order.mode in battery.usable_modes
    uses_reserve = (state.gauge.level or 0.0) < min(battery.reserve, run.start_level) - BELOW_RESERVE
    return _is_free(battery, state, context) and is_allowed and not uses_reserve


# Beginning


def _begun(
    battery: BatterySettings, state: BatteryState, reading: BatteryReading, context: ControlContext
) -> BatteryState:
    record, now = state.self_test, context.now
    if not record.is_asked and record.result is None:
        return state
    sample = _sample(battery, state, reading, context)
    # Two batteries that are tested at once would answer to each other's orders.
    if sample is None or not _is_free(battery, state, context) or context.grant.is_other_battery_tested:
        return replace(state, self_test=replace(record, could_tell_since=None))
    if record.is_asked:
        modes = tuple(mode for mode in battery.modes if mode is not AUTO)
    else:
        modes = _to_follow_up(battery, state, sample, context)
        since = (record.could_tell_since or now) if modes else None
        if since is None or now - since < LASTING:
            return replace(state, self_test=replace(record, could_tell_since=since))
    run = SelfTestRun(
        to_try=modes,
        found=SelfTestResult(at=now, had_meter=sample.grid_kw is not None),
        since=now,
        is_follow_up=not record.is_asked,
        start_level=sample.level,
    )
    return replace(state, self_test=replace(record, run=run, is_asked=False, could_tell_since=None))


def _to_follow_up(
    battery: BatterySettings, state: BatteryState, sample: PowerSample, context: ControlContext
) -> tuple[BatteryMode, ...]:
    """Return the open modes that could be told now, without disturbing the plan."""
    result, now = state.self_test.result, context.now
    if result is None or not state.in_charge or state.link.is_failing or sample.is_forced:
        return ()
    # In winter it may rest at its reserve until the plan charges it, which the plan does only once that is proven.
    if state.planned.mode is not AUTO or (state.link.order.mode is not AUTO and not state.at_reserve):
        return ()
    planned = state.schedule.next_after(now) if state.schedule else None
    if planned is not None and planned.span.start - now < CLEAR_AHEAD:
        return ()
    modes = []
    for mode in filter(result.will_try, battery.usable_modes):
        finding, probe = result.of(mode), probe_for(mode, sample, _limits(battery, state, context))
        if not isinstance(probe, ModeProbe):
            continue
        if finding.cause is VerdictCause.SIGN_UNKNOWN:
            is_due = sample.is_sign_known
        else:
            is_due = not finding.tries or (probe.can_fail and now - result.at >= BETWEEN_TRIES)
        if is_due:
            modes.append(mode)
    return tuple(modes)


def _sample(
    battery: BatterySettings, state: BatteryState, reading: BatteryReading, context: ControlContext
) -> PowerSample | None:
    level, run = state.gauge.at(context.now), state.self_test.run
    if level is None or reading.power_kw is None or not state.rating.believes(reading.power_kw, battery.highest_kw):
        return None
    sign = state.sign if run is None else _with_sign_found(state.sign, run.found.sign)
    return PowerSample(
        shown_kw=reading.power_kw,
        grid_kw=None if context.grant.batteries > 1 else context.grant.grid_kw,
        level=level,
        is_sign_known=sign.is_reversed or sign.score > 0,
        is_sensor_reversed=sign.is_reversed,
    )


def _limits(battery: BatterySettings, state: BatteryState, context: ControlContext) -> ProbeLimits:
    return ProbeLimits(
        allowed=battery.usable_modes,
        charge_kw=battery.power_kw,
        discharge_kw=battery.discharge_kw,
        sets_power=battery.sets_power,
        lowest=battery.stops_at(state),
        reserve=battery.reserve,
        export_limit_kw=context.export_limit_kw,
    )


# Ending


def _interrupted(state: BatteryState, run: SelfTestRun, now: datetime) -> BatteryState:
    """End a test early, and leave the rest to a follow-up. One that has not ordered anything yet is still to come."""
    if run.probe is None:
        return _back_to_plan(state, replace(state.self_test, is_asked=not run.is_follow_up), now)
    found = run.found
    if run.is_follow_up and run.probe.order.mode in run.to_try:
        found = found.with_finding(ModeFinding(run.probe.order.mode))
    return _finished(state, replace(run, found=found), now)


def _finished(state: BatteryState, run: SelfTestRun, now: datetime) -> BatteryState:
    record, sign = state.self_test, _with_sign_found(state.sign, run.found.sign)
    result = _merged(record.result, run, now)
    if sign.is_reversed:
        result = replace(result, sign=SignFinding.SENSOR_REVERSED)
    is_news = not run.is_follow_up or _gist(result) != _gist(record.result)
    return _back_to_plan(replace(state, sign=sign), replace(record, result=result, is_news=is_news), now)


def _merged(earlier: SelfTestResult | None, run: SelfTestRun, now: datetime) -> SelfTestResult:
    """Add a test's findings to the earlier ones. What has passed stays so until a test shows otherwise."""
    result = earlier or run.found
    if earlier is not None and not run.is_follow_up:
        result = earlier.reopened()
        if earlier.has_failed(AUTO) and run.found.of(AUTO).verdict is not ModeVerdict.PASSED:
            result = result.with_finding(earlier.of(AUTO))
    for finding in run.found.findings:
        before = result.of(finding.mode)
        if finding.verdict is not ModeVerdict.UNTOLD or finding.cause is VerdictCause.WENT_ON:
            result = result.with_finding(finding)
        elif before.verdict is ModeVerdict.UNTOLD:
            tries = before.tries + 1 if run.is_follow_up else finding.tries
            result = result.with_finding(replace(finding, tries=tries))
    sign = run.found.sign
    if sign is SignFinding.UNKNOWN or result.sign is SignFinding.ACTIONS_REVERSED:
        sign = result.sign
    return replace(result, at=now, sign=sign, had_meter=run.found.had_meter)


def _gist(result: SelfTestResult | None) -> object:
    """Return what the owner should hear of when it changes."""
    return result and [(result.of(mode).verdict, result.will_try(mode)) for mode in BatteryMode]


def _with_sign_found(check: BatterySignCheck, found: SignFinding) -> BatterySignCheck:
    """Add what a test has found to the check of the sensor's sign. What the level has shown goes before it."""
    if check.is_reversed or check.score > 0:
        return check
    if found is SignFinding.SENSOR_REVERSED:
        return replace(check, score=-CERTAIN, is_reversed=True)
    if found in (SignFinding.RIGHT, SignFinding.ACTIONS_REVERSED):
        return replace(check, score=check.score + 1)
    return check


def _back_to_plan(state: BatteryState, record: SelfTestRecord, now: datetime) -> BatteryState:
    """End the run. The plan's order then goes out at once, as after any change by a person."""
    return replace(state, self_test=replace(record, run=None), changed_by_person_at=now)
