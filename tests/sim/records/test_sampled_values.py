import gzip
import struct
from datetime import datetime
from pathlib import Path

import dpkt
import numpy as np
import pytest
from open61850 import sv, sv_publisher

from mho.model.errors import InputError
from mho.sim import read_record
from support import captures, cases
from support.captures import frames, merged, save

LOAD = cases.load_record()
FRAMES = frames(LOAD, first=3800)
ARP = bytes(dpkt.ethernet.Ethernet(type=0x0806, data=dpkt.arp.ARP()))
GOOSE = bytes(12) + b"\x88\xb8" + bytes(50)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def assert_holds(record, original=LOAD, lost=(), stream=0):
    """To half a count, with exactly these samples missing."""
    assert record.time_s == pytest.approx(original.time_s, abs=1e-12)
    for place, channel in zip((4, 5, 6, 0, 1, 2), original.analog, strict=True):
        expected = channel.values.copy()
        expected[list(lost)] = np.nan
        tolerance = 0.00501 if place > 3 else 0.000501
        np.testing.assert_allclose(record.analog[8 * stream + place].values, expected, atol=tolerance, rtol=0)


def said(record):
    return " ".join(record.warnings)


def test_the_layout_and_scale_are_those_of_an_independent_publisher():
    waves = sv_publisher.three_phase(freq_hz=50, i_peak=700, v_peak=180_000, layout="4I4U")
    asdus = [
        sv.SvAsdu("MU01", count, 1, 2, sv.encode_int32_samples([(wave.value(0, count, 4000), 0) for wave in waves]))
        for count in range(400)
    ]
    record = read_record(save((captures.START_S + each.smp_cnt / 4000, captures.frame([each])) for each in asdus))
    assert [each.name for each in record.analog] == [f"MU01 {kind}{phase}" for kind in "IV" for phase in "ABCN"]
    assert [each.values.max() for each in record.analog] == pytest.approx([700] * 3 + [0] + [180e3] * 3 + [0], rel=1e-3)
    assert (record.start, record.warnings) == (datetime(2023, 11, 14, 22, 13, 20), [])


@pytest.mark.parametrize("first", [0, -160])
@pytest.mark.parametrize(
    ("hz", "rate", "per_frame"), [(50, 4000, 1), (60, 4800, 1), (50, 12800, 8), (60, 15360, 8), (50, 4800, 2)]
)
def test_the_rate_and_frequency_are_found_through_jitter(hz, rate, per_frame, first):
    original = cases.load_record(rate_hz=rate, frequency_hz=hz, duration_s=0.1)
    sent = frames(original, first=first, per_frame=per_frame)
    delays = np.random.default_rng(1).exponential(0.0005, len(sent))
    times = np.maximum.accumulate([time_s for time_s, _ in sent] + delays)
    record = read_record(save(zip(times, (data for _, data in sent), strict=True)))
    assert_holds(record, original)
    assert (record.frequency_hz, record.warnings) == (hz, [])


def test_a_coarse_clock_still_tells_the_rate():
    original = cases.load_record(duration_s=0.3)
    record = read_record(save((time_s // 0.0156 * 0.0156, data) for time_s, data in frames(original)))
    assert_holds(record, original)
    assert record.warnings == []


def test_without_timestamps_the_rate_comes_from_the_wrap_the_frames_or_the_user():
    def untimed(**options):
        return save((0, data) for _, data in frames(LOAD, **options))

    assert_holds(read_record(untimed(first=3800)))
    assert_holds(read_record(untimed(smp_rate=4000, smp_mod=1)))
    with pytest.raises(InputError, match="--rate 4000"):
        read_record(untimed())
    record = read_record(untimed(), rate_hz=4000)
    assert_holds(record)
    assert "timestamps do not fit" in said(record) and record.start is None


def test_a_counter_that_runs_through_16_bits_is_read_and_one_that_wraps_each_cycle_is_refused():
    assert_holds(read_record(save(frames(LOAD, first=65400, wrap=65536))))
    with pytest.raises(InputError, match="starts again after 79"):
        read_record(save(frames(LOAD, wrap=80)))


@pytest.mark.parametrize(("writer", "name"), [(dpkt.pcap.Writer, "eth0.dump"), (dpkt.pcapng.Writer, "bus.pcapng")])
def test_files_from_another_writer_with_other_traffic(writer, name):
    with Path(name).open("wb") as file:
        out = writer(file)
        for time_s, data in FRAMES:
            for packet in (ARP, data, GOOSE, b"\x01\x02"):
                out.writepkt(packet, time_s)
    record = read_record(name)
    assert_holds(record)
    assert record.warnings == []


@pytest.mark.parametrize(("magic", "ticks"), [(0xA1B2C3D4, 10**6), (0xA1B23C4D, 10**9)])
def test_big_endian_pcap(magic, ticks):
    packets = [
        bytes(dpkt.pcap.PktHdr(tv_sec=int(at), tv_usec=int(at % 1 * ticks), caplen=len(data), len=len(data))) + data
        for at, data in frames(LOAD)
    ]
    Path("bus.pcap").write_bytes(bytes(dpkt.pcap.FileHdr(magic=magic)) + b"".join(packets))
    assert_holds(read_record("bus.pcap"))


def test_pcapng_with_two_clocks_two_byte_orders_and_a_bad_checksum():
    ng, content = dpkt.pcapng, b""
    for suffix, rows in (("", range(200)), ("LE", range(200, 480))):
        section, interface, packet, option = (
            getattr(ng, name + suffix)
            for name in ("SectionHeaderBlock", "InterfaceDescriptionBlock", "EnhancedPacketBlock", "PcapngOption")
        )
        content += (
            bytes(section()) + bytes(interface()) + bytes(interface(opts=[option(code=9, data=b"\x09"), option()]))
        )
        for row in rows:
            time_s, data = FRAMES[row]
            high, low = divmod(round(time_s * (10**6, 10**9)[row % 2]), 1 << 32)
            flags = [option(code=2, data=struct.pack(">I", 1 << 24)), option()] * (row == 50)
            content += bytes(packet(iface_id=row % 2, ts_high=high, ts_low=low, pkt_data=data, opts=flags))
    Path("bus.pcapng").write_bytes(content)
    record = read_record("bus.pcapng")
    assert_holds(record, lost=[50])
    assert "packet 51 arrived with a link error" in said(record) and "timestamps" not in said(record)


@pytest.mark.parametrize(
    ("link", "wrap"),
    [
        (1, lambda data: data[:12] + b"\x88\xa8\x00\x05\x81\x00\x80\x07" + data[12:]),
        (1, lambda data: data[:12] + b"\x81\x00\x80\x07\x89\x2f\x00\x70\x00\x01" + data[12:]),
        (113, lambda data: bytes(dpkt.sll.SLL(hdr=data[6:12] + bytes(2), ethtype=0x88BA)) + data[14:]),
        (276, lambda data: bytes(dpkt.sll2.SLL2(hdr=data[6:12] + bytes(2), ethtype=0x88BA)) + data[14:]),
    ],
    ids=["two VLAN tags", "HSR", "Linux any", "Linux any 2"],
)
def test_tags_and_link_types(link, wrap):
    with Path("bus.pcap").open("wb") as file:
        dpkt.pcap.Writer(file, linktype=link).writepkts((time_s, wrap(data)) for time_s, data in FRAMES)
    assert_holds(read_record("bus.pcap"))


def test_each_prp_network_fills_the_others_holes():
    def network(vlan, lost, late_s):
        sent = enumerate(frames(LOAD, first=3800, vlan=vlan))
        return [
            (at + late_s, data + struct.pack(">3H", row, vlan << 12, 0x88FB))
            for row, (at, data) in sent
            if row not in lost
        ]

    record = read_record(save(merged(network(10, {5, 200, 300}, 0), network(11, {6, 199, 300}, 0.0011))))
    assert_holds(record, lost=[300])
    assert "475 sample(s) came twice" in said(record)


def test_reordered_frames_are_put_back_even_across_the_wrap():
    order = list(range(480))
    for one, other in ((0, 1), (199, 200), (300, 420)):
        order[one], order[other] = other, one
    record = read_record(save((FRAMES[row][0], FRAMES[sent][1]) for row, sent in enumerate(order)))
    assert_holds(record)
    assert "out of order" in said(record) and "jump" not in said(record)


@pytest.mark.parametrize("lost", [[100], [199, 200], range(50, 400)])
def test_lost_frames_keep_their_time(lost):
    record = read_record(save(each for row, each in enumerate(FRAMES) if row not in lost))
    assert_holds(record, lost=lost)
    assert record.warnings == [f"MU01: {len(lost)} sample(s) are lost, the first at {lost[0] / 4000:.4f} s."]


@pytest.mark.parametrize("seconds", [1, 86400])
def test_a_loss_of_whole_seconds_shows_although_the_counter_runs_on(seconds):
    record = read_record(save((at + seconds * (row >= 100), data) for row, (at, data) in enumerate(FRAMES)))
    assert record.duration_s == pytest.approx(LOAD.duration_s + seconds)
    assert f"{4000 * seconds} sample(s) are lost, the first at 0.0250 s" in said(record)


def test_two_different_samples_with_one_count_are_both_refused():
    record = read_record(save(merged(FRAMES, frames(cases.load_record(900), first=3800)[70:72])))
    assert_holds(record, lost=[70, 71])
    assert "different values" in said(record)


@pytest.mark.parametrize("after", [0, 1000, 2500])
def test_a_counter_that_is_reset_leaves_a_hole_and_keeps_the_time(after):
    early, late = frames(LOAD, first=1000)[:240], frames(cases.load_record(900), first=after)[:240]
    record = read_record(save(early + [(early[-1][0] + (row + 1) / 4000, data) for row, (_, data) in enumerate(late)]))
    assert np.flatnonzero(np.isnan(record.analog[0].values)).tolist() == [240]
    assert record.duration_s == pytest.approx(0.12) and "smpCnt jumps 1 time(s)" in said(record)


@pytest.mark.parametrize("writer", [dpkt.pcap.Writer, dpkt.pcapng.Writer])
@pytest.mark.parametrize("cut", [1, 60, 125])
def test_a_cut_off_last_packet(writer, cut):
    with Path("bus.pcap").open("wb") as file:
        writer(file).writepkts(FRAMES)
        file.truncate(file.tell() - cut)
    record = read_record("bus.pcap")
    assert_holds(record, cases.thinned(LOAD, slice(479)))
    assert "cut off after packet 479" in said(record)


def test_streams_that_share_a_name_are_kept_apart():
    other = cases.load_record(900)
    record = read_record(save(merged(frames(other, sender=2), frames(LOAD), frames(other, simulated=True))))
    assert record.device == "MU01 02:00:00:00:00:01, MU01 02:00:00:00:00:02, MU01 simulated"
    for stream, original in enumerate((LOAD, other, other)):
        assert_holds(record, original, stream=stream)
    assert "simulation flag" in said(record)


def test_streams_of_different_rates_need_a_choice():
    fast = cases.load_record(rate_hz=12800)
    path = save(merged(frames(LOAD), frames(fast, "MU02", per_frame=8)))
    with pytest.raises(InputError, match=r"MU01 at 4000 samples/s, MU02 at 12800.*--rate"):
        read_record(path)
    assert_holds(read_record(path, rate_hz=4000))
    assert_holds(read_record(path, rate_hz=12800), fast)
    with pytest.raises(InputError, match="no stream at --rate 4800"):
        read_record(path, rate_hz=4800)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: b"", "is empty"),
        (lambda: b"time,va\n0,1\n", "not a pcap"),
        (lambda: gzip.compress(save(FRAMES).read_bytes()), "compressed"),
        (lambda: save(FRAMES).read_bytes()[:30], "cut off before its first packet"),
        (lambda: save([(0, GOOSE), (0, GOOSE), (0, ARP)]).read_bytes(), "no sampled values.*2 GOOSE"),
        (lambda: save(FRAMES, snaplen=96).read_bytes(), "96 bytes by the snap length"),
        (lambda: save(FRAMES[:3]).read_bytes(), "only 3 sample"),
        (lambda: save([(0, captures.frame([sv.SvAsdu("MU", 0, 1, 2, bytes(72))]))]).read_bytes(), "72 bytes a sample"),
    ],
)
def test_bad_input_names_its_cause(content, cause):
    Path("bad.pcap").write_bytes(content())
    with pytest.raises(InputError, match=f"bad.pcap.*{cause}"):
        read_record("bad.pcap")


def test_no_damage_to_a_frames_headings_gives_a_wrong_sample():
    sent, original = FRAMES[:40], cases.thinned(LOAD, slice(40))
    time_s, data = sent[20]
    for place in range(len(data) - 64):
        damaged = data[:place] + bytes([data[place] ^ 0x84]) + data[place + 1 :]
        values = read_record(save([*sent[:20], (time_s, damaged), *sent[21:]])).analog[0].values
        start = int(np.flatnonzero(np.isfinite(values[:-1] + values[1:]))[0])
        errors = values[start : start + 40] - original.analog[3].values
        assert np.isnan(errors).sum() <= 2 and np.nanmax(np.abs(errors)) < 0.001, place
