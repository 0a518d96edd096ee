"""What every core is built on."""

from typing import TYPE_CHECKING, Any

from amaranth import Module, Value
from amaranth.lib import memory, wiring

from .formats import Stream, View


class Core(wiring.Component):
    """A component whose ports come from its signature."""

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...


def fires(stream: Stream) -> Value:
    return stream.valid & stream.ready


def has_room(stream: Stream) -> Value:
    """An output register may be written: it is empty, or is being taken. A whole pipeline stalls on this."""
    return ~stream.valid | stream.ready


class Ram:
    """A memory with one write port, and reads that take a clock.

    A read of the word being written is never relied on, so any block RAM will do as it is.
    """

    def __init__(self, m: Module, name: str, shape: Any, depth: int) -> None:
        self._m, self.address_bits = m, (depth - 1).bit_length()
        self._memory = m.submodules[name] = memory.Memory(shape=shape, depth=depth, init=[], attrs={"no_rw_check": 1})
        self._write_port: View = self._memory.write_port()

    def write(self, address: View, value: View, enable: View = 1) -> None:
        port = self._write_port
        self._m.d.comb += [port.addr.eq(address), port.data.eq(value), port.en.eq(enable)]

    def read(self, address: View, enable: View = 1) -> View:
        return _read(self._m, self._memory, address, enable)


def single_port(m: Module, name: str, bits: int, depth: int, address: View, value: View, write: View) -> View:
    """A memory that reads whenever it does not write, and starts with any content. An iCE40's SPRAM will do."""
    # An iCE40 build finds these by their name.
    ram = m.submodules[f"{name}_single_port"] = memory.Memory(shape=bits, depth=depth, init=[])
    port: View = ram.write_port()
    m.d.comb += [port.addr.eq(address), port.data.eq(value), port.en.eq(write)]
    return _read(m, ram, address, ~write)


def read_rom(m: Module, name: str, shape: Any, words: list[Any], address: View, enable: View = 1) -> View:
    rom = m.submodules[name] = memory.Memory(shape=shape, depth=len(words), init=words)
    return _read(m, rom, address, enable)


def _read(m: Module, source: memory.Memory, address: View, enable: View) -> View:
    port: View = source.read_port()
    m.d.comb += [port.addr.eq(address), port.en.eq(enable)]
    return port.data
