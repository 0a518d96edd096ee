"""Writes the settings that match a simulated transformer."""

from pathlib import Path
from typing import Any

import tomlkit

from ..model.errors import InputError
from ..model.schema import load_toml
from ..model.settings import MeterSettings
from ..sim.transformer.examples import settings_of
from ..sim.transformer.scenario import TransformerScenario
from .outputs import write_text
from .template import matching_settings

_HEADING = "# Written by mho simulate. docs/transformer.md has the other keys.\n\n"


def write_transformer_settings(path: Path, scenario: TransformerScenario) -> list[str]:
    """Replaces only a file that is exactly as it was written. Gives a warning if one that is kept does not match."""
    wanted = _rated(settings_of(scenario))
    if path.exists() and not is_as_simulated(path):
        old = _loaded(path)
        is_alike = old and _rated(old) == wanted
        return [] if is_alike else [f"{path} has been edited, so it is kept, and it does not match this scenario."]
    write_text(path, _text(wanted))
    return []


def is_as_simulated(path: Path) -> bool:
    """Whether the file is, byte for byte, what `mho simulate` writes for a transformer or for a line."""
    if not (old := _loaded(path)):
        return False
    written = _text(_rated(old)) if old.transformer else old.line and matching_settings(old.system, old.line)
    return bool(written) and path.read_bytes() == str(written).encode()


def _loaded(path: Path) -> MeterSettings | None:
    try:
        return load_toml(MeterSettings, path)
    except InputError:
        return None


def _rated(settings: MeterSettings) -> dict[str, Any]:
    """The keys that a scenario decides."""
    keys = {"rating_mva", "vector_group", "hv_kv", "lv_kv", "hv_ct_a", "lv_ct_a", "voltage_side"}
    tables = {"system": {"frequency_hz", "voltage_kv", "current_a"}, "transformer": keys}
    return settings.model_dump(include=tables, exclude_none=True)


def _text(tables: dict[str, Any]) -> str:
    def plain(value: Any) -> Any:
        return int(value) if isinstance(value, float) and value.is_integer() else value

    return _HEADING + tomlkit.dumps(
        {name: {key: plain(value) for key, value in keys.items()} for name, keys in tables.items()}
    )
