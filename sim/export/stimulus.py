"""The converter counts that an export's vectors start from."""

import tomllib
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ...model.design import Scale, design_fir
from ...model.errors import InputError
from ...model.formats import ANCILLARY_ELEMENTS, BASIC_ELEMENTS, RECEIVED, Ints
from ...model.schema import validate
from ...model.settings import Channels, MeterSettings, Settings
from ...model.wave.design import stale_training
from ..acquire import acquire, digitise
from ..channels import PARALLEL_NAME, meter_inputs
from ..faults.scenario import EXAMPLES, Scenario
from ..faults.simulation import simulate
from ..records.phases import quantity_of
from ..records.record import AnalogChannel, Record
from ..replaying import prepare
from ..waves.replaying import prepare_waves
from ..waves.simulation import simulate_waves
from ..waves.systems import scenario_of


def using_only(settings: MeterSettings, built: Collection[str]) -> MeterSettings:
    """Example settings, less the basic elements that a build lacks, and with its ancillary ones at work."""
    amps, hz = settings.system.current_a, settings.system.frequency_hz
    stages = [
        {"pickup_a": 1.5 * amps, "delay_ms": 20, "direction": "forward"},
        {"pickup_a": 0.2 * amps, "current": "ground", "curve": "iec-standard-inverse", "time_multiplier": 0.02},
    ]
    tables = {"overcurrent": {"stage": stages}, "frequency": {"stage": [{"below_hz": hz - 1, "delay_ms": 100}]}}
    changes = {name: {"enabled": False} for name in BASIC_ELEMENTS if name not in built}
    changes |= {name: tables.get(name, {}) for name in ANCILLARY_ELEMENTS if name in built}
    return validate(type(settings), settings.model_dump(exclude_unset=True) | changes, "the example's settings")


def example_counts(settings: MeterSettings, *, for_relay: bool) -> Ints:
    """The demo's fault, moved to the system and any line of these settings.

    The parallel line's current and the far end's signal are made up, so that the bench tests their wiring.
    """
    content = tomllib.loads((EXAMPLES / "ground-fault.toml").read_text(encoding="utf-8"))
    tables = {"system": True, "line": set(content["line"])}
    record = simulate(validate(Scenario, content | settings.model_dump(include=tables, exclude_none=True), "the line"))
    if settings.mutual.enabled:
        currents = [each for each in record.analog if quantity_of(each) == "current"]
        parallel = AnalogChannel(PARALLEL_NAME, currents[0].unit, np.sum([each.values for each in currents], 0) / 4)
        record = replace(record, analog=[*record.analog, parallel])
    counts = record_counts(record, settings.model_copy(update={"channels": Channels()}), [], for_relay=for_relay)
    if for_relay:
        counts[len(counts) // 2 :, RECEIVED] = 1
    return counts


def record_counts(record: Record, settings: MeterSettings, warnings: list[str], *, for_relay: bool) -> Ints:
    """The pieces of a broken record are joined: the model and the bench then see the same jump."""
    if for_relay and isinstance(settings, Settings):
        prepared = prepare(record, settings)
        warnings += prepared.warnings
        return np.concatenate(prepared.counts)
    warnings += record.warnings
    try:
        inputs = meter_inputs(record, None, None, settings.channels, warnings)
    except InputError as error:
        # Its remedy is an option of `mho measure`.
        message = str(error).replace("with --voltage", "as va under [channels]")
        raise InputError(message.replace("with --current", "as ia under [channels]")) from None
    runs = acquire(record, inputs, settings, design_fir(settings).settle + 1, warnings)
    return np.concatenate([counts for counts, _ in digitise(runs, inputs, Scale.of(settings).per_channel(2), warnings)])


def wave_counts(record: Record | None, settings: Settings, warnings: list[str]) -> Ints:
    """With no record, a fault at mid-line that comes as soon as the element can be armed and synchronised."""
    if record is None:
        scenario = scenario_of(settings).with_changes(
            wave={"before_ms": 3.0, "after_ms": 0.1}, fault={"angle_deg": 42.0}
        )
        travel_ms = scenario.line.length_km * scenario.line.us_per_km / 1e3
        record = simulate_waves(scenario.with_changes(wave={"after_ms": 0.1 + travel_ms / 2}))
        settings = settings.model_copy(update={"channels": Channels()})
    prepared = prepare_waves(record, settings)
    warnings += [each for each in prepared.warnings if each not in stale_training(settings)]
    return prepared.counts
