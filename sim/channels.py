"""Decides which of a record's channels feed which inputs, and what turns them into primary volts and amperes."""

import difflib
import json
import re
from dataclasses import dataclass

import numpy as np

from ..model.errors import InputError
from ..model.formats import Flags
from ..model.settings import Channels
from ..model.text import printable
from .records.phases import Triple, quantity_of, three_phase_sets, unit_of
from .records.record import AnalogChannel, Record
from .records.units import Quantity

KEYS: dict[Quantity, tuple[str, str, str]] = {"voltage": ("va", "vb", "vc"), "current": ("ia", "ib", "ic")}
_BASE_UNITS = {"voltage": "volts", "current": "amperes"}
_MOST_LISTED = 24
PARALLEL_NAME = "3I0 parallel"


@dataclass(frozen=True)
class Input:
    key: str
    number: int
    """The channel's place in the record, from 1."""
    channel: AnalogChannel
    factor: float
    quantity: Quantity


def relay_inputs(record: Record, chosen: Channels, warnings: list[str]) -> list[Input]:
    """VA VB VC IA IB IC."""
    inputs, problems = [], []
    for quantity, keys in KEYS.items():
        given = [find_channel(record, getattr(chosen, key), f"[channels] {key}") for key in keys]
        sets = channel_sets(record, quantity, given)
        fitting = [
            each for each in sets if all(place in (None, other) for place, other in zip(given, each, strict=True))
        ]
        places = [place for place in given if place is not None]
        if len(places) < len(keys) and (len(fitting) != 1 or _spans_two_bays(record, fitting[0])):
            problems.append(_doubt(record, quantity, fitting or sets))
            continue
        places = places if len(places) == len(keys) else fitting[0]
        ratio = getattr(chosen, f"{quantity}_ratio")
        inputs += [
            channel_input(record, key, place, quantity, ratio, warnings)
            for key, place in zip(keys, places, strict=True)
        ]
    if problems:
        raise InputError(f"{record.source}: " + "\n".join(problems))
    refuse_repeats(record, inputs)
    streams = list(dict.fromkeys(each.channel.origin.stream for each in inputs if each.channel.origin))
    if len(streams) > 1:
        warnings.append(f"The channels come from different streams: {' and '.join(streams)}.")
    return inputs


def parallel_input(record: Record, chosen: Channels, others: list[Input], warnings: list[str]) -> Input:
    if chosen.parallel is None and PARALLEL_NAME not in [channel.name for channel in record.analog]:
        raise InputError(
            f"{record.source}: [mutual] needs the parallel line's residual current; name it as parallel under "
            f"[channels]. {channel_listing(record, [])}"
        )
    place = find_channel(record, chosen.parallel or PARALLEL_NAME, "[channels] parallel") or 0
    found = channel_input(record, "parallel", place, "current", chosen.parallel_ratio or chosen.current_ratio, warnings)
    refuse_repeats(record, [*others, found])
    return found


def received_signal(record: Record, chosen: Channels, warnings: list[str]) -> Flags:
    """The far end's teleprotection signal, at each of the record's samples."""
    names, choice = [channel.name for channel in record.digital], chosen.received
    if choice is None:
        warnings.append(
            "[teleprotection] is on, but [channels] names no received signal, so the far end is taken to be silent."
        )
        return np.zeros(len(record.time_s), dtype=bool)
    places = [
        place
        for place, name in enumerate(names)
        if (choice.casefold().split() == name.casefold().split() if isinstance(choice, str) else choice == place + 1)
    ]
    if len(places) != 1:
        listed = ", ".join(f"{place + 1} {printable(name)}" for place, name in enumerate(names[:_MOST_LISTED]))
        raise InputError(
            f"{record.source} has {len(places) or 'no'} digital channels that match [channels] received = {choice!r}. "
            f"The digital channels: {listed or 'none'}{'; `mho info` lists the rest' * (len(names) > _MOST_LISTED)}."
        )
    return record.digital[places[0]].values


def meter_inputs(
    record: Record, voltage: str | int | None, current: str | int | None, chosen: Channels, warnings: list[str]
) -> list[Input]:
    """One voltage and one current. The default is the only one of its kind, or phase A of the only set."""
    inputs = []
    for (quantity, keys), choice in zip(KEYS.items(), (voltage, current), strict=True):
        place = find_channel(record, choice, f"--{quantity}")
        if place is None:
            place = find_channel(record, getattr(chosen, keys[0]), f"[channels] {keys[0]}")
        if place is None:
            of_kind = [index for index, channel in enumerate(record.analog) if quantity_of(channel) == quantity]
            candidates = [each[0] for each in channel_sets(record, quantity, [])] or of_kind
            if len(candidates) != 1:
                raise InputError(
                    f"{record.source} has {len(of_kind) or 'no'} {quantity} channels; name one with --{quantity}. "
                    + channel_listing(record, of_kind)
                )
            place = candidates[0]
        ratio = getattr(chosen, f"{quantity}_ratio")
        if ratio is None and is_per_unit(record.analog[place]):
            ratio = 1.0
        inputs.append(channel_input(record, quantity, place, quantity, ratio, warnings))
    refuse_repeats(record, inputs)
    return inputs


def is_per_unit(channel: AnalogChannel) -> bool:
    return channel.unit.casefold().replace(".", "") == "pu"


def find_channel(record: Record, choice: str | int | None, origin: str) -> int | None:
    """The place, from 0, of the channel with this name or number."""
    if choice is None:
        return None
    names = [channel.name for channel in record.analog]
    if isinstance(choice, str):
        matches = [place for place, name in enumerate(names) if name == choice] or [
            place for place, name in enumerate(names) if name.casefold().split() == choice.casefold().split()
        ]
        matches = matches or _in_any_stream(record, choice, origin)
        if len(matches) == 1:
            return matches[0]
        if matches:
            numbers = " and ".join(str(place + 1) for place in matches[:_MOST_LISTED])
            raise InputError(f"{record.source}: channels {numbers} are all named {choice!r}; give {origin} a number")
        if not (choice.strip().isdecimal() and len(choice) < 10):
            nearest = difflib.get_close_matches(choice, names, n=1)
            hint = f"Did you mean {nearest[0]!r}?" if nearest else channel_listing(record, [])
            raise InputError(f"{record.source} has no channel {choice!r}, which {origin} asks for. {hint}")
    if not 1 <= int(choice) <= len(names):
        raise InputError(f"{record.source} has {len(names)} analog channels, and {origin} asks for number {choice}")
    return int(choice) - 1


def set_lines(record: Record, quantity: Quantity, places: Triple) -> list[str]:
    """The lines of [channels] that choose a set."""
    if record.analog[places[0]].origin:
        # Numbers would mean another bay in a capture that holds other streams.
        names = [json.dumps(record.analog[place].name, ensure_ascii=False) for place in places]
        return [f"{key} = {name}" for key, name in zip(KEYS[quantity], names, strict=True)]
    return [
        f"{key} = {place + 1}  # {printable(record.analog[place].name)}"
        for key, place in zip(KEYS[quantity], places, strict=True)
    ]


def channel_sets(record: Record, quantity: Quantity, given: list[int | None]) -> list[Triple]:
    """A stream's layout is fixed, so nothing is read into its name."""
    if not any(channel.origin for channel in record.analog):
        return three_phase_sets(record, quantity)
    return [
        (place, place + 1, place + 2)
        for place, channel in enumerate(record.analog)
        if channel.origin and channel.phase == "A" and quantity_of(channel) == quantity
        if not channel.origin.accepts_test or {place, place + 1, place + 2} & set(given)
    ]


def _in_any_stream(record: Record, choice: str, origin: str) -> list[int]:
    """The stream's name can be left off where there is only one."""
    places = [
        place
        for place, channel in enumerate(record.analog)
        if channel.origin and channel.name.removeprefix(f"{channel.origin.stream} ").casefold() == choice.casefold()
    ]
    if len(places) > 1:
        names = " or ".join(f'"{record.analog[place].name}"' for place in places[:_MOST_LISTED])
        raise InputError(f"{record.source}: {len(places)} streams have a channel {choice!r}; give {origin} as {names}")
    return places


def _spans_two_bays(record: Record, places: Triple) -> bool:
    """The numbers in a set's names are all alike, or all differ with the phase."""
    return len({tuple(re.findall(r"\d+", record.analog[place].name)) for place in places}) == 2


def _doubt(record: Record, quantity: Quantity, sets: list[Triple]) -> str:
    if not sets:
        what = "phase-to-ground voltages" if quantity == "voltage" else "phase currents"
        remedy = f"If they are there, give {', '.join(KEYS[quantity])} under [channels] in the settings."
        return f"the three {what} were not found. {remedy} {channel_listing(record, [])}"
    blocks = ["\n".join(f"    {line}" for line in set_lines(record, quantity, each)) for each in sets[:_MOST_LISTED]]
    cause = f"{len(sets)} sets of {quantity}s could be the line's" if len(sets) > 1 else f"the {quantity}s are in doubt"
    return f"{cause}. Add the right lines under [channels] in the settings:\n" + "\n  or\n".join(blocks)


def channel_listing(record: Record, places: list[int]) -> str:
    shown = places or range(len(record.analog))
    entries = [f"{place + 1} {record.analog[place].name} ({record.analog[place].unit or 'no unit'})" for place in shown]
    more = "; `mho info` lists the rest" * (len(entries) > _MOST_LISTED)
    return f"The channels: {', '.join(entries[:_MOST_LISTED]) or 'none is analog'}{more}."


def channel_input(
    record: Record,
    key: str,
    place: int,
    quantity: Quantity,
    ratio: float | None,
    warnings: list[str],
    ratio_key: str = "",
) -> Input:
    channel, ratio_key = record.analog[place], ratio_key or f"[channels] {quantity}_ratio"
    unit, label = unit_of(channel), f"channel {place + 1} ({channel.name})"
    if unit and unit.quantity != quantity and ratio is None:
        probe = f" If it is a current probe's output, give {ratio_key}." * (quantity == "current")
        raise InputError(f"{record.source}: {key} needs a {quantity}, and {label} is a {unit.quantity}.{probe}")
    if unit and unit.quantity != quantity:
        warnings.append(f"{key} is read from {label}, which is a {unit.quantity}.")
    if unit is None and ratio is None:
        if channel.unit:
            raise InputError(
                f"{record.source}: {label} is in {channel.unit!r}, which is not a known unit of {quantity}; choose "
                f"another, or give {ratio_key}, the primary {_BASE_UNITS[quantity]} in one such unit"
            )
        notice = (
            f"The {quantity} has no unit and is taken as primary {_BASE_UNITS[quantity]}. "
            f"If that is wrong, give {ratio_key}."
        )
        warnings += [notice] * (notice not in warnings)
    return Input(key, place + 1, channel, (unit.factor if unit else 1) * (ratio or channel.to_primary), quantity)


def refuse_repeats(record: Record, inputs: list[Input]) -> None:
    for index, each in enumerate(inputs):
        for earlier in inputs[:index]:
            if earlier.number == each.number:
                raise InputError(f"{record.source}: {earlier.key} and {each.key} are both channel {each.number}")
