"""Turns the options of mho build into a design."""

import gc
from dataclasses import dataclass, replace
from pathlib import Path

from ..boards.board import Board
from ..boards.family import ECP5
from ..boards.startup import Startup, fit_startup
from ..boards.top import Design
from ..hw.device import Device
from ..hw.meter import Meter
from ..hw.relay import Relay
from ..hw.wave.device import WaveDevice
from ..hw.wave.element import wave_writes
from ..model.errors import InputError
from ..model.formats import ANCILLARY_ELEMENTS, DISTANCE_ELEMENTS, ELEMENTS, Parameters
from ..model.meter import MeterCore
from ..model.settings import Settings
from ..model.wave.formats import CLOCK_MHZ
from ..sim.rtl.bench import meter_bench, relay_bench
from ..sim.rtl.latency import meter_latency, relay_latency, wave_latency
from ..sim.waves.examples import example_wave_settings
from . import console
from .loading import load_relay_settings, load_wave_settings, warn_of_waves


@dataclass(frozen=True)
class Choice:
    name: str
    parameters: Parameters
    core: MeterCore
    startup: Startup | None
    wave: Settings | None = None
    wave_mhz: int = CLOCK_MHZ

    @property
    def elements(self) -> list[str]:
        return [name for name in ELEMENTS if name in self.parameters.elements and self.name in ("relay", "device")]

    def design(self) -> Design:
        if self.wave:
            return WaveDevice(wave_writes(self.wave), self.wave_mhz)
        if self.name == "device":
            return Device(self.parameters, self.startup.writes if self.startup else None)
        return Relay(self.parameters) if self.name == "relay" else Meter(self.parameters, self.core)

    def latency(self) -> int:
        """A device's is its relay's."""
        if self.wave:
            return wave_latency()
        is_meter = self.name == "meter"
        clocks = meter_latency(self.parameters, self.core) if is_meter else relay_latency(self.parameters)
        # A bench from the cache is never elaborated. Kept until exit, it outlives the filter of Amaranth's warning.
        (meter_bench if is_meter else relay_bench).cache_clear()
        gc.collect()
        return clocks


def choose(
    name: str,
    board: Board | None,
    *,
    core: MeterCore,
    max_taps: int,
    elements: str | None,
    lanes: int | None,
    settings: Path | None,
) -> Choice:
    if name != "meter" and core != "fir":
        raise InputError(
            f"--core {core} is for --design meter; the relay needs the FIR's turning phasors and its mimic"
        )
    if max_taps not in (64, 128, 256, 512, 1024):
        raise InputError(f"--max-taps should be a power of two from 64 to 1024, not {max_taps}")
    if name in ("meter", "wave") and (elements or lanes):
        raise InputError("--elements and --lanes are for --design relay or device")
    if name == "wave":
        return _wave(board, max_taps, settings)
    if name == "meter" and settings:
        raise InputError("--settings is for --design relay, device or wave")
    if lanes not in (None, 1, 2, 3, 6):
        raise InputError(f"--lanes should be 1, 2, 3 or 6, not {lanes}")

    usual = board.parameters if board else Parameters()
    parameters = replace(usual, max_taps=max_taps, lanes=lanes or (1 if name == "device" else usual.lanes))
    if elements is not None:
        parameters = replace(parameters, elements=named_elements(elements))
    elif board and max_taps > board.most_fast_taps:
        parameters = replace(parameters, elements=parameters.elements - {"fast_zone"})

    startup = None
    if settings:
        loaded = load_relay_settings(settings, parameters)
        warn_of_waves(settings, loaded)
        try:
            startup = fit_startup(loaded, parameters, board) if name == "device" else None
        except InputError as error:
            raise InputError(f"{settings}: {error}") from None
    return Choice(name, parameters, core, startup)


def _wave(board: Board | None, max_taps: int, settings: Path | None) -> Choice:
    if board and board.family is not ECP5:
        raise InputError(f"the wave element needs an ECP5's speed, and the {board.name} has an iCE40")
    if max_taps != Parameters().max_taps:
        raise InputError("--max-taps sizes the phasor filter, and the wave element has none")
    if settings is None:
        console.warn(["with no --settings, this build is trained for the paper's line, and never trips"])
    trained = load_wave_settings(settings) if settings else example_wave_settings()
    return Choice("wave", Parameters(), "fir", None, trained, round(board.clock_mhz) if board else CLOCK_MHZ)


def named_elements(text: str) -> frozenset[str]:
    names = {name.strip().lower().replace("-", "_") for name in text.split(",")} - {"", "none"}
    groups = {"all": DISTANCE_ELEMENTS, "ancillary": ANCILLARY_ELEMENTS}
    if unknown := names - {*groups, *ELEMENTS}:
        raise InputError(
            f"--elements has no {min(unknown)!r}; it takes none, all ({', '.join(DISTANCE_ELEMENTS)}), "
            f"ancillary ({', '.join(ANCILLARY_ELEMENTS)}), or any of those by name"
        )
    return frozenset(each for name in names for each in groups.get(name, [name]))
