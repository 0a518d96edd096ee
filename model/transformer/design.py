"""Turns the [transformer] table into the element's words."""

import math
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..fir import FirDesign
from ..formats import Floats
from ..frontend import FULL_SCALE
from ..harmonics import harmonic_filters
from ..neural.inrush import FEATURE_NAMES
from ..neural.weights import Weights, load_weights
from ..scale import Scale
from ..settings import MeterSettings
from .settings import SIDES, Side, Transformer
from .words import MATCHING_BITS, PER_UNIT, WHOLE, TransformerWords

BALANCED = math.sqrt(1.5)
"""The root of the sum of the squares of three balanced phases, over their peak."""
_PEAK_OVER_FUNDAMENTAL = 1.4
_SLOWEST_SETTLING_CYCLES = 0.14
_FEWEST_COUNTS_AT_PICKUP = 10
_FLAT_COUNTS = 3
"""Rounding alone can give a flat current this slope, per radian."""


@dataclass(frozen=True)
class TransformerDesign:
    words: TransformerWords
    filters: FirDesign
    weights: Weights | None
    unit_per_count: Floats
    """Primary volts or amperes, for each of CHANNELS."""


def transformer_table(settings: MeterSettings) -> Transformer:
    if settings.transformer is None:
        raise InputError("the settings have no [transformer] table; `mho simulate transformer-fault` writes an example")
    return settings.transformer


def matching(clock: int) -> Floats:
    """What a phase takes of itself, the next and the last, to advance by 30° an hour and lose its zero sequence."""
    return 2 / 3 * np.cos(np.radians(30 * clock + 120 * np.arange(3)))


def resolves_gaps(settings: MeterSettings) -> bool:
    """A slower front end smears the narrowest gap of inrush away, and its absence then proves nothing."""
    settling_cycles = settings.analogue_filter().settling_s * settings.system.frequency_hz
    return settings.sampling.samples_per_cycle >= 32 and settling_cycles <= _SLOWEST_SETTLING_CYCLES


def design_transformer(settings: MeterSettings, *, with_weights: bool = True) -> TransformerDesign:
    table, filters, cycle = transformer_table(settings), harmonic_filters(settings), settings.sampling.samples_per_cycle
    count_pu = {side: _count_pu(settings, table, side) for side in SIDES}
    count_pu["voltage"] = settings.sampling.voltage_range_pu / FULL_SCALE if table.voltage_side else 0
    clocks = {"voltage": table.clock * (table.voltage_side == "lv"), "hv": 0, "lv": table.clock}
    words = {f"{name}_gain": each * PER_UNIT * WHOLE for name, each in count_pu.items()}
    for name, clock in clocks.items():
        for part, share in zip(("own", "next", "last"), matching(clock), strict=True):
            words[f"{name}_{part}"] = float(share) * 2**MATCHING_BITS
    span, flux, network = round(cycle / 16), table.flux_restraint, table.inrush_network
    levels = {
        "pickup": table.pickup_percent / 100,
        "breakpoint": table.breakpoint_percent / 100,
        "unrestrained": table.unrestrained_percent / 100,
        "unrestrained_peak": table.unrestrained_percent / 100 * _PEAK_OVER_FUNDAMENTAL,
        "overvoltage": 1.1,
        "most_excitation": 2,
        "through_step": 0.7,
        "through_start": 1.3,
        "through_level": 2.5,
        "flat": BALANCED * max(0.017, _FLAT_COUNTS * max(count_pu[side] for side in SIDES)),
        "least_swing": BALANCED * table.pickup_percent / 100,
        "least_voltage": BALANCED,
        "stirring": 0.3 * table.pickup_percent / 100,
        "healthy_voltage": 0.7,
        "least_load": 0.05,
        "sudden": 0.8 * table.pickup_percent / 100,
    }
    shares = {
        "slope1": table.slope1_percent / 100,
        "slope2": table.slope2_percent / 100,
        "second": table.second_harmonic_percent / 100,
        "fifth": table.fifth_harmonic_percent / 100,
        "overvoltage_fifth": table.fifth_harmonic_percent / 400,
        "no_voltage_fifth": min(table.no_voltage_fifth_percent, table.fifth_harmonic_percent) / 100,
        "through_share": 0.25,
        "internal_share": 0.8,
        "per_radian": cycle / (2 * math.pi * span),
        "flat_share": 0.033,
        "mismatch": 0.7 * table.slope1_percent / 100,
        "gap_share": BALANCED * 0.18,
        "noise_flat": 6 / cycle,
        "noise_swing": 10 / cycle,
        "later_share": BALANCED * 0.5,
        "risen": 1.03,
        "stiffest_source": 0.002 * cycle / (2 * math.pi),
        "weakest_source": 0.6 * cycle / (2 * math.pi),
    }
    cycles = {
        "cycle": 1,
        "half_cycle": 1 / 2,
        "quarter_cycle": 1 / 4,
        "confirm": 1 / 32,
        "trip_hold": 5,
        "through_hold": 10,
        "internal_wait": 1.25,
        "gap_due": 29 / 32,
        "count_down": 1,
        "count_needed": 1.125,
        "count_most": 1.625,
        "longest_hold": 10,
    }
    switches = {
        "flux_restrains": flux.enabled,
        "gapless_trips": flux.enabled and flux.overrides_harmonics and resolves_gaps(settings),
        "sudden_trips": flux.enabled and flux.overrides_harmonics,
        "network_on": network.enabled,
        "network_restrains": network.enabled and network.restrain,
    }
    words |= {name: level * PER_UNIT for name, level in levels.items()}
    words |= {name: share * WHOLE for name, share in shares.items()}
    words |= {name: round(each * cycle) for name, each in cycles.items()} | {"span": span, "settle": filters.settle}
    weights = None
    if network.enabled and with_weights:
        weights = load_weights("inrush", network.weights_file, features=FEATURE_NAMES, samples_per_cycle=cycle)
    words |= {name: int(is_on) for name, is_on in switches.items()}
    volts, hv, lv = (_scale(settings, table, side) for side in (table.voltage_side or "hv", *SIDES))
    return TransformerDesign(TransformerWords(**words), filters, weights, np.repeat([volts.volts, hv.amps, lv.amps], 3))


def _scale(settings: MeterSettings, table: Transformer, side: Side) -> Scale:
    return Scale.of(settings.model_copy(update={"system": table.winding(side, settings.system)}))


def _count_pu(settings: MeterSettings, table: Transformer, side: Side) -> float:
    """One count of a winding's converter, over its rated peak."""
    range_pu = table.ct_pu(side, settings.system) * settings.sampling.current_range_pu
    rated = f"The {side.upper()} winding's rated current is {table.rated_amps(side, settings.system):.4g} A"
    check = f"check [transformer] rating_mva, {side}_kv and {side}_ct_a, or"
    if range_pu / FULL_SCALE * _FEWEST_COUNTS_AT_PICKUP > table.pickup_percent / 100:
        raise InputError(
            f"{rated}, so the pickup is under {_FEWEST_COUNTS_AT_PICKUP} counts of its converter; {check} lower "
            "[sampling] current_range_pu"
        )
    if range_pu < 2 * table.unrestrained_percent / 100:
        raise InputError(
            f"{rated}, and its converter ends at {range_pu:.3g} times that, under twice the unrestrained level; "
            f"{check} raise [sampling] current_range_pu"
        )
    return range_pu / FULL_SCALE
