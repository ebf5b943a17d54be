"""This machine's time zone, by name."""

import os
from zoneinfo import ZoneInfo, available_timezones


def local_zone() -> ZoneInfo:
    """Return the zone that `TZ` or the system names, or else UTC."""
    names = (os.environ.get("TZ", ""), os.path.realpath("/etc/localtime").rpartition("zoneinfo/")[2])
    return ZoneInfo(next((name for name in names if name in available_timezones()), "UTC"))
