"""The panel's controls, made from the settings' own schema."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, get_args, get_origin

from dash import dcc, html
from pydantic.fields import FieldInfo

from ...model.schema import tables
from ...model.settings import Settings
from ...sim.records.record import Record
from .state import Key, value_at

_FIRST = ("zone", "filter", "anti_alias")
_ZONE_FIRST = ("shape", "reach_percent", "delay_ms", "direction", "resistance_ohm")
# Lists and file names stay as the settings file has them.
_TABLES = {
    path[0]: {
        name: field
        for name, field in table.model_fields.items()
        if "list" not in str(field.annotation) and not name.startswith(("taps", "weights"))
    }
    for path, table in tables(Settings)
    if len(path) == 1 and path != ("transformer",)
}


def _groups(content: dict[str, Any]) -> Iterator[tuple[str, int | None]]:
    for name in dict.fromkeys([*_FIRST, *_TABLES]):
        zones = content.get(name)
        if name != "zone":
            yield name, None
        elif isinstance(zones, list):
            yield from ((name, index) for index in range(len(zones)))


def shown_values(content: dict[str, Any]) -> dict[Key, Any]:
    """What each control starts with: the document's value, or else the default."""
    values = {}
    for table, index in _groups(content):
        for name, field in _TABLES[table].items():
            value = value_at(content, (table, index, name))
            if isinstance(value, str):
                value = next((each for each in _choices(field) if str(each).lower() == value.lower()), value)
            value = value if isinstance(value, str | int | float) else None
            default = None if field.is_required() else field.default
            if name == "enabled" and table not in content:
                default = Settings.model_fields[table].default.enabled
            values[table, index, name] = default if value is None else value
    return values


def key_of(control_id: dict[str, Any]) -> Key:
    return control_id["table"], None if control_id["index"] < 0 else control_id["index"], control_id["key"]


def controls(content: dict[str, Any], record: Record) -> list[Any]:
    values, sections = shown_values(content), []
    for table, index in _groups(content):
        rows, others, is_lacking = [], [], False
        for name, field in _TABLES[table].items():
            value = values[table, index, name]
            control_id = {"table": table, "index": -1 if index is None else index, "key": name}
            control = _control(control_id, field, value, record)
            is_shown = table != "zone" or name in _ZONE_FIRST or value != field.default
            (rows if is_shown else others).append(
                html.Div([html.Span(name), control], className=f"row {table}-{name}", role="group", title=name)
            )
            is_lacking |= value is None and field.is_required()
        rows += [html.Details([html.Summary("more"), *others])] * bool(others)
        heading = table if index is None else f"{table} {index + 1}"
        sections.append(html.Details([html.Summary(heading), *rows], open=table in _FIRST or is_lacking))
    return sections


def _choices(field: FieldInfo) -> list[Any]:
    if field.annotation in (bool, bool | None):
        return [True, False]
    kinds = [
        field.annotation,
        *(get_args(each)[0] for each in get_args(field.annotation) if get_origin(each) is Annotated),
    ]
    return next((list(get_args(kind)) for kind in kinds if get_origin(kind) is Literal), [])


def _control(control_id: dict[str, Any], field: FieldInfo, value: Any, record: Record) -> Any:
    if choices := _choices(field):
        options = [
            {"label": str(each).lower() if isinstance(each, bool) else str(each), "value": each} for each in choices
        ]
        return dcc.Dropdown(
            id=control_id,
            options=options,
            value=value,
            clearable=field.default is None,
            placeholder="default",
            searchable=False,
        )
    if control_id["table"] == "channels" and not control_id["key"].endswith("ratio"):
        options = [{"label": f"{number} {each.name}", "value": number} for number, each in enumerate(record.analog, 1)]
        options += [{"label": str(value), "value": value}] * (value not in (None, *range(1, len(options) + 1)))
        return dcc.Dropdown(id=control_id, options=options, value=value, placeholder="by its name")
    placeholder = "required" if field.is_required() else "default"
    return dcc.Input(
        id=control_id, type="text", value="" if value is None else str(value), debounce=True, placeholder=placeholder
    )


def typed(value: Any, shown: Any, key: Key) -> Any:
    """A text box's content as TOML would read it. What is no number stays text, and the schema then names it."""
    if not isinstance(value, str) or _choices(_TABLES[key[0]][key[2]]) or value == shown:
        return value
    for kind in (int, float):
        try:
            return kind(value)
        except ValueError:
            continue
    return value.strip() or None
