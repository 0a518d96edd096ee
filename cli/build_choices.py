"""Turns the options of mho build into a design."""

import gc
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

from ..boards.board import Board
from ..boards.family import ECP5
from ..boards.startup import Startup, fit_startup
from ..boards.top import Design
from ..hw.ancillary.bank import NETWORKS
from ..hw.device import Device
from ..hw.meter import Meter
from ..hw.relay import Relay
from ..hw.transformer.element import TransformerRelay
from ..hw.wave.device import WaveDevice
from ..hw.wave.element import wave_writes
from ..model.errors import InputError
from ..model.formats import ANCILLARY_ELEMENTS, DISTANCE_ELEMENTS, ELEMENTS, Parameters
from ..model.meter import MeterCore
from ..model.schema import parse_toml, read_toml_text
from ..model.settings import MeterSettings, Settings
from ..model.transformer.design import design_transformer
from ..model.wave.formats import CLOCK_MHZ
from ..sim.rtl.bench import meter_bench, relay_bench
from ..sim.rtl.latency import findings_latency, meter_latency, relay_latency, transformer_latency, wave_latency
from ..sim.transformer.examples import example_transformer_settings
from ..sim.transformer.replaying import transformer_bench
from ..sim.waves.examples import example_wave_settings
from . import console
from .loading import load_relay_settings, load_transformer_settings, load_wave_settings, naming, warn_of_waves


@dataclass(frozen=True)
class Choice:
    name: str
    parameters: Parameters
    core: MeterCore
    startup: Startup | None
    wave: Settings | None = None
    wave_mhz: int = CLOCK_MHZ
    settings: MeterSettings | None = None

    @property
    def elements(self) -> list[str]:
        return [name for name in ELEMENTS if name in self.parameters.elements and self.name in ("relay", "device")]

    def design(self) -> Design:
        if self.wave:
            return WaveDevice(wave_writes(self.wave), self.wave_mhz)
        if self.name == "transformer":
            return TransformerRelay()
        if self.name == "device":
            return Device(self.parameters, self.startup.writes if self.startup else None)
        return Relay(self.parameters) if self.name == "relay" else Meter(self.parameters, self.core)

    def latencies(self) -> tuple[int, int | None]:
        """To its result, and to the findings of any ancillary elements. A device's are its relay's."""
        if self.wave:
            return wave_latency(), None
        if self.name == "transformer":
            clocks = transformer_latency(self.settings or example_transformer_settings())
        else:
            clocks = (
                meter_latency(self.parameters, self.core) if self.name == "meter" else relay_latency(self.parameters)
            )
        later = findings_latency(self.parameters, self.settings) if "measurements" in self.elements else None
        # A bench from the cache is never elaborated. Kept until exit, it outlives the filter of Amaranth's warning.
        for bench in (meter_bench, relay_bench, transformer_bench):
            bench.cache_clear()
        gc.collect()
        return clocks, later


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
    if name in ("meter", "wave", "transformer") and (elements or lanes):
        raise InputError("--elements and --lanes are for --design relay or device")
    if name == "wave":
        return _wave(board, max_taps, settings)
    if name == "transformer":
        return _transformer(board, max_taps, settings)
    if name == "meter" and settings:
        raise InputError("--settings is for --design relay, device, wave or transformer")
    if lanes not in (None, 1, 2, 3, 6):
        raise InputError(f"--lanes should be 1, 2, 3 or 6, not {lanes}")

    usual = board.parameters if board else Parameters()
    parameters = replace(usual, max_taps=max_taps, lanes=lanes or (1 if name == "device" else usual.lanes))
    if elements is not None:
        parameters = replace(parameters, elements=named_elements(elements))
    elif board and max_taps > board.most_fast_taps:
        parameters = replace(parameters, elements=parameters.elements - {"fast_zone"})

    if board:
        _check_room(name, board, parameters.elements)
    if not settings:
        return Choice(name, parameters, core, None)

    used = load_line_settings(settings).elements & set(ANCILLARY_ELEMENTS)
    if board:
        with naming(settings):
            _check_room(name, board, used)
    if elements is None:
        parameters = replace(parameters, elements=parameters.elements | used)
    loaded = load_relay_settings(settings, parameters)
    warn_of_others(settings, loaded)
    with naming(settings):
        startup = fit_startup(loaded, parameters, board) if name == "device" else None
    return Choice(name, parameters, core, startup, settings=loaded)


def load_line_settings(path: Path) -> Settings:
    tables = parse_toml(read_toml_text(path), str(path))
    if "transformer" in tables and "zone" not in tables:
        raise InputError(f"{path} is for a transformer, and has no [[zone]]; add --design transformer")
    return load_relay_settings(path)


def warn_of_others(path: Path, settings: MeterSettings) -> None:
    warn_of_waves(path, settings)
    if settings.transformer:
        console.warn(
            [f"{path} has a [transformer], but the differential is a design of its own, and is left out here."]
        )


def _check_room(name: str, board: Board, elements: Collection[str]) -> None:
    asked = [each for each in ANCILLARY_ELEMENTS if each in elements]
    asked = asked[1:] or asked
    if asked and board.family is not ECP5:
        raise InputError(
            f"the {board.name} has an iCE40, whose multipliers and memory the zones use up, so it has no room for "
            f"{' and '.join(asked)}; use an ECP5 board, such as the ulx3s"
        )
    if name == "device" and (networks := [each for each in asked if each in NETWORKS]):
        raise InputError(
            f"a device's recorder and settings leave the {board.name} no memory for a network, so it has no room for "
            f"{' and '.join(networks)}; a device can have overcurrent and frequency, and --design relay has them all"
        )


def _transformer(board: Board | None, max_taps: int, settings: Path | None) -> Choice:
    if board and board.family is not ECP5:
        raise InputError(f"the transformer differential needs an ECP5's memory, and the {board.name} has an iCE40")
    if max_taps != Parameters().max_taps:
        raise InputError("--max-taps sizes a line's phasor filter, and the differential's filters are one cycle long")
    loaded = settings and load_transformer_settings(settings)
    if settings and loaded:
        with naming(settings):
            design_transformer(loaded)
    return Choice("transformer", Parameters(), "fir", None, settings=loaded)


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
