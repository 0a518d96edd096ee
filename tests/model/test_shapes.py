"""Each shape's edge in the RTL, against plane geometry worked out here."""

import numpy as np
import pytest

from mho.model import InputError
from mho.model.design import Scale, design_relay
from mho.model.outline import outline
from mho.model.zones import zone_regions
from mho.sim import replay
from mho.sim.engines import run_relay
from support import cases

LINE = 4 + 40j
REACH, AXIS = 0.8 * LINE, LINE / abs(LINE)
AROUND = np.exp(2j * np.pi * (np.arange(48) + 0.3) / 48)


def circle(start, end):
    """Points on the edge, and the outward normal at each."""
    return (start + end) / 2 + abs(end - start) / 2 * AROUND, AROUND


def arcs(limit_deg):
    """From each point, the reach subtends 180° less the limit."""
    limit = np.radians(limit_deg)
    radius, normals = abs(REACH) / 2 / np.sin(limit), np.exp(1j * limit * np.linspace(-0.92, 0.92, 24))
    halves = [
        (way * 1j * AXIS * (radius * normals - radius * np.cos(limit)), way * 1j * AXIS * normals) for way in (1, -1)
    ]
    return REACH / 2 + np.concatenate([each[0] for each in halves]), np.concatenate([each[1] for each in halves])


def straight(point, outward):
    return point + 1j * outward * np.linspace(-40, 40, 16), np.full(16, outward)


def polygon(*corners):
    """Anticlockwise."""
    starts, edges = np.array(corners), np.roll(corners, -1) - np.array(corners)
    along = np.linspace(0.04, 0.96, 12)[:, None]
    return (starts + along * edges).ravel(), np.tile(-1j * edges / abs(edges), 12)


def quadrilateral(right, left, top=32):
    slope = np.tan(np.radians(15))
    bottoms = [(1 - 1j * slope) * ohm / (1 + 0.1 * slope) for ohm in (-left, right)]
    return polygon(*bottoms, right + top * (0.1 + 1j), -left + top * (0.1 + 1j))


CORNERS = [-5 - 2j, 18 - 6j, 30 + 12j, 22 + 30j, 2 + 33j, -9 + 15j]
REACHING = {"reach_percent": 80}
SHAPES = {
    "mho": (REACHING, circle(0, REACH)),
    "self-polarised mho": (REACHING | {"polarisation": "self"}, circle(0, REACH)),
    "turned mho": (REACHING | {"angle_deg": 60}, circle(0, abs(REACH) * np.exp(1j * np.pi / 3))),
    "reverse mho": (REACHING | {"direction": "reverse"}, circle(0, -REACH)),
    "impedance": (REACHING | {"shape": "impedance"}, circle(-REACH, REACH)),
    "offset-mho": (REACHING | {"shape": "offset-mho", "offset_percent": 20}, circle(-0.2 * LINE, REACH)),
    "reverse offset-mho": (
        REACHING | {"shape": "offset-mho", "offset_percent": -20, "direction": "reverse"},
        circle(-0.2 * LINE, -REACH),
    ),
    "directional": ({"shape": "directional", "angle_deg": 45}, straight(0, -np.exp(1j * np.pi / 4))),
    "reactance": (REACHING | {"shape": "reactance"}, straight(32j, 1j)),
    "angle-impedance": (REACHING | {"shape": "angle-impedance"}, straight(REACH, AXIS)),
    "lens": (REACHING | {"shape": "lens"}, arcs(60)),
    "tomato": (REACHING | {"shape": "tomato"}, arcs(120)),
    "self-polarised tomato": (REACHING | {"shape": "tomato", "limit_deg": 105, "polarisation": "self"}, arcs(105)),
    "quadrilateral": (REACHING | {"shape": "quadrilateral", "resistance_ohm": 24}, quadrilateral(24, 12)),
    "polygon": (
        {"shape": "polygon", "points_ohm": [[each.real, each.imag] for each in CORNERS[::-1]]},
        polygon(*CORNERS),
    ),
    "custom phase": (
        {"shape": "custom", "k1": [-1, 0], "k2_ohm": [10, 30], "k3": [2, 0], "k4_ohm": [-4, 10]},
        circle(2 - 5j, 10 + 30j),
    ),
    # Apollonius: twice as far from −15 as from 15.
    "custom amplitude": (
        {
            "shape": "custom",
            "comparator": "amplitude",
            "k1": [1, 0],
            "k2_ohm": [15, 0],
            "k3": [0, 2],
            "k4_ohm": [0, -30],
        },
        circle(5, 45),
    ),
}
TWO_FORMS = ["self-polarised mho", "impedance", "offset-mho", "directional", "reactance", "angle-impedance"]


def is_inside(zone, impedances, engine="rtl", amps=2000, dwell=96):
    """Per impedance and loop, under a balanced test set. It dwells on each, because the memory must catch up."""
    settings = cases.settings(zone=[zone | {"delay_ms": 0}], sampling={"samples_per_cycle": 16})
    scale, design = Scale.of(settings), design_relay(settings)
    # The voltage keeps its angle, as a test set's would, and the current turns.
    volts = np.repeat(abs(impedances) * amps, dwell)
    phasors = (
        np.outer(volts / scale.volts, cases.ABC),
        np.outer(volts / np.repeat(impedances, dwell) / scale.amps, cases.ABC),
    )
    turning = np.exp(2j * np.pi * (np.arange(len(volts)) + 0.37) / 16)[:, None]
    counts = np.rint(np.sqrt(2) * np.real(np.hstack(phasors) * turning)).astype(np.int64)
    return run_relay(engine, counts, design, design.fitting_parameters()).verdicts.inside[dwell - 1 :: dwell, :, 0]


def check_edge(zone, edge, engine="rtl", loops=slice(None)):
    """Half a per cent of the reach to either side."""
    (points, normals), step = edge, 0.005 * abs(REACH)
    for way, expected in ((-1, True), (1, False)):
        assert (is_inside(zone, points + way * step * normals, engine)[:, loops] == expected).all()


@pytest.mark.parametrize("engine", [pytest.param("rtl", marks=pytest.mark.slow), "fixed", "float"])
@pytest.mark.parametrize("name", SHAPES)
def test_the_edge_is_within_half_a_per_cent_all_round(name, engine):
    check_edge(*SHAPES[name], engine)


@pytest.mark.slow
@pytest.mark.parametrize("name", TWO_FORMS)
def test_the_amplitude_form_has_the_same_edge(name):
    zone, edge = SHAPES[name]
    check_edge(zone | {"comparator": "amplitude"}, edge)


def test_phase_and_ground_reaches_are_separate():
    zone = SHAPES["quadrilateral"][0] | {"ground_reach_percent": 60, "ground_resistance_ohm": 40}
    check_edge(zone, quadrilateral(40, 20, top=24), loops=slice(3))
    check_edge(zone, quadrilateral(24, 12), loops=slice(3, 6))
    assert is_inside(zone | {"loops": "phase"}, np.array([10j])).tolist() == [[False] * 3 + [True] * 3]


def test_a_zone_within_another():
    zones = [
        {"shape": "reactance", "reach_percent": 80, "delay_ms": 0, "within_zone": 2},
        {"reach_percent": 150, "delay_ms": 300},
    ]
    region = zone_regions(cases.settings(zone=zones), ground=True)[0]
    assert region.holds_at_rest(np.array([20 + 30j, 20 + 34j, 200 + 10j])).tolist() == [True, False, False]


def test_the_ellipse_is_in_the_float_model_alone():
    zone = REACHING | {"shape": "ellipse", "width_percent": 40}
    across = AROUND.real + 0.4j * AROUND.imag
    normals = 0.4 * AROUND.real + 1j * AROUND.imag
    check_edge(zone, (REACH / 2 * (1 + across), AXIS * normals / abs(normals)), "float")
    for engine in ("fixed", "rtl"):
        with pytest.raises(InputError, match="only the float model"):
            replay(cases.fault_record(), cases.settings(zone=[zone | {"delay_ms": 0}]), engine)


@pytest.mark.parametrize("name", SHAPES)
def test_the_drawing_passes_through_the_geometry(name):
    zone, (points, _) = SHAPES[name]
    drawn = outline(zone_regions(cases.settings(zone=[zone | {"delay_ms": 0}]), ground=False)[0], span=400)
    starts, edges = drawn[:-1], np.diff(drawn)
    starts, edges = (each[abs(edges) > 0] for each in (starts, edges))
    along = np.clip(((points[:, None] - starts) / edges).real, 0, 1)
    assert abs(starts + along * edges - points[:, None]).min(axis=1).max() < 0.01


@pytest.mark.parametrize(
    ("zone", "words"),
    [
        ({}, "reach_percent is missing"),
        (REACHING | {"shape": "quadrilateral"}, "resistance_ohm is missing"),
        (REACHING | {"resistance_ohm": 5}, "it is for quadrilateral"),
        (REACHING | {"shape": "lens", "limit_deg": 100}, "under 90"),
        (REACHING | {"comparator": "amplitude", "polarisation": "memory"}, "no memory"),
        (REACHING | {"within_zone": 1}, "another zone"),
        ({"shape": "polygon", "points_ohm": [[0, 0], [10, 0], [2, 2], [0, 10]]}, "convex"),
        ({"shape": "polygon", "points_ohm": [[0, 0], [1, 1], [2, 2]]}, "convex"),
        (
            {
                "shape": "polygon",
                "points_ohm": [[np.cos(a).item(), np.sin(a).item()] for a in 0.8 * np.pi * np.arange(5)],
            },
            "once round",
        ),
        ({"shape": "custom", "k1": [1, 0], "k2_ohm": [0, 0], "k3": [1, 0], "k4_ohm": [0, 0]}, "all over the plane"),
    ],
)
def test_a_bad_zone_is_named(mho, zone, words):
    outcome = mho("characteristic", "--settings", cases.save_settings(zone=[zone | {"delay_ms": 0}]))
    assert outcome.status == 2 and words in outcome.err and "[[zone]] 1" in outcome.err


def test_a_comparator_is_shown_in_both_planes(mho, tmp_path):
    settings = cases.save_settings(zone=[SHAPES[name][0] | {"delay_ms": 0} for name in ("custom amplitude", "polygon")])
    outcome = mho("characteristic", "--settings", settings, "--figures", "out", "--figure-format", "svg")
    assert "E1 = (1.0000 + j0.0000)·V + (15.000 + j0.000)·I" in outcome.out
    assert sorted(each.stem for each in (tmp_path / "out").iterdir()) == ["w-zone-1", "z-ground", "z-phase"]
    assert mho("replay", cases.save(cases.fault_record()), "--settings", settings, "--report", "r.html").status == 0
    assert '<div id="w-zone-1">' in (tmp_path / "r.html").read_text(encoding="utf-8")
