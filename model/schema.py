"""Reads a TOML file into pydantic tables, and words what is wrong with it for the person who wrote it."""

import difflib
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from .errors import InputError
from .text import decode, read_bytes

_MAX_BYTES = 4 << 20

lower_case = BeforeValidator(lambda value: value.lower() if isinstance(value, str) else value)
upper_case = BeforeValidator(lambda value: value.upper() if isinstance(value, str) else value)


class Table(BaseModel):
    """Strict, so that `true` or "80" is never taken for a number."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


AnyTable = TypeVar("AnyTable", bound=Table)


def load_toml(kind: type[AnyTable], path: Path) -> AnyTable:
    return validate(kind, parse_toml(read_toml_text(path), str(path)), str(path), path.parent)


def read_toml_text(path: Path) -> str:
    return decode(read_bytes(path, _MAX_BYTES), str(path))[0] + "\n"


def parse_toml(text: str, source: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{source} is not valid TOML: {error}. "
            "Write key = value, with plain spaces, a decimal point and straight quotes."
        ) from None


def validate(kind: type[AnyTable], content: dict[str, Any], source: str, folder: Path | None = None) -> AnyTable:
    """`folder` is where any file that the content names is looked for."""
    try:
        return kind.model_validate(content, context={"folder": folder})
    except ValidationError as error:
        # A misspelt key is also a missing one, and the suggestion explains both.
        details = sorted(error.errors(), key=lambda detail: detail["type"] != "extra_forbidden")
        problems = list(dict.fromkeys(_describe(kind, detail) for detail in details))
        raise InputError(f"{source}: " + "; ".join(problems[:10]) + "; and more" * (len(problems) > 10)) from None


def tables(kind: type[BaseModel], path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], type[BaseModel]]]:
    """Every table of a schema, with the keys that lead to it."""
    yield path, kind
    for name, field in kind.model_fields.items():
        for inner in (field.annotation, *get_args(field.annotation)):
            if isinstance(inner, type) and issubclass(inner, BaseModel):
                yield from tables(inner, (*path, name))


def _describe(kind: type[Table], detail: ErrorDetails) -> str:
    names = tuple(part for part in detail["loc"] if isinstance(part, str))
    known = dict(tables(kind))
    table = max((path for path in known if names[: len(path)] == path), key=len)
    key = names[len(table)] if len(names) > len(table) else ""
    # A list under a key has numbers too, but only a repeated table's belongs in the heading.
    number = next((part + 1 for part in detail["loc"][: len(table) + 1] if isinstance(part, int)), None)
    heading = f"[[{'.'.join(table)}]] {number}" if number and table else f"[{'.'.join(table)}]" if table else ""
    place = f"{heading} {key}".strip()
    match detail["type"]:
        case "extra_forbidden":
            return f"unknown key {place}: {_suggestion(key, table, known)}"
        case "missing":
            return f"{place} is missing"
        case "value_error":
            return f"{place}: {detail['msg'].removeprefix('Value error, ')}".removeprefix(": ")
        case "list_type" if not key:
            return f"write {heading} with double brackets, [{heading}], once for each"
        case "model_type":
            return f"{place} should be a table of keys"
        case _:
            value = repr(detail["input"])
            return f"{place} = {value[:40]}: {detail['msg'].replace('Input should', 'it should')}"


def _suggestion(key: str, table: tuple[str, ...], known: dict[tuple[str, ...], type[BaseModel]]) -> str:
    own = list(known[table].model_fields)
    elsewhere = [path for path, kind in known.items() if path and key in kind.model_fields]
    if elsewhere:
        return f"it belongs under [{'.'.join(elsewhere[0])}]"
    nearest = difflib.get_close_matches(key.lower(), own, n=1, cutoff=0.5)
    return f"did you mean {nearest[0]}?" if nearest else f"the keys here are {', '.join(own)}"
