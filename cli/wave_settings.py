"""Writes settings files that hold a [wave] table."""

from pathlib import Path

import tomlkit
import tomlkit.items

from ..model.errors import InputError
from ..model.settings import Settings, load_settings
from ..model.wave.settings import Trained
from ..sim.waves.scenario import WaveScenario
from ..sim.waves.systems import settings_of
from .outputs import write_text
from .template import matching_settings


def with_trained(text: str, trained: Trained) -> str:
    """The user's own text, with [wave.trained] added or replaced."""
    document, table = tomlkit.parse(text), tomlkit.table()
    table.comment("written by mho train wave")
    for key, value in trained.model_dump().items():
        if isinstance(value, dict):
            table[key] = tomlkit.inline_table()
            table[key].update(value)  # pyright: ignore[reportAttributeAccessIssue]
        else:
            table[key] = tomlkit.array(str(value)).multiline(True) if key in ("first", "second") else value
    wave = document.unwrap()["wave"]
    wave.pop("trained", None)
    if isinstance(document["wave"], tomlkit.items.InlineTable):  # it cannot take a table
        del document["wave"]
        document["wave"] = wave
    document["wave"].pop("trained", None)  # pyright: ignore[reportAttributeAccessIssue]
    return tomlkit.dumps(document).rstrip("\r\n") + "\n\n" + tomlkit.dumps({"wave": {"trained": table}})


def write_matching(path: Path, scenario: WaveScenario) -> list[str]:
    """Replaces only a file that is exactly as this wrote it. Gives a warning if one that is kept does not match."""
    wanted = settings_of(scenario)
    if path.exists():
        try:
            old = load_settings(path)
        except InputError:
            old = None
        if old is None or path.read_bytes() not in (
            _text(old).encode(),
            matching_settings(old.system, old.line).encode(),
        ):
            is_alike = old and (old.system, old.line) == (wanted.system, wanted.line)
            return [] if is_alike else [f"{path} has been edited, so it is kept, and it does not match this scenario."]
    write_text(path, _text(wanted))
    return []


def _text(settings: Settings) -> str:
    keys = {"trip": False} | settings.wave.model_dump(exclude_defaults=True, exclude={"trip", "trained"})
    return matching_settings(settings.system, settings.line) + "\n" + tomlkit.dumps({"wave": keys})
