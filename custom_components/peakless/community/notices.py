"""What the hub says about why a home has no local price, or takes no part in the sharing."""

from datetime import datetime
from enum import StrEnum

from homeassistant.core import HomeAssistant, callback

from ..common.issues import Issue, async_set_issue
from ..solver_core.market.messages import Exclusions, LeftOut, Pause, Result, Welcome

WORTH_A_REPAIR = 0.05
"""The share of a month's intervals. Fewer are left out by any update of Home Assistant that takes a while."""


class MarketState(StrEnum):
    """Whether there is a local price now and, if not, why."""

    TRADING = "trading"
    NOT_BEGUN = "not_begun"
    TOO_FEW_HOMES = "too_few_homes"
    HUB_FAULT = "hub_fault"
    NO_AUCTION_YET = "no_auction_yet"
    NO_TRADE = "no_trade"


class MarketNotices:
    """The hub repeats them on each connection, so they are not stored."""

    def __init__(self, hass: HomeAssistant, community: str) -> None:
        self.pause = Pause()
        self._exclusions = Exclusions()
        self._hass, self._community = hass, community

    @callback
    def async_receive(self, message: object) -> None:
        """Take in a message of the hub."""
        match message:
            case Welcome():
                self.pause = Pause()
            case Pause():
                self.pause = message
            case Exclusions():
                self._async_report(message)

    @callback
    def async_forget(self) -> None:
        """Withdraw all that the hub has said, for a home that is no member."""
        self.pause = Pause()
        self._async_report(Exclusions())

    def left_out_of(self, month: str) -> LeftOut:
        """Return in how many intervals of a month, such as 2027-01, the home could not share."""
        return next((each for each in self._exclusions.months if each.month == month), LeftOut(month, 0))

    def market_state(self, welcome: Welcome | None, auction: Result | None, now: datetime) -> MarketState:
        """Return the state of the market, given the auction for the present interval if there was one."""
        if welcome is not None and welcome.since is not None and now < welcome.since:
            return MarketState.NOT_BEGUN
        if auction is not None:
            return MarketState.NO_TRADE if auction.summary.price is None else MarketState.TRADING
        if self.pause.cannot_write:
            return MarketState.HUB_FAULT
        if self.pause.missing_homes:
            return MarketState.TOO_FEW_HOMES
        return MarketState.NO_AUCTION_YET

    @callback
    def _async_report(self, exclusions: Exclusions) -> None:
        """Raise a repair for each cause that the organiser can mend, about the latest month that has it."""
        self._exclusions = exclusions
        months = sorted(exclusions.months, key=lambda each: each.month)
        causes = {
            Issue.LEFT_OUT_WITHOUT_LIMITS: [(each, each.no_limits) for each in months],
            Issue.LEFT_OUT_OF_IMPORT: [(each, each.counted_as_zero) for each in months],
        }
        for issue, counts in causes.items():
            serious = [(each, count) for each, count in counts if count > WORTH_A_REPAIR * each.intervals]
            if not serious:
                async_set_issue(self._hass, issue, active=False)
                continue
            month, count = serious[-1]
            words = {"month": month.month, "count": str(count), "intervals": str(month.intervals)}
            async_set_issue(self._hass, issue, active=True, community=self._community, **words)
