"""Two methods beside the FIR filters, on the trajectories study's signals. The Kalman estimator is told when the
fault begins and the offset's time constant, which a relay would have to find. The differential-equation algorithm is
shown on three samples and fitted over half a cycle. The claims are our own expectations."""

import numpy as np

from ...model.estimators import kalman_phasors, rl_impedance
from .outcome import OURS, Claim, Outcome, curves, listed, ranked
from .signals import LINE, OFFSET_CYCLES, Signals, fault, sampled, trajectory, worst_error
from .trajectories import ringing


def _paths(signals: Signals) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    at, voltage, current = samples = sampled(signals)
    after = at > 0
    kalman = kalman_phasors(voltage[after], 16) / kalman_phasors(current[after], 16, offset_cycles=OFFSET_CYCLES)
    return {
        **{name: trajectory(samples, name) for name in ("fourier", "cosine")},
        "Kalman": (at[after], kalman),
        "R-L, 3 samples": (at[after], rl_impedance(voltage, current, 16)[after]),
        "R-L, half a cycle": (at[after], rl_impedance(voltage, current, 16, window=8)[after]),
    }


def run() -> Outcome:
    offset, rings = _paths(fault(offset=True)), list(map(_paths, ringing()))
    early = {name: worst_error(path, (0.75, 1)) for name, path in offset.items()}
    late = {name: max(worst_error(each[name]) for each in rings) for name in offset}
    claims = [
        Claim(
            OURS,
            "Under an offset, both methods beat the one-cycle filters before a cycle is out.",
            f"From ¾ to 1 cycle: {listed(early)}.",
            set(ranked(early)[-2:]) == {"fourier", "cosine"},
        ),
        Claim(
            OURS,
            "Under an oscillation, the three-sample R-L algorithm is the worst.",
            f"From 1½ to 2 cycles: {listed(late)}.",
            ranked(late)[-1] == "R-L, 3 samples",
        ),
    ]
    charts = [
        curves(
            name,
            title,
            "Time (cycles)",
            "Error (%)",
            paths["fourier"][0],
            {label: 100 * np.abs(path / LINE - 1) for label, (_, path) in paths.items()},
            log_y=True,
            y_range=(0.01, 300),
        )
        for name, title, paths in (
            ("offset", "Under an offset", offset),
            ("oscillation", "Under an oscillation", rings[0]),
        )
    ]
    return Outcome(claims, charts)
