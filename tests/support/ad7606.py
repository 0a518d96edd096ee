"""cocotb's side of the converter in hdl/ad7606.sv."""

import enum

import numpy as np


class Rule(enum.Flag):
    RESET_WIDTH = enum.auto()
    RESET_FIRST = enum.auto()
    RESET_TO_CONVST = enum.auto()
    CONVST_LOW = enum.auto()
    CONVST_HIGH = enum.auto()
    CYCLE = enum.auto()
    READ_WHILE_BUSY = enum.auto()
    CS_HIGH = enum.auto()
    CS_TO_SCLK = enum.auto()
    SCLK_PERIOD = enum.auto()
    SCLK_LOW = enum.auto()
    SCLK_HIGH = enum.auto()


def broken_rules(converter):
    return Rule(int(converter.broken.value))


def set_inputs(converter, counts):
    converter.inputs.value = int.from_bytes(np.asarray(counts, ">i2").tobytes())
