import shutil
import sys
from pathlib import Path

import pytest
from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from mho.boards.asic import Ram, map_to_cells
from mho.boards.asic_timing import critical_path
from mho.hw.core import Ram as CoreRam
from mho.model.errors import ToolError

AREAS = {"INV": 1, "BUF": 2, "NAND": 3, "NOR": 4, "DFF": 100}
GATE_NS, CLOCK_TO_OUTPUT_NS, SETUP_NS = 0.1, 2, 0.5


def tables(ns, *kinds):
    return "".join(f'{kind}(grid) {{ values("{ns}, {ns}", "{ns}, {ns}"); }}\n' for kind in kinds)


def arc(pin, ns, kind):
    delays = tables(ns, "cell_rise", "cell_fall", "rise_transition", "fall_transition")
    return f'timing() {{ related_pin : "{pin}"; {kind};\n{delays} }}\n'


def gate(name, inputs, function):
    sense = "timing_sense : negative_unate" if "!" in function else "timing_sense : positive_unate"
    pins = "".join(f"pin({pin}) {{ direction : input; capacitance : 0.01; }}\n" for pin in inputs)
    arcs = "".join(arc(pin, GATE_NS, sense) for pin in inputs)
    output = f'pin(Y) {{ direction : output; function : "{function}";\n{arcs} }}'
    return f"cell({name}) {{ area : {AREAS[name]};\n{pins}{output} }}\n"


GATES = gate("INV", "A", "!A") + gate("BUF", "A", "A") + gate("NAND", "AB", "!(A&B)") + gate("NOR", "AB", "!(A|B)")
FLIP_FLOP = f"""cell(DFF) {{ area : {AREAS["DFF"]};
ff(IQ, IQN) {{ next_state : "D"; clocked_on : "C"; }}
pin(C) {{ direction : input; clock : true; capacitance : 0.01; }}
pin(D) {{ direction : input; capacitance : 0.01; timing() {{ related_pin : "C"; timing_type : setup_rising;
rise_constraint(scalar) {{ values("{SETUP_NS}"); }} fall_constraint(scalar) {{ values("{SETUP_NS}"); }} }} }}
pin(Q) {{ direction : output; function : "IQ"; {arc("C", CLOCK_TO_OUTPUT_NS, "timing_type : rising_edge")} }} }}
"""


def library(cells=GATES + FLIP_FLOP):
    levels = {"input_threshold": 50, "output_threshold": 50, "slew_lower_threshold": 20, "slew_upper_threshold": 80}
    thresholds = "".join(f"{name}_pct_{edge} : {pct};\n" for name, pct in levels.items() for edge in ("rise", "fall"))
    return f"""library(tiny) {{ delay_model : table_lookup; time_unit : "1ns"; capacitive_load_unit(1, pf);
{thresholds}lu_table_template(grid) {{ variable_1 : input_net_transition; variable_2 : total_output_net_capacitance;
index_1("0.01, 5"); index_2("0.001, 5"); }}
{cells}}}
"""


class Toggle(wiring.Component):
    """One flip-flop with one inverter round it, and a RAM."""

    address: In(4)
    word: In(6)
    read: Out(6)
    state: Out(1)

    def elaborate(self, platform):
        m = Module()
        ram = CoreRam(m, "store", 6, 16)
        ram.write(self.address, self.word, self.state)
        m.d.comb += self.read.eq(ram.read(self.address))
        m.d.sync += self.state.eq(~self.state)
        return m


@pytest.fixture
def toggle(tmp_path):
    (tmp_path / "tiny.lib").write_text(library())
    (tmp_path / "work").mkdir()
    return map_to_cells(Toggle(), tmp_path / "tiny.lib", tmp_path / "work")


def test_the_area_is_that_of_the_cells_and_leaves_out_the_ram(toggle):
    assert toggle.memories == [Ram("store", words=16, bits=6, read_ports=1)]
    assert toggle.cells["DFF"] == 1 and toggle.flip_flop_area == AREAS["DFF"]
    assert toggle.area == sum(AREAS[name] * count for name, count in toggle.cells.items())


@pytest.mark.skipif(not shutil.which("sta"), reason="OpenSTA is not installed")
def test_the_critical_path_runs_from_clock_to_set_up(toggle):
    assert toggle.path.start == toggle.path.end
    # The one gate is a NOR of the state and the reset.
    assert toggle.path.delay_ns == pytest.approx(CLOCK_TO_OUTPUT_NS + GATE_NS + SETUP_NS)


@pytest.mark.skipif(sys.platform == "win32", reason="the fake is a script")
def test_a_path_is_not_believed_after_an_error(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert critical_path(tmp_path) is None
    report = "Error: cells.lib, 3 syntax error\nStartpoint: a\nEndpoint: b\n -1.000   slack (VIOLATED)"
    (tmp_path / "sta").write_text(f"#!{sys.executable}\nprint({report!r})\n")
    (tmp_path / "sta").chmod(0o755)
    with pytest.raises(ToolError, match="syntax error"):
        critical_path(tmp_path)


@pytest.mark.slow
def test_the_command_maps_the_meter(mho):
    Path("my cells.lib").write_text(library())
    said = mho("build", "--asic", "my cells.lib", "--design", "meter", "--json").json
    assert said["area"] > said["flip_flop_area"] > 100 * AREAS["DFF"] and said["cells"] > 2000
    taps = next(ram for ram in said["memories"] if ram["name"] == "fir.taps")
    assert said["memory_bits"] > taps["words"] * taps["bits"] >= 128 * 2 * 16
    assert (said["critical_path"] is None) == (shutil.which("sta") is None)
    assert Path("build/meter-asic-synthesis.log").exists()


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (None, "cannot be read"),
        ("module top; endmodule", "is not a Liberty file"),
        (library(""), "has no cells"),
        (library(GATES), "has no flip-flop"),
        (library().replace("area", "size"), "gives no areas"),
        (library().replace("pin(Y) {", "pin(Y) ) {", 1), "Yosys cannot map"),
        (library(gate("INV", "A", "!A") + gate("BUF", "A", "A") + FLIP_FLOP), "Yosys cannot map"),
    ],
    ids=["missing", "verilog", "empty", "no flip-flop", "no areas", "syntax", "no gate"],
)
def test_a_bad_library_is_explained(mho, text, said):
    if text:
        Path("bad.lib").write_text(text)
    outcome = mho("build", "--asic", "bad.lib", "--design", "meter")
    assert outcome.status == 2 and "bad.lib" in outcome.err and said in outcome.err
