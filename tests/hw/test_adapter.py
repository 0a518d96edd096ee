import numpy as np

from mho.hw.adapter import Adapter
from mho.hw.registers import adapter_writes
from mho.model.adapter import AdapterWords, adapt_fixed
from mho.model.meter import stage
from support.streams import check_core, every_case, payloads


@every_case
def test_matches_the_model(parameters, source):
    count, rng = 48, source.rng

    def held(values):
        """Each stays for some samples, so that a load can settle."""
        return np.repeat(values, 6, axis=0)

    levels = abs(source.signed(15, 6, 1)[:, 0]).tolist()
    words = AdapterWords(int(rng.integers(10)), *levels, least_load=40, settle=2, refresh=int(rng.integers(2)))
    flags = {name: held(source.flags(count // 6, 6, share=0.1)) for name in ("no_current", "filling", "saturated")}
    exponent = held(rng.choice([-24, -3, 0, 2, 4, 6, 23], (count // 6, 6)))
    impedance = stage(held(source.signed(parameters.quotient_bits, count // 6, 6, 2)), exponent=exponent, **flags)
    currents = held(
        source.signed(parameters.phasor_bits, count // 6, 2, 2) >> rng.choice([0, 4, 8], (count // 6, 2, 1))
    )
    adaptation = adapt_fixed(impedance, currents[:, 0], currents[:, 1], words, parameters)
    core = Adapter(parameters)
    inputs = {"currents": payloads(core.currents, stage(currents)), "quotients": payloads(core.quotients, impedance)}
    expected = {
        "impedance": impedance,
        "adaptation": {name: each.astype(int) for name, each in vars(adaptation).items()},
    }
    check_core(core, adapter_writes(words), inputs, expected, rng)
