import os
import threading
import tomllib
from contextlib import contextmanager
from pathlib import Path

import pytest

from mho.cli import connecting
from mho.cli.example import EXAMPLE_SETTINGS
from mho.hw import register_map
from support import cases
from support.device import device

SIM = ("--port", "sim", "--json")


@contextmanager
def terminal(answer):
    """A serial port whose far end gives `answer(bytes)`."""
    pty = pytest.importorskip("pty")
    far, near = pty.openpty()

    def serve():
        try:
            while heard := os.read(far, 4096):
                os.write(far, answer(heard))
        except OSError:
            pass

    thread = threading.Thread(target=serve, daemon=True)
    thread.start()
    try:
        yield os.ttyname(near)
    finally:
        os.close(near)
        thread.join()
        os.close(far)


def test_status_and_measurements(mho):
    status, measured = (mho("board", command, *SIM).json for command in ("status", "measure"))
    assert status["healthy"] and status["trip"] == [] and "fast_zone" in status["build"]["elements"]
    assert measured["phasors"]["VB"]["rms"] == pytest.approx(220e3 / 3**0.5, rel=0.01)
    assert measured["phasors"]["VB"]["angle_deg"] == pytest.approx(-120, abs=0.1)
    assert measured["loops"]["AB"]["r_ohm"] == pytest.approx(127e3 / measured["phasors"]["IA"]["rms"], rel=0.02)


def test_settings_read_back_as_a_file_that_gives_the_same_registers(mho):
    assert mho("board", "settings", "--out", "back.toml", *SIM).json["differing"] == []
    assert tomllib.loads(Path("back.toml").read_text()) == tomllib.loads(EXAMPLE_SETTINGS)
    Path("later.toml").write_text(EXAMPLE_SETTINGS.replace("delay_ms = 300", "delay_ms = 400"))
    outcome = mho("board", "settings", "--settings", "later.toml", *SIM)
    assert (outcome.status, outcome.json["differing"]) == (1, ["DELAYS"])


def test_settings_that_the_build_lacks_are_refused(mho):
    outcome = mho("board", "load", "--settings", cases.save_settings(power_swing={}), *SIM)
    assert outcome.status == 2 and "power_swing, which this build lacks" in outcome.err


def test_a_replay_agrees_with_the_model_and_a_wrong_tap_does_not(mho, monkeypatch):
    files = cases.save(cases.fault_record(duration_s=0.1)), "--settings", cases.save_settings()
    said = mho("board", "replay", *files, *SIM).json
    assert said["mismatches"] == 0 and said["trip"] == {
        key: mho("replay", *files, "--json").json["trip"][key] for key in said["trip"]
    }
    honest = register_map.Block.writes

    def with_a_wrong_tap(block, values):
        return ((address, word ^ 64 * (address == 0x2804)) for address, word in honest(block, values))

    monkeypatch.setattr(register_map.Block, "writes", with_a_wrong_tap)
    outcome = mho("board", "replay", *files, *SIM)
    assert outcome.status == 1 and outcome.json["first_difference"]["sample"] < 5


def test_a_board_that_protects_is_interrupted_only_on_request_and_gets_its_settings_back(mho):
    files = cases.save(cases.fault_record(duration_s=0.1)), "--settings", cases.save_settings()
    own = cases.settings(zone=[{"reach_percent": 55, "delay_ms": 0}])
    with device(own, cases.load_record()) as (port, host, _), pytest.MonkeyPatch.context() as patch:
        patch.setattr(connecting, "connect", contextmanager(lambda _: (yield host)))
        assert "--interrupt" in mho("board", "replay", *files, *SIM).err
        assert mho("board", "replay", *files, "--interrupt", *SIM).json["trip"]["zone"] == 1
        port.wait(0.003)
        assert port.pins.healthy and port.pins.tripped_clocks == 0 and host.settings() == own


@pytest.mark.slow
def test_the_event_downloads_as_a_record_of_the_fault(mho):
    import comtrade

    said = mho("board", "event", "--out", "event.cfg", *SIM).json
    read = comtrade.load("event.cfg", "event.dat")
    trip = list(read.status[read.status_channel_ids.index("Z1 TRIP")])
    assert read.time[trip.index(1)] == pytest.approx(said["trip_s"], abs=1e-5) and len(trip) - trip.index(1) == 256
    Path("demo.toml").write_text(EXAMPLE_SETTINGS)
    fault = mho("replay", "event.cfg", "--settings", "demo.toml", "--json").json["fault"]
    assert (fault["type"], fault["distance_km"]) == ("AG", pytest.approx(45, abs=1.5))


def test_a_real_serial_port_carries_the_same_host_code(mho):
    with device(cases.settings(), cases.load_record()) as (port, _, _):
        with terminal(lambda heard: port.exchange(heard, len(heard))) as name:
            assert mho("board", "status", "--port", name).out.startswith("Healthy, and protecting")


@pytest.mark.parametrize(
    ("answer", "message"), [(lambda _: b"", "does not answer"), (bytes, "not in a device's frames")]
)
def test_a_silent_or_foreign_board(mho, answer, message):
    with terminal(answer) as name:
        outcome = mho("board", "status", "--port", name)
    assert outcome.status == 2 and message in outcome.err and name in outcome.err


def test_a_wrong_port(mho):
    outcome = mho("board", "status", "--port", "nowhere")
    assert outcome.status == 2 and "nowhere cannot be opened" in outcome.err and "--port sim" in outcome.err


def test_another_version_of_the_map(mho, monkeypatch):
    with device(cases.settings(), cases.load_record()) as (port, _, _):
        monkeypatch.setattr(register_map, "MAP_VERSION", 2)
        with terminal(lambda heard: port.exchange(heard, len(heard))) as name:
            outcome = mho("board", "status", "--port", name)
    assert outcome.status == 2 and "has version 1 of the register map, and this mho has 2" in outcome.err
