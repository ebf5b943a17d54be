"""The language of the person who has opened a form.

A flow is told neither its user nor their language, and the server's language may be another. So this leans on the
HTTP request that is being answered, and on the key `language` in what the frontend stores for each user.
"""

from aiohttp import hdrs
from homeassistant.components.frontend.storage import async_user_store
from homeassistant.components.http.const import KEY_HASS_USER
from homeassistant.core import HomeAssistant
from homeassistant.generated.languages import LANGUAGES
from homeassistant.helpers.http import current_request
from homeassistant.util.language import matches


async def async_user_language(hass: HomeAssistant) -> str:
    """Choose as the frontend does: by the user's profile, then by their browser, and else the server's."""
    tags = [tag for tag in await _async_wanted_tags(hass) if tag[:1].isalpha()]
    known = (language for tag in tags for language in matches(tag, sorted(LANGUAGES)))
    return next(known, hass.config.language)


async def _async_wanted_tags(hass: HomeAssistant) -> list[str]:
    request = current_request.get()
    if request is None or (user := request.get(KEY_HASS_USER)) is None:
        return []
    of_browser = [tag.partition(";")[0].strip() for tag in request.headers.get(hdrs.ACCEPT_LANGUAGE, "").split(",")]
    profile = (await async_user_store(hass, user.id)).data.get("language")
    if isinstance(profile, dict):
        return [str(profile.get("language")), *of_browser]
    return of_browser
