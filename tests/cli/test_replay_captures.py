import re

import numpy as np
import pytest

from mho.sim import read_record, replay
from support import captures, cases
from support.captures import flagged, frames, merged, save

DURATION_S = 0.2


def fault_at(position, fault="AG", duration_s=DURATION_S, **others):
    """At 80 samples a cycle."""
    record = {"duration_s": duration_s, "samples_per_cycle": 400}
    return cases.fault_record(fault=fault, position=position, every=5, record=record, **others)


@pytest.fixture(scope="module")
def fault():
    return fault_at(0.4)


def run(mho, sent, engine="fixed", **changes):
    return mho("replay", save(sent), "--settings", cases.save_settings(**changes), "--engine", engine, "--json")


def blocks(said):
    return [each for each in said["warnings"] if each.startswith("The relay is blocked")]


def test_a_capture_replays_as_its_waveform_does(mho, fault):
    said = run(mho, frames(fault, first=3700, vlan=5)).json
    assert said["trip"]["time_s"] == replay(fault, cases.settings(), "fixed").trip.time_s
    assert (said["trip"]["zone"], said["fault"]["type"], said["warnings"]) == (1, "AG", [])
    assert said["fault"]["distance_km"] == pytest.approx(40, abs=0.3)
    assert mho("locate", "bus.pcap", "--settings", "relay.toml", "--json").json["distance_km"] == pytest.approx(
        40, abs=0.3
    )
    assert mho("info", "bus.pcap", "--json").json["analog"][4]["stream"] == "MU01"
    written = mho("init", "bus.pcap", "--out", "-").out
    assert "frequency_hz = 50" in written and 'va = "MU01 VA"' in written


@pytest.mark.parametrize(
    ("word", "cause"),
    [
        (None, "lost frames"),
        (1, "invalid"),
        (2, "invalid"),
        (3, "questionable"),
        (0x400, "substituted"),
        (0x800, "test"),
    ],
)
def test_one_bad_sample_blocks_until_the_filters_hold_only_later_ones(mho, fault, word, cause):
    sent = frames(fault, quality=flagged([330], [5], word or 0))
    said = run(mho, sent if word else sent[:330] + sent[331:]).json
    (warning,) = blocks(said)
    start_s, end_s = map(float, re.findall(r"\d\.\d+", warning))
    assert cause in warning and start_s == 330 / 4000 and start_s + 0.02 < end_s < start_s + 0.03
    assert said["trip"]["zone"] == 1 and said["trip"]["time_s"] > end_s - 1 / 1600


def test_bad_quality_on_a_channel_that_is_not_used_blocks_nothing(mho, fault):
    said = run(mho, frames(fault, quality=flagged(range(800), [3, 7], captures.INVALID))).json
    assert said["trip"] == run(mho, frames(fault)).json["trip"] and not blocks(said)


def test_a_fault_that_is_only_in_bad_samples_does_not_trip(mho, fault):
    said = run(mho, frames(fault, quality=flagged(range(320, 801), [0], captures.QUESTIONABLE))).json
    assert said["trip"] is None and "from 0.0800 s to the end" in blocks(said)[0] and "MU01 IA" in blocks(said)[0]


@pytest.mark.parametrize(("position", "kind"), [(-1, "ABC"), (-1, "AG"), (0.9, "AG"), (0.9, "BC")])
def test_starting_afresh_during_a_fault_outside_zone_1_does_not_trip_it(tmp_path, position, kind):
    sent, chosen = frames(fault_at(position, kind)), cases.settings()
    for lost in range(210, 480, 30):
        result = replay(read_record(save(sent[:lost] + sent[lost + 1 :], tmp_path / "bus.pcap")), chosen, "float")
        assert not result.trace.trip[:, 0].any(), lost
        assert not result.trace.pickup[np.abs(result.trace.time_s - lost / 4000 - 0.01) < 0.01].any()


def replayed_without(lost, sent, folder, **changes):
    return replay(
        read_record(save(sent[:lost] + sent[lost + 1 :], folder / "bus.pcap")), cases.settings(**changes), "fixed"
    )


def test_a_break_does_not_make_the_relay_forget_a_blown_fuse(tmp_path):
    sent = frames(fault_at(1.1, "BG", 0.3, inception_s=0.2, fuse={"phases": "B", "time_s": 0.06}))
    for lost in (700, 790, 900):
        result = replayed_without(lost, sent, tmp_path)
        assert result.trip is None and any("a fuse had blown before the break" in each for each in result.warnings)


def test_a_break_does_not_make_the_relay_forget_a_power_swing(tmp_path):
    sent = frames(fault_at(0, None, 0.6, swing={"hz": 2, "start_s": 0.1}, next_line=None, load_angle_deg=30))
    assert replayed_without(100, sent, tmp_path).trip
    for lost in (800, 1000, 1200):
        result = replayed_without(lost, sent, tmp_path, power_swing={})
        assert result.trip is None and result.trace.time_s[-1] > 0.59
    assert any("[power_swing]" in each for each in result.warnings)


def test_a_fault_to_ground_still_trips_after_a_break_with_swing_blocking_on(tmp_path, fault):
    assert replayed_without(330, frames(fault), tmp_path, power_swing={}).trip.zone == 1


def test_a_relay_that_is_never_unblocked_says_why(mho, fault):
    outcome = run(mho, [each for row, each in enumerate(frames(fault)) if row % 50 != 49])
    assert outcome.status == 2 and "blocked throughout by lost frames" in outcome.err


def test_samples_flagged_as_a_test_are_used_only_on_request(mho, fault):
    sent = frames(fault, quality=lambda row: [captures.TEST] * 8)
    refused = run(mho, sent)
    assert refused.status == 2 and "bad quality (test)" in refused.err
    assert run(mho, sent, channels=dict(re.findall(r'(\w+) = "(.*?)"', refused.err))).json["trip"]["zone"] == 1


def test_among_several_streams_the_user_chooses(mho, fault):
    load = frames(cases.load_record(duration_s=DURATION_S), "IA_DIFF")
    sent = merged(frames(fault), load[2:300] + load[301:])
    for channels in ({}, {"va": "MU01 VA"}, {"va": "VA", "ia": "IA"}):
        refused = run(mho, sent, channels=channels)
        assert refused.status == 2 and re.search(r'"MU01 [VI]A"', refused.err) and '"IA_DIFF ' in refused.err
    said = run(mho, sent, channels={"va": "MU01 VA", "ia": "MU01 IA"}).json
    assert said["trip"] == run(mho, frames(fault), channels={"va": "VA"}).json["trip"] and not blocks(said)
    said = run(mho, sent, channels={"va": "IA_DIFF VA", "ia": "IA_DIFF IA"}).json
    assert said["trip"] is None and len(blocks(said)) == 1


def test_two_streams_are_combined_only_while_both_are_synchronised(mho, fault):
    def both(synch=2, first=3900):
        late = [
            (captures.START_S + (3907 + row) / 4000, data)
            for row, (_, data) in enumerate(frames(fault, "CT", synch=synch, first=first))
        ]
        return run(mho, merged(frames(fault, "VT", first=3900), late), channels={"va": "VT VA", "ia": "CT IA"})

    assert both().json["fault"]["distance_km"] == pytest.approx(40, abs=0.3)
    said = both(synch=lambda row: 2 * (row < 300)).json
    assert said["trip"] is None and "not synchronised" in blocks(said)[0]
    assert all("not synchronised" in each.err for each in (both(synch=1), both(first=1000)))


def test_one_unsynchronised_stream_protects_and_warns(mho, fault):
    said = run(mho, frames(fault, synch=0)).json
    assert said["trip"]["zone"] == 1 and "smpSynch 0" in said["warnings"][0] and not blocks(said)


def test_a_lost_frame_is_a_missing_sample_in_the_written_record(mho, fault):
    sent = frames(fault)
    options = ("--settings", cases.save_settings(), "--engine", "float", "--out", "out.cfg")
    assert mho("replay", save(sent[:150] + sent[151:]), *options).status == 0
    assert np.flatnonzero(np.isnan(read_record("out.cfg").analog[0].values)).tolist() == [150]
