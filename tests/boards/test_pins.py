"""The iCEBreaker's synthesised netlist at its pins, with a converter that holds it to the data sheet."""

import pickle
import re

import numpy as np
import pytest

from mho.boards.icebreaker import ICEBREAKER
from mho.boards.pins import OUTPUTS
from mho.boards.startup import fit_startup
from mho.hw.device import Device
from mho.model.decimator import CLOCK_HZ, OVERSAMPLING, decimate_fixed, design_decimator
from mho.model.design import design_relay
from mho.model.relay import relay_fixed
from mho.sim.converting import conversions_of
from mho.sim.device_data import signatures_of, summaries_of, summary_field
from support import cases
from support.ad7606 import Rule
from support.board_bench import RECORDED_ROWS, Case
from support.netlist import compile_board, synthesise
from support.verilated import HDL, compile_verilog, run_bench

pytestmark = pytest.mark.slow

PARAMETERS = ICEBREAKER.parameters
OSCILLATOR_HZ = round(ICEBREAKER.platform().default_clk_frequency)
BUILT_IN = cases.settings()
LOADED = cases.settings(
    system={"frequency_hz": 60},
    converter={"gains": [1.02, 0.97, 1, 1.1, 0.9, 1.05], "offsets_counts": [7, -5, 0, 3, -2, 1]},
    zone=[
        {"shape": "quadrilateral", "reach_percent": 80, "resistance_ohm": 15, "delay_ms": 0},
        {"reach_percent": 130, "delay_ms": 10},
    ],
)
TRIPPED, HEALTHY, ZONE_1 = (OUTPUTS.index(name) for name in ("tripped", "healthy", "zone_1"))


@pytest.fixture(scope="module")
def netlist(tmp_path_factory):
    device = Device(PARAMETERS, fit_startup(BUILT_IN, PARAMETERS, ICEBREAKER).writes)
    return synthesise(device, tmp_path_factory.mktemp("netlist"))


@pytest.fixture(scope="module")
def board(netlist):
    return compile_board(netlist)


def run(board, bench, case, folder, *, oscillator_hz=OSCILLATOR_HZ, seed=1):
    (folder / "case.pickle").write_bytes(pickle.dumps(case))
    plusargs = [f"+oscillator_hz={oscillator_hz}"]
    run_bench(board, "icebreaker", "support.board_bench", bench, folder, seed=seed, plusargs=plusargs)
    return pickle.loads((folder / "seen.pickle").read_bytes())


def output_changes(summaries):
    """Each sample that changes the output pins, and their new levels."""
    zones = summary_field(summaries, "trip")
    levels = zones << ZONE_1 | (zones != 0) << TRIPPED | 1 << HEALTHY
    return [(sample, levels[sample]) for sample in np.flatnonzero(np.diff(levels, prepend=1 << HEALTHY))]


def test_no_block_ram_starts_with_an_undefined_bit(netlist):
    """Yosys 0.71 lets such a bit spoil a defined one beside it, and one record need not read every word."""
    contents = re.findall(r"\.INIT_\w\((.*)\)", netlist)
    assert contents and sum("x" in each for each in contents) == 0


@pytest.mark.parametrize(
    ("settings", "fault", "position", "fast", "seed"),
    [(BUILT_IN, "AG", 0.2, True, 1), (LOADED, "BC", 0.7, False, 2)],
    ids=["built-in-50hz", "loaded-60hz"],
)
def test_a_fault_at_the_pins_does_what_the_model_says(board, tmp_path, settings, fault, position, fast, seed):
    cycle_s, per_cycle = 1 / settings.system.frequency_hz, settings.sampling.samples_per_cycle
    record = cases.fault_record(settings, fault, position, every=1, inception_s=4 * cycle_s, duration_s=10 * cycle_s)
    conversions = conversions_of(record, settings)
    counts = decimate_fixed(conversions[:, :6], design_decimator(settings))[1:]
    stages = relay_fixed(counts, design_relay(settings).quantise(PARAMETERS), PARAMETERS)
    summaries, samples = summaries_of(stages), 6 * per_cycle
    changes = output_changes(summaries[:samples])
    assert 4 * per_cycle <= changes[0][0] and changes[0][1] >> ZONE_1 & 1
    assert summary_field(summaries, "fast_trip")[changes[0][0]] == fast

    is_loaded = settings is LOADED
    seen = run(board, "with_a_host", Case(conversions, samples, settings if is_loaded else None), tmp_path, seed=seed)
    assert seen.broken == Rule(0)
    assert seen.resets == 1 + is_loaded
    assert {name for name, flag in seen.status.items() if flag} == {"enabled", "healthy", "loaded"}
    assert len(set(seen.unwritten)) > 4, "the SPRAM should start with random content"

    # Every decision, and the checksum of every impedance, after each sample.
    expected = np.column_stack([summaries, signatures_of(stages, PARAMETERS)])
    np.testing.assert_array_equal(seen.results, expected[:samples])
    np.testing.assert_array_equal(seen.rows.counts, counts[samples - RECORDED_ROWS : samples])
    np.testing.assert_array_equal(seen.rows.summaries, summaries[samples - RECORDED_ROWS : samples])

    # The pins follow a sample's last conversion, before the next one starts.
    starts_ps = np.array(seen.starts_ps)
    (_, first), *later = [(np.searchsorted(starts_ps, time_ps), levels) for time_ps, levels in seen.outputs]
    assert first == 1 << HEALTHY
    watched = OVERSAMPLING * (samples + 1)
    assert [each for each in later if each[0] <= watched] == [
        (OVERSAMPLING * (sample + 2), levels) for sample, levels in changes
    ]

    # Any eight conversions take exactly a sample, to the picosecond of rounding, and are even to within a clock.
    spans_ps = starts_ps[OVERSAMPLING:] - starts_ps[:-OVERSAMPLING]
    assert np.abs(spans_ps - 1e12 / settings.rate_hz).max() <= 1
    assert np.ptp(np.diff(starts_ps)) <= 1e12 / CLOCK_HZ + 2


@pytest.mark.parametrize(("times", "broken"), [(2, Rule(0)), (3, Rule.SCLK_PERIOD)])
def test_the_converter_objects_to_a_clock_that_is_too_fast(board, tmp_path, times, broken):
    conversions = conversions_of(cases.load_record(), BUILT_IN)
    seen = run(board, "alone", Case(conversions, 2), tmp_path, oscillator_hz=times * OSCILLATOR_HZ)
    assert seen.broken == broken


def test_the_converter_knows_each_rule_to_a_nanosecond(tmp_path):
    program = compile_verilog("ad7606", {"ad7606.sv": (HDL / "ad7606.sv").read_text(encoding="utf-8")})
    run_bench(program, "ad7606", "support.ad7606_bench", "each_rule_bites", tmp_path)
