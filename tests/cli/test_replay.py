import csv
from pathlib import Path

import numpy as np
import pytest
from vcd.reader import TokenKind, tokenize

from support import cases


def replay(mho, record, *options, **changes):
    return mho("replay", cases.save(record), "--settings", cases.save_settings(**changes), *options)


@pytest.mark.parametrize("engine", ["rtl", "fixed", "float"])
def test_json_has_the_fixed_keys(mho, engine):
    said = replay(mho, cases.fault_record(fault="BCG", position=0.4), "--engine", engine, "--json").json
    assert (said["engine"], said["warnings"], said["trip"]["zone"], said["fault"]["type"]) == (engine, [], 1, "BCG")
    assert 0.08 < said["trip"]["time_s"] < 0.105
    assert said["fault"]["inception_s"] == pytest.approx(0.08, abs=0.0005)
    assert said["fault"]["distance_km"] == pytest.approx(40, abs=0.3)


def test_the_verdict_comes_first(mho):
    first, fault, distance, *_ = replay(mho, cases.fault_record()).out.splitlines()
    assert first.startswith("Trip in zone 1 at 0.08") and "AG" in fault and "50.0 km" in distance


def test_load_gives_no_trip_and_no_fault(mho):
    outcome = replay(mho, cases.load_record(), "--json")
    assert (outcome.status, outcome.json["trip"], outcome.json["fault"]) == (0, None, None)


@pytest.mark.parametrize("engine", ["rtl", "float"])
@pytest.mark.parametrize("volts", [cases.RATED_VOLTS, 0])
def test_zero_current_is_flagged_and_never_trips(mho, engine, volts):
    record = cases.steady_record([*(volts * cases.ABC), 0, 0, 0])
    said = replay(mho, record, "--engine", engine, "--json", "--trace", "trace.csv").json
    assert said["trip"] is None and any("No measurement" in warning for warning in said["warnings"])
    assert {row["ag_x_ohm"] for row in csv.DictReader(Path("trace.csv").read_text().splitlines())} == {""}


def test_clipping_is_reported(mho):
    outcome = replay(mho, cases.fault_record(position=0.05, source_ratio=0.2), sampling={"current_range_pu": 4})
    assert outcome.status == 0 and "clipped IA" in outcome.err and "current_range_pu" in outcome.err


def test_the_trace_holds_primary_phasors_and_impedances(mho):
    replay(mho, cases.load_record(amps=2000 * np.exp(-0.5j)), "--trace", "new/trace.csv")
    rows = list(csv.DictReader(Path("new/trace.csv").read_text().splitlines()))
    last = {key: float(value) for key, value in rows[-1].items()}
    assert len(rows) == 192 and rows[0]["filling"] == "1" and rows[0]["ag_r_ohm"] == ""
    assert (last["va_rms_v"], last["ib_rms_a"]) == pytest.approx((cases.RATED_VOLTS, 2000), rel=1e-3)
    assert last["va_deg"] - last["ia_deg"] == pytest.approx(np.degrees(0.5), abs=0.05)
    assert complex(last["bc_r_ohm"], last["bc_x_ohm"]) == pytest.approx(
        cases.RATED_VOLTS / 2000 * np.exp(0.5j), rel=1e-3
    )


def test_the_waveforms_show_the_trip_at_its_time(mho):
    said = replay(mho, cases.fault_record(), "--vcd", "relay.vcd", "--json").json
    code, now_ns, rises_ns = None, 0, []
    with Path("relay.vcd").open("rb") as file:
        for token in tokenize(file):
            if token.kind is TokenKind.VAR and token.var.reference == "trip":
                code = token.var.id_code
            elif token.kind is TokenKind.CHANGE_TIME:
                now_ns = token.time_change
            elif token.kind is TokenKind.CHANGE_VECTOR and token.vector_change == (code, 1):
                rises_ns.append(now_ns)
    assert 0 < rises_ns[0] - said["trip"]["time_s"] * 1e9 < 25_000


@pytest.mark.parametrize(
    ("record", "words"),
    [
        (cases.load_record(duration_s=0.015), "too short"),
        (cases.load_record(duration_s=0.00025), "too short"),
        (cases.load_record(rate_hz=200, duration_s=1), "too slow"),
        (cases.steady_record([1] * 5, names=cases.NAMES[:5]), "phase currents were not found"),
        (cases.load_record(frequency_hz=60), "is a 60 Hz record"),
    ],
)
def test_an_unusable_record_is_refused_with_its_cause(mho, record, words):
    outcome = replay(mho, record, "--json")
    assert (outcome.status, outcome.out) == (2, "") and words in outcome.err and "fault.cfg" in outcome.err


def test_missing_files_are_named(mho):
    assert "nowhere.cfg: no such file" in mho("replay", "nowhere.cfg", "--settings", cases.save_settings()).err
    outcome = mho("replay", cases.save(cases.load_record()), "--settings", "nowhere.toml")
    assert outcome.status == 2 and "nowhere.toml: no such file" in outcome.err


@pytest.mark.parametrize("target", ["fault.dat", "./fault.cfg", "relay.toml", "link", "."])
def test_no_output_lands_on_an_input(mho, target):
    record, settings = cases.save(cases.load_record()), cases.save_settings()
    Path("link").symlink_to("fault.dat")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert mho("replay", record, "--settings", settings, "--trace", target).status == 2
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_trip_after_reclosing_is_told(mho):
    breakers = [{"at": end, "opens_s": 0.13, "closes_s": 0.3} for end in ("local", "remote")]
    assert "Trips again  zone 1 at 0.30" in replay(mho, cases.fault_record(breaker=breakers, duration_s=0.4)).out
