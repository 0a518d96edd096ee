"""The combined filters, beside the best single ones, on the signals of the trajectories and error-frequency studies.
Each half is scaled to the same gain and phase; the thesis leaves that out, and without it the impedance comes out
turned."""

from .error_frequency import HIGH, LOW, band_charts, contaminated, means
from .outcome import DIAZ, Claim, Outcome, listed, ranked
from .signals import errors_by_frequency, fault, plane, sampled, trajectory, worst_error
from .trajectories import ringing

_NAMES = ("cosine", "cal", "sine-cosine", "sal-cal")


def run() -> Outcome:
    paths = {name: trajectory(sampled(fault(offset=True)), name) for name in _NAMES}
    offset = {name: worst_error(path) for name, path in paths.items()}
    rings = {
        name: max(worst_error(trajectory(sampled(each), name)) for each in ringing()) for name in ("sine", *_NAMES)
    }
    first, second = (errors_by_frequency(contaminated(both=both), _NAMES) for both in (False, True))
    short = errors_by_frequency(contaminated(both=False), ("fourier", "sine", *_NAMES), window_cycles=0.5)
    high, low, both, halved = means(first, HIGH), means(first, LOW), means(second), means(short)
    source = f"{DIAZ}, 6.4"
    claims = [
        Claim(
            source,
            "Under an offset, the combined filters do as well as cosine and CAL (here: within a tenth).",
            listed(offset),
            max(offset.values()) < 1.1 * min(offset.values()),
        ),
        Claim(
            source,
            "Under an oscillation, sine-cosine does as well as sine, and better than SAL-CAL.",
            listed(rings),
            rings["sine-cosine"] < min(1.1 * rings["sine"], rings["sal-cal"]),
        ),
        Claim(
            source,
            "With both, above the 2nd harmonic, sine-cosine is best.",
            listed(high),
            ranked(high)[0] == "sine-cosine",
        ),
        Claim(source, "Below the power frequency, cosine is best.", listed(low), ranked(low)[0] == "cosine"),
        Claim(
            source,
            "An offset on the voltage makes cosine better than either combined filter.",
            listed(both),
            both["cosine"] < min(both["sine-cosine"], both["sal-cal"]),
        ),
        Claim(
            source,
            "With half-cycle windows, sine-cosine is best and cosine next.",
            listed(halved),
            ranked(halved)[:2] == ["sine-cosine", "cosine"],
        ),
    ]
    charts = [
        plane("offset", "Offset", paths, half=0.1),
        *band_charts("voltage", "Oscillation on the voltage", first),
        *band_charts("both", "On both signals", second),
        *band_charts("half-cycle", "Half-cycle windows", short)[:1],
    ]
    return Outcome(claims, charts)
