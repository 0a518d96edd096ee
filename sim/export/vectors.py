"""What goes into an exported design, and what the bit-true model says must come out."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from amaranth.lib import data

from ...hw import register_map as named
from ...hw.formats import STATUS
from ...hw.ip_core import Design, IpCore
from ...hw.register_map import Write
from ...hw.registers import register_writes
from ...hw.transformer.element import transformer_writes
from ...hw.wave.element import wave_writes
from ...model.calculation import Fixed
from ...model.design import design_relay, meter_words
from ...model.formats import Ints, Parameters, Stage, any_of
from ...model.meter import impedance_stage, meter_fixed, stage
from ...model.relay import relay_fixed
from ...model.settings import MeterSettings, Settings
from ...model.transformer.design import design_transformer
from ...model.transformer.element import run_transformer
from ...model.wave.design import design_wave, trained_planes
from ...model.wave.element import wave_fixed

_RANDOM_QUOTIENTS = 200
_NOWHERE = 0x7FFF


class Step(IntEnum):
    """What the bench does on the bus. None is zero, which is what a missing line reads as."""

    WRITE = 1
    READ = 2
    POLL = 3
    REFUSED_WRITE = 4
    REFUSED_READ = 5
    HALF_WRITE = 6


@dataclass(frozen=True)
class Table:
    """One file of vectors."""

    meaning: str
    bits: int
    words: list[int]


def loading_writes(design: Design, settings: MeterSettings, parameters: Parameters) -> list[Write]:
    """In order, on the design's bus. The last starts it."""
    if design == "divider":
        return []
    if design == "wave" and isinstance(settings, Settings):
        return wave_writes(settings)
    if design == "transformer":
        writes = transformer_writes(settings)
    else:
        writes = register_writes(settings, parameters, None if design == "relay" else "fir")
    if design == "fir":
        return writes
    return [*(write for write in writes if write[0] != named.CONTROL.address), *named.COMMAND.writes(1)]


def vectors(core: IpCore, settings: MeterSettings, counts: Ints, writes: list[Write]) -> dict[str, Table]:
    parameters, source = core.parameters, core.source
    if core.design == "relay" and isinstance(settings, Settings):
        stages = relay_fixed(counts, design_relay(settings).quantise(parameters), parameters)
    elif core.design == "wave" and isinstance(settings, Settings):
        stages = wave_fixed(counts, design_wave(settings).quantise(trained_planes(settings)))
    elif core.design == "transformer":
        stages = run_transformer(Fixed(counts), counts, design_transformer(settings)).stages()
    else:
        stages = meter_fixed(counts, meter_words(settings, "fir", parameters), parameters)
    if core.design == "divider":
        stages = _division(stages["phasors"], parameters)
    else:
        stages["samples"] = {str(name): counts[:, column] for column, (name, _) in enumerate(source.layout)}
    tables = {
        port.name: Table(f"{port.prefix}_tdata", port.layout.size, _packed(stages[port.name], port.layout))
        for port in (source, *core.results)
    }
    if core.design == "relay":
        tables["status"] = Table("status, at each decision", STATUS.size, _packed(_at_decisions(stages), STATUS))
    if core.bus:
        legend = ", ".join(f"{step.value} {step.name.lower().replace('_', ' ')}" for step in Step)
        words = [step << 32 | address << 16 | word for step, address, word in _bus_steps(core, writes)]
        tables["bus"] = Table(f"A step ({legend}), a register's address and a word", 36, words)
    return tables


def _at_decisions(stages: dict[str, Stage]) -> Stage:
    """The status. The ancillary elements come after a decision, so its poles have their trip of the sample before."""
    status = stages["status"]
    if "findings" not in stages:
        return status
    return status | {"poles": status["poles"] | 0b111 * np.pad(stages["findings"]["trip"], ((1, 0), (0, 0)))[:-1]}


def _packed(fields: Stage, layout: data.Layout) -> list[int]:
    columns = [(fields[str(name)].ravel().astype(object) % (1 << each.width)) << each.offset for name, each in layout]
    return np.sum(columns, axis=0).tolist()


def _division(phasors: Stage, parameters: Parameters) -> dict[str, Stage]:
    """The record's phasors, and then operands of every size, which no one record has."""
    rng, bits, shape = np.random.default_rng(0), parameters.phasor_bits, (_RANDOM_QUOTIENTS, 2)
    extra = rng.integers(-1 << bits - 1, 1 << bits - 1, (*shape, 2)) >> rng.integers(0, bits, (*shape, 1))
    values = np.concatenate([np.stack([phasors["re"], phasors["im"]], axis=-1), extra])
    flags = {name: np.concatenate([phasors[name] != 0, rng.random(shape) < 0.1]) for name in ("filling", "saturated")}
    either = [any_of(flags[name]) for name in ("filling", "saturated")]
    quotients = impedance_stage(values[:, :1], values[:, 1:], either[0], either[1], parameters)
    return {"operands": stage(values, **flags), "impedance": quotients}


def _bus_steps(core: IpCore, writes: list[Write]) -> list[tuple[Step, int, int]]:
    is_bare = core.design in ("fir", "wave")
    running = named.STATE.pack(enabled=1, healthy=not is_bare, loaded=not is_bare)
    steps = [(Step.READ, named.IDENTITY.address, named.MHO), (Step.READ, named.VERSION.address, named.MAP_VERSION)]
    own = {"wave": named.WAVE.base, "transformer": named.BANK_LAST_TAP.address}.get(core.design, named.LAST_TAP.address)
    if not core.has_startup:
        steps += [(Step.WRITE, address, word) for address, word in writes]
    steps += [
        (Step.POLL, named.STATE.address, running),
        (Step.REFUSED_WRITE, named.IDENTITY.address, 0),
        (Step.REFUSED_READ, _NOWHERE, 0),
        (Step.HALF_WRITE, own, 0),
    ]
    if not is_bare:
        steps.append((Step.READ, own, dict(writes)[own]))
        steps += [(Step.READ, named.RUNNING.base + address, word) for address, word in writes[:-1]]
    return steps
