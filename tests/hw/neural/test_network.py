from types import SimpleNamespace

import numpy as np
import pytest
from amaranth import Module
from amaranth.lib import data
from amaranth.sim import Simulator

from mho.hw.audit import Audit, Watch
from mho.hw.neural.activation import sigmoid_table
from mho.hw.neural.network import Network, network_writes
from mho.hw.register_map import Block
from mho.model.neural.network import run_network
from mho.model.neural.weights import HISTORY, MEMORY_WORDS, UNIT_GAIN, load_weights
from support.networks import FIXED, network, random_network
from support.streams import Source, check_core

BLOCK = Block(0x1800)
LINEAR = "saturating-linear"


def named(port):
    """The bench compares a payload's fields."""
    payload = data.StructLayout({"value": port.payload.shape()})(port.payload.as_unsigned())
    return SimpleNamespace(payload=payload, valid=port.valid, ready=port.ready)


def check(weights, features, gain, rng, writes=None):
    expected = run_network(FIXED, weights, features, gain)
    words = np.concatenate([features, gain[..., None]], axis=-1).ravel() % (1 << 16)
    core = Network(BLOCK, features.shape[2], features.shape[1])
    core.outputs = named(core.outputs)
    writes = network_writes(BLOCK, weights) if writes is None else writes
    check_core(core, writes, {"inputs": words.tolist()}, {"outputs": {"value": expected}}, rng)
    return expected


@pytest.mark.parametrize(
    ("kind", "lanes", "shape", "layers"),
    [
        ("any-size", 3, (2, 3, 2), [(LINEAR, 3, 0.9), (LINEAR, 1, 1.9)]),
        ("any-size", 1, (3, 2, 5), [("sigmoid", 3, 3), ("sigmoid", 1, 6)]),
        ("any-size", 2, (1, 4, 1), [("sigmoid", 3, 30), ("step", 6, 12), (LINEAR, 1, 1.5)]),
        ("random", 1, (1, 1, 1), [("step", 1, 60)]),
        ("full-scale", 2, (2, 2, 3), [(LINEAR, 2, 127), (LINEAR, 1, 0.3)]),
    ],
)
def test_matches_the_model(kind, lanes, shape, layers):
    source = Source(3, kind)
    features, gain = source.signed(16, 24 // lanes, lanes, shape[0]), source.signed(16, 24 // lanes, lanes, 1)[..., 0]
    expected = check(random_network(source.rng, *shape, layers), features, gain, source.rng)
    assert len(np.unique(expected)) > 1


@pytest.mark.slow
def test_the_longest_delay_across_the_end_of_its_line():
    source = Source(1, "random")
    features = source.signed(16, HISTORY + 20, 1, 1)
    oldest = network([{"activation": LINEAR, "biases": [0], "weights": [[0, 1]]}], delays=2, stride=HISTORY - 1)
    expected = check(oldest, features, np.full((len(features), 1), UNIT_GAIN), source.rng)
    assert expected.ravel().tolist() == [0] * (HISTORY - 1) + features.ravel()[:21].tolist()


def test_the_sigmoids_table_is_the_models_for_every_sum():
    sums = np.arange(-32768, 32768)
    sigmoid = network([{"activation": "sigmoid", "biases": [0], "weights": [[1]]}])
    modelled = run_network(FIXED, sigmoid, sums[:, None, None], UNIT_GAIN)
    np.testing.assert_array_equal(np.array(sigmoid_table())[sums >> 6], modelled[:, 0])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shape", "layers"),
    [
        ((8, 32, 1), [(LINEAR, 5, 0.1), (LINEAR, 104, 0.9), (LINEAR, 1, 0.1)]),
        ((1, 1, 1), [("sigmoid", 256, 9), (LINEAR, 1, 0.1)]),
    ],
)
def test_the_widest_layers(shape, layers):
    source = Source(2, "random")
    weights = random_network(source.rng, *shape, layers)
    check(weights, source.signed(16, 3, 1, shape[0]), source.signed(10, 3, 1), source.rng)


@pytest.mark.slow
def test_the_largest_sum_saturates_and_does_not_wrap():
    weights = network([{"activation": LINEAR, "biases": [-127], "weights": [[127] * 256]}], features=32, delays=8)
    expected = check(weights, np.full((8, 1, 32), -32768), np.full((8, 1), 32767), np.random.default_rng(1))
    assert (expected == -32768).all()


@pytest.mark.parametrize("writes", [[], [*BLOCK.writes([5, 1, 0x0B03, 100, 200, 7, 7]), *network_writes(BLOCK, None)]])
def test_with_no_weights_it_gives_zero(writes):
    source = Source(1, "random")
    check(None, source.signed(16, 4, 2, 2), source.signed(16, 4, 2), source.rng, writes)


def simulate(m, bench):
    simulator = Simulator(m)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()


async def write(context, core, writes):
    context.set(core.registers.write, 1)
    for address, word in writes:
        context.set(core.registers.address, address)
        context.set(core.registers.data, word)
        await context.tick()
    context.set(core.registers.write, 0)


async def evaluate(context, core, most_clocks):
    """Of ones. Gives the output."""
    context.set(core.inputs.payload, UNIT_GAIN)
    context.set(core.inputs.valid, 1)
    context.set(core.outputs.ready, 1)
    assert context.get(core.idle)
    for _ in range(most_clocks):
        *_, valid, word = await context.tick().sample(core.outputs.valid, core.outputs.payload)
        if valid:
            context.set(core.inputs.valid, 0)
            return word
        assert not context.get(core.idle)
    pytest.fail("the core hung")


@pytest.mark.parametrize(
    "words",
    [
        pytest.param([0xFFFF] * MEMORY_WORDS, id="ones"),
        pytest.param([0, 0] + [0x2000] * (MEMORY_WORDS - 2), id="endless layers", marks=pytest.mark.slow),
        pytest.param(np.random.default_rng(1).integers(0, 1 << 16, MEMORY_WORDS), id="noise", marks=pytest.mark.slow),
    ],
)
def test_it_ends_whatever_its_registers_hold(words):
    core = Network(BLOCK, 2, 1)

    async def bench(context):
        await write(context, core, BLOCK.writes(words))
        await evaluate(context, core, 5 * MEMORY_WORDS)

    simulate(core, bench)


def test_the_shipped_ct_network_keeps_to_its_clocks():
    core = Network(BLOCK, 1, 3)

    async def bench(context):
        await write(context, core, network_writes(BLOCK, load_weights("ct-restoration")))
        await evaluate(context, core, most_clocks=1150)

    simulate(core, bench)


def test_the_audit_finds_a_changed_weight_and_leaves_the_output_alone():
    m, watch = Module(), Watch()
    core = m.submodules.core = Network(BLOCK, 1, 1)
    core.registers.watch = watch
    audit = m.submodules.audit = Audit(watch)
    m.d.comb += audit.idle.eq(core.idle & ~core.registers.write)
    doubling = network([{"activation": LINEAR, "biases": [0], "weights": [[2]]}])

    async def bench(context):
        async def passes():
            return (await context.tick().sample(audit.passed).until(audit.passed | audit.failed))[0]

        await write(context, core, network_writes(BLOCK, doubling))
        assert await passes()
        await context.tick().repeat(50)
        assert await evaluate(context, core, 60) == 2 * UNIT_GAIN
        await write(context, core, BLOCK[6].writes(1))
        assert not await passes()

    simulate(m, bench)
