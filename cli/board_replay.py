"""Runs a record through a device, and compares what it says with the bit-true model."""

from itertools import compress
from typing import Any

import numpy as np

from ..boards.host import Host
from ..model.ancillary.names import STAGES
from ..model.errors import InputError
from ..model.formats import RECEIVED, Stage
from ..model.relay import relay_fixed
from ..model.settings import Settings
from ..sim.device_data import signatures_of, summaries_of, summary_field
from ..sim.records.record import Record
from ..sim.replaying import prepare
from . import console


def replay_on(host: Host, record: Record, settings: Settings, *, interrupt: bool) -> dict[str, Any]:
    prepared, status = prepare(record, settings, host.parameters), host.status()
    if status["healthy"] and not interrupt:
        raise InputError(f"{host.name} is protecting, and would not be during a replay; add --interrupt to go on")
    warnings, words = list(prepared.warnings), prepared.design.quantise(host.parameters)
    if any(counts[:, RECEIVED].any() for counts in prepared.counts):
        warnings.append("A board takes the far end's signal from its pin, so the record's is left out.")
    time_s, own_image = np.concatenate([run.time_s for run in prepared.runs]), host.running_image()
    image, found, expected, stages_tripped = host.image_for(settings, host_fed=True), [], [], []
    try:
        host.load(image)
        with console.progress("Samples", len(time_s)) as advance:
            for counts in prepared.counts:
                stages = relay_fixed(counts[:, :RECEIVED], words, host.parameters)
                expected.append([summaries_of(stages), signatures_of(stages, host.parameters)])
                stages_tripped += _stages_tripped(stages)
                found.append(host.feed(counts, advance))
    finally:
        if own_image:
            host.load(own_image)
    found, expected = np.hstack(found), np.hstack(expected)
    differs, trips = np.flatnonzero((found != expected).any(axis=0)), summary_field(found[0], "trip")
    first, tripped = differs[:1].tolist(), np.flatnonzero(trips)[:1].tolist()
    # The board gives only a checksum of its findings, so the names are the model's, for as long as the two agree.
    agreed = zip(stages_tripped[: min(first, default=None)], time_s.tolist(), strict=False)
    ancillary = next(({"stages": names, "time_s": at_s} for names, at_s in agreed if names), None)
    return {
        "samples": len(time_s),
        "mismatches": len(differs),
        "first_difference": next(({"sample": row, "time_s": float(time_s[row])} for row in first), None),
        "trip": next(
            ({"zone": int(trips[row] & -trips[row]).bit_length(), "time_s": float(time_s[row])} for row in tripped),
            None,
        ),
        **({"ancillary_trip": ancillary} if stages_tripped else {}),
        "warnings": warnings,
    }


def _stages_tripped(stages: dict[str, Stage]) -> list[list[str]]:
    """For each sample, in a build with ancillary elements."""
    if "findings" not in stages:
        return []
    trips = np.hstack([stages["findings"][f"{name}_trip"] for name in STAGES])
    return [list(compress(STAGES, row)) for row in trips]
