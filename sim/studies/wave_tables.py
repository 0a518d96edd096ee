"""The element is trained on Table I's faults in the first system, which is the paper's two lines in series. The RTL
then judges the faults of Tables II and III in the second, whose line is twice as long and has three more on its far
bus. The paper gives no bus capacitance, so this is done with 30 nF on every bus of both systems, and again with 10 nF.
Each point on the wave has its own plane and border, and the figures lay them over each other."""

from collections import Counter
from typing import Any

from ...model.wave.design import trained_planes
from ...model.wave.formats import Kind
from ..chart import COLOURS, Chart, Series
from ..waves.charts import PLANE_AXES, border
from ..waves.examples import trained_on, with_buses
from ..waves.replaying import replay_wave
from ..waves.simulation import simulate_waves
from ..waves.tables import paper_faults
from ..waves.trials import result_of, truth
from .outcome import VAZQUEZ, Claim, Outcome

_CLASSES = {"internal": COLOURS[0], "external": COLOURS[2]}


def run() -> Outcome:
    rows = {nf: judged(nf) for nf in (30, 10)}
    claims = []
    for nf, found in rows.items():
        counts = Counter(row["Result"] for row in found)
        measured = ", ".join(f"{count} {result}" for result, count in counts.items())
        claim = f"Components from the first system classify Tables II and III on the second, with {nf} nF on the buses."
        claims.append(Claim(f"{VAZQUEZ}, results", claim, f"{measured}.", set(counts) <= {"right", "undetected"}))
    placed = [row for row in rows[30] if row["First"] != ""]
    by_sign = sum((row["First"] < 0) == (row["Fault"] == "internal") for row in placed)
    claims.append(
        Claim(
            f"{VAZQUEZ}, figures 6 and 7",
            "The sign of the first component is enough, with no border to fit.",
            f"With 30 nF it is right for {by_sign} of {len(placed)} fronts.",
            by_sign == len(placed),
        )
    )
    charts = [_plane(placed, "ABC", "Table II: solid three-phase faults"), _plane(placed, "AG", "Table III: AG faults")]
    return Outcome(claims, charts, {f"{nf}-nf": found for nf, found in rows.items()})


def judged(nf: float) -> list[dict[str, Any]]:
    settings, rows = trained_on("two-lines", nf), []
    for scenario in paper_faults(with_buses("network", nf)):
        fronts, fault = replay_wave(simulate_waves(scenario), settings).fronts, scenario.fault
        front = fronts[0] if fronts else None
        first, second = front.place if front and front.place else ("", "")
        rows.append(
            {
                "Type": fault.type,
                "Fault": truth(scenario).name.lower(),
                "Distance (km)": fault.distance_km,
                "Angle (deg)": fault.angle_deg,
                "Resistance (ohm)": fault.ground_ohm,
                "Wave (pu)": front.height_pu if front else "under 0.05",
                "Point": front.point if front and front.place else "",
                "First": first,
                "Second": second,
                "Result": result_of(truth(scenario), [Kind[each.kind.upper()] for each in fronts]),
            }
        )
    return rows


def _plane(placed: list[dict[str, Any]], kind: str, title: str) -> Chart:
    planes, rows = trained_planes(trained_on("two-lines", 30)), [row for row in placed if row["Type"] == kind]
    series = [border(planes, point, "Borders") for point in sorted({row["Point"] for row in rows})]
    for name, colour in _CLASSES.items():
        x, y, km = zip(
            *((r["First"], r["Second"], r["Distance (km)"]) for r in rows if r["Fault"] == name), strict=True
        )
        series.append(Series(name.capitalize(), x, y, colour, "points", [f"{each:g}" for each in km]))
    return Chart(kind.lower(), f"{title}, by km", *PLANE_AXES, series, is_plane=True)
