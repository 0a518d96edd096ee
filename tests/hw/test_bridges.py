"""Both bridges, against a host port that is slow, refuses some addresses and checks its own rules."""

import numpy as np
import pytest
from amaranth.sim import Simulator

from mho.hw.axi import OKAY, SLVERR, AxiLite
from mho.hw.wishbone import Wishbone

REGISTERS = 8


def run(bridge, *benches):
    """Gives the accesses that reached the host port. Registers from REGISTERS on are refused."""
    words, seen, rng, host = [0] * REGISTERS, [], np.random.default_rng(1), bridge.host

    async def peripheral(context):
        signals = (host.request, host.write, host.address, host.data)
        while True:
            request, write, address, word = first = (await context.tick().sample(*signals))[2:]
            if not request:
                continue
            for _ in range(rng.integers(2, 6)):
                assert (await context.tick().sample(*signals))[2:] == first
            seen.append((write, address))
            if write and address < REGISTERS:
                words[address] = word
            context.set(host.word, words[address % REGISTERS])
            context.set(host.refused, address >= REGISTERS)
            context.set(host.done, 1)
            await context.tick()
            for signal, value in ((host.done, 0), (host.word, 0xDEAD), (host.refused, address < REGISTERS)):
                context.set(signal, value)

    async def watchdog(context):
        await context.delay(0.02)
        raise AssertionError("the bus hangs")

    simulator = Simulator(bridge)
    simulator.add_clock(1e-6)
    for helper in (peripheral, watchdog):
        simulator.add_testbench(helper, background=True)
    for bench in benches:
        simulator.add_testbench(bench)
    simulator.run()
    return seen


def put(context, bridge, pattern, **values):
    for name, value in values.items():
        context.set(getattr(bridge, pattern.format(name)), value)


async def axi_access(context, bridge, rng, address, word=None, selected=0xF):
    """Address and data come in either order, and the response has to wait."""
    if word is None:
        channels, reply = {"ar": {"araddr": address}}, "r"
    else:
        channels, reply = {"aw": {"awaddr": address}, "w": {"wdata": word, "wstrb": selected}}, "b"
    starts, clock = {name: rng.integers(4) for name in channels}, 0
    while starts:
        offered = [name for name in starts if clock >= starts[name]]
        for name in offered:
            put(context, bridge, "s_axi_{}", **channels[name], **{f"{name}valid": 1})
        taken = [name for name in offered if context.get(getattr(bridge, f"s_axi_{name}ready"))]
        await context.tick()
        clock += 1
        for name in taken:
            put(context, bridge, "s_axi_{}", **dict.fromkeys(channels[name], 1), **{f"{name}valid": 0})
            del starts[name]
    valid, response = (getattr(bridge, f"s_axi_{reply}{name}") for name in ("valid", "resp"))
    answer = await context.tick().sample(response, bridge.s_axi_rdata).until(valid)
    for _ in range(rng.integers(3)):
        assert (await context.tick().sample(valid, response, bridge.s_axi_rdata))[2:] == (1, *answer)
    put(context, bridge, "s_axi_{}", **{f"{reply}ready": 1})
    await context.tick()
    put(context, bridge, "s_axi_{}", **{f"{reply}ready": 0})
    return {OKAY: False, SLVERR: True}[answer[0]], answer[1]


async def wishbone_access(context, bridge, rng, address, word=None, selected=0xF):
    put(context, bridge, "wb_{}_i", cyc=1, stb=1, we=word is not None, adr=address, dat=word or 0, sel=selected)
    outputs = (bridge.wb_ack_o, bridge.wb_err_o, bridge.wb_dat_o)
    ack, err, found = await context.tick().sample(*outputs).until(bridge.wb_ack_o | bridge.wb_err_o)
    assert ack != err
    if rng.integers(2):
        put(context, bridge, "wb_{}_i", stb=0)
        assert (await context.tick().sample(*outputs[:2]))[2:] == (0, 0)
    return bool(err), found


@pytest.mark.parametrize(("kind", "access"), [(AxiLite, axi_access), (Wishbone, wishbone_access)])
def test_only_whole_and_allowed_writes_change_a_register(kind, access):
    bridge, rng, words, passed_on = kind(), np.random.default_rng(2), [0] * REGISTERS, []

    async def bench(context):
        for _ in range(200):
            register = int(rng.choice([*range(REGISTERS), REGISTERS, 0x8001]))
            word, selected, refused = int(rng.integers(1 << 32)), int(rng.integers(16)), register >= REGISTERS
            is_whole = selected & 3 == 3
            failed, _ = await access(context, bridge, rng, 4 * register, word, selected)
            assert failed == (refused if is_whole else selected != 0)
            if is_whole and not refused:
                words[register] = word & 0xFFFF
            assert await access(context, bridge, rng, 4 * register) == (refused, 0 if refused else words[register])
            passed_on.extend([(1, register)] * is_whole + [(0, register)])

    assert run(bridge, bench) == passed_on


def test_axi_reads_and_writes_take_turns():
    bridge = AxiLite()

    async def bench(context):
        put(context, bridge, "s_axi_{}", awvalid=1, wvalid=1, wstrb=0xF, arvalid=1, araddr=4, bready=1, rready=1)
        await context.tick().repeat(100)

    assert run(bridge, bench)[:6] == [(1, 0), (0, 1)] * 3


@pytest.mark.parametrize("clocks", [1, 2, 3])
def test_an_abandoned_wishbone_cycle_does_not_answer_the_next(clocks):
    bridge, rng = Wishbone(), np.random.default_rng(3)

    async def bench(context):
        await wishbone_access(context, bridge, rng, 4, 0x1234)
        put(context, bridge, "wb_{}_i", cyc=1, stb=1, we=0, adr=4 * REGISTERS)
        await context.tick().repeat(clocks)
        put(context, bridge, "wb_{}_i", cyc=0, stb=0)
        await context.tick()
        assert await wishbone_access(context, bridge, rng, 4) == (False, 0x1234)

    assert run(bridge, bench) == [(1, 1), (0, REGISTERS), (0, 1)]
