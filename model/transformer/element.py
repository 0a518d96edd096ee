"""The transformer differential, from converter counts to its readings and findings."""

import numpy as np
from numpy.typing import NDArray

from ..calculation import Arithmetic, Results
from ..formats import Flags
from ..neural.inrush import inrush_inputs, judge_inrush
from ..neural.network import run_network
from ..timers import off_delay, on_delay
from .design import TransformerDesign
from .first_cycle import began_backwards, may_hide_a_gap
from .flux import count_low_slopes, shape_of, slope_is_negative
from .signals import Signals, measure
from .through_faults import through_fault
from .words import FINDINGS, READINGS, SHARE_TO_FRACTION, WHOLE, TransformerWords


def characteristic(restraint: NDArray, words: TransformerWords) -> NDArray:
    """The differential that picks up, times WHOLE."""
    steep = restraint * words.slope2 - words.breakpoint * (words.slope2 - words.slope1)
    return np.maximum(np.maximum(restraint * words.slope1, steep), words.pickup * WHOLE)


def pickups_of(signals: Signals, words: TransformerWords) -> Flags:
    return (signals.differential * WHOLE >= characteristic(signals.restraint, words)) & signals.measuring[:, None]


def run_transformer(calc: Arithmetic, samples: NDArray, design: TransformerDesign) -> Results:
    """`samples` has a column for each of CHANNELS."""
    words = calc.words(design.words)
    signals, confirm = measure(calc, samples, words, design.filters), int(words.confirm)
    pickups = pickups_of(signals, words)
    picked = pickups.any(axis=1)
    is_through, is_forbidden = through_fault(signals, words)
    shape = shape_of(calc, signals, words)
    counted = count_low_slopes(calc, signals, shape, words)

    second = signals.second >= words.second * SHARE_TO_FRACTION
    # Deep over-excitation has less 5th harmonic, and only sound voltages can rule it out.
    is_small = signals.largest < words.most_excitation
    is_unknown = is_small & (signals.volts.min(axis=1) < words.healthy_voltage)
    is_high = signals.volts.max(axis=1) >= words.overvoltage
    most_fifth = np.select([is_high, is_unknown], [words.overvoltage_fifth, words.no_voltage_fifth], words.fifth)
    fifth = signals.fifth >= most_fifth * SHARE_TO_FRACTION
    is_low = counted.count >= words.count_needed
    # Noise can forge gaps in a small fault for as long as it lasts, but no inrush stays so near a sinusoid.
    is_sinusoid = on_delay(picked & (2 * signals.second < words.second * SHARE_TO_FRACTION), int(words.longest_hold))
    flux_holds = ~is_low & ~is_sinusoid & bool(words.flux_restrains)

    score = run_network(calc, design.weights, *inrush_inputs(calc, shape, signals.largest))[:, 0]
    is_inrush = judge_inrush(score, counted.has_lasted, words)
    network_holds = (is_inrush | ~counted.has_lasted) & bool(words.network_restrains)

    is_clear = on_delay(picked & ~second & ~fifth, int(words.quarter_cycle)) & ~flux_holds
    has_no_gap = is_low & counted.is_fresh & ~(fifth & is_small)
    has_no_gap &= ~may_hide_a_gap(signals, shape, counted, words)
    is_no_inrush = has_no_gap | began_backwards(signals, shape, counted, is_through, words)
    is_sudden = slope_is_negative(calc, signals, words) & bool(words.sudden_trips)
    is_huge = (signals.largest >= words.unrestrained) | (signals.peak_difference >= words.unrestrained_peak)
    trips = {
        "percentage_trip": is_clear & ~network_holds,
        "flux_trip": picked & ((is_no_inrush & bool(words.gapless_trips) & ~network_holds) | is_sudden),
        "unrestrained_trip": on_delay(is_huge & signals.measuring, confirm),
    }
    trips = {name: flags & ~is_forbidden for name, flags in trips.items()}
    findings = trips | {
        "measuring": signals.measuring,
        **{f"pickup_{phase}": flags for phase, flags in zip("abc", pickups.T, strict=True)},
        "second_restraint": picked & second,
        "fifth_restraint": picked & fifth,
        "gap": counted.gap,
        "flux_restraint": picked & flux_holds,
        "through_fault": is_through,
        "inrush_alarm": picked & is_inrush & bool(words.network_on),
        "trip": off_delay(np.any([*trips.values()], axis=0), int(words.trip_hold)),
    }
    readings = [*signals.differential.T, *signals.restraint.T, signals.second, signals.fifth, counted.count, score]
    return Results(
        dict(zip(READINGS, readings, strict=True)),
        {name: findings[name] for name in FINDINGS} | {"saturated": calc.saturated},
    )
