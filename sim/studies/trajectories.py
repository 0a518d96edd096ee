"""A solid fault at Z = 0.1 + j1 behind an equal source, at 16 samples per cycle behind a 360 Hz Butterworth filter.
Errors are the worst from 1½ to 2 cycles. The oscillation is half the fault voltage, at 3 to 6 times the power
frequency. The noise starts at a fifth of it, and its errors are the mean of 30 seeds. The distributed line is the
example diaz-400kv. Pascual, Rapallini and Quijano's signals are lost with their figures, so theirs are ours:
harmonics and a decaying offset, at 32 samples per cycle."""

import numpy as np

from ..faults.scenario import EXAMPLES, load_scenario
from ..faults.simulation import simulate
from .outcome import DIAZ, PASCUAL, Claim, Outcome, listed, ranked
from .signals import CYCLES, HZ, SIX, Signals, decay, fault, oscillation, plane, sampled, trajectory, worst_error


def noisy(seed: int) -> Signals:
    return fault(offset=True).plus(
        0.2 * np.repeat(np.random.default_rng(seed).normal(size=len(CYCLES) // 16), 16) * decay(2)
    )


def ringing() -> list[Signals]:
    return [fault(offset=False).plus(oscillation(order)) for order in np.arange(3.25, 6, 0.5)]


def _distributed() -> Signals:
    scenario = load_scenario(EXAMPLES / "diaz-400kv.toml")
    record, line = simulate(scenario), scenario.line
    at_s = (record.trigger_s or 0) + CYCLES / HZ
    va, vb, _, ia, ib, *_ = (np.interp(at_s, record.time_s, channel.values) for channel in record.analog)
    angle = np.sqrt(line.z1 * 2j * np.pi * HZ * (line.c1_nf or 0) * 1e-9)
    return Signals((va - vb) / line.x1_ohm, ia - ib, complex(line.z1 * np.tanh(angle) / angle / line.x1_ohm))


def _pascual() -> Signals:
    angle = 2 * np.pi * CYCLES
    voltage = np.cos(angle) + 0.2 * np.cos(3 * angle) + 0.1 * np.cos(5 * angle)
    current = np.cos(angle - np.pi / 6) + 0.3 * np.cos(3 * angle) + 0.1 * np.cos(5 * angle)
    return Signals(voltage, (CYCLES >= 0) * (current - current[CYCLES == 0] * decay(0.25)), 0.866 + 0.5j)


def run() -> Outcome:
    cases = {
        "offset": [fault(offset=True)],
        "oscillation": ringing(),
        "noise": list(map(noisy, range(30))),
        "distributed": [_distributed()],
    }
    errors, charts = {}, []
    for kind, signals in cases.items():
        paths = {name: [trajectory(sampled(each), name) for each in signals] for name in SIX}
        combine = np.mean if kind == "noise" else np.max
        errors[kind] = {
            name: float(combine([worst_error(path, impedance=signals[0].impedance) for path in each]))
            for name, each in paths.items()
        }
        half = 0.12 if kind == "oscillation" else 0.35
        charts.append(
            plane(
                kind,
                f"{kind.capitalize()}",
                {name: each[0] for name, each in paths.items()},
                signals[0].impedance,
                half,
            )
        )
    offset, source = fault(offset=True), f"{DIAZ}, 6.3.1"
    rates = {
        f"{count} per cycle": trajectory(sampled(offset, count, 0.375 * count * HZ), "fourier") for count in (16, 4)
    }
    windows = {f"{cycles:g} cycle": trajectory(sampled(offset), "fourier", window_cycles=cycles) for cycles in (1, 0.5)}
    by_rate, by_window = ({label: worst_error(path) for label, path in each.items()} for each in (rates, windows))
    distorted = {name: trajectory(sampled(_pascual(), 32, 8 * HZ), name) for name in SIX[:3]}
    settled = {name: worst_error(path, (3.75, 4), 0.866 + 0.5j) for name, path in distorted.items()}
    charts += [
        plane("rates", "Fourier under an offset, by rate", rates),
        plane("windows", "Fourier under an offset, by window", windows, half=1.2),
        plane("distorted", "Distorted signals", distorted, 0.866 + 0.5j, 0.6),
    ]
    order = {kind: ranked(each) for kind, each in errors.items()}
    claims = [
        Claim(
            f"{PASCUAL}, 4",
            "Fourier, cosine and sine all settle on 0.866 + j0.5 from distorted signals.",
            f"The error in the fourth cycle: {listed(settled, '.3%')}.",
            max(settled.values()) < 1e-3,
        ),
        Claim(
            source,
            "Under an offset, cosine and CAL are best, and sine and SAL worst.",
            listed(errors["offset"]),
            set(order["offset"][:2]) == {"cosine", "cal"} and set(order["offset"][-2:]) == {"sine", "sal"},
        ),
        Claim(
            source,
            "Under an oscillation on the voltage, sine is best.",
            listed(errors["oscillation"]),
            order["oscillation"][0] == "sine",
        ),
        Claim(
            source,
            "With noise as well as an offset, sine and SAL are still the worst.",
            listed(errors["noise"]),
            set(order["noise"][-2:]) == {"sine", "sal"},
        ),
        Claim(
            source,
            "On the distributed 400 kV line, cosine is best and CAL next.",
            listed(errors["distributed"]),
            order["distributed"][:2] == ["cosine", "cal"],
        ),
        Claim(
            f"{DIAZ}, 6.3.2",
            "The sampling rate hardly changes the error from an offset (here: by under a third).",
            listed(by_rate),
            max(by_rate.values()) < 4 / 3 * min(by_rate.values()),
        ),
        Claim(
            f"{DIAZ}, 6.3.3",
            "A half-cycle window has a far larger error (here: over three times).",
            listed(by_window),
            by_window["0.5 cycle"] > 3 * by_window["1 cycle"],
        ),
    ]
    return Outcome(
        claims,
        charts,
        {
            "errors": [
                {"filter": name, **{f"{kind}_percent": 100 * each[name] for kind, each in errors.items()}}
                for name in SIX
            ]
        },
    )
