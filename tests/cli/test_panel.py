import base64
import http.client
import threading
from pathlib import Path

import pytest
from playwright.sync_api import expect

from mho.cli.panel.server import listen
from mho.cli.panel.state import open_uploads, starting_point
from mho.model import load_settings
from support import cases
from support.browser import HOSTILE, watched_page

TRAJECTORY = "String(document.querySelector('#phase-loops .js-plotly-plot').data?.find(each => each.name == 'BC').y)"


@pytest.fixture
def server():
    running = listen(*starting_point(None, None, None, None), port=0)
    threading.Thread(target=running.serve_forever, daemon=True).start()
    yield running
    running.shutdown()


def test_it_listens_on_loopback_and_only_under_its_own_name(server):
    def status(host):
        connection = http.client.HTTPConnection("127.0.0.1", server.port)
        connection.request("GET", "/_dash-layout", headers={"Host": host})
        return connection.getresponse().status

    assert server.socket.getsockname()[0] == "127.0.0.1"
    assert (status(f"localhost:{server.port}"), status("other.invalid")) == (200, 400)


def test_a_port_in_use_is_named(mho, server):
    outcome = mho("panel", "--port", server.port)
    assert outcome.status == 2 and "--port" in outcome.err


def test_an_uploads_name_cannot_leave_its_folder(tmp_path):
    content = "data:text/csv;base64," + base64.b64encode(b"t (s),V\n0,1.5\n1,2\n").decode()
    record, _ = open_uploads([str(tmp_path / "r.csv")], [content])
    assert record.source == "r.csv" and not list(tmp_path.iterdir())


@pytest.mark.slow
def test_load_change_see_and_save(server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cases.save(cases.with_channel(cases.fault_record(fault="BC", position=0.6), 0, name=HOSTILE))
    Path("mine.toml").write_text(
        "# My own note\n" + Path(cases.save_settings(channels={"va": 1, "vb": 2, "vc": 3})).read_text()
    )
    expect.set_options(timeout=30_000)
    address = f"http://127.0.0.1:{server.port}/"
    with watched_page(address) as page:
        verdict = page.locator(".verdict")

        def enter(control, text):
            box = page.locator(f".{control} input").first
            box.fill(text)
            box.press("Enter")

        def choose(control, option):
            page.locator(f".{control} button").first.click()
            page.get_by_role("option", name=option, exact=True).click()

        page.goto(address)
        expect(verdict).to_contain_text("AG at")
        page.locator("#upload input").set_input_files("fault.cfg")
        expect(page.locator("#problem")).to_have_text(
            "fault.cfg: its other half, fault.dat, is missing; put both files in one folder"
        )
        page.locator("#upload input").set_input_files(["fault.cfg", "fault.dat", "mine.toml"])
        expect(verdict).to_contain_text("BC at")
        expect(verdict).to_contain_text(HOSTILE)
        expect(verdict).to_contain_text("Trip in zone 1")

        enter("zone-reach_percent", "fifty")
        expect(verdict).to_contain_text("reach_percent = 'fifty'")
        expect(page.locator(".js-plotly-plot")).to_have_count(0)
        enter("zone-reach_percent", "50")
        expect(verdict).to_contain_text("Trip in zone 2")
        expect(page.locator(".js-plotly-plot")).to_have_count(5)
        for change in (
            lambda: choose("filter-name", "cosine"),
            lambda: enter("anti_alias-order", "4"),
            lambda: enter("anti_alias-corner_hz", "200"),
        ):
            before, said = page.evaluate(TRAJECTORY), verdict.text_content()
            change()
            expect(verdict).not_to_have_text(said)
            page.wait_for_function(f"before => {TRAJECTORY} != before", arg=before)
        page.get_by_role("button", name="Add a zone").click()
        expect(verdict).to_contain_text("Zone 4")

        with page.expect_download() as download:
            page.get_by_role("button", name="Save settings").click()
        download.value.save_as("saved.toml")
    saved = load_settings("saved.toml")
    assert Path("saved.toml").read_text().startswith("# My own note")
    assert (saved.zone[0].reach_percent, len(saved.zone), saved.filter.name) == (50, 4, "cosine")
    assert (saved.anti_alias.order, saved.anti_alias.corner_hz, saved.line) == (4, 200, cases.settings().line)
