"""Reads the units of voltage, current and time, in the spellings and scripts that recorders use."""

import re
import unicodedata
from typing import Literal, NamedTuple

Quantity = Literal["voltage", "current"]

# Russian files also write a Latin B for their own letter for the volt.
_NAMES: dict[Quantity, str] = {
    "voltage": "v|volts?|voltios?|в|b|вольт|伏|伏特",
    "current": "a|amps?|amp[eè]res?|amperios?|а|ампер|安|安培",
}
_PREFIXES = {"": 1.0, "k|kilo|к|кило|千": 1e3, "m|milli|м|милли|毫": 1e-3, "u|μ|micro|мк|微": 1e-6}
_QUALIFIER = r"[ _.-]*(ac|pk|peak|inst|p|pri|prim|primary|s|sec|secondary)?"


class Unit(NamedTuple):
    quantity: Quantity
    factor: float
    """To volts or amperes."""


def parse_unit(text: str) -> Unit | None:
    plain = re.sub(r"[()\[\]\"'~]", "", unicodedata.normalize("NFKC", text)).strip()
    if plain == "MV":  # megavolts, or millivolts from a writer with only capitals
        return None
    for quantity, names in _NAMES.items():
        for prefixes, factor in _PREFIXES.items():
            if re.fullmatch(f"({prefixes}) ?({names}){_QUALIFIER}", plain.casefold()):
                return Unit(quantity, factor)
    return None


def parse_time_unit(text: str) -> float | None:
    """In seconds."""
    plain = unicodedata.normalize("NFKC", text).strip("()[] .").casefold()
    for prefixes, factor in (*_PREFIXES.items(), ("n|nano|н", 1e-9)):
        if factor <= 1 and re.fullmatch(f"({prefixes})(s|secs?|seconds?|seg|с|сек|秒)", plain):
            return factor
    return None


def split_unit(heading: str) -> tuple[str, str]:
    """A name and the unit that follows it in brackets, as in "VA (kV)"."""
    found = re.fullmatch(r"(.*?)\s*[(\[{（]\s*([^()\[\]]{1,12}?)\s*[)\]}）]", heading.strip()[:200])
    return (found[1], found[2]) if found else (heading.strip(), "")
