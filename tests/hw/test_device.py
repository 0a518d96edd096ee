"""The device at its pins, through the host's own code."""

from dataclasses import replace

import numpy as np
import pytest

from mho.boards.host import Host
from mho.boards.link import request
from mho.hw import Device
from mho.hw import register_map as named
from mho.model import InputError
from mho.model.decimator import decimate_fixed, design_decimator
from mho.model.design import design_relay
from mho.model.formats import Parameters
from mho.model.relay import relay_fixed
from mho.sim import simulate
from mho.sim.device_data import summaries_of
from mho.sim.rtl.device import Ailment, SimulatedPort
from support import cases
from support.device import SAMPLE_S, device

SETTINGS = cases.settings()
RECOVERY_S = 0.0005
TRIMS = {"gains": [1.02, 0.97, 1, -1.3, 0.9, 1.1], "offsets_counts": [40, -25, 0, 3, -4, 9]}


def modelled(conversions, settings, parameters):
    """The first whole sample only shows that the converter lives."""
    channels = 6 + ("mutual" in parameters.elements)
    counts = decimate_fixed(conversions[:, :channels], design_decimator(settings))[1:]
    return counts, summaries_of(relay_fixed(counts, design_relay(settings).quantise(parameters), parameters))


@pytest.mark.parametrize("parameters", [Parameters(), pytest.param(Parameters.full(), marks=pytest.mark.slow)])
def test_a_fault_trips_when_the_model_says_and_is_recorded_bit_for_bit(parameters):
    settings = cases.settings(converter=TRIMS)
    record = cases.fault_record(settings, "BC", 0.3, duration_s=0.11)
    with device(settings, record, parameters) as (port, host, conversions):
        counts, summaries = modelled(conversions, settings, parameters)
        port.wait(0.108)
        trip = np.flatnonzero(summaries >> 4 & 1)[0]
        assert (port.pins.trip, port.pins.conversions_at_trip) == (1, 8 * (trip + 2))
        port.ailment = Ailment.SILENT
        port.wait(SAMPLE_S)
        assert (port.pins.trip, port.pins.healthy) == (0, 0)
        rows = host.event()
        assert trip < len(rows.counts) <= len(counts) + 5, "a stop ends the event"
        assert (rows.counts[: len(counts)] == counts[: len(rows.counts)]).all()
        assert (rows.summaries[: len(counts)] == summaries[: len(rows.counts)]).all()
        with pytest.raises(InputError, match="wrong scale"):
            host.load_settings(cases.settings(system={"current_a": 500}))


def test_full_scale_conversions_saturate_as_the_model_does():
    settings = cases.settings(converter={"gains": [1.8, -1.8, 1, -1, 0.5, 1], "offsets_counts": [32767, -32768] * 3})
    rng = np.random.default_rng(1)
    conversions = np.clip(
        np.repeat(rng.integers(-60_000, 60_000, (12, 8)), 8, axis=0) + rng.integers(0, 9, (96, 8)), -32768, 32767
    )
    with SimulatedPort(Parameters(), conversions, 96) as port:
        host = Host(port)
        host.load_settings(settings)
        port.wait(14 * SAMPLE_S)
        rows = host.link.read(named.RECORDING.base + 8 * row + column for row in range(11) for column in range(6))
    assert rows == (modelled(conversions, settings, Parameters())[0] % 65536).ravel().tolist()


@pytest.mark.parametrize(
    ("ailment", "fault"),
    list(zip(list(Ailment)[1:], ["silent", "silent", "stuck", "stuck", "stuck", "garbled"], strict=True)),
)
def test_a_sick_converter_blocks_it_until_it_recovers(ailment, fault):
    with device(SETTINGS, cases.load_record()) as (port, host, _):
        assert port.pins.healthy
        port.ailment = ailment
        port.wait(1.3 * SAMPLE_S)
        before = port.pins
        port.wait(12 * SAMPLE_S)
        assert not before.healthy and port.pins.unhealthy_clocks - before.unhealthy_clocks == 12 * 15_000
        assert [name for name, flag in host.status().items() if flag] == ["loaded", fault, "bad_samples"]
        port.ailment = Ailment.NONE
        port.wait(4 * SAMPLE_S)
        assert port.pins.healthy and host.status()[fault]
        host.link.set(named.CLEAR, faults=1)
        assert not host.status()[fault]


@pytest.mark.slow
def test_a_blown_fuse_is_not_forgotten_when_the_converter_falters():
    """Off the rated frequency, a fresh relay takes its own tracking error for a fault's current."""
    tables = {"system": {"off_nominal_hz": 2}, "local": {"angle_deg": -25}, "record": {"duration_s": 0.4}}
    record = simulate(cases.scenario(fuse={"phases": "BC", "time_s": 0.22}, **tables))
    with device(SETTINGS, record) as (port, host, conversions):
        assert not (modelled(conversions, SETTINGS, Parameters())[1] >> 4 & 15).any()
        assert (modelled(conversions[8 * 420 :], SETTINGS, Parameters())[1] >> 4 & 15).any(), "a fresh relay trips"
        port.wait(0.26)
        port.ailment = Ailment.SILENT
        port.wait(SAMPLE_S)
        port.ailment = Ailment.NONE
        port.wait(0.12)
        assert port.pins.tripped_clocks == 0 and host.status()["wary"] and not port.pins.healthy


def test_one_wrong_bit_in_any_conversion_blocks_it():
    with device(SETTINGS, cases.load_record()) as (port, host, _):
        for conversion in range(8):
            port.wait(3 * SAMPLE_S)
            while port.pins.conversions % 8 != conversion or port.pins.healthy == 0:
                port.wait(SAMPLE_S / 32)
            port.wait(SAMPLE_S / 20)
            port.ailment = Ailment.SPIKES
            port.wait(SAMPLE_S / 8)
            port.ailment = Ailment.NONE
            assert not port.pins.healthy and host.status()["garbled"]


def test_a_sample_that_comes_too_soon_is_an_overrun():
    with device(SETTINGS, cases.load_record()) as (port, host, _):
        host.load(host.image_for(SETTINGS, host_fed=True))
        port.wait(RECOVERY_S)
        assert not port.pins.healthy, "it does not protect while a host feeds it"
        host.link.write([(named.SAMPLE.address, 1)] * 6)
        assert not host.status()["overrun"]
        host.link.write([(named.SAMPLE.address, 1)] * 7)
        assert host.status()["overrun"]


def test_a_damaged_partial_or_unknown_frame_changes_nothing():
    sound = request(named.SECURITY.address, 99)
    flipped = [bytes([*sound[:place], sound[place] ^ 1 << place, *sound[place + 1 :]]) for place in range(7)]
    with device(SETTINGS, cases.load_record()) as (port, host, _):
        before, security = port.pins, host.link[named.SECURITY]
        for frames in (*flipped, sound[:4], sound[1:], b"\x10" + sound, sound[:3] + sound):
            assert port.exchange(frames, 5) == b""
            port.wait(RECOVERY_S)
            assert host.link[named.SECURITY] == security and host.status()["damaged_frame"]
            host.link.set(named.CLEAR, faults=1)
        assert port.pins.unhealthy_clocks == before.unhealthy_clocks


class NoisyPort:
    """Flips, drops and adds bytes both ways. It can also reset the board, or be unplugged, after some exchanges."""

    def __init__(self, port, rng, share, event=None, after=0):
        self.name, self.clocks_per_bit, self.wait = port.name, port.clocks_per_bit, port.wait
        self._port, self._rng, self._share, self._event, self._left = port, rng, share, event, after

    def _noisy(self, content):
        noisy = bytearray(content)
        for place in np.flatnonzero(self._rng.random(len(content)) < self._share)[::-1]:
            noisy[place : place + 1] = self._rng.bytes(3)[: self._rng.integers(3)]
        return bytes(noisy)

    def exchange(self, requests, reply_bytes):
        self._left -= 1
        if self._event == "unplug" and self._left < 0:
            return b""
        if self._event == "reset" and self._left == 0:
            self._port.reset()
        return self._noisy(self._port.exchange(self._noisy(requests), reply_bytes))


@pytest.mark.parametrize("seed", [0, *(pytest.param(each, marks=pytest.mark.slow) for each in (1, 2))])
def test_noise_and_resets_never_leave_half_written_settings(seed):
    rng, outcomes = np.random.default_rng(seed), []
    with device(SETTINGS, cases.load_record()) as (port, host, _):
        for round_, event in enumerate((None, "unplug", "reset", None)):
            old = host.running_image()
            new = host.image_for(cases.settings(zone=[{"reach_percent": 60 + round_, "delay_ms": 0}]))
            try:
                noisy = Host(NoisyPort(port, rng, 3e-4, event, after=rng.integers(9, 20)))
                noisy.load(new)
            except InputError:
                port.wait(RECOVERY_S)
                host.link.set(named.COMMAND, apply=1)  # as a careless host might
            outcomes.append([new, old, None].index(host.running_image()))
        assert outcomes == [0, 1, 2, 0] and port.pins.tripped_clocks == 0


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_converter_faults_and_line_noise_never_trip_it(seed):
    """Under heavy load, or during a fault just beyond zone 1, and each time from a state in which it is armed."""
    rng, settings = np.random.default_rng(seed), cases.settings(zone=cases.TABLES["zone"][:1])
    record = cases.fault_record(settings, "ABC" if seed == 1 else "AG", 0.9) if seed % 2 else cases.load_record(1200)
    with device(settings, record) as (port, _, _):
        for ailment in rng.permutation([each for each in Ailment if each]):
            port.wait(rng.uniform(0.065, 0.085))
            assert port.pins.healthy
            port.exchange(rng.bytes(200), 0)
            port.ailment = ailment
            port.wait(SAMPLE_S * 10 ** rng.uniform(-1, 1))
            port.ailment = Ailment.NONE
        port.wait(0.05)
        assert port.pins.healthy and port.pins.tripped_clocks == 0


def test_a_build_must_fit_its_summary():
    with pytest.raises(ValueError, match="at most 4 zones"):
        Device(replace(Parameters(), zones=5))
