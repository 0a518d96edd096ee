import numpy as np
import pytest

from mho.hw import Meter, register_writes, toolchain
from mho.model.errors import ToolError
from mho.model.formats import Parameters
from mho.sim.compare import compare
from mho.sim.rtl.bench import Bench, meter_bench
from support import cases

SAMPLES = np.random.default_rng(0).integers(-30000, 30000, (20, 2))
WRITES = register_writes(cases.settings(), core="fir")


def test_with_no_compiler_it_says_so_and_gives_the_same_result(monkeypatch, caplog):
    compiled = meter_bench(Parameters()).run(WRITES, SAMPLES)
    monkeypatch.setenv("CXX", "no-such-compiler")
    interpreted = Bench(Meter()).run(WRITES, SAMPLES)
    assert "No C++ compiler" in caplog.text
    assert compare(compiled.stages, interpreted.stages).first is None
    np.testing.assert_equal(interpreted.clocks, compiled.clocks)


def test_a_design_that_gives_nothing_is_an_error_not_a_hang():
    with pytest.raises(ToolError, match="hung"):
        meter_bench(Parameters()).run(WRITES[:-1], SAMPLES)


def test_the_cache_follows_the_design(tmp_path, monkeypatch):
    monkeypatch.setenv("MHO_CACHE", str(tmp_path))
    made = []
    designs = [Meter(), Meter(Parameters(max_taps=64)), Meter()]
    folders = [toolchain.cached("test", [toolchain.to_rtlil(design)], made.append) for design in designs]
    assert len(made) == 2 and folders[0] == folders[2] != folders[1]
