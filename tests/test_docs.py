import re
import runpy
import tomllib
from pathlib import Path

import pytest

from mho.model.design import design_relay
from mho.model.schema import validate
from mho.model.settings import Settings
from mho.sim import Scenario, WaveScenario, replay
from support import cases

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page], re.DOTALL)


@pytest.mark.parametrize("page", sorted(page for page in PAGES if blocks(page, "python")))
def test_the_python_examples_run(mho, page):
    assert mho("demo").status == 0
    for block in blocks(page, "python"):
        exec(block, {})


def test_the_references_are_those_of_the_schemas():
    reference = runpy.run_path(str(ROOT / "docs/reference.py"))
    for page in reference["PAGES"]:
        assert PAGES[page] == reference["updated"](page), "run make docs"


@pytest.mark.parametrize(
    ("page", "schema"),
    [
        ("settings.md", Settings),
        ("setting-a-line.md", Settings),
        ("simulator.md", Scenario),
        ("wave-simulator.md", WaveScenario),
    ],
)
def test_the_first_example_is_valid(page, schema):
    assert validate(schema, tomllib.loads(blocks(page, "toml")[0]), "the example").line.length_km > 0


@pytest.mark.parametrize("page", ["measurements.md", "overcurrent.md"])
def test_an_element_example_completes_a_line(page):
    settings = validate(Settings, cases.TABLES | tomllib.loads(blocks(page, "toml")[0]), "the example")
    assert page.removesuffix(".md") in design_relay(settings).ancillary.elements


def test_the_worked_example_does_what_it_says():
    settings = validate(Settings, tomllib.loads(blocks("setting-a-line.md", "toml")[0]), "the example")
    for position, ohm, zone in ((0.7, 0, 1), (0.5, 15, 1), (0.9, 0, 2), (1.9, 0, 3), (-1, 0, None)):
        record = cases.fault_record(settings, position=position, ground_ohm=ohm, duration_s=0.95, every=16)
        trip = replay(record, settings, "fixed").trip
        assert (trip and trip.zone) == zone


@pytest.mark.parametrize("page", sorted(PAGES))
def test_links_lead_somewhere(page):
    folder = ROOT if page == "README.md" else ROOT / "docs"
    assert [link for link in re.findall(r"\]\(([^)#]+)", PAGES[page]) if not (folder / link).exists()] == []
