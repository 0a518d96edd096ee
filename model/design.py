"""Turns settings, in primary units, into each stage's numbers, in converter counts and samples."""

import cmath
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .comparator import ComparatorDesign, ComparatorWords
from .errors import InputError
from .filter_settings import Filter
from .filters import design_taps
from .fir import FirDesign, FirWords
from .formats import COUNT_BITS, TIMER_BITS, Parameters
from .frontend import FULL_SCALE
from .loops import Average, LoopDesign, LoopWords
from .meter import MeterCore
from .recursive_dft import twiddle_words
from .selector import SelectorDesign, SelectorWords
from .settings import Line, MeterSettings, Settings
from .trip import TripWords
from .walsh import WalshWords

_MIN_MEMORY_PU = 0.1
_RECENT_CYCLES = 0.25
_FALLING_BELOW = 0.95
_LARGEST_REACTANCE = 3.99  # a coefficient's range; any point up to mid-line serves phase selection


@dataclass(frozen=True)
class Scale:
    """What one converter count stands for."""

    volts: float
    amps: float

    @classmethod
    def of(cls, settings: MeterSettings) -> "Scale":
        return cls(
            volts=settings.system.peak_volts * settings.sampling.voltage_range_pu / FULL_SCALE,
            amps=settings.system.peak_amps * settings.sampling.current_range_pu / FULL_SCALE,
        )

    @property
    def ohms(self) -> float:
        return self.volts / self.amps

    def per_channel(self, channels: int) -> NDArray[np.float64]:
        """Voltages come first, then as many currents."""
        return np.repeat([self.volts, self.amps], channels // 2)


@dataclass(frozen=True)
class RelayWords:
    """Everything that the registers hold."""

    fir: FirWords
    loops: LoopWords
    selector: SelectorWords
    comparator: ComparatorWords
    trip: TripWords


@dataclass(frozen=True)
class RelayDesign:
    fir: FirDesign
    loops: LoopDesign
    selector: SelectorDesign
    comparator: ComparatorDesign
    trip: TripWords

    def quantise(self, parameters: Parameters) -> RelayWords:
        if len(self.trip.delays) > parameters.zones:
            raise InputError(f"there are {len(self.trip.delays)} [[zone]] tables and the relay has {parameters.zones}")
        return RelayWords(
            fir=self.fir.quantise(parameters),
            loops=self.loops.quantise(),
            selector=self.selector.quantise(),
            comparator=self.comparator.quantise(parameters),
            trip=self.trip,
        )


def time_constant_cycles(line: Line) -> float:
    """Of the decaying offset in a fault current."""
    return line.x1_ohm / (2 * math.pi * line.r1_ohm) if line.r1_ohm else math.inf


def design_fir(settings: MeterSettings, *, for_relay: bool = False) -> FirDesign:
    chosen, mimic_cycles = settings.filter, None
    if chosen.mimic or (chosen.mimic is None and for_relay and chosen.suits_a_mimic):
        if settings.line is None:
            raise InputError("[filter] mimic needs [line], for the offset's time constant")
        mimic_cycles = time_constant_cycles(settings.line)
    if for_relay and chosen.harmonic != 1:
        raise InputError(
            f"[filter] harmonic = {chosen.harmonic} is for `mho measure`; a relay protects on the fundamental"
        )
    taps = design_taps(chosen, settings.sampling.samples_per_cycle, mimic_cycles)
    return FirDesign(taps, settle=taps.shape[1] + math.ceil(settings.analogue_filter().settling_s * settings.rate_hz))


def meter_words(settings: MeterSettings, core: MeterCore, parameters: Parameters) -> FirWords | WalshWords:
    design, per_cycle = design_fir(settings), settings.sampling.samples_per_cycle
    words = design.quantise(parameters)
    if core == "fir":
        return words
    name = "walsh" if core == "walsh" else "fourier"
    if (
        settings.filter.model_copy(update={"mimic": settings.filter.mimic or None}).model_dump()
        != Filter(name=name).model_dump()
    ):
        raise InputError(f"the {core} core runs only the plain one-cycle {name} filter; the fir core runs any")
    return (
        WalshWords.of(per_cycle, design.settle)
        if core == "walsh"
        else twiddle_words(per_cycle, design.settle, parameters)
    )


def design_relay(settings: Settings) -> RelayDesign:
    line, scale, per_cycle = settings.line, Scale.of(settings), settings.sampling.samples_per_cycle
    return RelayDesign(
        fir=design_fir(settings, for_relay=True),
        loops=LoopDesign(
            acb=settings.system.phase_rotation == "ACB",
            k0=line.k0,
            turn=cmath.exp(2j * math.pi / per_cycle),
            memory=Average.over(settings.security.memory_cycles * per_cycle),
            recent=Average.over(_RECENT_CYCLES * per_cycle, gain=_FALLING_BELOW),
            x2=min(line.x1_ohm / scale.ohms / 2, _LARGEST_REACTANCE),
            x0=min(line.x0_ohm / scale.ohms / 6, _LARGEST_REACTANCE),
        ),
        selector=SelectorDesign(
            min_current=settings.security.min_current_percent / 100 * settings.system.peak_amps / scale.amps,
            min_voltage=_MIN_MEMORY_PU * settings.system.peak_volts / scale.volts,
        ),
        comparator=ComparatorDesign.mho([zone.reach_ohm(line) / scale.ohms for zone in settings.zone]),
        trip=_design_trip(settings),
    )


def _design_trip(settings: Settings) -> TripWords:
    security = max(round(settings.security.pickup_cycles * settings.sampling.samples_per_cycle), 2)
    if security >= 1 << COUNT_BITS:
        most = ((1 << COUNT_BITS) - 1) / settings.sampling.samples_per_cycle
        raise InputError(f"[security] pickup_cycles is too large for its register; at this rate the most is {most:.2f}")
    # Rounded up, so that no timer expires early.
    delays = tuple(math.ceil(round(zone.delay_ms * settings.rate_hz / 1000, 6)) for zone in settings.zone)
    for number, delay in enumerate(delays, 1):
        if delay >= 1 << TIMER_BITS:
            most = math.floor(((1 << TIMER_BITS) - 1) / settings.rate_hz * 1000)
            raise InputError(
                f"[[zone]] {number} delay_ms is too large for its register; at this rate the most is {most}"
            )
    return TripWords(security, delays)
