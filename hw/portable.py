"""Verilog-2005 for any flow: one module, whose working rests on no `initial` block and no `always @*`."""

import re
import tempfile
from pathlib import Path

from amaranth import Shape
from amaranth.lib import wiring

from ..model.errors import ToolError
from .toolchain import require, run_tool, to_rtlil

NO_INITIAL_VALUES = "MHO_NO_INITIAL_VALUES"
_SCRIPT = (
    "read_rtlil design.il; hierarchy -auto-top; proc -norom; flatten -noscopeinfo; memory_collect; "
    "opt_expr -keepdc; opt_merge; opt_clean -purge; write_verilog -noattr design.v"
)
_NAME = r"\\\S+ |\w+"
_MEMORY = re.compile(
    rf"^  reg \[(?P<top>\d+):0\] (?P<name>{_NAME}) \[(?P<last>\d+):0\];\n"
    r"  initial begin\n(?P<words>(?:    .*\n)*)  end\n",
    re.MULTILINE,
)
_PREAMBLE = f"""\
// Written by mho export. A reset sets all that matters, so the values at power-up may be left out.
`timescale 1ns / 1ps
`ifdef {NO_INITIAL_VALUES}
`define MHO_AT_POWER_UP(value)
`else
`define MHO_AT_POWER_UP(value) = value
`endif
/* verilator lint_save */
/* verilator lint_off WIDTH */
/* verilator lint_off CASEOVERLAP */

"""
_CLEARING = f"""
`ifndef SYNTHESIS
`ifndef {NO_INITIAL_VALUES}
  // A word that is read before it is written is multiplied by zero, which a four-state simulator takes for unknown.
  integer cleared;
  initial begin
{{}}
  end
`endif
`endif
"""
_ENDING = "\n/* verilator lint_restore */\n`undef MHO_AT_POWER_UP\n"


def portable_verilog(design: wiring.Component, name: str) -> str:
    """The design's ports must all be plain signals."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "design.il").write_text(to_rtlil(design, name), encoding="utf-8")
        require(run_tool("yosys", ["-q", "-p", _SCRIPT], folder))
        text = (folder / "design.v").read_text(encoding="utf-8")
    text, cleared = _without_memory_contents(text)
    text = _with_port_list(text, design, name)
    text = re.sub(r"(casez .*) // synopsys parallel_case", r"(* parallel_case *) \1", text)
    text = re.sub(
        r"^(  (?:output )?reg .*) = (\d*'\w+)([;,]?)$", r"\1 `MHO_AT_POWER_UP(\2)\3", text, flags=re.MULTILINE
    )
    if left := re.search(r"^ *(initial|always @\*|(output )?reg .* = ).*", text, re.MULTILINE):
        raise ToolError(f"this version of Yosys wrote Verilog that mho cannot make portable: {left[0].strip()}")
    if cleared:
        text = text.replace("\nendmodule", _CLEARING.format("\n".join(cleared)) + "endmodule")
    return _PREAMBLE + text + _ENDING


def _without_memory_contents(text: str) -> tuple[str, list[str]]:
    """A ROM becomes a case statement, which any flow can build. Also gives a statement to clear each RAM."""
    cleared = []
    for memory in list(_MEMORY.finditer(text)):
        name, words = memory["name"], re.findall(r"\[(\d+)\] = (\S+);", memory["words"])
        indexed = re.escape(name) + r"\[(.*)\]"
        if re.search(rf"^ +{indexed} <= ", text, re.MULTILINE):
            if any(int(word.partition("h")[2], 16) for _, word in words):
                raise ValueError(f"the memory {name} is written, and also relies on its content at power-up")
            text = text.replace(memory[0], f"  (* no_rw_check *)\n{memory[0].splitlines()[0]}\n")
            cleared.append(
                f"    for (cleared = 0; cleared <= {memory['last']}; cleared = cleared + 1) {name}[cleared] = 0;"
            )
            continue
        lines = [
            f"  function [{memory['top']}:0] {name};",
            f"    input [{max(int(memory['last']).bit_length() - 1, 0)}:0] address;",
            "    case (address)",
            *(f"      {index}: {name} = {word};" for index, word in words),
            f"      default: {name} = 0;",
            "    endcase",
            "  endfunction\n",
        ]
        text = text.replace(memory[0], "\n".join(lines))
        text = re.sub(rf"(<= {re.escape(name)})\[(.*)\];", r"\1(\2);", text)
    read_port = r"^(  reg (?:\[\d+:0\] )?_\d+_);$"
    return re.sub(read_port, r"\1 = 'h0;", text, flags=re.MULTILINE), cleared


def _with_port_list(text: str, design: wiring.Component, name: str) -> str:
    """Yosys lists the ports in no order, and declares them far apart."""
    body, ports = text[text.index(";", text.index(f"module {name}(")) + 2 :], []
    for port, member in design.signature.members.items():
        width = Shape.cast(member.shape).width
        declared = rf"^  (input|output) (?:\S+ )?{port};\n  (wire|reg) (?:\S+ )*?{port}( = \S+)?;\n"
        if not (found := re.search(declared, body, re.MULTILINE)):
            raise ToolError(f"this version of Yosys wrote Verilog in which mho cannot find the port {port}")
        body = body.replace(found[0], "")
        ports.append(f"  {found[1]} {found[2]} {f'[{width - 1}:0] ' * (width > 1)}{port}{found[3] or ''}")
    return f"module {name} (\n" + ",\n".join(ports) + "\n);\n" + body
