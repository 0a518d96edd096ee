"""A host's port on a simulated board's UART pins, so that the real host code runs under cocotb's `bridge`."""

import cocotb
from cocotb.task import resume
from cocotb.triggers import FallingEdge, Timer

from mho.hw.device import BAUD
from mho.model.decimator import CLOCK_HZ

_BIT_PS = 10**12 // BAUD
_PATIENCE_BITS = 200


class UartPort:
    name = "the netlist"
    clocks_per_bit = CLOCK_HZ // BAUD

    def __init__(self, rx, tx):
        self._rx, self._tx, self._heard = rx, tx, bytearray()
        cocotb.start_soon(self._listen())

    @resume
    async def exchange(self, requests, reply_bytes):
        self._heard.clear()
        for byte in requests:
            for level in (0, *(byte >> bit & 1 for bit in range(8)), 1):
                self._rx.value = level
                await Timer(_BIT_PS, "ps")
        for _ in range(_PATIENCE_BITS):
            if len(self._heard) < reply_bytes:
                await Timer(_BIT_PS, "ps")
        return bytes(self._heard)

    @resume
    async def wait(self, seconds):
        await Timer(round(seconds * 1e12), "ps")

    async def _listen(self):
        while True:
            await FallingEdge(self._tx)
            await Timer(_BIT_PS // 2, "ps")
            levels = []
            for _ in range(9):
                await Timer(_BIT_PS, "ps")
                levels.append(int(self._tx.value))
            assert levels.pop(), "no stop bit"
            self._heard.append(sum(level << bit for bit, level in enumerate(levels)))
