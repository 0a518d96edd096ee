from collections import Counter

import numpy as np
import pytest
from amaranth.sim import Simulator

from mho.hw import WaveElement
from mho.hw.wave.device import WaveDevice
from mho.hw.wave.element import word_writes
from mho.model.wave.element import wave_fixed
from mho.model.wave.formats import Kind, Planes, WaveWords
from mho.sim.compare import compare
from mho.sim.rtl.bench import wave_bench
from mho.sim.rtl.latency import wave_latency
from mho.sim.studies.wave_tables import judged
from support.streams import check_core, sample_words


def random_words(rng, hold=1024):
    planes = Planes(
        rng.integers(-2048, 2049, (16, 2, 25)),
        rng.integers(-(1 << 14), 1 << 14, (16, 2)),
        np.column_stack([rng.integers(-2048, 2049, (16, 2)), rng.integers(-(1 << 14), 1 << 14, 16)]),
    )
    gains = tuple(rng.integers(1 << 12, 1 << 15, 4).tolist())
    return WaveWords(
        gains, int(rng.integers(400, 3000)), 20, int(rng.integers(20, 90)), hold, rng.random() < 0.7, planes
    )


def bursts(rng, count):
    """Steps, ramps, spikes and noise of every size, on a slow wave that sometimes stops."""
    pieces = []
    for _ in range(count):
        piece = rng.integers(-3, 4, (int(rng.integers(1050, 1500)), 6))
        piece[:, 0] += np.rint(60 * np.sin(np.arange(len(piece)) / 90) * (rng.random() < 0.85)).astype(int)
        rows = np.arange(1, 41)[:, None]
        shape = [np.minimum(rows / rng.uniform(1, 30), 1), (rows / 25) ** 2, rows < 3, rng.normal(size=(40, 6))]
        piece[-40:] += (shape[rng.integers(4)] * rng.normal(size=6) * 2 ** rng.uniform(7, 17)).astype(int)
        pieces.append(piece.clip(-32768, 32767))
    return np.concatenate(pieces)


def test_matches_the_model_on_any_input():
    seen = Counter()
    for seed in range(5):
        rng = np.random.default_rng(seed)
        words, counts = random_words(rng), bursts(rng, 40)
        model = wave_fixed(counts, words)
        assert compare(model, wave_bench().run(word_writes(words), counts).stages).first is None
        seen.update(model["verdict"]["kind"].ravel().tolist())
    assert min(seen[kind] for kind in Kind) >= 3


def short_fault():
    """With a border that puts every front inside."""
    rng = np.random.default_rng(1)
    planes = Planes(rng.integers(-2048, 2049, (16, 2, 25)), np.ones((16, 2), int), np.tile([0, 0, -1], (16, 1)))
    counts = rng.integers(-3, 4, (150, 6))
    counts[:, 0] += np.repeat([-40, 40, 5000], [20, 115, 15])
    counts[135:, 3] -= 3000
    return counts, WaveWords((9000,) * 4, 800, 20, 1000, 1024, True, planes)


@pytest.mark.slow
def test_matches_the_model_through_stalls_and_resets():
    counts, words = short_fault()
    verdict = wave_fixed(counts, words)["verdict"]
    assert verdict["trip"].any()
    inputs = {"samples": sample_words(counts)}
    check_core(WaveElement(), word_writes(words), inputs, {"verdict": verdict}, np.random.default_rng(0))


def test_it_decides_before_the_next_sample():
    assert 40 < wave_latency() <= 73


@pytest.mark.slow
@pytest.mark.parametrize("mhz", [96, 100])
def test_the_device_loads_itself_reads_its_converters_and_trips(mhz):
    counts, words = short_fault()
    writes = word_writes(words)
    device, verdicts, converts, tripped = WaveDevice(writes, mhz), [], [], []
    out = device.element.verdict

    async def bench(context):
        # Whole conversions pass while it loads, and it takes the first that ends after that.
        rows = iter([*[counts[0]] * ((len(writes) + 6) // mhz), *counts, *[counts[-1]] * 9])
        row, bit, was = None, 0, (0, 0)
        for clock in range(len(writes) + mhz * len(counts)):
            *pins, trip, valid, first = (
                await context.tick().sample(device.convert, device.sclk, device.trip, out.valid, out.payload.first)
            )[2:]
            if pins[0] > was[0]:
                row, bit = next(rows), 15
                converts.append(clock)
            bit, was = bit - (pins[1] < was[1]), pins
            context.set(device.data, 0 if row is None or bit < 0 else int((row >> bit & 1) @ (1 << np.arange(6))))
            verdicts.extend([first] * valid)
            tripped.extend([len(verdicts)] * trip)

    simulator = Simulator(device)
    simulator.add_clock(1e-6 / mhz)
    simulator.add_testbench(bench)
    simulator.run()
    model = {name: values[:, 0] for name, values in wave_fixed(counts, words)["verdict"].items()}
    assert set(np.diff(converts)) == {mhz} and tripped[0] == model["trip"].argmax() + 1
    assert verdicts == model["first"][: len(verdicts)].tolist() and any(verdicts)


def test_trained_on_the_first_system_it_classifies_the_paper_s_faults_on_the_second():
    rows = judged(30)
    assert Counter(row["Result"] for row in rows) == {"right": 22, "undetected": 2}
    # At 60 Hz these two begin 6° and 14° after a zero of the voltage.
    assert [row["Distance (km)"] for row in rows if row["Result"] == "undetected"] == [143, 95]
