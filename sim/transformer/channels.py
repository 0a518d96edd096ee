"""Decides which of a record's channels are each winding's currents, and which are the voltages."""

import re

from ...model.errors import InputError
from ...model.transformer.settings import SIDES, Transformer
from ..channels import Input, channel_input, channel_listing, channel_sets, find_channel, refuse_repeats
from ..records.record import Record
from ..records.units import Quantity

_TABLE = "[transformer.channels]"


def transformer_inputs(record: Record, table: Transformer, warnings: list[str]) -> list[Input]:
    """The voltages if the settings use them, then the HV and the LV currents."""
    wanted: list[tuple[str, Quantity, str, str]] = [(side, "current", f"{side}_i", f"{side}_ratio") for side in SIDES]
    if table.voltage_side:
        wanted.insert(0, (table.voltage_side, "voltage", "v", "voltage_ratio"))
    inputs, problems = [], []
    for side, quantity, stem, ratio_key in wanted:
        keys = [stem + phase for phase in "abc"]
        given = [find_channel(record, getattr(table.channels, key), f"{_TABLE} {key}") for key in keys]
        if not (places := _places(record, side, quantity, given)):
            other = ", or remove voltage_side" * (quantity == "voltage")
            problems.append(
                f"the {side.upper()} winding's three {quantity}s were not found; give {', '.join(keys)} under "
                f"{_TABLE}{other}. "
            )
        ratio = getattr(table.channels, ratio_key)
        inputs += [
            channel_input(record, key, place, quantity, ratio, warnings, f"{_TABLE} {ratio_key}")
            for key, place in zip(keys, places, strict=False)
        ]
    if problems:
        first, *others = problems
        rest = "".join(each[0].upper() + each[1:] for each in others)
        raise InputError(f"{record.source}: {first}{rest}{channel_listing(record, [])}")
    refuse_repeats(record, inputs)
    return inputs


def _places(record: Record, side: str, quantity: Quantity, given: list[int | None]) -> list[int]:
    """Empty where there is doubt. Nothing but a name tells one winding's currents from the other's."""

    def names(places: tuple[int, ...], winding: str) -> bool:
        return all(re.search(rf"(?<![a-z]){winding}(?![a-z])", record.analog[at].name.casefold()) for at in places)

    named = [place for place in given if place is not None]
    if len(named) == len(given):
        return named
    sets = [
        each
        for each in channel_sets(record, quantity, given)
        if all(place in (None, other) for place, other in zip(given, each, strict=True))
    ]
    if not named:
        is_unmarked = quantity == "voltage" and not any(names(each, winding) for each in sets for winding in SIDES)
        sets = [each for each in sets if is_unmarked or names(each, side)]
    return list(sets[0]) if len(sets) == 1 else []
