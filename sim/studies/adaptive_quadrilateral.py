"""Single-phase faults on Cantú's line of 56.656 ohm, replayed through the RTL with a fixed and an adaptive
quadrilateral that reach 80% of it. The thesis gives no zero-sequence data or source angles: the line's Z0 is three
times its Z1, and the sources are equal, at the line's angle, with Z0 = Z1. The second system adds a parallel line,
and its right side is set where the thesis says that a fixed one ends: at a fault of 6.5 ohm."""

from dataclasses import replace

import numpy as np

from ..chart import COLOURS, Chart, Series
from ..planes import impedance_plane
from ..replaying import Replay, replay
from .cantu_systems import CANTU, EVENT_S, losing_the_parallel_line, record, relay
from .outcome import Claim, Outcome


def _said(result: Replay) -> str:
    return f"trips after {(result.trip.time_s - EVENT_S) * 1000:.1f} ms" if result.trip else "does not trip"


def _chart(name: str, title: str, result: Replay) -> Chart:
    trace = result.trace
    path = trace.impedance[trace.time_s > EVENT_S, 0]
    plane = impedance_plane(
        result.settings, ground=True, growth_ohm=float(trace.growth_ohm[-1]), tilt=result.tilt(0, -1)
    )
    series = [
        Series("AG", np.real(path), np.imag(path), COLOURS[0]),
        Series("AG", np.real(path[-1:]), np.imag(path[-1:]), COLOURS[0], "points"),
    ]
    return replace(plane, centre=complex(path[-1]), half=10).chart(name, title, series)


def run() -> Outcome:
    cases = [
        ("overreach", "4.2", "At 83% through 2 ohm, exporting", record(30, 83, 2), (True, False)),
        ("underreach", "4.2", "At 77% through 2 ohm, importing", record(-45, 77, 2), (False, True)),
        ("resistive", "4.3", "At 20% through 10 ohm", record(20, 20, 10, parallel={}), (False, True)),
        ("extreme", "4.2", "At 83% through 2 ohm, exporting at 45°", record(45, 83, 2), (True, True)),
    ]
    wording = {
        (True, False): "the fixed quadrilateral overreaches and the adaptive one does not",
        (False, True): "only the adaptive quadrilateral trips",
        (True, True): "even the adaptive quadrilateral overreaches",
    }
    claims, charts = [], []
    for name, section, title, faulted, expected in cases:
        fixed, adaptive = (
            replay(faulted, relay(adaptive=each, system=1 + (section == "4.3"))) for each in (False, True)
        )
        ohm = adaptive.trace.impedance[-1, 0]
        measured = f"Z = {ohm.real:.2f} + j{ohm.imag:.2f} ohm. Fixed: {_said(fixed)}. Adaptive: {_said(adaptive)}."
        holds = (bool(fixed.trip), bool(adaptive.trip)) == expected
        claims.append(Claim(f"{CANTU}, {section}", f"{title}, {wording[expected]}.", measured, holds))
        charts.append(_chart(name, title, adaptive))

    result = replay(losing_the_parallel_line(60), relay(adaptive=True, system=2))
    trace = result.trace
    blocked_s = trace.time_s[trace.status.transfer & (trace.time_s > EVENT_S)]
    before, after = (abs(trace.impedance[row, 3]) for row in (result.relay_rows(EVENT_S), -1))
    span = f"blocked from {blocked_s[0]:.3f} to {blocked_s[-1]:.3f} s" if len(blocked_s) else "never blocked"
    claims.append(
        Claim(
            f"{CANTU}, 4.3",
            "Losing the parallel line blocks the relay until the load settles, and trips nothing.",
            f"The load goes from {before:.0f} to {after:.0f} ohm. The relay is {span}, and {_said(result)}.",
            len(blocked_s) > 0 and not trace.status.transfer[-1] and result.trip is None,
        )
    )
    return Outcome(claims, charts)
