"""The decimator core. It multiplies as the bits arrive, so it needs no multiplier."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, signed
from amaranth.lib.wiring import In, Out

from ..model.decimator import DROPPED_BITS, OVERSAMPLING, SUM_FRACTION
from ..model.formats import SAMPLE_BITS
from .ad7606 import INPUTS, PLACE
from .core import Core, single_port
from .formats import held, saturate
from .register_map import CHANNEL_GAINS, CHANNEL_OFFSETS, WORD_BITS

_SUM_BITS = 2 * SAMPLE_BITS - DROPPED_BITS + OVERSAMPLING.bit_length()


class Decimator(Core):
    """Follows an Ad7606's read. During a sample's last conversion, `valid` pulses with the `word` of each of
    the first `channels`.

    A clock after `fetch`, `setting` must hold the word at `address`.
    """

    def __init__(self, channels: int) -> None:
        if not 1 <= channels < INPUTS:
            raise ValueError(f"it takes 1 to {INPUTS - 1} channels, not {channels}")
        self._channels = channels
        super().__init__(
            {
                "place": In(PLACE),
                "conversion": In(range(OVERSAMPLING)),
                "reading": In(1),
                "value": In(1),
                "fetch": Out(1),
                "address": Out(WORD_BITS),
                "setting": In(signed(WORD_BITS)),
                "valid": Out(1),
                "word": Out(signed(SAMPLE_BITS)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, place, channel = Module(), self.place, self.place.channel[:-1]
        is_sign, phase = place.bit == 0, [self.reading & (place.phase == each) for each in range(4)]
        # A channel is finished off during the next one's first bit, which is why the offsets lie one place on.
        finishes = is_sign & channel.any()
        m.d.comb += [
            self.fetch.eq(phase[2] | (phase[0] & finishes)),
            self.address.eq(Mux(place.phase[1], CHANNEL_GAINS.base, CHANNEL_OFFSETS.base - 1) | channel),
        ]

        product, negates = held(signed(2 * SAMPLE_BITS), "product"), is_sign & self.value
        term = Mux(self.value, self.setting ^ is_sign.replicate(WORD_BITS).as_signed(), 0)
        with m.If(phase[3]):
            m.d.sync += product.eq(Cat(negates, product).as_signed() + term)
        with m.Elif(phase[2] & is_sign):
            m.d.sync += product.eq(0)

        so_far = Signal(signed(_SUM_BITS))
        offset = Cat(Const(1 << SUM_FRACTION - 1, SUM_FRACTION), self.setting).as_signed()
        total = Mux(self.conversion == 0, offset, so_far) + product[DROPPED_BITS:].as_signed()
        m.d.comb += [
            so_far.eq(single_port(m, "sums", _SUM_BITS, 1 << len(channel), channel, total, phase[1] & finishes)),
            self.valid.eq(phase[3] & finishes & self.conversion.all() & (channel <= self._channels)),
            self.word.eq(saturate(so_far[SUM_FRACTION:], SAMPLE_BITS)[0]),
        ]
        return m
