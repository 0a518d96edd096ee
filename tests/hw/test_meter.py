import pytest

from mho.hw import Meter, registers
from mho.model.design import design_fir
from mho.model.formats import Parameters
from mho.model.meter import meter_fixed
from mho.sim.compare import compare
from mho.sim.rtl.bench import meter_bench
from support import cases
from support.streams import Source

DEFAULT = Parameters()
WORDS = design_fir(cases.settings()).quantise(DEFAULT)


@pytest.mark.parametrize("name", ["fourier", "cosine", "sine"])
def test_pascuals_case_settles_in_the_rtl(mho, name):
    said = mho("measure", cases.save(cases.pascual_record()), "--filter", name, "--json").json
    assert (said["engine"], said["frequency_hz"]) == ("rtl", 50)
    assert abs(complex(*said["impedance"].values()) - (0.866 + 0.5j)) < 0.001


def test_the_defaults_are_pascuals():
    settings = cases.settings()
    assert (settings.rate_hz, settings.corner_hz, settings.filter.window_cycles) == (1600, 400, 1)
    assert (settings.anti_alias.type, settings.anti_alias.order) == ("butterworth", 2)


@pytest.mark.parametrize("kind", ["random", "full-scale", "any-size"])
def test_matches_the_model(kind):
    samples = Source(4, kind).signed(16, 3000, 2)
    capture = meter_bench(DEFAULT).run(registers.meter_writes(WORDS), samples)
    assert compare(meter_fixed(samples, WORDS, DEFAULT), capture.stages).first is None


def test_the_cores_state_their_delays():
    clocks = meter_bench(DEFAULT).run(registers.meter_writes(WORDS), Source(5, "any-size").signed(1, 50, 2)).clocks
    meter = Meter()
    assert set(clocks["phasors"][:, 0].tolist()) == {meter.fir.delay}
    assert (clocks["impedance"][:, 0] - clocks["phasors"][:, 1]).max() == meter.divider.delay
