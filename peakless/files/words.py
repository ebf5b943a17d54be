"""The words by which a heading says what its column holds, in English and in the languages of common exports."""

import re
import unicodedata

_SPLIT_UNIT = re.compile(r"\b(?:k w ?h|k w|[km]?w h)\b")
"""Such as "K Wh" or "kW·h", of which one half alone would be another unit."""


def words(heading: str) -> str:
    """Return a heading as lower-case words without accents, however they were joined."""
    spaced = re.sub(r"(?<=[a-z]{2})(?!(?<=k)W)(?=[A-Z])|(?<=[a-z])(?=kW)", " ", heading)
    plain = "".join(each for each in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(each))
    said = " ".join(re.findall(r"[^\W_]+|[€£$¢]", plain.casefold().replace("/", " per ")))
    return _SPLIT_UNIT.sub(lambda unit: unit[0].replace(" ", ""), said)


def period_mark(said: str) -> str:
    """Return which end of a period the words of a heading name: "start", "end", or "" for neither or both."""
    is_start, is_end = bool(_NAMES_START.search(said)), bool(_NAMES_END.search(said))
    if is_start == is_end:
        return ""
    return "start" if is_start else "end"


def _any_of(alternatives: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{alternatives})\b")


_START = _any_of(r"start\w*|from|begin\w*|von|ab|anfang|van|debut")
_END = _any_of(r"end|ends|ending|ende|endtime|endzeit\w*|(?:^|valid |date |time )to|until|till|bis|tot|fin")
TIME = re.compile(
    rf"time|date|datum|zeit|{_START.pattern}|{_END.pattern}|\b(?:utc|mtu|ts|hour|period|changed|updated|tijd|heure|tid)\b"
)
_NAMES_START = re.compile(rf"{_START.pattern}|^(?:du|de|vanaf)\b")
_NAMES_END = re.compile(rf"{_END.pattern}|\b(?:end(?:dat|uhr)\w+|eind\w*|ablesezeitpunkt)\b|^(?:au?|jusqu)\b")
PRICE = re.compile(r"price|preis|prijs|prix|pris|precio|prezzo|tarie?f|spot|\brate\b")
LOAD = re.compile(r"consum|verbrauch|verbruik|conso\b|forbru|\b(?:load|last|lastgang|demand|usage)\b")
HOUSE = _any_of(r"house\w*|home|haus\w*")
PV = re.compile(r"solar|photovolt|produ[ck]ti|generation|erzeugung|ertrag|opwek|\b(?:pv\d*|yield)\b")
FORECAST = re.compile(r"forecast|prognose|vorhersage|predict|estimat|solcast|prevision")
IMPORT = re.compile(r"grid|netz|import|bezug")
OTHER = re.compile(
    r"export|einspeis|feed|batter|cost|kosten|temperat|voltage|spannung|percent|eigenverbrauch|dire[ck]t"
    r"|\b(?:gas|water|wasser|soc|self|status)\b"
)
METER = re.compile(r"zahlerstand|meterstand|cumulat|kumul|lifetime|\b(?:reading|counter|index)\b")
