"""Simulates a fault's waves by the numerical Laplace transform, and adds them to the steady state before it."""

import cmath
import math
from datetime import datetime

import numpy as np
from scipy import fft

from ...model.formats import CHANNELS, Complexes, Floats
from ..records.record import AnalogChannel, Record
from .network import End, Layout, Network
from .scenario import WaveFault, WaveScenario

_START = datetime(2000, 1, 1)
_WRAPPED = 1e-5
"""What the damping leaves of the response that the transform wraps round."""
_LEAD_S = 8e-6
_RATE_OVER_BANDWIDTH = 10


class Observer:
    """What one end sees of any fault at the scenario's place, for `span_s` from the first wave's arrival."""

    def __init__(self, scenario: WaveScenario, end: End, span_s: float) -> None:
        self._scenario, layout, recorder = scenario, Layout(scenario), scenario.wave
        self._omega, self._rate_hz = layout.omega, recorder.rate_mhz * 1e6
        self.arrival_s = layout.arrival_s(end)
        self._every = math.ceil(_RATE_OVER_BANDWIDTH * recorder.bandwidth_khz * 1e3 / self._rate_hz)
        self._size = 2 * (fft.next_fast_len(math.ceil((span_s + 2 * _LEAD_S) * self._rate_hz) * self._every) or 0)
        step_s = 1 / (self._rate_hz * self._every)
        damping, hz = -math.log(_WRAPPED) / (self._size * step_s), fft.rfftfreq(self._size, step_s)
        self._s = damping + 2j * np.pi * hz
        self._undamping = np.exp(damping * step_s * np.arange(0, self._size // 2, self._every)) / step_s
        # The taper keeps the spectrum's edge from ringing. It begins far above the transducers' corner.
        self._seen = self._transducer(self._s) * np.sin(np.pi * np.minimum(1 - hz / hz[-1], 0.5)) ** 2
        self._modes = [_fault_response(layout, Network(layout, mode, self._s), end) for mode in ("aerial", "ground")]
        self._at_fault, self._steady = self._steady_state(layout, end)

    def samples(self, fault: WaveFault, first_s: float, count: int) -> Floats:
        """VA VB VC IA IB IC, from `first_s` after the fault begins."""
        turn = cmath.rect(1, math.radians(fault.angle_deg - 90) - cmath.phase(self._at_fault))
        lag = 2j * np.pi / 3 * (1 if self._scenario.system.phase_rotation == "ABC" else -1)
        phases, time_s = turn * np.exp(-lag * np.arange(3)), first_s + np.arange(count) / self._rate_hz
        values = np.real(np.exp(1j * self._omega * time_s)[:, None] * np.kron(self._steady, phases)).copy()
        start = max(math.floor((self.arrival_s - _LEAD_S - first_s) * self._rate_hz), 0)
        if start < count:
            # The transform begins just before the wave, so its length does not depend on the distance.
            spectra = self._spectra(fault, self._at_fault * phases) * (self._seen * np.exp(self._s * time_s[start]))
            waves = np.asarray(fft.irfft(spectra, self._size))[:, : (count - start) * self._every : self._every]
            values[start:] += (waves * self._undamping[: count - start]).T
        return values

    def _spectra(self, fault: WaveFault, before: Complexes) -> Complexes:
        """The fault's branches cancel the voltage that stood there, behind the network's own impedance."""
        s, (aerial, ground) = self._s, self._modes
        faulted = ["ABC".index(phase) for phase in fault.type.removesuffix("G")]
        volts = (np.outer(before.real, s) - before.imag[:, None] * self._omega)[faulted] / (s**2 + self._omega**2)
        own, common = aerial[0] + fault.phase_ohm, volts.mean(axis=0)
        currents = np.zeros((3, len(s)), dtype=complex)
        currents[faulted] = (volts - common) / own
        if fault.type.endswith("G"):
            currents[faulted] += common / (own + len(faulted) * ((ground[0] - aerial[0]) / 3 + fault.ground_ohm))
        zero = currents.mean(axis=0)
        return -np.concatenate([aerial[row] * (currents - zero) + ground[row] * zero for row in (1, 2)])

    def _steady_state(self, layout: Layout, end: End) -> tuple[complex, Complexes]:
        """Phase A's peak phasors: the voltage at the fault, and the voltage and current that this end records."""
        s = np.array([1j * self._omega])
        network, total = Network(layout, "aerial", s), np.zeros((3, 1), dtype=complex)
        for node, bus in layout.buses.items():
            source = cmath.rect(self._scenario.system.peak_volts, math.radians(bus.angle_deg))
            voltages = network.inject(node)
            seen = np.array([voltages[layout.fault], voltages[end], network.current(end, voltages)])
            total += seen * source / layout.source_ohm(node, s)
        return complex(total[0, 0]), total[1:, 0] * self._transducer(s)

    def _transducer(self, s: Complexes) -> Complexes:
        ratio = s / (2e3 * np.pi * self._scenario.wave.bandwidth_khz)
        return 1 / (1 + math.sqrt(2) * ratio + ratio**2)


def _fault_response(layout: Layout, network: Network, end: End) -> tuple[Complexes, Complexes, Complexes]:
    """For an ampere into the fault: its own voltage, and this end's voltage and current."""
    voltages = network.inject(layout.fault)
    return voltages[layout.fault], voltages[end], network.current(end, voltages)


def noise(scenario: WaveScenario, rng: np.random.Generator, count: int) -> Floats:
    volts = scenario.system.peak_volts * scenario.wave.noise_percent / 100
    return rng.normal(size=(count, len(CHANNELS))) * np.repeat([volts, volts / scenario.line.surge_ohm], 3)


def simulate_waves(scenario: WaveScenario, end: End = "local") -> Record:
    """Both ends' records start at the same instant, and count current into the line."""
    recorder, rate_hz = scenario.wave, scenario.wave.rate_mhz * 1e6
    before_s, count = recorder.before_ms / 1e3, round((recorder.before_ms + recorder.after_ms) / 1e3 * rate_hz)
    values = Observer(scenario, end, recorder.after_ms / 1e3).samples(scenario.fault, -before_s, count)
    if recorder.noise_percent:
        values += noise(scenario, np.random.default_rng([recorder.seed, end == "remote"]), count)
    return Record(
        source="the simulation",
        time_s=np.arange(count) / rate_hz,
        analog=[
            AnalogChannel(name, "V" if name[0] == "V" else "A", column, phase=name[1])
            for name, column in zip(CHANNELS, values.T, strict=True)
        ],
        frequency_hz=scenario.system.frequency_hz,
        station=f"Simulated, {end} end",
        device="mho",
        start=_START,
        trigger_s=before_s,
    )
