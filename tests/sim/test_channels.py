import tomllib
from dataclasses import replace

import numpy as np
import pytest

from mho.model import InputError
from mho.model.settings import Channels
from mho.sim.channels import relay_inputs
from mho.sim.records.record import AnalogChannel, Record


def record(*channels):
    """Each is name|unit|phase."""
    parts = [[*text.split("|"), "", ""] for text in channels]
    return Record(
        "r.cfg", np.arange(2.0), [AnalogChannel(name, unit, np.zeros(2), phase) for name, unit, phase, *_ in parts]
    )


def three(pattern, marks="ABC"):
    return [pattern.replace("*", mark) for mark in marks]


def numbers(found, **chosen):
    return [each.number for each in relay_inputs(found, Channels(**chosen), [])]


CURRENTS = three("I*|A")


@pytest.mark.parametrize(
    "voltages",
    [
        *(
            three(pattern)
            for pattern in ("V*|V", "U*|kV", "v*n|V", "V*(kV)", "V*Y|kV", "Bus 2 V*|V", "BUS*|V", "*相电压|V")
        ),
        *(three(pattern, "123") for pattern in ("UL*|V", "V*|volt", "LINE_UL*|V", "U L*-E|V", "Voltage L*|V", "uL*")),
        three("V*|V", "RST"),
        three("V*|V", "RYB"),
        three("U*|В", "авс"),
        ["F5-VA|V", "F6-VB|V", "F7-VC|V"],
        ["Channel 9|V|A", "Channel 10|V|B", "Channel 11|V|C"],
    ],
    ids=lambda names: names[0],
)
def test_names_that_make_it_plain(voltages):
    others = [
        "3U0|V|N",
        "VN|V",
        "Uab|V|AB",
        "Ubc|V|BC",
        "Uca|V|CA",
        "VS|V" * (voltages[0] == "VA|V") or "VDC|V",
        "IN|A|N",
    ]
    found = record(*CURRENTS[::-1], voltages[1], voltages[0], voltages[2], *others, *three("V*g Mag|kV"))
    assert numbers(found) == [5, 4, 6, 3, 2, 1]


TWO_BAYS = record(*three("V*|kV"), *three("Line 1 I*|A"), *three("Line 2 I*|A"))


def test_two_bays_are_listed_with_lines_that_work():
    with pytest.raises(InputError, match="2 sets of currents") as refusal:
        numbers(TWO_BAYS)
    second = str(refusal.value).split("\n  or\n")[1]
    assert "Line 2 IA" in second
    assert numbers(TWO_BAYS, **tomllib.loads(second)) == [1, 2, 3, 7, 8, 9]


def test_one_channel_is_enough_to_choose_a_bay():
    assert numbers(TWO_BAYS, ib="line 2  ib") == [1, 2, 3, 7, 8, 9]


@pytest.mark.parametrize(
    ("found", "chosen", "words"),
    [
        (record("VA|V|A", "VB|V|C", "VC|V|B", *CURRENTS), {}, "2 sets of voltages"),
        (record(*three("V*|V"), "VA2|V", *CURRENTS), {}, "2 sets of voltages"),
        (record("U12|V", "U23|V", "U31|V", *CURRENTS), {}, "phase-to-ground voltages were not found"),
        (record(*three("V*|V"), "Line1 IA|A", "Line2 IB|A", "Line1 IC|A"), {}, "currents are in doubt"),
        (record("V0|V", "V1|V", "V2|V", *CURRENTS), {}, "voltages were not found"),
        (TWO_BAYS, {"ia": "Line 2 IX"}, "Did you mean 'Line 2 I"),
        (TWO_BAYS, {"ia": 40}, "has 9 analog channels"),
        (TWO_BAYS, {"ia": 4, "ib": 4, "ic": 6}, "ia and ib are both channel 4"),
        (TWO_BAYS, {"ia": 1, "ib": 5, "ic": 6}, "ia needs a current"),
        (record(*three("V*|V"), *CURRENTS, *CURRENTS), {"ia": "IA"}, "channels 4 and 7 are all named"),
        (record(*three("V*|pu"), *CURRENTS), {}, "voltage_ratio"),
    ],
)
def test_doubt_is_refused(found, chosen, words):
    with pytest.raises(InputError, match=words):
        numbers(found, **chosen)


@pytest.mark.parametrize(
    ("volts", "amps", "factors"),
    [
        ("V", "A", (1, 1)),
        ("KV", "ka", (1e3, 1e3)),
        ("mV", "mA", (1e-3, 1e-3)),
        ("Volts", "ampere", (1, 1)),
        ("кВ", "А", (1e3, 1)),
        ("кB", "мА", (1e3, 1e-3)),
        ("千伏", "安", (1e3, 1)),
        ("ｋＶ", "(A)", (1e3, 1)),
    ],
)
def test_units(volts, amps, factors):
    warnings = []
    inputs = relay_inputs(record(*three(f"V*|{volts}"), *three(f"I*|{amps}")), Channels(), warnings)
    assert (inputs[0].factor, inputs[3].factor, warnings) == (*factors, [])


def test_a_stated_ratio_replaces_the_records_own():
    found = record(*three("V*|kV"), *CURRENTS)
    found = replace(found, analog=[replace(channel, to_primary=50) for channel in found.analog])
    assert [each.factor for each in relay_inputs(found, Channels(current_ratio=-400), [])] == [50_000] * 3 + [-400] * 3


def test_a_missing_unit_is_not_assumed_silently():
    warnings = []
    relay_inputs(record(*three("V*"), *CURRENTS), Channels(), warnings)
    assert len(warnings) == 1 and "voltage has no unit" in warnings[0]
