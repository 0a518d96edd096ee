"""What the transformer differential is set with, and what it gives."""

from dataclasses import dataclass

from ..calculation import FRACTION_BITS, PHASOR_FRACTION

UNIT_BITS = 14
PER_UNIT = 1 << UNIT_BITS
"""A winding's rated peak current, or its rated peak voltage to ground."""
LARGEST_SIGNAL = (1 << 15 + PHASOR_FRACTION) - 1
"""128 per unit, which fills the filter's input."""
SHARE_BITS = 12
WHOLE = 1 << SHARE_BITS
"""A share or a gain of one."""
SHARE_TO_FRACTION = 1 << FRACTION_BITS - SHARE_BITS
MATCHING_BITS = 20
LONGEST_SPAN = 4
BACKWARDS_PERCENT, FORWARDS_PERCENT = 15, 38
"""Of the differential, for the way that it began."""
TAIL_SIZE_PERCENT, TAIL_SPEED_PERCENT, TAIL_BEND_PERCENT = 35, 60, 33
"""Of the differential: the most that a saturated CT leaves in a gap."""

CHANNELS = ("VA", "VB", "VC", "HV IA", "HV IB", "HV IC", "LV IA", "LV IB", "LV IC")
READINGS = (
    *(f"{name}_{phase}" for name in ("differential", "restraint") for phase in "abc"),
    *("second_harmonic", "fifth_harmonic", "flux_count", "inrush_score"),
)
"""Currents over PER_UNIT, harmonics over 2^24 of the fundamental, the count in samples, and the score over 4096."""
FINDINGS = (
    *("measuring", "pickup_a", "pickup_b", "pickup_c", "second_restraint", "fifth_restraint", "gap", "flux_restraint"),
    *("through_fault", "inrush_alarm", "percentage_trip", "flux_trip", "unrestrained_trip", "trip"),
)


@dataclass(frozen=True)
class TransformerWords:
    """Levels are over PER_UNIT, shares and gains over WHOLE, and times in samples."""

    voltage_gain: float = 0
    hv_gain: float = 0
    lv_gain: float = 0
    """From counts to PER_UNIT."""
    voltage_own: float = 0
    voltage_next: float = 0
    voltage_last: float = 0
    hv_own: float = 0
    hv_next: float = 0
    hv_last: float = 0
    lv_own: float = 0
    lv_next: float = 0
    lv_last: float = 0
    """What each phase takes of itself, of the next and of the last, over 2^MATCHING_BITS."""
    settle: float = 0
    cycle: float = 0
    half_cycle: float = 0
    quarter_cycle: float = 0
    confirm: float = 0
    """How long a sample's evidence must last beyond that sample."""
    trip_hold: float = 0

    pickup: float = 0
    slope1: float = 0
    slope2: float = 0
    breakpoint: float = 0
    unrestrained: float = 0
    unrestrained_peak: float = 0
    second: float = 0
    fifth: float = 0
    overvoltage: float = 0
    overvoltage_fifth: float = 0
    """The share of 5th harmonic that restrains above `overvoltage`."""
    no_voltage_fifth: float = 0
    most_excitation: float = 0
    """A larger differential is neither over-excitation nor load."""

    through_step: float = 0
    through_start: float = 0
    through_level: float = 0
    through_share: float = 0
    through_hold: float = 0
    internal_share: float = 0
    internal_wait: float = 0

    flux_restrains: float = 0
    gapless_trips: float = 0
    sudden_trips: float = 0
    """Each is 0 or 1."""
    span: float = 0
    """The samples that a derivative is taken over, up to LONGEST_SPAN."""
    per_radian: float = 0
    flat: float = 0
    flat_share: float = 0
    mismatch: float = 0
    least_swing: float = 0
    noise_flat: float = 0
    noise_swing: float = 0
    """What a cycle's sum of noise adds to each."""
    least_voltage: float = 0
    gap_share: float = 0
    later_share: float = 0
    stirring: float = 0
    gap_due: float = 0
    count_down: float = 0
    count_needed: float = 0
    count_most: float = 0
    longest_hold: float = 0
    """How long gaps may hold back a differential that has next to no 2nd harmonic."""
    healthy_voltage: float = 0
    least_load: float = 0
    sudden: float = 0
    risen: float = 0
    stiffest_source: float = 0
    weakest_source: float = 0
    """Inductances, as the cycle's sum of voltage that a per unit of current takes away."""

    network_on: float = 0
    network_restrains: float = 0
