from mho.hw.formats import SELECTION
from mho.hw.registers import logic_writes
from mho.hw.supervisor import Supervisor
from mho.model.relay import flags_stage
from mho.model.selector import Selection
from mho.model.supervisor import supervise
from support.streams import check_core, every_case, payloads, random_logic

SHARES = {
    "filling": 0.1,
    "changed": 0.1,
    "unbalanced": 0.1,
    "healthy": 0.7,
    "lopsided": 0.1,
    "sagging": 0.2,
    "carrying": 0.7,
}


@every_case
def test_matches_the_model(parameters, source):
    findings = {
        name: source.lasting(400, *[field.width] * (field.width > 1), share=SHARES.get(name, 0.4))
        for name, field in SELECTION
    }
    selection, words, core = Selection(**findings), random_logic(parameters, source), Supervisor(parameters)
    inputs = {"selection": payloads(core.selection, flags_stage(selection))}
    check_core(core, logic_writes(words), inputs, {"guard": flags_stage(supervise(selection, words))}, source.rng)
