"""What the headings, registers and titles of an operator's file say, in English, German, Dutch and French."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from ..table import Row
from ..units import unit_in
from ..words import METER, words

IMPORT, EXPORT = "import", "export"
METERING_POINT = re.compile(r"(?<![A-Za-z\d])(?:(?:AT|CH|DE|LI)\d[\dA-Z-]{30}|\d{18}|\d{14})(?![A-Za-z\d])")
TOTAL = re.compile(r"(?:grand |sub ?)?(?:totals?|sum)|(?:gesamt|zwischen|tages)?summe|gesamt|(?:sub)?totaal|somme")

_DIRECTIONS = {
    IMPORT: re.compile(
        r"\b(?:import(?:ed|s)?|offtake|consumption|consumed|from grid|\w*bezug|\w*verbrauch|afname|verbruik"
        r"|consommation|conso?|soutir\w+|prelevement)\b"
    ),
    EXPORT: re.compile(
        r"\b(?:export(?:ed|s)?|feed ?in|to grid|inject\w+|\w*einspeis\w+|rue?ck(?:liefer|speis)ung|erzeugung"
        r"|teruglevering|produ[ck]tion|productie|prod|generation)\b"
    ),
}
_SIGNS = {IMPORT: re.compile(r"(?<!\w)(?:A\+|\+A)(?!\w)"), EXPORT: re.compile(r"(?<![\w-])(?:A-|-A)(?![\w-])")}
_OBIS = re.compile(r"(?<![\d.])(?:1-\d+:)?(?P<flow>[1-8])\.(?:8|9|29)(?:\.(?P<tariff>\d))?(?:\*255)?(?![\d.])")
_TARIFF = re.compile(
    r"\b(?:day|night|dag|nacht|tag|jour|nuit|ht|nt|hp|hc|(?:hoch|nieder|einheits)tarif|(?:off )?peak"
    r"|heures (?:pleines|creuses))\b"
)
# Besides the meter's own values, G.01, Austrian operators list how a community shared them.
_OTHER = re.compile(
    r"\b(?:rest(?:netz|verbrauch|bezug|ue?berschuss|einspeis)\w*|eigen(?:deckung|verbrauch)|anteil|self"
    r"|autoconso\w*|gemeinschaftsue?berschuss|g 0[23]|g 01t|blind\w*|rea[ck]ti\w+|k?varh?|k?va|pr[ic]|inducti\w+"
    r"|capaciti\w+|eur|chf|per [km]?wh|maxim(?:um|al\w*)|max (?:power|leistung|k?w)|piekvermogen)\b|€"
)
_REMARK = re.compile(r"\b(?:\w*status|\w*qualit\w+|price|preis|prijs|prix|costs?|kosten)\b")
"""Words for a column that holds no energy. Beside a unit of energy, such a word is taken as a member's name."""
_VALUE = re.compile(r"\b(?:values?|(?:mess)?wert|volume|valeur|waarde|amount|quantity|\w*menge|energy|energie)\b")
_FILLER = re.compile(r"[km]?wh?|in|en|grid|netz|active?|actief|gemessene?r?|measured|power|leistung|puissance")


@dataclass(frozen=True)
class Label:
    """What a heading or a register says of its values. `tariff` is empty for those of all tariffs together."""

    directions: frozenset[str]
    tariff: str
    is_other: bool
    """Whether they are no metered energy, but such as reactive power, a price or a community's share."""
    is_counter: bool
    is_value: bool
    is_remainder: bool
    """Whether they are what is left after a community's sharing, which Austrian operators code as P.01."""


def describe(text: str) -> Label:
    """Return what a heading or a register says."""
    said, obis = words(text), _OBIS.search(text)
    directions = {way for way in _DIRECTIONS if _DIRECTIONS[way].search(said) or _SIGNS[way].search(text)}
    if obis and obis["flow"] in "12":
        directions.add(IMPORT if obis["flow"] == "1" else EXPORT)
    tariff = " ".join(_TARIFF.findall(said))
    if obis:
        tariff = (obis["tariff"] or "").strip("0")
    is_remark = _REMARK.search(said) and not unit_in(text)
    return Label(
        frozenset(directions),
        tariff=tariff,
        is_other=bool(_OTHER.search(said) or is_remark or (obis and obis["flow"] not in "12")),
        is_counter=bool(METER.search(said) or "zaehlerstand" in said),
        is_value=bool(_VALUE.search(said) or unit_in(text) or METERING_POINT.search(text)),
        is_remainder=bool(re.search(r"\bp 01\b", said)),
    )


def name_in(heading: str) -> str:
    """Return what a heading has before or after its direction and unit, such as a member's name."""
    rest = _OBIS.sub(" ", heading)
    for pattern in _SIGNS.values():
        rest = pattern.sub(" ", rest)
    tokens = list(re.finditer(r"(?i:feed.in|(?:from|to).grid)|[^\W_]+", rest))
    known = (*_DIRECTIONS.values(), _TARIFF, _VALUE, _FILLER)
    own = [token for token in tokens if not any(pattern.fullmatch(words(token[0])) for pattern in known)]
    name = rest[own[0].start() : own[-1].end()] if own else ""
    return name + ")" * (name.count("(") - name.count(")"))


def facts(title: Sequence[Row], key: re.Pattern[str]) -> list[str]:
    """Return what a title gives for a key: after a colon, in the next cell, or else in the cell below."""
    found = []
    for row, below in pairwise([*(row for _, row in title), []]):
        for column, cell in enumerate(row):
            name, _, value = cell.partition(":")
            if not key.fullmatch(words(name)):
                continue
            is_heading = len(list(filter(None, row))) > 2 and not any(re.search(r"\d{4}", each) for each in row)
            if value:
                found.append(value.strip())
            elif is_heading:
                found += below[column : column + 1]
            else:
                found += row[column + 1 : column + 2]
    return [value for value in found if value]
