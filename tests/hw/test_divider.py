from mho.hw.divider import Divider
from mho.model.meter import impedance_stage, stage
from support.streams import check_core, every_case, payloads


@every_case
def test_matches_the_model(parameters, source):
    count = 60
    operands = source.signed(parameters.phasor_bits, count, 2, 2)
    top = 1 << parameters.phasor_bits - 1
    operands[:2] = [[[-top, -top]] * 2, [[top - 1] * 2, [-top, -top]]]  # the highest sum, and the lowest
    fills, saturated = source.flags(count, 2), source.flags(count, 2)
    core = Divider(parameters)
    expected = impedance_stage(operands[:, :1], operands[:, 1:], fills.any(axis=1), saturated.any(axis=1), parameters)
    inputs = {"operands": payloads(core.operands, stage(operands, filling=fills, saturated=saturated))}
    check_core(core, [], inputs, {"impedance": expected}, source.rng)
