from dataclasses import fields

import numpy as np

from mho.model.logic_words import LogicWords
from mho.model.supervisor import Guard
from mho.model.trip import decide


def flags(text, length):
    return np.array([char == "#" for char in text.ljust(length, text[-1])])


def run(inside, delay=0, steady="#", carrying="#", polarised="#", filling=".", weak="."):
    """Each argument has a character per sample, and its last holds. Three samples in a row pick up."""
    count = len(inside)

    def spread(text, width):
        return np.repeat(flags(text, count)[:, None], width, axis=1)

    never = flags(".", count)
    given = {"selected": spread("#", 6), "steady": spread(steady, 6), "carrying": spread(carrying, 3)}
    given |= {"polarised": flags(polarised, count), "measuring": ~flags(filling, count), "open_poles": spread(".", 3)}
    given["weak"] = flags(weak, count)
    guard = Guard(**{field.name: never for field in fields(Guard)} | given)
    results = decide(
        spread(inside, 6)[..., None],
        spread(".", 6),
        guard,
        never,
        never,
        LogicWords(3, (delay,), cvt_delay=6, cvt_late_delay=3),
        zones=1,
    )[:2]
    return ["".join(".#"[bit] for bit in result[:, 0].tolist()) for result in results]


def test_only_an_unbroken_count_picks_up():
    assert run("##.##.####") == ["........##", "........##"]


def test_the_timer_runs_from_pickup():
    assert run("#########", delay=4) == ["..#######", "......###"]


def test_the_timer_rides_through_a_flicker_and_restarts_after_a_dropout():
    assert run("####..###", delay=5)[1] == ".......##"
    assert run("####...#########", delay=5)[1] == "..............##"


def test_a_trip_holds_until_the_current_stops():
    assert run("###.......", carrying="########.") == ["..###.....", "..######.."]


def test_nothing_trips_while_filling_or_while_the_current_falls():
    assert run("########", filling="####.")[1] == "......##"
    assert run("########", steady="##.")[1] == "........"


def test_a_held_pickup_is_not_confirmed_by_the_memorys_fading():
    assert run("####........", polarised="####.", weak="#") == ["..##########", "............"]
    assert run("######......", polarised="######.", weak="#")[1] == "........####"


def test_a_pickup_outlasts_the_memory_but_none_begins_without_it():
    assert run("###.......", delay=5, polarised="###.")[1] == ".......###"
    assert run("##########", polarised=".")[1] == ".........."
