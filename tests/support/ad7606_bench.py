"""Checks the converter's model itself: a master at the data sheet's limits passes, and one just past any fails."""

import cocotb
from cocotb.triggers import Timer

from support.ad7606 import Rule, broken_rules, set_inputs

COUNTS = [0x5AA5, -0x8000, 0x7FFF, -1, 0, 1, 0x1234, -0x4321]
BITS = [count >> bit & 1 for count in COUNTS for bit in reversed(range(16))]
# In nanoseconds.
LIMITS = {
    "reset": 50,
    "after_reset": 25,
    "convst_low": 25,
    "convst_high": 25,
    "cycle": 5000,
    "before_read": 4201,
    "cs_high": 22,
    "cs_to_sclk": 24,
    "sclk_low": 27,
    "sclk_high": 40,
}
BREACHES = [
    (Rule.RESET_WIDTH, {"reset": 49}),
    (Rule.RESET_TO_CONVST, {"after_reset": 24}),
    (Rule.CONVST_LOW, {"convst_low": 24}),
    (Rule.CONVST_HIGH, {"convst_high": 24}),
    (Rule.CYCLE, {"cycle": 4999}),
    (Rule.READ_WHILE_BUSY, {"before_read": 3449}),
    (Rule.CS_HIGH, {"cs_high": 21}),
    (Rule.CS_TO_SCLK, {"cs_to_sclk": 22}),
    (Rule.SCLK_PERIOD, {"sclk_high": 39}),
    (Rule.SCLK_LOW, {"sclk_low": 26, "sclk_high": 41}),
    (Rule.SCLK_HIGH, {"sclk_low": 41, "sclk_high": 26}),
]


async def hold(pin, level, nanoseconds):
    pin.value = level
    await Timer(nanoseconds, "ns")


async def run(dut, **changes):
    """Resets, converts three times, and reads each channel in a frame of its own. Gives the bits."""
    times, bits = LIMITS | changes, []
    await hold(dut.convst, 0, 100)
    await hold(dut.reset, 1, times["reset"])
    await hold(dut.reset, 0, times["after_reset"])
    await hold(dut.convst, 1, times["convst_high"])
    await hold(dut.convst, 0, times["cycle"] - times["convst_high"])
    await hold(dut.convst, 1, times["cycle"])
    await hold(dut.convst, 0, times["convst_low"])
    await hold(dut.convst, 1, times["before_read"])
    for _ in COUNTS:
        await hold(dut.cs_n, 0, times["cs_to_sclk"])
        for _ in range(16):
            bits.append(int(dut.dout.value))
            await hold(dut.sclk, 0, times["sclk_low"])
            await hold(dut.sclk, 1, times["sclk_high"])
        await hold(dut.cs_n, 1, times["cs_high"])
    return bits


@cocotb.test()
async def each_rule_bites(dut):
    dut.reset.value, dut.cs_n.value, dut.sclk.value = 0, 1, 1
    set_inputs(dut, COUNTS)
    for level in (1, 0, 1):
        await hold(dut.convst, level, 5000)
    assert broken_rules(dut) == Rule.RESET_FIRST

    for rule, changes in [(Rule(0), {}), *BREACHES]:
        dut.broken.value = 0
        await run(dut, **changes)
        assert broken_rules(dut) == rule, changes
    assert {rule for rule, _ in BREACHES} == set(Rule) - {Rule.RESET_FIRST}

    assert await run(dut, sclk_high=27) == BITS
    assert await run(dut, cs_to_sclk=22, sclk_high=25) == [1 - bit for bit in BITS]
