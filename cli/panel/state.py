"""What the panel works on: a record, and a settings document that keeps its author's comments."""

import base64
import tempfile
import tomllib
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from ...model.errors import InputError
from ...model.schema import parse_toml, read_toml_text, validate
from ...model.settings import Settings
from ...model.text import decode
from ...sim.records.reading import read_record
from ...sim.records.record import Record
from ..batch import distinct
from ..example import EXAMPLE_SETTINGS, example_record
from ..template import settings_template

Key = tuple[str, int | None, str]
"""A table, which of several if it is a zone, and a key in it."""


def starting_point(
    record: Path | None, settings: Path | None, encoding: str | None, rate_hz: float | None
) -> tuple[Record, str]:
    loaded = read_record(record, encoding=encoding, rate_hz=rate_hz) if record else None
    if settings:
        text = read_toml_text(settings)
        parse_toml(text, str(settings))
    else:
        text = settings_template(loaded)[0] if loaded else EXAMPLE_SETTINGS
    return loaded or example_record(), text


def open_uploads(names: list[str], contents: list[str]) -> tuple[Record | None, str | None]:
    """The record and the settings among files that the browser sent as data URLs."""
    text = None
    with tempfile.TemporaryDirectory() as scratch:
        paths = []
        for name, content in zip(names, contents, strict=True):
            # Only the last part of a name is used, whichever kind of slash it has.
            path, data = Path(scratch, PureWindowsPath(name).name), base64.b64decode(content.partition(",")[2])
            if path.suffix.lower() == ".toml":
                text = decode(data, path.name)[0] + "\n"
                parse_toml(text, path.name)
                continue
            try:
                path.write_bytes(data)
            except (OSError, ValueError):
                raise InputError(f"{name!r} cannot be used as a file's name; rename it") from None
            paths.append(path)
        paths = distinct(paths)
        if len(paths) > 1:
            raise InputError(f"those are {len(paths)} records; choose one, with both its .cfg and its .dat")
        try:
            record = read_record(paths[0]) if paths else None
        except InputError as error:
            raise InputError(str(error).replace(str(Path(scratch, "x"))[:-1], "")) from None
    return record and replace(record, source=Path(record.source).name), text


def value_at(content: dict[str, Any], key: Key) -> Any:
    table, index, name = key
    found = content.get(table, {})
    if index is not None:
        found = found[index] if isinstance(found, list) and index < len(found) else {}
    return found.get(name) if isinstance(found, dict) else None


def edited(text: str, values: dict[Key, Any], shown: dict[Key, Any]) -> str:
    """The document with each value that differs from the one first shown. A cleared value loses its line."""
    try:
        document: Any = tomlkit.parse(text)
        for key, value in values.items():
            if value == shown[key]:
                continue
            table, index, name = key
            if table not in document and values.get((table, None, "enabled")) is False:
                document[table] = {"enabled": False}  # a table alone would switch its element on
            target = document.setdefault(table, tomlkit.table())
            target = target if index is None else target[index]
            if value is not None:
                target[name] = value
            elif name in target:
                del target[name]
        return tomlkit.dumps(document)
    except (TOMLKitError, TypeError, LookupError) as error:
        raise InputError(f"the settings' tables are not laid out as they should be ({error})") from None


def with_zones(text: str, change: int) -> str:
    """With one zone more, a copy of the last, or one fewer."""
    document: Any = tomlkit.parse(text)
    zones = document.setdefault("zone", tomlkit.aot())
    if not isinstance(zones, list):
        raise InputError("write each zone as [[zone]], with double brackets")
    if change > 0:
        zones.append(tomllib.loads(text)["zone"][-1] if zones else {"reach_percent": 80, "delay_ms": 0})
    elif len(zones) > 1:
        del zones[-1]
    return tomlkit.dumps(document)


def checked(text: str, folder: Path | None) -> Settings:
    return validate(Settings, parse_toml(text, "The settings"), "The settings", folder)


def named_files(text: str) -> list[object]:
    keys = [("filter", "taps_file"), ("ct_restoration", "weights_file"), ("high_impedance", "weights_file")]
    return [value_at(tomllib.loads(text), (table, None, key)) for table, key in keys]
