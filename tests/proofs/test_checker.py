"""The checker refuses whatever is false, however late it fails, and whatever is never tried."""

import pytest
from amaranth import Module
from amaranth.lib.wiring import Out

from mho.hw.core import Core
from support.formal.bench import Bench
from support.formal.checker import is_refuted, prove

pytestmark = pytest.mark.slow

LAST = 40


class Counter(Core):
    def __init__(self):
        super().__init__({"count": Out(8)})

    def elaborate(self, platform):
        m = Module()
        with m.If(self.count != LAST):
            m.d.sync += self.count.eq(self.count + 1)
        return m


def counter_bench(covered=1):
    counter = Counter()
    bench = Bench(counter)
    bench.cover("it counts", counter.count == covered)
    return counter.count, bench


@pytest.mark.parametrize("counts_far", [False, True])
def test_a_false_claim_is_refused(counts_far, tmp_path):
    count, bench = counter_bench()
    bench.claim("small", count < LAST)
    bench.counts_far = counts_far
    with pytest.raises(AssertionError, match="fails"):
        prove(bench, tmp_path)


@pytest.mark.parametrize(("clock", "message"), [(2, "fails"), (3, "not inductive")])
def test_no_clock_falls_between_the_base_and_the_step(clock, message, tmp_path):
    count, bench = counter_bench()
    bench.invariant("skips one", count != clock, depth=2)
    with pytest.raises(AssertionError, match=message):
        prove(bench, tmp_path)


def test_a_cover_that_cannot_happen_is_refused(tmp_path):
    count, bench = counter_bench(covered=LAST + 1)
    bench.claim("bounded", count <= LAST)
    with pytest.raises(AssertionError, match="no run"):
        prove(bench, tmp_path)


@pytest.mark.parametrize("is_cut", [False, True])
def test_a_cut_signal_takes_any_value(is_cut, tmp_path):
    count, bench = counter_bench()
    bench.claim("bounded", bench.past(count) <= LAST)
    if is_cut:
        bench.netlist.cut(count)
    assert is_refuted(bench, "bounded", tmp_path) == is_cut
