"""What is remembered of a battery's tests."""

from dataclasses import dataclass, replace
from datetime import datetime

from .....model import BatteryMode
from .result import SelfTestResult
from .run import SelfTestRun


@dataclass(frozen=True, kw_only=True)
class SelfTestRecord:
    """The test that is asked for or under way, and what the earlier ones have found."""

    is_asked: bool = False
    was_offered: bool = False
    """Whether the test that was chosen at set-up has been asked for, which happens once."""
    run: SelfTestRun | None = None
    result: SelfTestResult | None = None
    is_news: bool = False
    """Whether the owner has yet to be told of the result."""
    could_tell_since: datetime | None = None
    """Since when a mode that is still open could have been tested."""
    actions_source: int | None = None
    profile_source: int | None = None
    power_source: int | None = None
    """What the result is about. See the settings of these names."""

    def rules_out(self, mode: BatteryMode) -> bool:
        """Tell whether a mode must not be sent at all."""
        return self.result is not None and self.result.rules_out(mode)

    def may_plan(self, mode: BatteryMode) -> bool:
        """Tell whether the plan may use a mode. Before any test, it may use all."""
        return self.result is None or self.result.proves(mode)

    def interrupted(self) -> "SelfTestRecord":
        """Have the next step end a test that was not watched for a while."""
        if self.run is None:
            return self
        return replace(self, run=replace(self.run, is_interrupted=True))
