import tracemalloc
import zipfile
from datetime import datetime

import numpy as np
import pytest

from mho.model import InputError
from mho.sim import read_record
from mho.sim.records import comtrade
from support.comtrade_text import BITS, COUNTS, VALUES, combined, config, data, pair

KINDS = ["ASCII", "BINARY", "BINARY32", "FLOAT32"]
OF_1991 = {
    "station": "Station,Relay",
    "first": "1,VA,A,,kV,0.5,1,0,-32767,32767",
    "second": "2,IA,A,,A,2,0,0,-32767,32767",
    "digital": "1,TRIP,0",
    "multiplier": None,
}


def check(record, warning=None):
    assert [channel.values.tolist() for channel in record.analog] == VALUES
    assert record.digital[0].values.tolist() == BITS
    np.testing.assert_allclose(record.time_s, [0, 0.001, 0.002, 0.003])
    assert [warning in each for each in record.warnings] == [True] if warning else record.warnings == []


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("revision", [OF_1991, {}, {"station": "S,R,2013", "multiplier": "1\n+1h00,+1h00\n0,0"}])
@pytest.mark.parametrize("holder", ["r.cfg", "r.dat", "r.hdr", "r.cff", "pair.zip", "cff.zip"])
def test_every_revision_type_and_container(tmp_path, kind, revision, holder):
    header, rows = config(type=kind, **revision), data(kind)
    pair(tmp_path, header, rows)
    (tmp_path / "r.hdr").write_text("Notes")
    (tmp_path / "r.cff").write_bytes(combined(header, rows, kind))
    for name, members in (("pair.zip", ["r.cfg", "r.dat"]), ("cff.zip", ["r.cff"])):
        with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as archive:
            for member in members:
                archive.write(tmp_path / member, f"event/{member.upper()}")
                archive.writestr(f"__MACOSX/event/._{member}", "")
    check(read_record(tmp_path / holder))


@pytest.mark.parametrize(
    ("encoding", "name", "warning"),
    [
        *((each, "Напряжение 母线", None) for each in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        ("gbk", "220kV母线电压Ua", "gbk"),
        ("cp1251", "Напряжение фазы А", "cp1251"),
        ("cp866", "Напряжение фазы А", "cp866"),
        ("latin-1", "Tensão da barra", "cp1252"),
    ],
)
def test_encodings(tmp_path, encoding, name, warning):
    rows = data().decode().encode(encoding)
    record = read_record(pair(tmp_path, config().replace("VA", name).encode(encoding), rows))
    check(record, warning)
    assert record.analog[0].name == name


def test_a_named_encoding_overrides_the_guess(tmp_path):
    path = pair(tmp_path, config().replace("VA", "Τάση").encode("cp1253"))
    record = read_record(path, encoding="cp1253")
    assert (record.analog[0].name, record.warnings) == ("Τάση", [])
    for encoding, words in (("utf-8", "not valid utf-8"), ("klingon", "not an encoding"), ("hex", "not an encoding")):
        with pytest.raises(InputError, match=words):
            read_record(path, encoding=encoding)


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text + "\x1a",
        lambda text: text + "\x00" * 300,
        lambda text: text.replace(",", " ,  "),
        lambda text: text.replace("\r\n", "\r\n\r\n"),
        lambda text: text.replace("\r\n", ",\n"),
        lambda text: text.replace("\r\n", "\r"),
        str.rstrip,
        str.lower,
    ],
    ids=["0x1A", "NUL", "padded", "blank rows", "trailing commas", "CR", "no last line end", "lower case"],
)
def test_untidy_text(tmp_path, change):
    check(read_record(pair(tmp_path, change(config()), change(data().decode()).encode())))


@pytest.mark.parametrize("padding", [b"\x1a", b"\x00" * 100])
def test_padded_binary(tmp_path, padding):
    check(read_record(pair(tmp_path, config(type="BINARY"), data("BINARY") + padding)))


@pytest.mark.parametrize("names", [("R.CFG", "R.DAT"), ("r.Cfg", "R.dat")])
def test_letter_case_in_file_names(tmp_path, names):
    pair(tmp_path, names=names)
    check(read_record(tmp_path / names[0]))
    check(read_record(tmp_path / names[1]))


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"station": ",,"}, None),
        ({"station": "S,R,1997"}, "not a COMTRADE revision"),
        ({"station": "S,R,2001"}, None),
        ({"counts": "3.0,2.0A,1.0D", "rates": "1.0\n1.0E+3,4.000", "frequency": "50.000"}, None),
        ({"second": "2,IA,,,A,2,,,,,,,", "multiplier": ""}, None),
        ({"frequency": "0"}, None),
        ({"start": "31/02/2021,10:20:30.5"}, "not a possible date"),
        ({"rates": "1\n1000,3"}, "declares 3 samples but the data holds 4"),
        ({"rates": "1\n1000,900"}, "declares 900 samples but the data holds 4"),
        ({"rates": "0\n0,4"}, None),
    ],
)
def test_odd_headers(tmp_path, changes, warning):
    check(read_record(pair(tmp_path, config(**changes))), warning)


@pytest.mark.parametrize(
    ("changes", "start"),
    [
        ({}, datetime(2021, 2, 3, 10, 20, 30, 500_000)),
        (OF_1991 | {"start": "03/02/97,10:20:30"}, datetime(1997, 3, 2, 10, 20, 30)),
        ({"start": "03/02/09,10:20:30"}, datetime(2009, 2, 3, 10, 20, 30)),
        ({"start": "12/25/2021,10:20:30"}, datetime(2021, 12, 25, 10, 20, 30)),
        ({"start": "00/00/0000,00:00:00"}, None),
    ],
)
def test_dates(tmp_path, changes, start):
    assert read_record(pair(tmp_path, config(**changes))).start == start


@pytest.mark.parametrize("kind", ["ASCII", "BINARY"])
def test_digital_channels_only(mho, kind):
    rows = b"1,0,0\n2,1,1\n" if kind == "ASCII" else bytes([1, *[0] * 9, 2, *[0] * 7, 1, 0])
    path = pair(".", config(counts="1,0A,1D", first=None, second=None, rates="1\n1000,2", type=kind), rows)
    assert read_record(path).digital[0].values.tolist() == [False, True]
    assert mho("info", path, "--json").json["analog"] == [] and "TRIP" in mho("info", path).out


def test_ratios_and_skew(tmp_path):
    record = read_record(pair(tmp_path, config(first="1,VA,A,,kV,0.5,1,250,-32767,32767,2200,1,P")))
    assert [(each.to_primary, each.skew_s) for each in record.analog] == [(1, 250e-6), (120, 0)]


EVEN = np.arange(40) * 1000


@pytest.mark.parametrize(
    ("changes", "stamps", "expected_us", "warning"),
    [
        ({"rates": "2\n1000,20\n100,40"}, [0] * 40, [*EVEN[:20], *(29_000 + 10 * EVEN[:20])], None),
        ({"rates": "0\n0,40", "multiplier": "0.25"}, 4 * EVEN + 17, EVEN, None),
        ({"rates": "1\n0,40"}, EVEN - 5000, EVEN, None),
        ({"rates": "1\n0,40"}, (EVEN + 50_000) % 2**16, EVEN, None),
        ({"rates": "1\n0,40"}, (EVEN - 5000) % 2**32, EVEN, None),
        ({}, [""] * 40, EVEN, None),
        ({}, [77] * 40, EVEN, None),
        ({}, EVEN + 500_000 * (EVEN >= 20_000), EVEN + 500_000 * (EVEN >= 20_000), "1 gap"),
        ({}, EVEN * 7, EVEN, "The rates are used"),
        (
            {"station": "S,R,2013", "start": "03/02/2021,10:20:30.500000000", "rates": "0\n0,40"},
            EVEN * 1000,
            EVEN,
            None,
        ),
    ],
    ids=[
        "two rates",
        "multiplier",
        "negative",
        "wraps at 16 bits",
        "wraps at 32",
        "blank",
        "constant",
        "gap",
        "disagree",
        "ns",
    ],
)
def test_time_axes(tmp_path, changes, stamps, expected_us, warning):
    record = read_record(pair(tmp_path, config(**{"rates": "1\n1000,40"} | changes), data(stamps=stamps)))
    np.testing.assert_allclose(record.time_s * 1e6, expected_us)
    assert warning in record.warnings[0] if warning else not record.warnings


@pytest.mark.parametrize("kind", KINDS)
def test_a_partial_last_row_is_left_out(tmp_path, kind):
    check(read_record(pair(tmp_path, config(type=kind), data(kind, stamps=range(0, 5000, 1000))[:-6])), "partial row")


@pytest.mark.parametrize(
    ("kind", "marker"),
    [
        ("ASCII", 99999),
        ("ASCII", 999999),
        ("ASCII", ""),
        ("BINARY", -(2**15)),
        ("BINARY32", -(2**31)),
        ("FLOAT32", -3.4028234e38),
    ],
)
def test_missing_samples(mho, kind, marker):
    path = pair(".", config(type=kind), data(kind, counts=[COUNTS[0], [marker, 50], *COUNTS[2:]]))
    np.testing.assert_equal(read_record(path).analog[0].values, [51, np.nan, -149, 4.5])
    said = mho("info", path, "--json").json
    assert (said["analog"][0]["min"], said["analog"][0]["max"]) == (-149, 51) and "missing in VA" in said["warnings"][0]


@pytest.mark.parametrize(
    ("header", "rows", "words"),
    [
        ("", None, "ends before"),
        (config(counts="4,3A,1D"), None, "line 5"),
        (config(first="1,VA,A,,kV,0,5,1,0,-32767,32767,2200,1,P"), None, "commas"),
        (config(first="1,VA,A,,kV,abc,1,0,-32767,32767,2200,1,P"), None, "line 3: the gain"),
        (config(type="HEX"), None, "data type"),
        (config(rates="0\n0,4"), data(stamps=[5] * 4), "no sampling rate"),
        (config(type="BINARY"), data(), "does not hold"),
        (None, data().replace(b"-300", b"-3OO"), "line 3, field 3"),
        (None, data().replace(b"0,50", b"0,0,50"), "line 2"),
        (None, b"", "no samples"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_cause(tmp_path, header, rows, words):
    with pytest.raises(InputError, match=words):
        read_record(pair(tmp_path, header, rows))


@pytest.mark.parametrize(("absent", "named"), [("r.dat", "r.cfg"), ("r.cfg", "r.dat")])
def test_a_missing_half_is_named(tmp_path, absent, named):
    pair(tmp_path, config(type="BINARY"), data("BINARY"))
    (tmp_path / absent).unlink()
    with pytest.raises(InputError, match=f"{absent}, is missing"):
        read_record(tmp_path / named)


@pytest.mark.parametrize(
    "header",
    [
        config(counts="2000000000,2000000000A,0D"),
        config(rates="1\n1000,4e12"),
        config(rates="999999999\n1000,4"),
        config(counts="6,5A,1D", second="\n".join(["2,IA,A,,A,2,0,0,0,1"] * 4), rates="1\n1000,150000000"),
    ],
)
def test_a_header_beyond_the_limits_is_refused_before_the_data_is_read(tmp_path, header):
    path = pair(tmp_path, header, bytes(20_000_000))
    tracemalloc.start()
    with pytest.raises(InputError, match="above the limit"):
        read_record(path)
    assert tracemalloc.get_traced_memory()[1] < 5_000_000
    tracemalloc.stop()


def test_a_zip_is_not_unpacked_beyond_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(comtrade, "MAX_FILE_BYTES", 1 << 20)
    with zipfile.ZipFile(tmp_path / "r.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("r.cfg", config())
        archive.writestr("r.dat", bytes(2 << 20))
    with pytest.raises(InputError, match="unpacks to more than the limit of 1 MiB"):
        read_record(tmp_path / "r.zip")


def test_a_zip_of_several_records_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "r.zip", "w") as archive:
        archive.writestr("a.cfg", config())
        archive.writestr("b.cfg", config())
    with pytest.raises(InputError, match="holds 2 records"):
        read_record(tmp_path / "r.zip")
