"""A device with overcurrent and frequency stages at its pins. One build serves all, since it is slow to compile."""

import pytest

from mho.cli.board_replay import replay_on
from mho.cli.board_status import headline, status_of
from mho.hw import device_writes, register_map
from mho.hw.image import image_of, pages
from mho.hw.sample_time import busy_clocks
from mho.model.decimator import decimate_fixed, design_decimator
from mho.model.design import design_relay
from mho.model.formats import BASIC_ELEMENTS, Parameters
from mho.model.relay import relay_fixed
from mho.sim.device_data import event_record, summaries_of
from mho.sim.rtl.device import Ailment
from support import cases
from support.device import SAMPLE_S, device

pytestmark = pytest.mark.slow

BUILD = Parameters(elements=BASIC_ELEMENTS | {"overcurrent", "frequency"})
STAGES = {"overcurrent": {"stage": [{"pickup_a": 5000, "delay_ms": 0}, {"pickup_a": 400, "delay_ms": 5}]}}
SETTINGS = cases.settings(**STAGES)
QUADRILATERAL = {"shape": "quadrilateral", "reach_percent": 80, "resistance_ohm": 25, "delay_ms": 0}


def test_an_overload_that_no_zone_sees_reaches_the_pin_the_recorder_and_the_host():
    with device(SETTINGS, cases.load_record(500), BUILD) as (port, host, conversions):
        counts = decimate_fixed(conversions[:, :6], design_decimator(SETTINGS))[1:]
        stages = relay_fixed(counts, design_relay(SETTINGS).quantise(BUILD), BUILD)
        trip = int(stages["findings"]["trip"].argmax())
        port.wait((trip + 4) * SAMPLE_S)
        assert trip and port.pins.tripped_clocks and not port.pins.trip
        assert 0 < port.pins.conversions_at_trip - 8 * (trip + 2) < 4
        status = status_of(host)
        assert (status["trip"], status["ancillary_trip"], status["overrun"]) == ([], ["overcurrent_2"], False)
        assert headline(status) == "Healthy, and tripped"

        port.ailment = Ailment.SILENT
        port.wait(SAMPLE_S)
        before, rows = port.pins.tripped_clocks, host.event()
        assert port.pins.tripped_clocks == before, "a block takes the trip away"
    length = len(rows.counts)
    assert (rows.counts == counts[:length]).all() and (rows.summaries == summaries_of(stages)[:length]).all()
    assert event_record(rows.counts, rows.summaries, SETTINGS, "").trigger_s == pytest.approx(trip * SAMPLE_S)


def test_a_replay_checks_the_readings_too(monkeypatch):
    record = cases.load_record(500, duration_s=0.045)
    with device(SETTINGS, record, BUILD) as (_, host, _):
        result = replay_on(host, record, SETTINGS, interrupt=True)
        assert (result["mismatches"], result["trip"]) == (0, None)
        assert result["ancillary_trip"]["stages"] == ["overcurrent_2"]

        image = host.image_for(SETTINGS, host_fed=True)
        writes = dict(zip(host.addresses, image, strict=True)) | {register_map.BANK_TAPS.base + 512: 99}
        writes[register_map.CHECKSUM.address] = 0
        monkeypatch.setattr(host, "image_for", lambda *_, **__: image_of(writes.items(), pages(BUILD)))
        result = replay_on(host, record, SETTINGS, interrupt=True)
        assert result["mismatches"] and result["ancillary_trip"] is None, "a tap of the 2nd harmonic is wrong"


@pytest.mark.parametrize(
    "tables",
    [{}, {"sampling": {"samples_per_cycle": 64}, "zone": [QUADRILATERAL] * 4}],
    ids=["circles", "quadrilaterals"],
)
def test_the_bound_on_a_samples_clocks_is_enough_and_not_far_more(tables):
    settings, overruns = cases.settings(**STAGES, **tables), []
    bound = busy_clocks(design_relay(settings).quantise(BUILD), BUILD)
    with device(settings, cases.load_record(), BUILD) as (port, host, _):
        for clocks in (bound, bound * 9 // 10):
            writes = [*device_writes(settings, BUILD), *register_map.SAMPLE_CLOCKS.writes(clocks)]
            host.load(image_of(writes, pages(BUILD)))
            port.wait(1.2 * settings.sampling.samples_per_cycle * clocks / 24e6)
            overruns.append(host.status()["overrun"])
    assert overruns == [False, True]
