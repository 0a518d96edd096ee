"""Counts an instrument's latency in simulation."""

from collections.abc import Sized
from dataclasses import replace
from typing import Any

import numpy as np

from ...hw.ancillary.bank import NETWORKS
from ...hw.registers import register_writes, relay_writes
from ...hw.transformer.element import transformer_writes
from ...hw.wave.element import word_writes
from ...model.design import design_relay
from ...model.filter_settings import Filter
from ...model.fir import METER_BANKS, RELAY_BANKS
from ...model.formats import CHANNELS, Ints, Parameters
from ...model.meter import MeterCore
from ...model.settings import Line, MeterSettings, Settings, System, Zone
from ...model.transformer import words as transformer
from ...model.wave.formats import POINTS, WINDOW, Planes, WaveWords
from ..transformer.replaying import transformer_bench
from .bench import meter_bench, relay_bench, wave_bench

_SYSTEM = System(frequency_hz=50, voltage_kv=220, current_a=1000)
_LINE = Line(length_km=100, r1_ohm=4, x1_ohm=40, r0_ohm=20, x0_ohm=120)


def relay_latency(parameters: Parameters) -> int:
    """Clocks from a sample's arrival to the trip output, with a mho circle in every zone. No signal changes it."""
    return _relay_clocks(parameters, _circles(parameters), "decision")


def findings_latency(parameters: Parameters, settings: MeterSettings | None) -> int:
    """Clocks to the ancillary elements' trip. With no settings, each network that is built has its shipped weights."""
    on = {name: {} for name in NETWORKS if name in parameters.elements}
    return _relay_clocks(
        parameters, settings if isinstance(settings, Settings) else _circles(parameters, **on), "findings"
    )


def transformer_latency(settings: MeterSettings) -> int:
    """Clocks from a sample's arrival to the trip output. Only the network's size changes it."""
    capture = transformer_bench().run(transformer_writes(settings), _silence(transformer.CHANNELS))
    return int(capture.clocks["findings"].max())


def _circles(parameters: Parameters, **tables: Any) -> Settings:
    return Settings(system=_SYSTEM, line=_LINE, zone=[Zone(reach_percent=80, delay_ms=0)] * parameters.zones, **tables)


def _relay_clocks(parameters: Parameters, settings: Settings, stage: str) -> int:
    design = design_relay(settings)
    design = replace(design, logic=replace(design.logic, elements=design.logic.elements & parameters.elements))
    writes = relay_writes(design.quantise(parameters))
    return int(relay_bench(parameters).run(writes, _silence(RELAY_BANKS)).clocks[stage].max())


def meter_latency(parameters: Parameters, core: MeterCore) -> int:
    """Clocks from a sample's arrival to its impedance. Zero is the operand that takes longest to normalise."""
    settings = MeterSettings(system=_SYSTEM, filter=Filter(name="walsh" if core == "walsh" else "fourier"))
    writes = register_writes(settings, parameters, core)
    return int(meter_bench(parameters, core).run(writes, _silence(METER_BANKS)).clocks["impedance"].max())


def wave_latency() -> int:
    """Clocks from the arrival of a window's last sample to the trip output. No signal changes it."""
    planes = Planes(*(np.zeros((POINTS, *shape), dtype=np.int64) for shape in ((2, WINDOW), (2,), (3,))))
    words = WaveWords((1 << 13,) * 4, 1000, hysteresis=10, point_samples=1000, hold=1024, trips=True, planes=planes)
    counts = np.zeros((200, len(CHANNELS)), dtype=np.int64)
    counts[:, 0] = np.repeat([-100, 100, 10_000], [20, 160, 20])
    return int(wave_bench().run(word_writes(words), counts).clocks["verdict"].max())


def _silence(channels: Sized) -> Ints:
    return np.zeros((2, len(channels)), dtype=np.int64)
