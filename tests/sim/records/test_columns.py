import re
from pathlib import Path

import numpy as np
import pytest

from mho.model import InputError
from mho.sim import read_record, replay
from support import cases

RECORD = cases.fault_record(fault="BG", position=0.3, every=16, duration_s=0.16)
TABLE = np.column_stack([RECORD.time_s, *(channel.values for channel in RECORD.analog)])
HEADINGS = "Time (s),VA (V),VB (V),VC (V),IA (A),IB (A),IC (A)"


def rows(table=TABLE, separator=",", number="{:.6f}"):
    return "".join(separator.join(number.format(value) for value in row) + "\n" for row in table)


def scaled(time=1, volts=1, amps=1):
    return TABLE * [time, *[volts] * 3, *[amps] * 3]


PLAIN = f"{HEADINGS}\n{rows()}"
CONTINENTAL = PLAIN.replace(",", ";").replace(".", ",")
WAYS = {
    "plain": PLAIN,
    "windows": PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
    "old mac": PLAIN.replace("\n", "\r"),
    "unicode text": PLAIN.replace(",", "\t").encode("utf-16"),
    "code page": f"Registro de São João\n{PLAIN}".encode("cp1252"),
    "lower case": PLAIN.lower(),
    "upper case": PLAIN.upper(),
    "bars": PLAIN.replace(",", " | "),
    "padded": PLAIN.replace(",", " ,  "),
    "spaces": PLAIN.replace(",", "   "),
    "one space": "# " + PLAIN.replace(",", " "),
    "semicolons": "sep=;\n" + PLAIN.replace(",", ";"),
    "decimal commas": CONTINENTAL,
    "decimal commas and tabs": CONTINENTAL.replace(";", "\t"),
    "decimal commas and spaces": CONTINENTAL.replace(";", " "),
    "decimal commas in quotes": re.sub(r"[^;\n]+", r'"\g<0>"', CONTINENTAL).replace(";", ","),
    "thousands": f"{HEADINGS}\n" + rows(number='"{:,.6f}"'),
    "continental thousands": HEADINGS.replace(",", ";")
    + "\n"
    + rows(separator=";", number="{:,.6f}").translate(str.maketrans(",.", ".,")),
    "typeset minus": PLAIN.replace("-", "−"),
    "fortran": f"{HEADINGS}\n" + rows(number="{:.8E}").replace("E", "D"),
    "titles": f'Fault report,,,,,,\nLine 7, 2024\n"Rate: 1600, by hand"\n,,,,,,\n{PLAIN}',
    "empty rows and columns": "".join(f",{line},,\n,,,,,,,,,\n" for line in PLAIN.splitlines()),
    "footer": f"{PLAIN}\nMax,1,2,3,4,5,6\nEnd of export\n",
    "row numbers": "".join(
        f"{number - 1 if number else ''},{line}\n" for number, line in enumerate(PLAIN.splitlines())
    ),
    "text column": "".join(
        f"{'bay 2' if number else 'Place'},{line}\n" for number, line in enumerate(PLAIN.splitlines())
    ),
    "row of units": "t,UL1,UL2,UL3,IL1,IL2,IL3\nms,kV,kV,kV,kA,kA,kA\n" + rows(scaled(1e3, 1e-3, 1e-3)),
    "units in names": "time_ms,va_kv,vb_kv,vc_kv,ia_a,ib_a,ic_a\n" + rows(scaled(1e3, 1e-3)),
    "units after a stroke": "t/µs,U_A/kV,U_B/kV,U_C/kV,I_A/A,I_B/A,I_C/A\n" + rows(scaled(1e6, 1e-3)),
    "phase after a bar": "t,V_A,V_B,V_C,I_A,I_B,I_C\n" + rows(),
    "words": "Time [s],Voltage A [V],Voltage B [V],Voltage C [V],Current A [A],Current B [A],Current C [A]\n" + rows(),
    "russian": (
        "Время, мс;Ua, кВ;Uв, кВ;Uс, кВ;Ia, А;Iв, А;Iс, А\n" + rows(scaled(1e3, 1e-3), ";").replace(".", ",")
    ).encode("cp1251"),
    "milliseconds unsaid": PLAIN.splitlines()[0].replace(" (s)", "") + "\n" + rows(scaled(1e3)),
    "time before the trigger": f"{HEADINGS}\n" + rows(TABLE - [0.08, 0, 0, 0, 0, 0, 0]),
    "time rounded": f"{HEADINGS}\n" + "".join(f"{row[0]:.3f},{rows([row[1:]])}" for row in TABLE),
    "time to three figures": f"{HEADINGS}\n" + "".join(f"{row[0]:.2E},{rows([row[1:]])}" for row in TABLE),
    "time of day": f"{HEADINGS}\n" + "".join(f"2024-03-02 10:15:{row[0] + 7:09.6f},{rows([row[1:]])}" for row in TABLE),
    "tektronix": f"Model,MSO58\nVertical Units,V,V,V,A,A,A\n\nTIME,VA,VB,VC,IA,IB,IC\n{rows()}",
    "rigol": "X,VA,VB,VC,IA,IB,IC,Start,Increment,\nSequence,Volt,Volt,Volt,Amp,Amp,Amp,-1e-2,6.25e-04\n"
    + "".join(f"{number},{line},\n" for number, line in enumerate(rows(TABLE[:, 1:]).splitlines())),
    "atp": "ADF file\nt\tvBUSA\tvBUSB\tvBUSC\tiBUSA-LINA\tiBUSB-LINB\tiBUSC-LINC\n"
    + rows(separator="\t", number="{:.7E}"),
}


def saved(folder, content, name="r.csv"):
    path = Path(folder, name)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def check_same(record):
    result = replay(record, cases.settings(), "fixed")
    np.testing.assert_allclose(record.time_s, RECORD.time_s, atol=5e-5)  # the coarsest file gives times to 1 ms
    for each, expected in zip(result.inputs, RECORD.analog, strict=True):
        np.testing.assert_allclose(each.channel.values * each.factor, expected.values, atol=0.02)
    assert (result.trip.zone, result.fault.type, round(result.fault.distance_km)) == (1, "BG", 30)


@pytest.mark.parametrize("way", WAYS)
def test_every_way_of_saving_gives_the_same_result(tmp_path, way):
    check_same(read_record(saved(tmp_path, WAYS[way])))


@pytest.mark.parametrize(
    ("way", "words"),
    [
        ("plain", None),
        ("decimal commas", None),
        ("footer", "left out"),
        ("milliseconds unsaid", "milliseconds"),
        ("time rounded", "evenly"),
    ],
)
def test_only_a_repair_gives_a_warning(tmp_path, way, words):
    warnings = read_record(saved(tmp_path, WAYS[way])).warnings
    assert words in warnings[0] if words else not warnings


def test_rate_stands_in_for_a_time_column(mho):
    path = saved(".", HEADINGS.partition(",")[2] + "\n" + rows(TABLE[:, 1:]), "r.dat")
    assert "--rate" in mho("info", path).err
    assert mho("info", path, "--rate", 1600, "--json").json["duration_s"] == pytest.approx(RECORD.duration_s)
    check_same(read_record(path, rate_hz=1600))


@pytest.mark.parametrize("named", ["case.inf", "case_01.out", "case_02.out"])
def test_pscad_files_are_joined(tmp_path, named):
    names = [
        *((f"Spare{number}x", "") for number in range(8)),
        *((f"{name}:{phase}", unit) for name, unit in (("Ebus", "kV"), ("Iline", "kA")) for phase in "123"),
    ]
    lines = [
        f'PGB({number}) Output  Desc="{name}"  Group="Main"  Max=2.0  Min=-2.0  Units="{unit}"\n'
        for number, (name, unit) in enumerate(names, 1)
    ]
    saved(tmp_path, "".join(lines), "case.inf")
    table = scaled(1, 1e-3, 1e-3)
    saved(
        tmp_path,
        "\n" + rows(np.column_stack([table[:, 0], np.zeros((len(table), 8)), table[:, 1:3]]), "  ", "{:20.12E}"),
        "case_01.out",
    )
    saved(tmp_path, "\n" + rows(table[:, [0, 3, 4, 5, 6]], "  ", "{:20.12E}"), "case_02.out")
    check_same(read_record(tmp_path / named))
    (tmp_path / "case_02.out").unlink()
    with pytest.raises(InputError, match=r"case_02\.out is missing"):
        read_record(tmp_path / "case.inf")


def test_bits_are_digital_and_blanks_are_missing(tmp_path):
    record = read_record(
        saved(tmp_path, "t (s),V (V),Trip,I\n0,1.5,0,0\n0.1,,TRUE,1\n0.2,#N/A,1,0\n0.3,9.9E37,0,0\n0.4,2,0,0\n")
    )
    assert [(each.name, each.values.tolist()) for each in record.digital] == [("Trip", [0, 1, 1, 0, 0])]
    np.testing.assert_equal(record.analog[0].values, [1.5, np.nan, np.nan, np.nan, 2])


def test_a_left_out_row_stays_a_gap(tmp_path):
    time_ms = np.delete(np.arange(200), 100)
    record = read_record(saved(tmp_path, "t (ms),V (V)\n" + "".join(f"{each},1.5\n" for each in time_ms)))
    np.testing.assert_allclose(record.time_s * 1000, time_ms)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CONTINENTAL.replace(";", ","), "semicolons"),
        ("t;V\n1;1,234\n2;2,345\n3;3,456\n", "thousands"),
        ("t;V\n0,1;1.5\n0,2;2.5\n0,3;3.5\n", "mixes decimal points and commas"),
        (PLAIN.replace("\n0.050000,", "\n0.050000,oops"), "line 82, column 2"),
        (PLAIN.replace("\n0.050000,", "\n0.050000,1,"), "line 82: this row has 8 cells"),
        (PLAIN.replace("\n0.050000,", "\n,"), "row 81 of the table has no time"),
        (PLAIN.replace("\n0.000000,", "\n#VALUE!,"), "line 2, column 1"),
        (re.sub(r"(?m)^[\d.]+", r"\g<0> s", PLAIN), "Column 1 holds text such as '0.080000 s'"),
        (f"{HEADINGS}\n{rows(TABLE[::-1])}", "runs backwards"),
        (PLAIN.replace("(s)", "(min)"), "'min'"),
        ("Dear colleague,\nplease find the record attached.\n", "not a record"),
        (HEADINGS, "not a record"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not a record"),
        ("", "empty"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 35 else "",
)
def test_what_is_ambiguous_is_refused_with_its_cause(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        read_record(saved(tmp_path, content))
