"""Who may see and steer what. The actions and the card go by the user's rights to the entities that do the same."""

from homeassistant.auth.models import User
from homeassistant.auth.permissions.const import POLICY_CONTROL, POLICY_READ
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, ServiceCall
from homeassistant.exceptions import Unauthorized, UnknownUser
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN

type Right = tuple[Platform, str, str]
"""An entity, by its platform and key, and the policy that it has to grant."""

SEE_PLAN: Right = (Platform.CALENDAR, "plan", POLICY_READ)
STEER_HOME: Right = (Platform.SWITCH, "observe_only", POLICY_CONTROL)
SEE_DEVICE: Right = (Platform.SENSOR, "status", POLICY_READ)
STEER_DEVICE: Right = (Platform.SELECT, "mode", POLICY_CONTROL)


def has_right(hass: HomeAssistant, user: User, right: Right, owner: str) -> bool:
    """Tell whether a user has a right to the entry or subentry with the id `owner`."""
    platform, key, policy = right
    if user.permissions.access_all_entities(policy):
        return True
    entity_id = er.async_get(hass).async_get_entity_id(platform, DOMAIN, f"{owner}_{key}")
    return entity_id is not None and user.permissions.check_entity(entity_id, policy)


async def async_require(call: ServiceCall, right: Right, *owners: str) -> User | None:
    """Return a call's user, or refuse one who lacks a right. Automations have no user, and may do all."""
    if (user_id := call.context.user_id) is None:
        return None
    if (user := await call.hass.auth.async_get_user(user_id)) is None:
        raise UnknownUser(context=call.context, user_id=user_id, permission=right[2])
    if not all(has_right(call.hass, user, right, owner) for owner in owners):
        raise Unauthorized(context=call.context, user_id=user_id, permission=right[2])
    return user
