from mho.hw import register_map, registers
from support import cases


def test_the_rtl_and_the_model_agree(mho):
    outcome = mho("verify", cases.save(cases.fault_record()), "--settings", cases.save_settings(), "--json")
    assert (outcome.status, outcome.json["samples"], outcome.json["mismatches"]) == (0, 384, 0)


def test_one_corrupted_tap_fails_and_is_traced_to_the_filter(mho, monkeypatch):
    honest, address = registers.relay_writes, register_map.TAPS[1][2 * 5].address  # the currents' sixth real tap

    def corrupted(words):
        return [(where, word ^ (where == address)) for where, word in honest(words)]

    monkeypatch.setattr(registers, "relay_writes", corrupted)
    arguments = ("verify", cases.save(cases.fault_record()), "--settings", cases.save_settings())
    outcome = mho(*arguments, "--json")
    first = outcome.json["first_difference"]
    assert outcome.status == 1 and outcome.json["mismatches"] > 0
    assert (first["stage"], first["field"]) == ("phasors", "re") and first["item"] >= 3 and first["sample"] >= 5
    assert "in phasors I" in mho(*arguments).out
