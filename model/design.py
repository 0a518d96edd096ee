"""Turns settings, in primary units, into each stage's numbers, in converter counts and samples."""

import cmath
import math
from dataclasses import dataclass, field, replace

import numpy as np

from .adapter import FACTOR_FRACTION, LOAD_RANGE_BITS, REFRESH_UNIT, AdapterWords
from .ancillary.design import AncillaryDesign, design_ancillary
from .comparator import ComparatorDesign, ComparatorWords
from .errors import InputError
from .fast_design import SWITCHED_OFF, design_fast
from .fast_zone import FastWords
from .filter_settings import Filter
from .filters import design_taps
from .fir import FirDesign, FirWords
from .formats import ELEMENTS, LARGEST, NARROW_BITS, Parameters
from .logic_design import design_logic
from .logic_words import LogicWords
from .loops import LoopDesign, LoopWords
from .memory import Average
from .meter import MeterCore
from .recursive_dft import twiddle_words
from .scale import Scale
from .selector import Levels, SelectorDesign, SelectorWords, quantise_levels
from .settings import Line, MeterSettings, Settings
from .walsh import WalshWords
from .zones import design_comparator, right_sides_ohm

_MIN_MEMORY_PU = 0.1
_HEALTHY_PU = 0.7
_MOST_RISE = 0.5
_RECENT_CYCLES = 0.25
_USUAL_REACH, _LONGEST_RINGING_CYCLES = 0.8, 0.25
_FALLING_BELOW = 0.95
_LARGEST_REACTANCE = 3.99  # a coefficient's range; any point up to mid-line serves phase selection
_TRACKING_PER_CYCLE = 0.01
"""How fast the tracked frequency may move, as a share of the rated: 25 Hz/s at 50 Hz."""


@dataclass(frozen=True)
class RelayWords:
    """Everything that the registers hold."""

    fir: FirWords
    loops: LoopWords
    selector: SelectorWords
    comparator: ComparatorWords
    adapter: AdapterWords[int]
    fast: FastWords
    logic: LogicWords
    ancillary: AncillaryDesign = field(default_factory=AncillaryDesign)
    built: frozenset[str] = frozenset()
    """The build's elements. An ancillary one that is built and not used is loaded with zeros."""


@dataclass(frozen=True)
class RelayDesign:
    fir: FirDesign
    loops: LoopDesign
    selector: SelectorDesign
    comparator: ComparatorDesign
    adapter: AdapterWords[float]
    fast: FastWords
    logic: LogicWords
    ancillary: AncillaryDesign = field(default_factory=AncillaryDesign)

    def fitting_parameters(self) -> Parameters:
        """The basic build if it can run this, or else the full one; with room for the filter and any ancillaries."""
        basic = self.fir.fitting_parameters()
        rows = self.comparator.quantise(Parameters.full()).rows
        fits = self.logic.elements - self.ancillary.elements <= basic.elements and len(rows) <= basic.comparators
        chosen = basic if fits else Parameters.full(max_taps=basic.max_taps)
        # These cost little once there is a calculator, and each further kind of build is a simulator to compile.
        usual = {"overcurrent", "frequency"} if self.ancillary.elements else set()
        return replace(chosen, elements=chosen.elements | self.ancillary.elements | usual)

    def quantise(self, parameters: Parameters, *, only_to_check: bool = False) -> RelayWords:
        """Refuses what the build cannot do. An ellipse passes `only_to_check`, because the float model has it."""
        if len(self.logic.delays) > parameters.zones:
            raise InputError(f"there are {len(self.logic.delays)} [[zone]] tables and the relay has {parameters.zones}")
        if lacking := [name for name in ELEMENTS if name in self.logic.elements - parameters.elements]:
            raise InputError(
                f"the settings use {' and '.join(lacking)}, which this build lacks; "
                "switch that off, or use a build that has it"
            )
        for area in self.comparator.zones:
            if area.regions[0].ellipses and not only_to_check:
                raise InputError(
                    f"{area.name} needs an ellipse, which only the float model has; use --engine float, or a lens"
                )
        return RelayWords(
            fir=self.fir.quantise(parameters),
            loops=self.loops.quantise(),
            selector=quantise_levels(self.selector),
            comparator=self.comparator.quantise(parameters),
            adapter=AdapterWords(
                **{name: min(round(value), LARGEST) for name, value in vars(self.adapter).items()}
                | {"refresh": self.adapter.refresh}
            ),
            fast=replace(self.fast, gains=np.rint(self.fast.gains).astype(np.int64)),
            logic=self.logic,
            ancillary=self.ancillary,
            built=parameters.elements,
        )


def time_constant_cycles(line: Line) -> float:
    """Of the decaying offset in a fault current."""
    return line.x1_ohm / (2 * math.pi * line.r1_ohm) if line.r1_ohm else math.inf


def _ringing_cycles(settings: MeterSettings) -> float:
    """The period at which half the line's capacitance rings with its inductance, up to a fault at a usual reach."""
    line, omega = settings.line, 2 * math.pi * settings.system.frequency_hz
    if not (line and line.c1_nf):
        raise InputError("[filter] ringing needs [line] c1_nf, for its period")
    return min(_USUAL_REACH * math.sqrt(line.x1_ohm * omega * line.farads[0] / 2), _LONGEST_RINGING_CYCLES)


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
    per_cycle = settings.sampling.samples_per_cycle
    taps = design_taps(chosen, per_cycle, mimic_cycles)
    if chosen.ringing:
        taps = design_taps(chosen, per_cycle, mimic_cycles, _ringing_cycles(settings))
    elif chosen.ringing is None and for_relay and chosen.suits_a_mimic and settings.line and settings.line.c1_nf:
        # Unasked, it never takes a larger build.
        room = (FirDesign(taps, 0).fitting_parameters().max_taps - taps.shape[1]) / per_cycle
        taps = design_taps(chosen, per_cycle, mimic_cycles, min(_ringing_cycles(settings), room))
    return FirDesign(taps, settle=taps.shape[1] + math.ceil(settings.analogue_filter().settling_s * settings.rate_hz))


def meter_words(settings: MeterSettings, core: MeterCore, parameters: Parameters) -> FirWords | WalshWords:
    design, per_cycle = design_fir(settings), settings.sampling.samples_per_cycle
    words = design.quantise(parameters)
    if core == "fir":
        return words
    name = "walsh" if core == "walsh" else "fourier"
    if (
        settings.filter.model_copy(
            update={key: getattr(settings.filter, key) or None for key in ("mimic", "ringing")}
        ).model_dump()
        != Filter(name=name).model_dump()
    ):
        raise InputError(f"the {core} core runs only the plain one-cycle {name} filter; the fir core runs any")
    return (
        WalshWords.of(per_cycle, design.settle)
        if core == "walsh"
        else twiddle_words(per_cycle, design.settle, parameters)
    )


def design_relay(settings: Settings) -> RelayDesign:
    scale, fir = Scale.of(settings), design_fir(settings, for_relay=True)
    comparator, levels = design_comparator(settings, scale.ohms), _design_levels(settings, scale)
    fast, logic = design_fast(settings, scale.volts, scale.ohms), design_logic(settings, fir.taps.shape[1])
    return RelayDesign(
        fir=fir,
        loops=_design_loops(settings, scale),
        selector=levels,
        comparator=comparator,
        adapter=_design_adapter(settings, comparator.growth_scale, scale, levels.min_current),
        fast=fast or SWITCHED_OFF,
        logic=logic if fast else replace(logic, elements=logic.elements - {"fast_zone"}),
        ancillary=design_ancillary(settings, time_constant_cycles(settings.line)),
    )


def _design_loops(settings: Settings, scale: Scale) -> LoopDesign:
    line, per_cycle = settings.line, settings.sampling.samples_per_cycle
    mutual, load = settings.mutual, settings.load_encroachment
    return LoopDesign(
        acb=settings.system.phase_rotation == "ACB",
        k0=line.k0,
        turn=cmath.exp(2j * math.pi / per_cycle),
        slip_step=2 * math.pi * _TRACKING_PER_CYCLE / per_cycle**2,
        memory=Average.over(settings.security.memory_cycles * per_cycle),
        recent=Average.over(_RECENT_CYCLES * per_cycle, gain=_FALLING_BELOW),
        x2=min(line.x1_ohm / scale.ohms / 2, _LARGEST_REACTANCE),
        x0=min(line.x0_ohm / scale.ohms / 6, _LARGEST_REACTANCE),
        km=complex(mutual.rm_ohm, mutual.xm_ohm or 0) / (3 * line.z1) * mutual.enabled,
        charging=_charging(settings),
        mutual_limit=mutual.limit_percent / 100,
        load_admittance=scale.ohms / (load.load_ohm or math.inf) * load.enabled,
        wedge=cmath.rect(1, math.radians(90 - load.angle_deg)),
    )


def _charging(settings: Settings) -> float:
    """Charging current raises each sequence's voltage along the line by X·B/2, and the zero sequence's the most.

    Behind a weak source the difference is a good part of a ground loop's voltage. It is right at zone 1's reach.
    """
    line, (c1, c0) = settings.line, settings.line.farads
    reach = min(settings.zone[0].reach(ground=True) or 1, 1)
    rise = math.pi * settings.system.frequency_hz * (line.x0_ohm * c0 - line.x1_ohm * c1) * reach**2
    if abs(rise) > _MOST_RISE:
        raise InputError("[line] c1_nf and c0_nf are too large for a line of this impedance; they are in nanofarads")
    return -rise / 3


def _design_levels(settings: Settings, scale: Scale) -> SelectorDesign:
    volts, amps = settings.system.peak_volts / scale.volts, settings.system.peak_amps / scale.amps
    min_current, closing = settings.security.min_current_percent / 100 * amps, settings.switch_onto_fault
    # What a fault at the line's end draws through this source.
    line = settings.line
    source = settings.cvt_security.source_ratio * abs(line.z1)
    phase_ohm, ground_ohm = (source + abs(line.z1)) * 2 / math.sqrt(3), source + abs(2 * line.z1 + line.z0) / 3
    return Levels(
        min_current=min_current,
        min_voltage=_MIN_MEMORY_PU * volts,
        healthy_voltage=_HEALTHY_PU * volts,
        least_change=min_current / 2,
        overcurrent=closing.current_percent / 100 * amps * closing.enabled,
        strong_current=volts * scale.ohms / phase_ohm,
        strong_ground_current=volts * scale.ohms / ground_ohm,
        fair_current=volts * scale.ohms / (ground_ohm + source),
    )


def _design_adapter(settings: Settings, growth_scale: int, scale: Scale, least_load: float) -> AdapterWords[float]:
    """Every adaptive side grows by the same ohms, so the zones keep their order. Each rule takes its safest side."""
    chosen, sides = settings.adaptive, np.array(right_sides_ohm(settings) or [0]) / scale.ohms * growth_scale
    return AdapterWords(
        load_shift=max(growth_scale.bit_length() - 1 - LOAD_RANGE_BITS, 0),
        right_side=sides.max() / 2**LOAD_RANGE_BITS,
        export_factor=chosen.export_factor * 2**FACTOR_FRACTION,
        import_growth=min(chosen.import_factor, chosen.most_growth_percent / 100) * sides.min(),
        most_growth=chosen.most_growth_percent / 100 * sides.min(),
        fault_growth=chosen.in_fault_percent / 100 * sides.min(),
        radius=chosen.detector_percent / 100 * 2 ** (NARROW_BITS - 1),
        least_load=least_load,
        settle=math.ceil(chosen.settle_cycles * settings.sampling.samples_per_cycle),
        refresh=min(math.ceil(chosen.refresh_s * settings.rate_hz / REFRESH_UNIT), (1 << NARROW_BITS) - 1),
    )
