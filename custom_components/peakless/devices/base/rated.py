"""What batteries and solar inverters share: a power sensor that is held against the device's rating."""

from zlib import crc32

from homeassistant.core import callback

from ...common.issues import Issue
from ...solver_core.control.devices.base.rating_check import RatingCheck
from .driver import AnyDriver


def source_number(*settings: object) -> int:
    """Return a number that stands for some settings of a sensor. Unlike its entity id, it gives nothing away."""
    return crc32(repr(settings).encode())


@callback
def async_report_rating(driver: AnyDriver, rating: RatingCheck) -> None:
    """Raise or withdraw the repair for a sensor that keeps showing more than the device can do."""
    driver.identity.async_set_issue(
        Issue.POWER_BEYOND_RATING,
        active=rating.is_failing,
        entity=driver.power_sensor or "",
        highest=f"{driver.device.highest_kw:g}",
    )
