"""The text that a form has to put together itself, in the language of the person who has opened it."""

import re
from dataclasses import dataclass
from typing import Self

from homeassistant.core import HomeAssistant
from homeassistant.helpers.translation import async_get_translations

from ..compat.language import async_user_language
from ..const import DOMAIN

CATEGORIES = ("common", "config", "config_subentries", "selector")


@dataclass(frozen=True)
class Texts:
    """The translations, by a key such as `common.name_car`. English stands in for what a language lacks."""

    _by_key: dict[str, str]

    @classmethod
    async def async_load(cls, hass: HomeAssistant) -> Self:
        """Return those for whoever has made the request that is being answered."""
        language = await async_user_language(hass)
        texts: dict[str, str] = {}
        for category in CATEGORIES:
            texts |= await async_get_translations(hass, language, category, [DOMAIN])
        return cls(texts)

    def __getitem__(self, key: str) -> str:
        return self._by_key[f"component.{DOMAIN}.{key}"]

    def get(self, key: str) -> str | None:
        """Return a text that there may not be."""
        return self._by_key.get(f"component.{DOMAIN}.{key}")

    def price(self, value: float) -> str:
        """Return a price per kWh as the language writes it."""
        return f"{value:z.3f}".replace(".", self["common.decimal_mark"])


def as_plain_text(name: str) -> str:
    """Return a name so that Markdown shows it as it was typed."""
    return re.sub(r"([\\`*_~<>\[\]&|#!])", r"\\\1", " ".join(name.split()))
