"""Captures of sampled values, encoded by open61850."""

from pathlib import Path

import numpy as np
from open61850 import ethernet, pcap, sv

START_S = 1_700_000_000
INVALID, QUESTIONABLE, TEST, DERIVED = 0x1, 0x3, 0x800, 0x2000


def frames(
    record,
    sv_id="MU01",
    *,
    first=0,
    per_frame=1,
    quality=None,
    synch=2,
    wrap=None,
    simulated=False,
    vlan=None,
    sender=1,
    **fields,
):
    """Times of arrival and frames, for a record of VA VB VC IA IB IC. `quality` gives a sample's eight words."""
    rate = round(1 / record.time_s[1])
    volts, amps = np.split(np.array([channel.values for channel in record.analog[:6]]), 2)
    counts = np.rint([*(amps * 1000), amps.sum(axis=0) * 1000, *(volts * 100), volts.sum(axis=0) * 100]).astype(int)
    asdus = []
    for row, values in enumerate(counts.T.tolist()):
        words = quality(row) if quality else [0, 0, 0, DERIVED] * 2
        sample = sv.encode_int32_samples(list(zip(values, words, strict=True)))
        clock = synch(row) if callable(synch) else synch
        asdus.append(sv.SvAsdu(sv_id, (first + row) % (wrap or rate), 1, clock, sample, **fields))
    return [
        (
            START_S + (first + row + per_frame - 1) / rate + 0.001,
            frame(asdus[row : row + per_frame], simulated=simulated, vlan=vlan, sender=sender),
        )
        for row in range(0, len(asdus), per_frame)
    ]


def frame(asdus, *, simulated=False, vlan=None, sender=1):
    return ethernet.build_frame(
        dst_mac="01:0c:cd:04:00:01",
        src_mac=f"02:00:00:00:00:{sender:02x}",
        ethertype=ethernet.ETHERTYPE_SV,
        app_id=0x4000,
        apdu=sv.encode_sv_pdu(sv.SvPDU(asdus)),
        vlan_id=vlan,
        reserved1=0x8000 * simulated,
    )


def flagged(rows, columns, word):
    return lambda row: [word * (row in rows and column in columns) for column in range(8)]


def merged(*streams):
    return sorted((each for stream in streams for each in stream), key=lambda each: each[0])


def save(timed_frames, path="bus.pcap", **options):
    with pcap.PcapWriter(path, **options) as writer:
        for time_s, data in timed_frames:
            writer.write(data, time_s)
    return Path(path)
