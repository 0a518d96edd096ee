from amaranth.sim import Simulator

from mho.hw import register_map
from mho.hw.bare_peripheral import fir_peripheral
from mho.model.formats import Parameters


def test_a_write_waits_for_the_phasors_in_hand_and_then_stops_the_filter():
    core = fir_peripheral(Parameters(max_taps=8))
    host = core.host

    def ask(context, address, word=None):
        for signal, value in ((host.address, address), (host.write, word is not None), (host.data, word or 0)):
            context.set(signal, value)
        context.set(host.request, 1)

    async def access(context, address, word=None):
        ask(context, address, word)
        for _ in range(20):
            done, refused, found = (await context.tick().sample(host.done, host.refused, host.word))[2:]
            if done:
                context.set(host.request, 0)
                return "refused" if refused else found if word is None else "written"
        return "waiting"

    async def bench(context):
        assert await access(context, register_map.CONTROL.address, 1) == "written"
        assert await access(context, register_map.CURRENT_TAPS.base + 16, 1) == "refused"
        assert await access(context, register_map.SETTLE.address) == "refused"
        assert await access(context, register_map.STATE.address) == 1
        context.set(core.samples.valid, 1)
        await context.tick().until(core.samples.ready)
        context.set(core.samples.valid, 0)
        for _ in range(2):
            assert await access(context, register_map.CURRENT_TAPS.base + 15, 1) == "waiting"
            assert context.get(core.phasors.valid)
            context.set(core.phasors.ready, 1)
            await context.tick()
            context.set(core.phasors.ready, 0)
        assert await access(context, register_map.CURRENT_TAPS.base + 15, 1) == "written"
        assert await access(context, register_map.STATE.address) == 0

    simulator = Simulator(core)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
