"""An elaborated design whose inner signals can be found by name, and cut from their drivers."""

import sys
from collections import defaultdict
from types import SimpleNamespace

from amaranth import Signal, Value
from amaranth.hdl import Fragment, MemoryInstance
from amaranth.hdl._ast import Assign, SignalSet
from amaranth.hdl._xfrm import StatementTransformer, ValueTransformer
from amaranth.lib.wiring import In


class _Replaced(ValueTransformer):
    def __init__(self, signal):
        self._signal, self._copy = signal, Signal.like(signal)

    def on_Signal(self, value):
        return self._copy if value is self._signal else value


class _Diverted(StatementTransformer):
    """Sends whatever is assigned to one signal to a copy that nothing reads."""

    def __init__(self, signal):
        self._replaced = _Replaced(signal)

    def on_Assign(self, statement):
        return Assign(self._replaced.on_value(statement.lhs), statement.rhs)


def _modules(fragment, path=""):
    yield path, fragment
    for inner, name, _ in fragment.subfragments:
        yield from _modules(inner, f"{path}.{name}".lstrip("."))


def _driven(fragment):
    found = SignalSet()
    if isinstance(fragment, MemoryInstance):
        found.update(port._data for port in fragment._read_ports)
    for statements in fragment.statements.values():
        found |= statements._lhs_signals()
    return found


def _elaborate(design):
    """Also gives every call of a function in mho.hw, whose frame still holds its variables."""
    calls, earlier = defaultdict(list), sys.gettrace()

    def note(frame, event, argument):
        if frame.f_globals.get("__name__", "").startswith("mho.hw."):
            calls[frame.f_code.co_qualname].append(frame)

    sys.settrace(note)
    try:
        return Fragment.get(design, None), calls
    finally:
        sys.settrace(earlier)


class Netlist:
    """A signal goes by its variable in the source, since many have no name of their own. A module goes by its path.

    `loose` has every signal that nothing drives: the inputs, and whatever has been cut.
    """

    def __init__(self, design):
        self.top, self._calls = _elaborate(design)
        self._modules = dict(_modules(self.top))
        self.loose = SignalSet(
            Value.cast(value) for _, member, value in design.signature.flatten(design) if member.flow == In
        )

    def calls(self, function):
        """The variables of each call of a function, such as "Store.elaborate"."""
        return [SimpleNamespace(**frame.f_locals) for frame in self._calls[function]]

    def __getitem__(self, function):
        found = self.calls(function)
        if len(found) != 1:
            raise LookupError(f"{function} was called {len(found)} times, not once")
        return found[0]

    def is_in(self, state):
        """Whether the top module's state machine is in this state."""
        machine = self.top.generated["fsm"]
        return machine.state == machine.encoding[state]

    def cut(self, signal):
        (module,) = (module for module in self._modules.values() if signal in _driven(module))
        for domain, statements in module.statements.items():
            module.statements[domain] = _Diverted(signal).on_statement(statements)
        self.loose.add(signal)
        return signal

    def remove(self, *paths):
        for path in paths:
            parent, removed = self._modules[path.rpartition(".")[0]], self._modules[path]
            parent.subfragments = [each for each in parent.subfragments if each[0] is not removed]
            for _, module in _modules(removed):
                self.loose |= _driven(module)

    def forget_data(self):
        """Cuts what every RAM reads and every sum of products. The ROMs stay, since they hold programs."""
        for path, module in self._modules.items():
            if isinstance(module, MemoryInstance) and module._write_ports:
                self.remove(path)
        for mac in self.calls("Mac.elaborate"):
            self.cut(mac.self.total)
