"""The bit-true meter against the floating-point one, over 400 seeded steady states from 5% of rated voltage and 100%
of rated current upwards. The filter is sine-cosine, because like taps on both signals would cancel each other's
rounding. The area is that of the whole meter, from Yosys' synth_ice40. One word length changes at a time. The papers
had no hardware to try this on, so the claims are our own."""

import logging
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import get_args

import numpy as np

from ...hw.meter import Meter, phasor_core
from ...hw.toolchain import ice40_cells, to_rtlil
from ...model.fir import FirDesign
from ...model.formats import Parameters
from ...model.meter import MeterCore, meter_fixed, meter_float, read_measurements
from ..chart import COLOURS, Chart, Series
from .outcome import OURS, Claim, Outcome, listed
from .signals import taps_of

log = logging.getLogger(__name__)

_SWEEPS = {"tap_bits": (10, 12, 14, 16), "phasor_bits": (18, 20, 22, 24), "quotient_bits": (10, 12, 14, 18)}
_LEAST_COUNTS = (819, 328)
_TARGET = 0.002


def _worst_error(parameters: Parameters) -> float:
    rng, design = np.random.default_rng(0), FirDesign(taps_of("sine-cosine", 32), settle=0)
    phasors = np.exp(
        rng.uniform(np.log(_LEAST_COUNTS), np.log(32000), (400, 1, 2)) + 2j * np.pi * rng.random((400, 1, 2))
    )
    counts = (
        np.rint(np.real(phasors * np.exp(2j * np.pi * np.arange(64) / 32)[:, None])).astype(np.int64).reshape(-1, 2)
    )
    fixed = read_measurements(meter_fixed(counts, design.quantise(parameters), parameters), parameters).impedance
    return float(np.abs(fixed / meter_float(counts, design).impedance - 1).reshape(400, 64)[:, 40:].max())


def run() -> Outcome:
    sets = {(word, bits): replace(Parameters(), **{word: bits}) for word, widths in _SWEEPS.items() for bits in widths}
    designs = {each: to_rtlil(Meter(each)) for each in sets.values()} | {
        core: to_rtlil(phasor_core(core, Parameters())) for core in get_args(MeterCore)
    }
    log.info("Synthesising %d designs, unless they are in the cache.", len(designs))
    with ThreadPoolExecutor(2) as pool:
        cells = dict(zip(designs, pool.map(ice40_cells, designs.values()), strict=True))
    rows = [
        {"word": word, "bits": bits, "error_percent": 100 * _worst_error(each), **cells[each]}
        for (word, bits), each in sets.items()
    ]
    default, least = _worst_error(Parameters()), {}
    for row in (row for row in rows if row["error_percent"] < 100 * _TARGET):
        least.setdefault(row["word"], row["bits"])
    saving = 1 - min(row["lut"] for row in rows) / cells[Parameters()]["lut"]
    cores = {core: cells[core] for core in get_args(MeterCore)}
    claims = [
        Claim(
            OURS,
            "The default word lengths hold the impedance to 0.2%.",
            f"The worst error is {default:.3%}. Alone, each could fall to: {listed(least, 'd')}.",
            default < _TARGET,
        ),
        Claim(
            OURS,
            "Shortening any one word saves under a fifth of the logic.",
            f"At most {saving:.0%} of {cells[Parameters()]['lut']} look-up tables.",
            saving < 0.2,
        ),
        Claim(
            OURS,
            "The Walsh core needs no multiplier.",
            "; ".join(f"{core}: {listed(each, 'd')}" for core, each in cores.items()),
            cores["walsh"]["dsp"] == 0,
        ),
    ]
    charts = [
        Chart(
            key,
            title,
            "Bits",
            label,
            [
                Series(word, own, [row[key] for row in rows if row["word"] == word], colour, style)
                for (word, own), colour in zip(_SWEEPS.items(), COLOURS, strict=False)
                for style in ("line", "points")
            ],
            log_y=key != "lut",
        )
        for key, title, label in (
            ("error_percent", "Worst impedance error", "Error (%)"),
            ("lut", "The meter's area", "iCE40 look-up tables"),
        )
    ]
    return Outcome(claims, charts, {"widths": rows, "cores": [{"core": core, **each} for core, each in cores.items()]})
