"""Writes the references at the ends of the pages from the schemas and the register map, so that they keep up."""

import json
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from mho.hw.register_views import markdown_table
from mho.model.element_settings import Element
from mho.model.schema import tables
from mho.model.settings import Settings
from mho.sim.faults.scenario import Scenario
from mho.sim.transformer.scenario import TransformerScenario
from mho.sim.waves.scenario import WaveScenario

SCHEMAS: dict[str, type[BaseModel]] = {
    "settings.md": Settings,
    "simulator.md": Scenario,
    "wave-simulator.md": WaveScenario,
    "transformer-simulator.md": TransformerScenario,
}
PAGES = (*SCHEMAS, "registers.md")
_MARK = "<!-- generated: make docs -->\n"


def updated(page: str) -> str:
    reference = _schema_reference(SCHEMAS[page]) if page in SCHEMAS else "\n" + markdown_table()
    return Path(__file__).with_name(page).read_text(encoding="utf-8").partition(_MARK)[0] + _MARK + reference


def _schema_reference(schema: type[BaseModel]) -> str:
    sections, known = [], dict(tables(schema))
    for path, table in list(known.items())[1:]:
        holder = known[path[:-1]].model_fields[path[-1]]
        heading = f"[[{'.'.join(path)}]]" if get_origin(holder.annotation) is list else f"[{'.'.join(path)}]"
        rows = [
            f"| `{key}` | {_default(field)} | {_values(field)} | {field.description} |"
            for key, field in table.model_fields.items()
            if not isinstance(field.default, BaseModel)
        ]
        note = [f"{holder.description}\n"] if holder.description and len(path) == 1 else []
        if issubclass(table, Element):
            state = "It is on by default." if holder.default.enabled else "It is off unless this table is there."
            note = [f"{table.__doc__} {state}\n"]
        sections.append(
            "\n".join(
                [f"\n## `{heading}`\n", *note, "| Key | Default | Values | Meaning |", "|---|---|---|---|", *rows, ""]
            )
        )
    return "".join(sections)


def _default(field: FieldInfo) -> str:
    return "required" if field.is_required() else "" if field.default is None else f"`{json.dumps(field.default)}`"


def _values(field: FieldInfo) -> str:
    if get_origin(field.annotation) is Literal:
        return ", ".join(f"`{json.dumps(each)}`" for each in get_args(field.annotation))
    bounds: dict[str, Any] = {
        name: getattr(each, name) for each in field.metadata for name in ("ge", "gt", "le") if hasattr(each, name)
    }
    low = f"above {bounds['gt']:,.10g}" if "gt" in bounds else f"{bounds['ge']:,}" if "ge" in bounds else ""
    return f"{low} to {bounds['le']:,.10g}" if "le" in bounds else low and f"{low} or more"


if __name__ == "__main__":
    for name in PAGES:
        Path(__file__).with_name(name).write_text(updated(name), encoding="utf-8")
