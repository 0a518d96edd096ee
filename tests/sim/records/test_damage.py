"""A damaged file is read or is refused with a message. Nothing else may come of it."""

import io
import zipfile
from pathlib import Path

import numpy as np
import pytest

from mho.sim.records.writer import comtrade_combined, comtrade_pair
from support import cases

RECORD = cases.fault_record(every=32, inception_s=0.045, duration_s=0.09)
SCRAPS = [
    b"",
    b",",
    b"\n",
    b"\x00",
    b"-1",
    b"0",
    b"1e308",
    b"1e-320",
    b"nan",
    b"inf",
    b"9" * 30,
    b'"',
    b"\xff\xfe",
    b";",
    b"1e29",
]


def whole_files(kind):
    if kind == "csv":
        text = io.BytesIO()
        table = np.column_stack([RECORD.time_s, *(channel.values for channel in RECORD.analog)])
        np.savetxt(text, table, "%.6g", ",", header="time,VA (V),VB (V),VC (V),IA (A),IB (A),IC (A)", comments="")
        return {"r.csv": text.getvalue()}
    if kind == "cff":
        return {"r.cff": comtrade_combined(RECORD)}
    files = dict(zip(("r.cfg", "r.dat"), comtrade_pair(RECORD, "ASCII" if kind == "zip" else kind), strict=True))
    if kind == "zip":
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name, content in files.items():
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
        return {"r.zip": packed.getvalue()}
    return files


def damaged(content, rng):
    at = int(rng.integers(len(content)) if rng.random() < 0.5 else rng.integers(min(len(content), 700)))
    match rng.integers(5):
        case 0:
            return content[:at]
        case 1:
            return content[:at] + rng.bytes(3) + content[at + 3 :]
        case 2:
            return content[:at] + content[at + int(rng.integers(1, 90)) :]
        case _:
            fields = content.split(b",")
            fields[min(content[:at].count(b","), len(fields) - 1)] = SCRAPS[rng.integers(len(SCRAPS))]
            return b",".join(fields)


@pytest.mark.parametrize("kind", ["ASCII", "BINARY", "FLOAT32", "cff", "zip", "csv"])
def test_damage_never_crashes(mho, kind):
    rng, files, settings, statuses = np.random.default_rng(len(kind)), whole_files(kind), cases.save_settings(), set()
    for _ in range(150):
        victim = rng.choice(list(files))
        for name, content in files.items():
            Path(name).write_bytes(damaged(content, rng) if name == victim else content)
        for command in (["info"], ["replay", "--engine", "fixed", "--settings", settings], ["init", "--out", "-"]):
            outcome = mho(*command, victim, "--json")
            assert outcome.json if outcome.status == 0 else outcome.status == 2 and "mho: r." in outcome.err
            statuses.add(outcome.status)
    assert statuses == {0, 2} or kind == "zip"  # a zip has checksums
