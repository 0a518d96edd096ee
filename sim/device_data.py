"""Makes sense of a device's words: what the model says they should be, and what they measure."""

from typing import Any

import numpy as np

from ..hw.formats import impedance_layout
from ..hw.recorder import ROWS_AFTER
from ..hw.register_map import SUMMARY
from ..model.checksum import CHECKSUM_START, checksum, folded
from ..model.design import Scale
from ..model.formats import CHANNELS, LOOPS, WIDE_BITS, Ints, Parameters, Stage
from ..model.loops import loop_quantities
from ..model.settings import MeterSettings
from .records.record import AnalogChannel, DigitalChannel, Record
from .rtl.probe import leaves


def summaries_of(stages: dict[str, Stage]) -> Ints:
    """Once the whole sample is done, and so with its own ancillary trip."""
    said = stages["status"] | stages["decision"]
    if "findings" in stages:
        said["poles"] = said["poles"] | 0b111 * stages["findings"]["trip"]
    return np.sum([said[str(name)][:, 0] << field.offset for name, field in SUMMARY.layout], axis=0)


def signatures_of(stages: dict[str, Stage], parameters: Parameters) -> Ints:
    payloads = np.sum(
        [
            stages["impedance"][name] % (1 << shape.width) << offset
            for name, offset, shape in leaves(impedance_layout(parameters))
        ],
        axis=0,
    )
    if "findings" not in stages:
        return _running_checksums(payloads)
    findings = np.sum([flags << bit for bit, flags in enumerate(stages["findings"].values())], axis=0)
    results = np.hstack([stages["readings"]["value"] % (1 << WIDE_BITS), findings])
    return _running_checksums(payloads) ^ _running_checksums(results)


def _running_checksums(rows: Ints) -> Ints:
    signatures = [CHECKSUM_START]
    for row in rows.tolist():
        signatures.append(checksum(map(folded, row), signatures[-1]))
    return np.array(signatures[1:])


def summary_field(summaries: Ints, name: str) -> Ints:
    field = SUMMARY.layout[name]
    return summaries >> field.offset & (1 << field.width) - 1


def measurements_of(counts: Ints, settings: MeterSettings) -> dict[str, Any]:
    """Over the last cycle, with VA at 0°. A ground loop needs the line's k0, and any loop 1% of the rated current."""
    per_cycle, least_a = settings.sampling.samples_per_cycle, settings.system.current_a / 100
    values = counts[-per_cycle:, : len(CHANNELS)] * Scale.of(settings).per_channel(len(CHANNELS))
    phasors = np.fft.fft(values, axis=0)[1] * np.sqrt(2) / per_cycle
    phasors *= np.exp(-1j * np.angle(phasors[0]))
    loops = zip(LOOPS, *loop_quantities(phasors, settings.line.k0 if settings.line else 0), strict=True)
    return {
        "phasors": {
            name: {"rms": abs(each), "angle_deg": round(float(np.angle(each, deg=True)), 3) + 0.0, "unit": _unit(name)}
            for name, each in zip(CHANNELS, phasors.tolist(), strict=True)
        },
        "loops": {
            name: {"r_ohm": (voltage / current).real, "x_ohm": (voltage / current).imag}
            if abs(current) >= least_a
            else None
            for name, voltage, current in loops
            if settings.line or not name.endswith("G")
        },
    }


def _unit(channel: str) -> str:
    return "V" if channel.startswith("V") else "A"


def event_record(counts: Ints, summaries: Ints, settings: MeterSettings, source: str) -> Record:
    """It has no date, since a device has no calendar."""
    time_s, scales = np.arange(len(counts)) / settings.rate_hz, Scale.of(settings).per_channel(counts.shape[1])
    analog = [
        AnalogChannel(name, _unit(name), values * scale, phase=name[1] if name in CHANNELS else "")
        for name, values, scale in zip((*CHANNELS, "3I0 parallel"), counts.T, scales, strict=False)
    ]
    tripped = summary_field(summaries, "trip") | summary_field(summaries, "poles") != 0
    digital = [DigitalChannel("TRIP", tripped)]
    for name, bits in SUMMARY.fields.items():
        title = name.upper().replace("_", " ")
        titles = [f"Z{bit + 1} {title}" for bit in range(bits)] if name in ("pickup", "trip") else [title]
        titles = [f"TRIP {phase}" for phase in "ABC"] if name == "poles" else titles
        digital += [
            DigitalChannel(each, summary_field(summaries, name) >> bit & 1 == 1) for bit, each in enumerate(titles)
        ]
    rises = np.flatnonzero(tripped & ~np.append(False, tripped[:-1]))
    return Record(
        source,
        time_s,
        analog,
        digital,
        frequency_hz=settings.system.frequency_hz,
        device="mho",
        trigger_s=float(time_s[rises[rises >= len(counts) - ROWS_AFTER][0]]) if len(rises) else None,
    )
