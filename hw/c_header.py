"""The register map as a C header."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .bridge import STRIDE
from .register_map import MAP, MAP_VERSION, MHO, Block, Register, Write

_WIDTH = 116


class Reading(NamedTuple):
    name: str
    scale: float
    """What a count of 1 stands for."""
    unit: str


def c_header(
    name: str, writes: Sequence[Write] = (), readings: Sequence[Reading] = (), findings: Sequence[str] = ()
) -> str:
    """`name` is a C identifier. Headers with different names can be included together, and share the map."""
    guard = f"EXPORT_{name.upper()}_H"
    lines = [
        f"/* The registers of {name}. Written by mho export. */",
        *("", f"#ifndef {guard}", f"#define {guard}", "", "#include <stdint.h>", ""),
        "#ifndef MHO_MAP_VERSION",
        *_map(),
        f"#elif MHO_MAP_VERSION != {MAP_VERSION}",
        '#error "headers for two versions of the register map are included"',
        "#endif",
        *_results(name.upper(), readings, findings, has_scales=bool(writes)),
        *_settings(name, writes),
        *("", "#endif", ""),
    ]
    return "\n".join(lines)


def _comment(text: str) -> list[str]:
    return ["", *f"/* {textwrap.fill(text.replace('*/', '* /'), _WIDTH - 3, subsequent_indent='   ')} */".split("\n")]


def _map() -> Iterator[str]:
    yield f"#define MHO_MAP_VERSION {MAP_VERSION}"
    yield f"#define MHO_IDENTITY_VALUE 0x{MHO:04x}u"
    yield from _comment("Addresses count registers. On the bus each is the low half of a 32-bit word.")
    yield f"#define MHO_BYTE_OFFSET(address) ({STRIDE}ul * (address))"
    yield "#define MHO_REGISTER(base, address) (((volatile uint32_t *)(base))[address])"
    yield from _comment("A field of a word that was read: MHO_FIELD(word, MHO_STATE_HEALTHY)")
    yield "#define MHO_FIELD(word, field) (((word) & field##_MASK) >> field##_SHIFT)"
    yield from ("", "struct mho_write {", "    uint16_t address;", "    uint16_t word;", "};")
    for name, entry in MAP.items():
        yield from _entry(f"MHO_{name}", entry)
    yield ""


def _entry(name: str, entry: Register | Block) -> Iterator[str]:
    first = entry if isinstance(entry, Register) else entry[0]
    yield from _comment(entry.meaning.replace("`", ""))
    yield f"#define {name} 0x{first.address:04x}u"
    for index, member in enumerate(entry.names if isinstance(entry, Block) else ()):
        yield f"#define {name}_{member.upper()} 0x{first.address + index:04x}u"
    for label, field in first.layout:
        stem = f"{name}_{str(label).upper()}"
        yield f"#define {stem}_SHIFT {field.offset}"
        yield f"#define {stem}_MASK 0x{(1 << field.width) - 1 << field.offset:04x}u"


def _results(name: str, readings: Sequence[Reading], findings: Sequence[str], *, has_scales: bool) -> Iterator[str]:
    """The scales come from the settings, and so are there only with them."""
    if not readings:
        return
    yield from _comment(
        "Each reading's place in its packet." + " Times its scale, it is in primary units." * has_scales
    )
    yield f"#define {name}_READINGS {len(readings)}"
    for index, each in enumerate(readings):
        stem = f"{name}_READING_{each.name.upper()}"
        yield f"#define {stem} {index}"
        if has_scales:
            yield f"#define {stem}_SCALE {each.scale:.9e} /* {each.unit} */"
    yield from _comment("Each finding's bit.")
    yield from (f"#define {name}_FINDING_{each.upper()} 0x{1 << bit:08x}ul" for bit, each in enumerate(findings))


def _settings(name: str, writes: Sequence[Write]) -> Iterator[str]:
    if not writes:
        return
    yield from _comment("Write these in order. The last one starts the core on them.")
    yield f"enum {{ {name}_settings_count = {len(writes)} }};"
    yield f"static const struct mho_write {name}_settings[{name}_settings_count] = {{"
    pairs = [f"{{0x{address:04x}, 0x{word:04x}}}," for address, word in writes]
    for start in range(0, len(pairs), 6):
        yield "    " + " ".join(pairs[start : start + 6])
    yield "};"
