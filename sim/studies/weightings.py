"""Each of the six one-cycle filters takes each weighting, at 16 samples per cycle. Errors are the worst from 1½ to 2
cycles after a fault, either fully offset or with an oscillation on the voltage of half its size at 3 to 6 times the
power frequency."""

from typing import get_args

import numpy as np

from ...model.weightings import Weighting, weights
from .outcome import DIAZ, Claim, Outcome, curves, listed
from .signals import HARMONIC_AXIS, SIX, fault, gain_of, sampled, trajectory, worst_error
from .trajectories import ringing

_ALL: tuple[Weighting, ...] = get_args(Weighting)
_ORDERS = np.linspace(0, 8, 401)


def run() -> Outcome:
    offset = [sampled(fault(offset=True))]
    rings = [sampled(each) for each in ringing()]
    errors = {
        kind: {
            name: np.array(
                [max(worst_error(trajectory(each, name, weighting=shape)) for each in cases) for shape in _ALL]
            )
            for name in SIX
        }
        for kind, cases in (("offset", offset), ("oscillation", rings))
    }
    gains = {name: np.array([gain_of(name, _ORDERS, weighting=shape) for shape in _ALL]) for name in SIX}
    # The pyramidal weighting changes only the two end samples, and is left out of the claims about tapers.
    tapers = [index for index, shape in enumerate(_ALL) if shape not in ("rectangular", "pyramidal")]
    constant = {name: float(gain[tapers, 0].min()) for name, gain in gains.items()}
    second = min(gain[tapers][:, _ORDERS == 2].min() for gain in gains.values())
    lobes = {
        name: float(gain[tapers][:, _ORDERS >= 5].max() / gain[0, _ORDERS >= 5].max()) for name, gain in gains.items()
    }
    worse, ringing_worse = (
        {name: int((each[tapers] > each[0]).sum()) for name, each in errors[kind].items()} for kind in errors
    )
    count, source = len(tapers), f"{DIAZ}, 4.5"
    claims = [
        Claim(
            source,
            "Weighting lowers the side lobes of the Fourier, cosine and sine filters.",
            "From the 5th harmonic up, at most this share is left: "
            f"{listed({name: lobes[name] for name in SIX[:3]}, '.0%')}.",
            all(lobes[name] < 1 for name in SIX[:3]),
        ),
        Claim(
            source,
            "With it, only sine and SAL still reject a constant.",
            f"The least gain: {listed(constant, '.2f')}.",
            {name for name, gain in constant.items() if gain < 1e-3} == {"sine", "sal"},
        ),
        Claim(
            source,
            "With it, the 2nd harmonic gets through.",
            f"The least gain of any filter is {second:.2f}.",
            second > 1e-3,
        ),
        Claim(
            f"{DIAZ}, 6.3.4",
            "It makes all six worse under an offset.",
            f"Of {count} tapers, this many do: {listed(worse, 'd')}.",
            all(each == count for each in worse.values()),
        ),
        Claim(
            f"{DIAZ}, 6.3.4",
            "Under an oscillation it helps the sine filter and harms the other five.",
            f"Of {count} tapers, this many harm: {listed(ringing_worse, 'd')}.",
            all((each > count / 2) == (name != "sine") for name, each in ringing_worse.items()),
        ),
    ]
    charts = [
        curves(
            "shapes", "The weightings", "Sample", "Weight", np.arange(16), {shape: weights(shape, 16) for shape in _ALL}
        )
    ]
    charts += [
        curves(
            name,
            f"{name.capitalize()} by weighting",
            HARMONIC_AXIS,
            "Gain",
            _ORDERS,
            dict(zip(_ALL, gains[name], strict=True)),
        )
        for name in SIX
    ]
    rows = [
        {
            "filter": name,
            "weighting": shape,
            **{f"{kind}_error_percent": 100 * float(errors[kind][name][index]) for kind in errors},
        }
        for name in SIX
        for index, shape in enumerate(_ALL)
    ]
    return Outcome(claims, charts, {"errors": rows})
