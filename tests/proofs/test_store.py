"""The store copies the whole image or none of it, and copies the very image that it checked."""

from functools import partial

import pytest
from amaranth import Array, Cat, Const, Mux, Signal

from mho.hw.image import PAGE, PAGE_BITS, image_of, pages
from mho.hw.register_map import SECURITY, WORD_BITS
from mho.hw.store import Store
from mho.model.checksum import CHECKSUM_START, POLYNOMIAL
from mho.model.formats import Parameters
from support.formal.bench import Bench
from support.formal.checker import prove
from support.formal.mutants import Mutant, each_mutant

pytestmark = pytest.mark.slow

PAGES = pages(Parameters())
SIZE = len(PAGES) * PAGE


def times_x(total):
    return (total << 1)[:WORD_BITS] ^ Mux(total[-1], POLYNOMIAL, 0)


def store_bench(*, checked):
    """A checked store has start-up settings, as a device's may. The other has none."""
    store = Store(PAGES, image_of(SECURITY.writes(3), PAGES) if checked else None, checked=checked)
    bench = Bench(store, resets=16)
    bench.drive(store.apply, bench.seldom(4) & ~store.busy)
    bench.usually(store.fetch, 0, 4)
    bench.usually(store.access, 0, 1)
    bench.usually(store.address, bench.any(PAGE_BITS), 2)
    memory, bus, index = bench.netlist["single_port"], store.registers, bench.netlist["Store.elaborate"].index

    written, complete = Signal(range(SIZE)), Signal()
    with bench.m.If(bus.write):
        bench.m.d.sync += [written.eq(Mux(written == SIZE - 1, 0, written + 1)), complete.eq(written == SIZE - 1)]
    address = Cat(written[:PAGE_BITS], Array(Const(page, 8) for page in PAGES)[written[PAGE_BITS:]])
    bench.invariant("every address is written in turn", bus.address == address, bus.write)
    bench.invariant("loaded only when complete", complete & (written == 0) & ~bus.write, store.loaded)
    bench.invariant("the count follows", written == Mux(store.copying, index, 0))
    bench.invariant("a copy starts at the start", index == 0, store.waiting)
    bench.invariant("only a copy writes", store.copying, bus.write)
    bench.invariant("a copy is not loaded", ~store.loaded & ~store.waiting, store.copying)
    bench.cover("new settings replace old", store.loaded & bench.since(bench.past(store.loaded) & store.copying))

    # One staged word, at any place, is remembered. What holds for it holds for all.
    place, stages = bench.constant(len(index)), memory.write & ~memory.address[0]
    is_staged = memory.address == Cat(0, place)
    staged, is_known = bench.past(memory.value, memory.write & is_staged), bench.since(memory.write & is_staged)
    other = bench.any(WORD_BITS)
    bench.drive(bench.netlist.cut(store.word), Mux(bench.past(is_staged & ~memory.write) & is_known, staged, other))
    bench.invariant("the staged word is copied", bus.data == staged, bus.write & (written == place) & is_known)
    keeps = memory.write & (memory.address == Cat(1, written)) & (memory.value == bus.data)
    bench.invariant("the running image is the copy", keeps, bus.write)

    frozen = store.waiting | store.copying
    booting = bench.netlist["Store.elaborate"].booting
    if checked:
        checking = bench.netlist["Store._scan"].checking
        frozen |= checking
        # A search mostly reads the word that brings the sum to zero, or it would never pass the check.
        bench.usually(other, times_x(claim_checksum(bench, store, memory, checking)), 2)
    else:
        bench.invariant("it rests at the start", index == 0, ~store.busy)
    bench.invariant("it starts with nothing loaded", ~store.loaded, booting)
    bench.invariant("the staged image is frozen", ~stages & ~booting, frozen)
    return bench


def claim_checksum(bench, store, memory, checking):
    """Against a sum of the words at the memory's port. Gives the store's own sum."""
    m, scan = bench.m, bench.netlist["Store._scan"]
    count, total = Signal(range(SIZE + 1)), Signal(WORD_BITS, init=CHECKSUM_START)
    reads = checking & ~store.fetch & (count < SIZE)
    m.d.sync += count.eq(Mux(checking, count + reads, 0))
    has_word = bench.past(reads)
    with m.If(~checking):
        m.d.sync += total.eq(CHECKSUM_START)
    with m.Elif(has_word):
        m.d.sync += total.eq(times_x(total) ^ store.word)
    bench.invariant("the check reads every word in turn", (memory.address == Cat(0, count)) & ~memory.write, reads)
    accepts = store.waiting & ~bench.past(store.waiting)
    bench.invariant("only a sound image is accepted", (count == SIZE) & (total == 0), accepts, depth=4)

    inner, is_over = bench.netlist["Store.elaborate"], scan.got_last | scan.ended
    index, booting = inner.index, inner.booting
    bench.invariant("the check follows", (count == Mux(is_over, SIZE, index)) & (total == scan.total), checking)
    bench.invariant("a pass ends at the start", index == 0, is_over)
    bench.invariant("one thing at a time", sum([checking, store.waiting, store.copying, scan.pending, booting]) <= 1)
    bench.invariant("a pass ends once", ~(scan.got_last & scan.ended) & scan.may_scan, is_over)
    return scan.total


checked, unchecked = partial(store_bench, checked=True), partial(store_bench, checked=False)


@pytest.mark.parametrize("bench", [checked, unchecked], ids=["checked", "unchecked"])
def test_settings_are_copied_whole(bench, tmp_path):
    prove(bench(), tmp_path)


STORE = "store.Store.elaborate"


@each_mutant(
    (unchecked, Mutant("loaded only when complete", STORE, "index == self._size - 1", "index == self._size - 2")),
    (unchecked, Mutant("every address is written in turn", STORE, "[PAGE_BITS:].eq(page)", "[PAGE_BITS:].eq(place)")),
    (unchecked, Mutant("the staged word is copied", STORE, "self.fetch & self.loaded", "self.fetch")),
    (checked, Mutant("the staged image is frozen", STORE, "pending | checking | self.waiting", "pending | checking")),
    (checked, Mutant("only a sound image is accepted", "store.Store._scan", "eq(total == 0)", "eq(~total[0])")),
)
def test_a_broken_store_is_caught(bench, mutant, monkeypatch, tmp_path):
    assert mutant.is_caught(bench, monkeypatch, tmp_path)
