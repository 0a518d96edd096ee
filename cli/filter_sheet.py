"""A filter's data sheet: what `mho filter` prints and writes."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, get_args

import numpy as np

from ..model.anti_alias import Candidate, candidates
from ..model.design import design_fir
from ..model.errors import InputError
from ..model.filters import SUMMARIES, offset_gain, phasor_gain
from ..model.fir import RELAY_BANKS
from ..model.formats import Complexes, Parameters
from ..model.settings import AntiAlias, MeterSettings
from ..model.taps_file import RATE_COMMENT
from ..model.weightings import Weighting
from ..sim.chart import COLOURS, Chart, Series
from . import console
from .outputs import write_text
from .tables import write_columns

_BANKS = ("voltage", "current")
_MOST_HARMONICS = 13
_OFFSET_X_OVER_R = 10


@dataclass(frozen=True)
class Proposal:
    chosen: Candidate
    considered: list[Candidate]


def show_catalogue(as_json: bool) -> None:
    if as_json:
        console.emit_json({"filters": list(SUMMARIES), "weightings": get_args(Weighting)})
        return
    console.table(SUMMARIES.items(), indent=0)
    console.say(f"\nWeightings: {', '.join(get_args(Weighting))}\nTry: mho filter cosine --report cosine.html")


def propose(settings: MeterSettings, attenuation_db: float, max_delay_ms: float | None) -> Proposal:
    """The lowest order that is quick enough, and Butterworth first as it rings less. With no limit, the quickest."""
    if not 0 < attenuation_db <= 200:
        raise InputError(f"--attenuation should be between 0 and 200 dB, not {attenuation_db:g}")
    considered = candidates(settings.rate_hz, attenuation_db, settings.system.frequency_hz)
    fitting = [each for each in considered if max_delay_ms is None or each.delay_ms <= max_delay_ms]
    if not fitting:
        least = min((each.delay_ms for each in considered), default=None)
        cause = f"the quickest takes {least:.2f} ms" if least else "none up to order 8 can"
        raise InputError(
            f"no filter gives {attenuation_db:g} dB at {settings.rate_hz / 2:g} Hz within that delay: {cause}. Raise "
            "the rate, or ask for less"
        )
    return Proposal(
        fitting[0] if max_delay_ms is not None else min(fitting, key=lambda each: each.delay_ms), considered
    )


def show(
    settings: MeterSettings,
    proposal: Proposal | None,
    out: Path | None,
    report: Path | None,
    as_json: bool,
    *,
    with_taps: bool,
) -> None:
    if proposal:
        chosen = {key: getattr(proposal.chosen, key) for key in ("type", "order", "corner_hz")}
        settings = settings.model_copy(update={"anti_alias": AntiAlias(**chosen)})
    design = design_fir(settings, for_relay=bool(settings.zone) and settings.filter.harmonic == 1)
    parameters = design.fitting_parameters()
    words = design.quantise(parameters)
    rounded = (words.taps @ [1, 1j]).astype(np.complex128) / 2.0 ** (parameters.tap_fraction + words.shift)
    sheet = _sheet(settings, design.taps, rounded, parameters) | {
        "words": words.taps.tolist(),
        "tap_shift": words.shift,
    }
    if proposal:
        sheet |= {"proposal": asdict(proposal.chosen), "considered": list(map(asdict, proposal.considered))}
    title = f"{settings.filter.describe()}, {settings.sampling.samples_per_cycle} samples per cycle"
    if out:
        parts = {
            f"{bank}_{part}": getattr(taps, part)
            for bank, taps in zip(_BANKS, design.taps, strict=True)
            for part in ("real", "imag")
        }
        write_columns(out, parts, f"{RATE_COMMENT}{settings.sampling.samples_per_cycle}\n")
    if report:
        from .report.page import charts_page

        write_text(report, charts_page(title, _charts(settings, design.taps, rounded), facts=_facts(sheet)))
    if as_json:
        console.emit_json(sheet)
        return
    if with_taps:
        _print(title, sheet)
    if proposal:
        _print_proposal(proposal)


def _sheet(settings: MeterSettings, taps: Complexes, rounded: Complexes, parameters: Parameters) -> dict[str, Any]:
    per_cycle, frequency_hz, analogue = (
        settings.sampling.samples_per_cycle,
        settings.system.frequency_hz,
        settings.analogue_filter(),
    )
    orders = np.arange(max(_MOST_HARMONICS, settings.filter.harmonic + 2) + 1)
    dense = np.linspace(0, per_cycle / 2, 40 * per_cycle + 1)
    errors = [phasor_gain(each, per_cycle, np.append(settings.filter.harmonic, dense)) for each in rounded - taps]
    clocks = 2 * len(RELAY_BANKS) * taps.shape[1] + len(RELAY_BANKS) + 1
    gains = {bank: phasor_gain(each, per_cycle, orders) for bank, each in zip(_BANKS, taps, strict=True)}
    return {
        "name": settings.filter.name,
        "samples_per_cycle": per_cycle,
        "taps": {
            bank: np.column_stack([each.real, each.imag]).tolist() for bank, each in zip(_BANKS, taps, strict=True)
        },
        "length_ms": taps.shape[1] / settings.rate_hz * 1e3,
        "noise_gain": float(np.linalg.norm(taps, axis=1).max()),
        "offset_gain": offset_gain(taps[1], per_cycle, _OFFSET_X_OVER_R / (2 * np.pi)),
        "anti_alias": settings.anti_alias.model_dump()
        | {"corner_hz": settings.corner_hz, "delay_ms": analogue.delay_s * 1e3},
        "response": {
            "harmonic": orders.tolist(),
            **{bank: gain.tolist() for bank, gain in gains.items()},
            **{
                f"{bank}_with_anti_alias": (gain * np.abs(analogue.response(orders * float(frequency_hz)))).tolist()
                for bank, gain in gains.items()
            },
        },
        "rounding": {
            "tap_bits": parameters.tap_bits,
            "phasor_error": max(each[0] for each in errors),
            "worst_gain_error": max(each.max() for each in errors),
        },
        "cost": {
            "multipliers": 1,
            "max_taps": parameters.max_taps,
            "memory_bits": (len(RELAY_BANKS) * 16 + 4 * parameters.tap_bits) * parameters.max_taps,
            "clocks_per_sample": clocks,
            "least_clock_mhz": clocks * settings.rate_hz / 1e6,
        },
    }


def _facts(sheet: dict[str, Any]) -> list[tuple[str, str]]:
    memory = "{memory_bits:,} bits of memory (--max-taps {max_taps})"
    return [
        ("Length", f"{len(sheet['taps']['current'])} taps, {sheet['length_ms']:.2f} ms"),
        ("Noise", f"the phasor has {sheet['noise_gain']:.3f} of a sample's white noise"),
        (
            "Offset",
            f"{sheet['offset_gain']:.1%} of a current's decaying offset gets through, at X/R = {_OFFSET_X_OVER_R}",
        ),
        (
            "Anti-alias",
            "{type}, order {order}, {corner_hz:g} Hz, {delay_ms:.2f} ms of delay".format(**sheet["anti_alias"]),
        ),
        (
            "Rounding",
            "{tap_bits}-bit taps move the phasor by {phasor_error:.4%}, and any gain by {worst_gain_error:.1e}".format(
                **sheet["rounding"]
            ),
        ),
        ("Hardware", f"one multiplier and {memory} for a relay's six channels".format(**sheet["cost"])),
        ("Clock", "{clocks_per_sample} clocks a sample, so at least {least_clock_mhz:.2f} MHz".format(**sheet["cost"])),
    ]


def _print(title: str, sheet: dict[str, Any]) -> None:
    console.say(title, bold=True)
    console.table(_facts(sheet))
    taps, response = sheet["taps"], sheet["response"]
    banks = _BANKS if taps["voltage"] != taps["current"] else _BANKS[:1]
    labels = [f" ({bank})" * (len(banks) > 1) for bank in banks]
    console.say("\nGain to the phasor from a sinusoid at each harmonic", bold=True)
    columns = [response[bank + suffix] for bank in banks for suffix in ("", "_with_anti_alias")]
    headings = [heading + label for label in labels for heading in ("Alone", "With anti-alias")]
    console.table(
        [
            ("Harmonic", *headings),
            *((order, *(f"{gain:.3f}" for gain in gains)) for order, gains in enumerate(zip(*columns, strict=True))),
        ]
    )
    console.say("\nTaps, newest sample first", bold=True)
    rows = np.hstack([taps[bank] for bank in banks])
    headings = [heading + label for label in labels for heading in ("Real", "Imaginary")]
    console.table([("Age", *headings), *((age, *(f"{tap: z.6f}" for tap in row)) for age, row in enumerate(rows))])


def _print_proposal(proposal: Proposal) -> None:
    console.say(
        'Proposed:\n\n[anti_alias]\ntype = "{type}"\norder = {order}\ncorner_hz = {corner_hz:g}\n'.format(
            **asdict(proposal.chosen)
        )
    )
    rows = [
        (
            each.type,
            each.order,
            f"{each.corner_hz:g}",
            f"{each.delay_ms:.2f}",
            f"{each.overshoot_percent:.0f}%",
            f"{each.settling_ms:.1f}",
        )
        for each in proposal.considered
    ]
    console.table([("Type", "Order", "Corner (Hz)", "Delay (ms)", "Overshoot", "Settles (ms)"), *rows])


def _charts(settings: MeterSettings, taps: Complexes, rounded: Complexes) -> list[Chart]:
    per_cycle = settings.sampling.samples_per_cycle
    orders = np.linspace(0, per_cycle + 2, 1 + 40 * (per_cycle + 2))
    analogue = np.abs(settings.analogue_filter().response(orders * settings.system.frequency_hz))
    charts, axis = [], "Frequency (multiples of the power frequency)"
    for bank in range(1 if np.array_equal(*taps) else 2):
        own, of = taps[bank], "" if np.array_equal(*taps) else f": {_BANKS[bank]}s"
        gain, ages = phasor_gain(own, per_cycle, orders), np.arange(len(own))
        responses = [
            Series("Alone", orders, gain, COLOURS[2]),
            Series("With the anti-alias filter", orders, gain * analogue, COLOURS[0]),
        ]
        parts = [
            Series(name, ages, values, colour, style)
            for name, values, colour in (("Real", own.real, COLOURS[2]), ("Imaginary", own.imag, COLOURS[0]))
            for style in ("line", "points")
        ]
        error = [Series("", orders, phasor_gain(rounded[bank] - own, per_cycle, orders), COLOURS[1])]
        charts += [
            Chart(
                f"response-{bank}",
                f"Frequency response{of}",
                axis,
                "Gain",
                responses,
                marks={"half the rate": per_cycle / 2},
            ),
            Chart(f"taps-{bank}", f"Taps{of}", "Age (samples)", "Tap", parts),
            Chart(f"rounding-{bank}", f"Error from rounding the taps{of}", axis, "Gain", error),
        ]
    return charts
