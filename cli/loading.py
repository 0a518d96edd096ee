"""Loads settings and checks at once that the hardware can hold them, so that an error can name the file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..model.design import design_fir, design_relay
from ..model.errors import InputError
from ..model.formats import Parameters
from ..model.schema import load_toml
from ..model.settings import MeterSettings, Settings, load_settings


def load_relay_settings(path: Path) -> Settings:
    settings = load_settings(path)
    with _naming(path):
        design_relay(settings).quantise(Parameters())
    return settings


def load_meter_settings(path: Path) -> MeterSettings:
    settings = load_toml(MeterSettings, path)
    with _naming(path):
        design_fir(settings).quantise(Parameters())
    return settings


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
