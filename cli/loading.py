"""Loads settings and checks at once that the hardware can hold them, so that an error can name the file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..model.design import design_fir, design_relay
from ..model.errors import InputError
from ..model.formats import ANCILLARY_ELEMENTS, Parameters
from ..model.schema import load_toml, parse_toml, read_toml_text
from ..model.settings import MeterSettings, Settings, load_settings
from ..model.transformer.design import design_transformer
from ..model.wave.design import design_wave, stale_training, trained_planes
from . import console


def load_relay_settings(path: Path, parameters: Parameters | None = None, *, is_float: bool = False) -> Settings:
    settings = load_settings(path)
    with naming(path):
        design = design_relay(settings)
        design.quantise(parameters or design.fitting_parameters(), only_to_check=is_float)
    return settings


def runs_transformer(path: Path, design: str | None, board: str | None = None) -> bool:
    tables = parse_toml(read_toml_text(path), str(path))
    if design is None and "transformer" in tables and "zone" in tables:
        raise InputError(
            f"{path} sets both a line's zones and a [transformer], which are two designs; choose one with "
            "--design relay or --design transformer"
        )
    is_chosen = design == "transformer" or (design is None and "transformer" in tables)
    if is_chosen and board:
        raise InputError("--board chooses a build of the distance relay, and the differential has only one")
    return is_chosen


def load_transformer_settings(path: Path) -> MeterSettings:
    settings = load_toml(MeterSettings, path)
    if settings.transformer is None:
        raise InputError(f"{path} has no [transformer] table; docs/transformer.md describes it")
    if others := [f"[{name}]" for name in ANCILLARY_ELEMENTS if getattr(settings, name).enabled]:
        console.warn([f"{path}: the differential is a design of its own, and leaves out {' and '.join(others)}."])
    with naming(path):
        design_transformer(settings)
    return settings


def runs_waves(path: Path, settings: Settings, design: str | None, board: str | None = None) -> bool:
    """Whether the wave element is what runs. If so it is checked here, and if not, leaving it out may need a word."""
    if design == "relay" or not (design or settings.wave.trained or settings.wave.trip):
        warn_of_waves(path, settings)
        return False
    if board:
        raise InputError("--board chooses a build of the distance relay; add --design relay, or leave it out")
    with naming(path):
        design_wave(settings).quantise(trained_planes(settings))
    return True


def warn_of_waves(path: Path, settings: MeterSettings) -> None:
    if settings.wave.trip:
        console.warn([f"{path} lets the wave element trip, but that is a design of its own, and is left out here."])


def load_wave_settings(path: Path) -> Settings:
    settings = load_settings(path)
    runs_waves(path, settings, "wave")
    console.warn(stale_training(settings))
    return settings


def board_parameters(name: str | None) -> Parameters | None:
    if name is None:
        return None
    from ..boards.building import find_board

    return find_board(name).parameters


def load_meter_settings(path: Path) -> MeterSettings:
    settings = load_toml(MeterSettings, path)
    with naming(path):
        design = design_fir(settings)
        design.quantise(design.fitting_parameters())
    return settings


@contextmanager
def naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def settings_files(path: Path | None, settings: MeterSettings | None) -> list[Path]:
    """The settings file and any that it names, which no output may replace."""
    if path is None or settings is None:
        return [path] if path else []
    networks = [settings.ct_restoration, settings.high_impedance]
    networks += [settings.transformer.inrush_network] if settings.transformer else []
    named = [settings.filter.taps_file, *(each.weights_file for each in networks)]
    return [path, *(path.parent / name for name in named if name)]
