import csv
from pathlib import Path

import pytest

from mho.sim.studies import TITLES, frequency_response, run_study
from mho.sim.studies.signals import fault, sampled, trajectory, worst_error

QUICK = ("anti-alias", "survey")


@pytest.mark.parametrize(
    ("name", "percent"),
    [
        ("cosine", 1.6),
        ("cal", 1.6),
        ("sine-cosine", 1.6),
        ("fourier", 10.7),
        ("walsh", 13.2),
        ("sine", 15.5),
        ("sal", 19.5),
    ],
)
def test_the_error_under_an_offset_is_as_calculated_independently(name, percent):
    assert 100 * worst_error(trajectory(sampled(fault(offset=True)), name)) == pytest.approx(percent, abs=0.1)


def test_a_claim_follows_the_data(monkeypatch):
    def verdicts():
        return {claim.claim.split()[0]: claim.holds for claim in run_study("frequency-response")[0].claims}

    assert (verdicts()["Walsh"], verdicts()["Fourier,"]) == (False, True)
    honest = frequency_response.gain_of
    monkeypatch.setattr(
        frequency_response,
        "gain_of",
        lambda name, *rest, **shape: honest({"walsh": "fourier", "fourier": "cal"}.get(name, name), *rest, **shape),
    )
    assert (verdicts()["Walsh"], verdicts()["Fourier,"]) == (True, False)


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name not in QUICK)) for name in TITLES]
)
def test_each_study_writes_its_page_figures_and_data(mho, name):
    assert name in mho("study", "--json").json["studies"]
    outcome = mho("study", name, "--out", "out", "--figure-format", "svg", "--json")
    claims, page = outcome.json["claims"], Path(f"out/{name}.html").read_text(encoding="utf-8")
    assert (
        outcome.status == 0
        and claims
        and page.count('<td class="failed">no') == sum(not each["holds"] for each in claims)
    )
    assert not any("nan" in each["measured"].split() or "nan%" in each["measured"] for each in claims)
    figures = list(Path("out").glob("*.svg"))
    assert figures and all(
        len(list(csv.reader(Path(f"out/{each.stem}-chart.csv").read_text().splitlines()))) > 4 for each in figures
    )
    assert all(each["holds"] for each in claims if each["source"] == "mho")


def test_an_unknown_study_lists_the_known(mho):
    outcome = mho("study", "wavelets")
    assert outcome.status == 2 and "anti-alias" in outcome.err
