from dataclasses import replace
from pathlib import Path

import pytest
from playwright.sync_api import expect

from mho.sim.records.record import DigitalChannel
from support import cases
from support.browser import HOSTILE, watched_page

pytestmark = pytest.mark.slow


def test_the_report_works_offline_and_keeps_names_as_text(mho):
    record = cases.with_channel(cases.fault_record(), 0, name=HOSTILE, phase="A")
    record = replace(record, station=HOSTILE, digital=[DigitalChannel("<b>52A</b>", record.time_s < 0.15)])
    settings = cases.save_settings(
        channels={"va": 1, "vb": 2, "vc": 3}, sampling={"voltage_range_pu": 1.1}, system={"voltage_kv": 195}
    )
    assert mho("replay", cases.save(record), "--settings", settings, "--report", "r.html", "--at", 0.05).status == 0
    address = Path("r.html").absolute().as_uri()
    with watched_page(address) as page:
        page.goto(address)
        expect(page.locator("main > :first-child h1")).to_contain_text("Trip in zone 1")
        expect(page.locator(".warnings")).to_contain_text(f"clipped {HOSTILE}")
        expect(page.locator(".js-plotly-plot")).to_have_count(7)
        expect(page.locator("#voltages .legendtext").first).to_have_text(f"VA ({HOSTILE})")
        expect(page.locator("#timeline .ytick").last).to_have_text("<b>52A</b>")
        expect(page.locator("#ground-loops .textpoint").filter(has_text="Z2")).to_be_visible()
        expect(page.locator(".cards")).to_contain_text("x1_ohm40")

        expect(page.locator("#shown-time")).to_have_text("0.0500 s")
        expect(page.locator("#readings td").first).to_contain_text("126.")
        page.locator("#time").press("End")
        expect(page.locator("#readings td").first).not_to_contain_text("126.")
        expect(page.locator("#voltage-phasors .gtitle")).not_to_contain_text("0.0500")

        page.evaluate("Plotly.relayout('voltages', {'xaxis.range': [0.09, 0.11]})")
        assert page.evaluate("document.getElementById('timeline').layout.xaxis.range") == [0.09, 0.11]


def test_the_summary_leads_to_each_report(mho):
    Path("<i>bad.cff").write_text("rubbish")
    records = [cases.save(cases.fault_record(), "a #1?"), "<i>bad.cff", cases.save(cases.load_record(), "load")]
    mho("replay", *records, "--settings", cases.save_settings(), "--report", "all.html")
    with watched_page(Path.cwd().as_uri()) as page:
        for name, verdict in (("a #1?.cfg", "Trip in zone 1"), ("load.cfg", "No trip")):
            page.goto(Path("all.html").absolute().as_uri())
            expect(page.locator(".failed")).to_contain_text("<i>bad.cff has no")
            page.get_by_role("link", name=name).click()
            expect(page.locator("h1")).to_contain_text(verdict)
