"""Finds the three-phase sets among a record's channels, from their names, phase fields and units."""

import re
import unicodedata

from .record import AnalogChannel, Record
from .units import Quantity, Unit, parse_unit, split_unit

Triple = tuple[int, int, int]
"""The places of phases A, B and C among the analog channels."""

_ALPHABETS = ("abc", "123", "rst", "ryb")
_LOOKALIKES = str.maketrans("авс", "abc")
_LETTERS: dict[Quantity, str] = {"voltage": "[vu]", "current": "i"}
_WORDS: dict[Quantity, str] = {"voltage": "volt|tens|spann|电压", "current": "curr|corr|courant|strom|电流"}
_NOT_A_PHASE_WAVEFORM = re.compile(
    r"(?<![a-z])(mag|magnitude|rms|ang|angle|avg|diff?|bias|rest)(?![a-z])|rms$"
    r"|(?<![a-z])[vui][ _]?(a-?b|b-?c|c-?a|12|23|31)(?!\d)|l[123][ _-]?l[123]"
)


def unit_of(channel: AnalogChannel) -> Unit | None:
    return parse_unit(channel.unit or split_unit(channel.name)[1])


def quantity_of(channel: AnalogChannel) -> Quantity | None:
    """By the unit. Only a channel with no unit, or in per unit, is judged by its name."""
    if unit := unit_of(channel):
        return unit.quantity
    if channel.unit.casefold().replace(".", "") in ("", "pu", "none", "-"):
        name = _plain(channel.name)
        for quantity, letter in _LETTERS.items():
            if re.search(
                rf"(?<![a-z0-9]){letter}([ _]?(l?[123]|[abcrsty])[nge]?)?(?![a-z0-9])|{_WORDS[quantity]}", name
            ):
                return quantity
        if re.fullmatch("e[abc]", name):  # PSCAD's default for a voltmeter
            return "voltage"
        # ATP's exports put v, or i or c, in front of the nodes' names.
        if found := re.match(r"([vic])(?::|[A-Z0-9_]{2})", channel.name):
            return "voltage" if found[1] == "v" else "current"
    return None


def three_phase_sets(record: Record, quantity: Quantity) -> list[Triple]:
    """Every set that the names or the phase fields suggest. One that both suggest is listed once."""
    channels = {
        place: channel
        for place, channel in enumerate(record.analog)
        if quantity_of(channel) == quantity and not _NOT_A_PHASE_WAVEFORM.search(_plain(channel.name))
    }
    letter = _LETTERS[quantity]
    after_letter = rf"(?<![a-z0-9]){letter}[ _.-]?(?:l?([123])(?:[ _-]?[nge])?(?![a-z0-9])|([abcrsty])[d-z]?(?![a-z]))"
    set_apart = r"(?<![a-z0-9])(?:l([123])|(?:ph(?:ase)?)?([abcrst]))[nge]?(?![a-z0-9])"
    names = {place: _plain(channel.name) for place, channel in channels.items()}
    # The last kind is a node's name with its phase at the end, or one of PSCAD's three-element signals.
    named = _sets(names, after_letter) or _sets(names, set_apart) or _sets(names, r"(?<![vi][ad])([abc])$|:([123])$")
    fields = {place: _plain(channel.phase) for place, channel in channels.items()}
    return sorted({*named, *_sets(fields, rf"^(?:{letter}|l|ph)?([123abcrsty])[nge]?$")})


def _plain(name: str) -> str:
    bare, unit = split_unit(name)
    return unicodedata.normalize("NFKC", bare if parse_unit(unit) else name).casefold().translate(_LOOKALIKES).strip()


def _sets(labels: dict[int, str], pattern: str) -> list[Triple]:
    marks = {
        place: found[found.lastindex or 0] for place, label in labels.items() if (found := re.search(pattern, label))
    }
    sets = []
    for alphabet in _ALPHABETS:
        a, b, c = ([place for place, mark in marks.items() if mark == phase] for phase in alphabet)
        if a and b and c:
            # A phase with more channels than the others leaves doubt, so each of them gives a set.
            for index in range(max(len(a), len(b), len(c))):
                sets.append(tuple(places[min(index, len(places) - 1)] for places in (a, b, c)))
    return sets
