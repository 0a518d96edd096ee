"""The register map for people: its table, and the name of an address."""

from collections.abc import Sequence

from .register_map import CHECKSUM, MAP, NOTES, Block, Register


def _address(entry: Register | Block) -> int:
    return entry.base if isinstance(entry, Block) else entry.address


def name_of(address: int) -> str:
    """Of two blocks at one address, the relay's comes first."""
    below = {name: _address(entry) for name, entry in MAP.items() if _address(entry) <= address}
    return max(below, key=below.__getitem__)


def differences(addresses: Sequence[int], image: Sequence[int], other: Sequence[int]) -> list[str]:
    """The registers that would make a relay act differently."""
    names = (name_of(address) for address, *words in zip(addresses, image, other, strict=True) if len(set(words)) > 1)
    return [name for name in dict.fromkeys(names) if MAP[name] not in (CHECKSUM, NOTES)]


def _in_order(names: list[str]) -> str:
    """A calculator's words are named once, and so are those of its stages."""
    lead = "In order"
    if names[0].endswith("_low"):
        names, lead = [name.removesuffix("_low") for name in names[::2]], "Two registers each"
    if first := [name.removeprefix("stage_1_") for name in names if name.startswith("stage_1_")]:
        names, lead = first, f"{lead}, for each of {len(names) // len(first)} stages"
    return f"{lead}: " + ", ".join(f"`{name}`" for name in names)


def markdown_table() -> str:
    rows = ["| Address | Name | Holds |", "|---|---|---|"]
    for name, entry in MAP.items():
        parts = [entry.meaning]
        if isinstance(entry, Block) and entry.names:
            parts.append(_in_order(list(entry.names)))
        if entry.fields:
            fields = (f"`{each}`" + f" ({bits})" * (bits > 1) for each, bits in entry.fields.items())
            parts.append("From bit 0: " + ", ".join(fields))
        rows.append(f"| 0x{_address(entry):04x}{' on' * isinstance(entry, Block)} | `{name}` | {'. '.join(parts)} |")
    return "\n".join(rows) + "\n"
