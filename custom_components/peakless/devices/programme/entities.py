"""The entities of a dishwasher, a washer or a dryer."""

from ..base.entities import FINISH_BY, SCHEDULED, USUAL_MINUTES, DeviceButtonDescription
from ..base.wishes import DeviceWishes

PROGRAMME_ENTITIES = (
    *SCHEDULED,
    FINISH_BY,
    USUAL_MINUTES,
    DeviceButtonDescription(key="request_run", press_fn=DeviceWishes.requested),
    DeviceButtonDescription(key="cancel_run", press_fn=DeviceWishes.cancelled),
)
