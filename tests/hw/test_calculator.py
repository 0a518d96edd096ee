"""Each operation of the calculator against Python's own integers."""

import math

import numpy as np
import pytest

from mho.hw import register_map
from mho.hw.bank import Bank
from mho.hw.program import Program
from mho.model.calculation import Fixed
from support.streams import Source, check_core, sample_words

TOP, CYCLE, SETTING = 2**30 - 1, 3, -987_654_321


def held(value):
    return max(-TOP - 1, min(value, TOP))


def program():
    p = Program(4)
    a, b = (p.sum(high * 2**15 + p.sum(p.size(low), 1)) for high, low in (p.samples[:2], p.samples[2:]))
    setting, is_high = p.setting(register_map.DIRECTION, "memory"), p.holds(a)
    readings = {
        "product": p.sum(a * b - b * setting + 5, 29),
        "root": p.root(8 * a + a * b + b * b + 3 * setting + a * a + a * a + b * b),
        "fraction": p.fraction(a, b),
        "previous": p.previous(a),
        "cycle_ago": p.cycle_ago(b),
        "cycle_sum": p.cycle_sum(p.samples[1]),
        "larger": p.larger(a, b, -7),
    }
    p.conclude(readings, {"delayed": p.on_delay(is_high, 1), "latched": p.latch(is_high, p.holds(b))})
    return p


def expected(samples):
    rows, flags, latched = [], [], False
    a, b = (((samples[:, high] << 15) + (abs(samples[:, high + 1]) >> 1)).tolist() for high in (0, 2))
    for n, (x, y) in enumerate(zip(a, b, strict=True)):
        product, whole = x * y - y * SETTING + 5 >> 29, max(y, 1)
        root = math.isqrt(max(8 * x + x * y + 2 * y * y + 3 * SETTING + 2 * x * x, 0))
        rows.append(
            [
                held(product),
                held(root),
                (max(-whole, min(x, whole)) << 24) // whole,
                a[n - 1] if n else 0,
                b[n - CYCLE] if n >= CYCLE else 0,
                sum(samples[max(n - CYCLE + 1, 0) : n + 1, 1]),
                max(x, y, -7),
            ]
        )
        latched = x >= 0 or (latched and y < 0)
        flags.append([n > 0 and min(x, a[n - 1]) >= 0, latched, held(product) != product])
    columns = np.array(flags, dtype=np.int64).T
    return {"value": np.array(rows)}, dict(zip(("delayed", "latched", "saturated"), columns, strict=True))


@pytest.mark.parametrize("kind", ["full-scale", "any-size"])
def test_each_operation_under_stalls_and_resets(kind):
    source = Source(3, kind)
    samples = source.signed(16, 12, 4)
    readings, findings = expected(samples)
    assert kind != "full-scale" or (findings["saturated"].any() and TOP in readings["value"][:, 1])
    index = list(register_map.DIRECTION.names).index("memory_low")
    writes = [
        *register_map.BANK_CYCLE.writes(CYCLE - 1),
        *register_map.DIRECTION[index].writes(SETTING),
        *register_map.DIRECTION[index + 1].writes(SETTING >> 16),
    ]
    wanted = {"readings": readings, "findings": findings}
    check_core(Bank(program()), writes, {"samples": sample_words(samples)}, wanted, source.rng)


def test_the_model_takes_exact_roots_where_a_float_cannot():
    roots = np.array([2**30 - 1, 2**29 + 12345, 94906267, 1])
    totals = np.concatenate([roots**2 - 1, roots**2, roots**2 + 1])
    assert Fixed(totals).root(totals).tolist() == [math.isqrt(each) for each in totals.tolist()]


def test_a_program_that_cannot_run_is_refused():
    p = Program(1)
    (x,) = p.samples
    with pytest.raises(ValueError, match="two factors"):
        p.sum(x * x * 3)
    with pytest.raises(ValueError, match="up to 7 terms"):
        p.sum(sum([x] * 8))
    with pytest.raises(TypeError, match="choose"):
        bool(p.holds(x))
    with pytest.raises(ValueError, match="outside the calculator's 256 settings"):
        p.settings(register_map.Block(0x05FE, "", register_map.DIRECTION.names))
    p.state()
    with pytest.raises(ValueError, match="keep"):
        p.code()
