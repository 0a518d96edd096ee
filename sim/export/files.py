"""The text of each file in an export."""

from pathlib import Path
from typing import Any

import jinja2
from amaranth import Shape
from amaranth.lib import data

from ...hw.bridge import ADDRESS_BITS
from ...hw.c_header import c_header
from ...hw.formats import STATUS
from ...hw.ip_core import IpCore
from ...hw.portable import NO_INITIAL_VALUES, portable_verilog
from ...hw.register_map import Write
from ...model.design import Scale
from ...model.formats import ELEMENTS
from ...model.settings import MeterSettings, Settings
from ...model.transformer.design import design_transformer
from ...model.wave.design import design_wave
from ...model.wave.formats import Kind
from .readings import readings_of
from .vectors import Step, Table

COMMON_NAMES = ("Makefile", "README.md")
"""Every other file is named after its module."""

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)


def mark(module: str) -> str:
    """In the first line of each of COMMON_NAMES."""
    return f"Written by mho export for {module}."


def built_elements(core: IpCore) -> list[str]:
    return [name for name in ELEMENTS if name in core.parameters.elements and core.design == "relay"]


def file_names(core: IpCore, module: str, tables: dict[str, Table]) -> dict[str, str]:
    """By what each is for."""
    names = {"verilog": f"{module}.v", **({"header": f"{module}.h"} if core.bus else {}), "bench": f"{module}_bench.v"}
    names |= dict(zip(("makefile", "readme"), COMMON_NAMES, strict=True))
    return names | {name: f"vectors/{module}_{name}.hex" for name in tables}


def file_texts(
    core: IpCore, module: str, tables: dict[str, Table], settings: MeterSettings, header_writes: list[Write]
) -> dict[str, str]:
    """By file name. Of what the user wrote, only numbers and the module's name go into them."""
    names = file_names(core, module, tables)
    findings = [str(name) for port in core.results if port.name == "findings" for name, _ in port.layout]
    readings = readings_of(core.design, settings) if findings else []
    facts: dict[str, Any] = {
        "core": core,
        "module": module,
        "mark": mark(module),
        "names": names,
        "tables": tables,
        "ports": {name: Shape.cast(member.shape).width for name, member in core.signature.members.items()},
        "elements": built_elements(core),
        "has_settings": bool(header_writes),
        "scale": design_wave(settings).scale
        if core.design == "wave" and isinstance(settings, Settings)
        else Scale.of(settings),
        "settings": settings,
        "readings": readings,
        "bank_trip": "ancillary_trip" if core.design == "relay" else "trip",
        "per_count": design_transformer(settings).unit_per_count if core.design == "transformer" else None,
        "steps": list(Step),
        "kinds": ", ".join(f"{kind.value} {kind.name.lower()}" for kind in Kind),
        "fields": _fields,
        "status_layout": STATUS,
        "address_bits": ADDRESS_BITS,
        "no_initial_values": NO_INITIAL_VALUES,
    }
    templates = {"bench": "bench.v.j2", "makefile": "Makefile.j2", "readme": "README.md.j2"}
    texts = {kind: _TEMPLATES.get_template(name).render(facts) for kind, name in templates.items()}
    texts |= {"verilog": portable_verilog(core, module), "header": c_header(module, header_writes, readings, findings)}
    texts |= {name: _hex(table) for name, table in tables.items()}
    return {name: texts[kind] for kind, name in names.items()}


def _hex(table: Table) -> str:
    return f"// {table.meaning}\n" + "".join(f"{word:0{-(-table.bits // 4)}x}\n" for word in table.words)


def _fields(layout: data.Layout) -> str:
    return ", ".join(
        f"`{name}` " + f"{each.offset + each.width - 1}:" * (each.width > 1) + str(each.offset) for name, each in layout
    )
