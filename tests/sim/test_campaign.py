import json
import os
import shlex
import signal
import threading
from collections import Counter
from pathlib import Path

import pytest

from mho.sim.campaign.cases import draw_case
from mho.sim.campaign.trial import Plan, judge, run_cases
from support import cases

ALONE = ("--jobs", 1, "--json")


def rows(folder="campaign"):
    return Path(folder, "cases.csv").read_text().splitlines()


def test_a_slice_has_no_wrong_operation_and_is_quick(mho):
    outcome = mho("campaign", "--cases", 200, "--verify", 20, *ALONE)
    said = outcome.json
    assert (outcome.status, said["false_trips"], said["missed"]) == (0, 0, 0)
    assert (said["verified"], said["mismatches"]) == (20, 0)
    times = said["operate_cycles"]
    assert times["tripped"] == times["faults"] > 10 and times["median"] <= 0.25 and times["worst"] <= 0.75
    assert "Cases: 100 of 200" in outcome.err and "sir-diagram" in Path(said["page"]).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("seed", "number"),
    [
        pytest.param(2, 2852, id="a long line's ground mode rings"),
        pytest.param(2, 11973, id="a long line discharges into a fault behind"),
        pytest.param(2, 7477, id="ringing leaks into the phasors, outside"),
        pytest.param(900, 907, id="ringing leaks into the phasors, inside"),
        pytest.param(2, 2175, id="a CVT just beyond the reach"),
        pytest.param(11, 8181, id="a CVT behind a strong source"),
        pytest.param(2, 10531, id="a resistive fault behind outlasts the memory"),
        pytest.param(1, 7193, id="a fault's current hovers at the minimum"),
        pytest.param(11, 118, id="closing ends a resonance"),
        pytest.param(3, 9063, id="an open phase resonates, behind CVTs"),
        pytest.param(4, 745, id="an open phase resonates"),
        pytest.param(21, 1083, id="a three-phase fault behind saturates two CTs"),
        pytest.param(31, 9932, id="the same, on a short line"),
        pytest.param(5, 8819, id="a healthy loop slips past its zero, off the rated frequency"),
        pytest.param(5, 9453, id="the same, under a heavy load"),
        pytest.param(3, 7580, id="a short line rings near the sample rate, behind a weak source"),
        pytest.param(5, 6980, id="the same, more strongly"),
        pytest.param(6, 1600, id="a fault between phases on a line that stood at 1.7 pu"),
        pytest.param(6, 3056, id="an opened line rings below the power frequency"),
        pytest.param(2, 10605, id="harmonics resonate off the rated frequency"),
        pytest.param(2, 107, id="ringing breaks the fast zone's count"),
    ],
)
def test_a_hard_case(seed, number):
    (result,) = run_cases(Plan(seed, "fixed", None, verified=number + 1), [number])
    assert (result.wrong, result.mismatches) == ("", 0)
    if (result.reach_share or 1) <= 0.7 and result.source_ratio <= 1:
        assert result.cycles <= 0.75


def test_the_cases_cover_the_stated_ranges():
    drawn = [draw_case(3, number) for number in range(600)]
    ratios, offsets = [each.source_ratio for each in drawn], [each.scenario.system.off_nominal_hz for each in drawn]
    assert min(ratios) < 0.22 and max(ratios) > 28 and min(offsets) < -1.9 and max(offsets) > 1.9
    assert len(Counter(each.event for each in drawn)) == 17
    assert all(any(getattr(each.scenario, name) for each in drawn) for name in ("cvt", "ct", "harmonic", "noise"))


@pytest.mark.parametrize(
    ("case", "wrong"),
    [
        (("bolted", 1.06, 1, 0.9), "false trip"),
        (("bolted", 1.04, 1, 0.9), ""),
        (("bolted", 0.5, 1, -0.2), "false trip"),
        (("behind", None, 1, 0.9), "false trip"),
        (("switching", None, 1, None), ""),
        (("bolted", 0.89, 10, None), "missed"),
        (("bolted", 0.89, 11, None), ""),
        (("resistive", 0.5, 1, None), ""),
        (("resistive", 1.2, 1, 1.0), "resistive overreach"),
    ],
)
def test_what_is_wrong(case, wrong):
    assert judge(*case) == wrong


def test_a_wrong_operation_is_listed_with_a_command_that_repeats_it(mho):
    """This relay's minimum current is above most faults'."""
    settings = cases.save_settings("my relay.toml", security={"min_current_percent": 900})
    outcome = mho("campaign", "--cases", 12, "--settings", settings, *ALONE)
    assert outcome.status == 1 and outcome.json["missed"] == len(outcome.json["wrong"]) > 0
    first = outcome.json["wrong"][0]
    again = mho(*shlex.split(first["command"])[1:], "--json").json
    assert again["trip"] is None and again["scenario"]["fault"][0]["type"] == first["event"]


def test_a_case_is_written_with_settings_that_replay_it(mho):
    number = next(
        each for each in range(50) if draw_case(1, each).kind == "bolted" and draw_case(1, each).position < 0.5
    )
    alone = mho("campaign", "--case", number, "--json").json
    files = f"campaign/case-{number}.cff", "--settings", f"campaign/case-{number}.toml"
    assert mho("replay", *files, "--engine", "fixed", "--json").json["trip"] == pytest.approx(alone["trip"])


def test_an_interrupted_campaign_carries_on_to_the_same_result(mho):
    mho("campaign", "--cases", 24, "--out", "whole", *ALONE)
    mho("campaign", "--cases", 12, *ALONE)
    results = Path("campaign/results.jsonl")
    results.write_bytes(results.read_bytes()[:-40])
    outcome = mho("campaign", "--cases", 24, "--jobs", 2)
    assert rows() == rows("whole") and len(results.read_text().splitlines()) == 25
    assert "Cases: 10 of" not in outcome.err


def test_another_campaigns_results_are_neither_mixed_nor_lost(mho):
    mho("campaign", "--cases", 2, *ALONE)
    results = Path("campaign/results.jsonl")
    heading, *rest = results.read_text().splitlines(keepends=True)
    assert "another seed" in mho("campaign", "--cases", 2, "--seed", 2).err
    results.write_text(older := json.dumps(json.loads(heading) | {"code": "older"}) + "\n" + "".join(rest))
    assert mho("campaign", "--cases", 2, *ALONE).json["cases"] == 2
    assert "another version" in mho("campaign", "--cases", 3).err and results.read_text() == older
    results.write_text("my notes")
    assert mho("campaign", "--cases", 2).status == 2 and results.read_text() == "my notes"


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_same_result(mho):
    from distributed import LocalCluster

    mho("campaign", "--cases", 120, "--out", "local", *ALONE)
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        lost, finished = [], threading.Event()

        def kill_one_midway():
            while not finished.wait(0.05) and not lost:
                if Path("campaign/results.jsonl").exists():
                    os.kill(cluster.workers[0].pid, signal.SIGKILL)
                    lost.append(len(Path("campaign/results.jsonl").read_text().splitlines()))

        threading.Thread(target=kill_one_midway).start()
        outcome = mho("campaign", "--cases", 120, "--scheduler", cluster.scheduler_address, "--json")
        finished.set()
    assert outcome.status == 0 and lost[0] < 100 and rows() == rows("local")
