"""The text that a form has to put together itself, in the language of the person who has opened it."""

from dataclasses import dataclass
from typing import Self

from aiohttp import hdrs
from homeassistant.components.frontend.storage import async_user_store
from homeassistant.components.http.const import KEY_HASS_USER
from homeassistant.core import HomeAssistant
from homeassistant.generated.languages import LANGUAGES
from homeassistant.helpers.http import current_request
from homeassistant.helpers.translation import async_get_translations
from homeassistant.util.language import matches

from ..const import DOMAIN

CATEGORIES = ("common", "config", "selector")


@dataclass(frozen=True)
class Texts:
    """The translations, by a key such as `common.name_car`. English stands in for what a language lacks."""

    _by_key: dict[str, str]

    @classmethod
    async def async_load(cls, hass: HomeAssistant) -> Self:
        """Return those for whoever has made the request that is being answered."""
        language = await _async_language(hass)
        texts: dict[str, str] = {}
        for category in CATEGORIES:
            texts |= await async_get_translations(hass, language, category, [DOMAIN])
        return cls(texts)

    def __getitem__(self, key: str) -> str:
        return self._by_key[f"component.{DOMAIN}.{key}"]

    def price(self, value: float) -> str:
        """Return a price per kWh as the language writes it."""
        return f"{value:z.3f}".replace(".", self["common.decimal_mark"])


async def _async_language(hass: HomeAssistant) -> str:
    """Choose as the frontend does, since a flow is not told: by the user's profile, and then by their browser."""
    wanted = []
    if (request := current_request.get()) is not None and (user := request.get(KEY_HASS_USER)) is not None:
        if isinstance(profile := (await async_user_store(hass, user.id)).data.get("language"), dict):
            wanted.append(str(profile.get("language")))
        wanted += [tag.partition(";")[0].strip() for tag in request.headers.get(hdrs.ACCEPT_LANGUAGE, "").split(",")]
    known = (language for tag in wanted if tag[:1].isalpha() for language in matches(tag, sorted(LANGUAGES)))
    return next(known, hass.config.language)
