"""The orders that a battery's inverter is sent: one at a time, read back, renewed and retried."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from ....model import MINUTE, BatteryMode
from ....model.frozen import replace
from ..base.actuator import QUICK_TRIES, RETRY, SLOW_RETRY
from ..base.outcome import ActionOutcome

DOUBT = 2 * MINUTE
"""An inverter that goes against its order for this long has dropped it."""
LONG_DOUBT = 10 * MINUTE
"""The same for a repeat beyond the day's budget. A meter that lags can fake the shorter doubt."""
PROVEN = 5 * MINUTE
"""One that has kept to its order for this long has taken it."""
HOPELESS_RETRY = 60 * MINUTE
"""An order that is ignored, or fails half way, is in the end repeated only this often: each try may be stored."""
MOST_DOUBLINGS = 4
"""The wait after an order that has failed doubles with each try, up to this many times."""
RENEWALS_PER_EXPIRY = 2
"""An order that lapses is renewed this often within its lifetime."""
BARS_CHARGING = (BatteryMode.NO_CHARGE, BatteryMode.DISCHARGE)


@dataclass(frozen=True)
class Order:
    """A mode, with a forced one's power and the level in percent at which that should end."""

    mode: BatteryMode = BatteryMode.AUTO
    power_kw: float = 0.0
    level: float = 0.0

    @property
    def drawn_kw(self) -> float:
        """What it makes the battery take from the grid, if need be."""
        return self.power_kw if self.mode is BatteryMode.CHARGE else 0.0


@dataclass(frozen=True, kw_only=True)
class InverterLink:
    """The last order, and what became of it. A battery that has never been told anything is in `auto`."""

    order: Order = Order()
    sent_at: datetime | None = None
    outcome: ActionOutcome | None = ActionOutcome.SENT
    """None while the order is on its way."""
    is_stored: bool = False
    """Whether it counts as a write."""
    tries: int = 0
    """The tries since the inverter last proved to obey."""
    doubted_since: datetime | None = None
    obeyed_since: datetime | None = None
    may_bar_charging: bool = False
    """Whether an earlier mode that forbids charging may still be in force. Only spare sun would show that."""
    ends_owners_settings: bool = False
    """Whether the inverter had been left to itself before this order, so that its settings were its owner's."""
    is_overtaken: bool = False
    """Whether the order that is on its way should be stopped, since an urgent one waits for it."""
    is_for_test: bool = False
    """Whether a test has sent the order, or the order ends a test's mode."""
    is_handed_back: bool = False
    """Whether this `auto` was left to the queue of releases, and may not have gone out yet."""

    @property
    def is_in_test_mode(self) -> bool:
        """Whether a test has taken the inverter out of `auto`."""
        return self.is_for_test and self.order.mode is not BatteryMode.AUTO

    @property
    def is_in_wanted_mode(self) -> bool:
        """Whether the plan or a person has taken it out of `auto`."""
        return not self.is_for_test and self.order.mode is not BatteryMode.AUTO

    @property
    def is_released(self) -> bool:
        """Whether the inverter is known to be left to itself."""
        return self.order.mode is BatteryMode.AUTO and not self.tries

    @property
    def is_watched(self) -> bool:
        """Whether the inverter has yet to show that it keeps to its order."""
        return self.may_bar_charging or not self.is_released

    @property
    def is_failing(self) -> bool:
        """Whether the quick tries were in vain."""
        is_refused = self.outcome not in (ActionOutcome.SENT, None)
        return self.tries > QUICK_TRIES or (self.tries == QUICK_TRIES and is_refused)

    def observed(self, now: datetime, *, obeys: bool | None, stores: bool | None) -> "InverterLink":
        """Take in whether the readings go with the order, and whether it stores spare sun; None if they do not tell."""
        if self.outcome is not ActionOutcome.SENT or self.sent_at is None or not self.is_watched:
            return self
        if self.is_released:
            obeys = True
        may_bar_charging = self.may_bar_charging
        if may_bar_charging and self.order.mode not in BARS_CHARGING:
            if stores is True:
                may_bar_charging = False
            elif stores is False:
                obeys = False
        doubted_since = (self.doubted_since or now) if obeys is False else None
        obeyed_since = (self.obeyed_since or now) if obeys else None
        is_proven = obeyed_since is not None and now - obeyed_since >= PROVEN
        return replace(
            self,
            doubted_since=doubted_since,
            obeyed_since=obeyed_since,
            tries=0 if is_proven else self.tries,
            may_bar_charging=may_bar_charging,
        )

    def awaiting_release(self, now: datetime, *, may_be_queued: bool) -> "InverterLink":
        """Count a release as just sent for as long as it may be queued, since the entities still show the old mode."""
        if not self.is_handed_back:
            return self
        if may_be_queued:
            return replace(self, sent_at=now)
        return replace(self, is_handed_back=False)

    def needs_repeat(self, now: datetime, doubt: timedelta = DOUBT) -> bool:
        """Tell whether the order has failed or was dropped, and it is time for another try."""
        if self.outcome is None or self.sent_at is None:
            return False
        since = abs(now - self.sent_at)
        if self.outcome is not ActionOutcome.SENT:
            return since >= self._wait_after_failure()
        is_dropped = self.doubted_since is not None and now - self.doubted_since >= doubt
        return is_dropped and (self.tries <= QUICK_TRIES or since >= HOPELESS_RETRY)

    def _wait_after_failure(self) -> timedelta:
        """Return the time until the next try. Tries that never reach the inverter wear nothing, and do not back off."""
        if self.tries < QUICK_TRIES:
            return RETRY
        if self.outcome is ActionOutcome.AWAY:
            return SLOW_RETRY
        backoff: int = 2 ** min(self.tries - QUICK_TRIES, MOST_DOUBLINGS)
        return min(SLOW_RETRY * backoff, HOPELESS_RETRY)

    def needs_renewal(self, now: datetime, expiry: timedelta) -> bool:
        """Tell whether half the time of an order that lapses is over."""
        lapses = bool(expiry) and self.order.mode is not BatteryMode.AUTO and self.outcome is ActionOutcome.SENT
        return lapses and self.sent_at is not None and abs(now - self.sent_at) >= expiry / RENEWALS_PER_EXPIRY

    def sending(self, order: Order, now: datetime, *, is_stored: bool, is_dropped: bool = False) -> "InverterLink":
        """Note an order that goes out. One that follows a failure or a doubt is one more try."""
        is_same = order == self.order
        has_failed = self.outcome is not ActionOutcome.SENT
        doubted_since = None
        if is_dropped or has_failed or (is_same and self.needs_repeat(now)):
            tries = self.tries + 1
        elif not is_same:
            tries = 1
        elif self.doubted_since:
            # A renewal does not settle a doubt.
            tries, doubted_since = self.tries, self.doubted_since
        else:
            tries = 0
        return InverterLink(
            order=order,
            sent_at=now,
            outcome=None,
            is_stored=is_stored,
            tries=tries,
            doubted_since=doubted_since,
            may_bar_charging=self.may_bar_charging or order.mode in BARS_CHARGING,
            ends_owners_settings=order.mode is not BatteryMode.AUTO and self._has_settled_in_auto(now),
        )

    def _has_settled_in_auto(self, now: datetime) -> bool:
        """Tell whether `auto` went through, long enough ago for the inverter's entities to show it."""
        if self.order.mode is not BatteryMode.AUTO or self.outcome is not ActionOutcome.SENT:
            return False
        is_doubted = self.doubted_since is not None or self.tries > 1
        return not is_doubted and (self.sent_at is None or now - self.sent_at >= PROVEN)
