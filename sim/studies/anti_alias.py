"""Second-order filters with their corner at 400 Hz, for 1600 samples/s at 50 Hz. The Chebyshev filter has 1 dB of
ripple, and is shown both with its ripple band ending at 400 Hz and 3 dB down there. The claims use the second, so
that both filters' corners mean the same."""

import math

import numpy as np

from ...model.anti_alias import overshoot_percent
from ...model.frontend import AnalogueFilter
from .outcome import PASCUAL, Claim, Outcome, curves, listed


def run() -> Outcome:
    half_power = math.cosh(math.acosh(1 / math.sqrt(10**0.1 - 1)) / 2)
    filters = {
        "Butterworth": AnalogueFilter.design("butterworth", 2, 400, 1, 50),
        "Chebyshev": AnalogueFilter.design("chebyshev", 2, 400 / half_power, 1, 50),
        "Chebyshev, ripple to 400 Hz": AnalogueFilter.design("chebyshev", 2, 400, 1, 50),
    }
    pair = dict(list(filters.items())[:2])
    rejection = {name: -20 * math.log10(abs(each.response(1550))) for name, each in pair.items()}
    overshoot = {name: overshoot_percent(each) / 100 for name, each in pair.items()}
    settling = {name: each.settling_s * 1e3 for name, each in pair.items()}
    delays = {
        f"order {order}": AnalogueFilter.design("butterworth", order, 400, 1, 50).delay_s * 1e3
        for order in (2, 4, 6, 8)
    }
    source = f"{PASCUAL}, 3"
    claims = [
        Claim(
            source,
            "A narrower transition band costs delay.",
            f"In ms: {listed(delays, '.2f')}.",
            bool(np.all(np.diff(list(delays.values())) > 0)),
        ),
        Claim(
            source,
            "The two types' steady and transient merits conflict.",
            f"At 1550 Hz, which aliases to 50 Hz, the loss in dB is: {listed(rejection, '.1f')}. Overshoot: "
            f"{listed(overshoot)}. Settling in ms: {listed(settling, '.1f')}.",
            rejection["Chebyshev"] > rejection["Butterworth"]
            and overshoot["Chebyshev"] > overshoot["Butterworth"]
            and settling["Chebyshev"] > settling["Butterworth"],
        ),
    ]
    hz, time_ms = np.linspace(0, 1600, 321), np.linspace(0, 6, 301)
    charts = [
        curves(
            "gain",
            "Frequency response",
            "Frequency (Hz)",
            "Gain (dB)",
            hz,
            {name: 20 * np.log10(np.abs(each.response(hz))) for name, each in filters.items()},
            marks={"half the rate": 800},
        ),
        curves(
            "step",
            "Step response",
            "Time (ms)",
            "Output",
            time_ms,
            {name: each.step_response(time_ms / 1e3) for name, each in filters.items()},
        ),
    ]
    return Outcome(claims, charts)
