"""Finds a design's memories and registers by name, for tests that upset them."""

from amaranth.hdl import MemoryInstance


def _parts(fragment, path=""):
    yield path, fragment
    for child, name, _ in fragment.subfragments:
        yield from _parts(child, f"{path}.{name}")


def memories(fragment):
    return {path: part._data for path, part in _parts(fragment) if isinstance(part, MemoryInstance)}


def setting_registers(fragment):
    """Every core's copy of each."""
    found = {}
    for _, part in _parts(fragment):
        for statements in part.statements.values():
            for signal in statements._lhs_signals():
                if signal.name.startswith("register_"):
                    found.setdefault(signal.name, []).append(signal)
    return found


def flip(context, target, bit=0):
    context.set(target, context.get(target) ^ 1 << bit)
