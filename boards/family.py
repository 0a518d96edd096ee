"""What a build needs to know about a family of FPGAs."""

from dataclasses import dataclass

Attributes = dict[str, str | int]


@dataclass(frozen=True)
class Family:
    name: str
    synthesis_options: str
    synthesis_setup: str
    """Yosys commands to run first."""
    single_port_setup: str
    """More of them, for a design with single-port memories."""
    synthesis_start: str
    """After those, the first steps of synthesis, if `synthesis_options` begin part of the way through."""
    place: tuple[str, ...]
    """The place-and-route command, less the device."""
    place_device: tuple[str, ...]
    """More options, for a whole device."""
    place_ancillary: tuple[str, ...]
    """And for a relay with ancillary elements."""
    pack: tuple[str, ...]
    """The command that makes the bitstream, less that file's name."""
    suffix: str
    preamble: bytes
    """Near the start of every bitstream."""
    resources: dict[str, str]
    """nextpnr's name for each kind that is reported."""
    pin_attributes: Attributes
    pull_up: Attributes
    pull_down: Attributes
    """Empty if the part cannot hold an open input low."""


ICE40 = Family(
    name="iCE40",
    synthesis_options="-dsp -run map_ram:",
    synthesis_setup="scratchpad -copy abc9.script.flow2 abc9.script",  # 4% fewer look-up tables
    # Yosys 0.71 lets a block's undefined padding wipe bits of a ROM beside it, so the padding is made zero first.
    synthesis_start="synth_ice40 -dsp -top top -run :map_ram; "
    "memory_libmap -lib +/ice40/brams.txt -lib +/ice40/spram.txt -no-auto-huge; "
    "setundef -zero -params t:$__ICE40_RAM4K_",
    # SPRAM cannot be initialised, and Amaranth gives every memory a content.
    single_port_setup='delete t:$meminit_v2 r:MEMID=*_single_port %i; setattr -set ram_style "huge" m:*_single_port',
    place=("nextpnr-ice40", "--pcf", "top.pcf", "--asc", "top.asc"),
    place_device=("--placer", "static"),  # on a part so full, the usual placer's wires are a third longer
    place_ancillary=(),
    pack=("icepack", "top.asc"),
    suffix=".bin",
    preamble=bytes.fromhex("7eaa997e"),
    resources={"logic": "ICESTORM_LC", "dsp": "ICESTORM_DSP", "ram": "ICESTORM_RAM", "spram": "ICESTORM_SPRAM"},
    pin_attributes={"IO_STANDARD": "SB_LVCMOS"},
    pull_up={"PULLUP": 1},
    pull_down={},
)
ECP5 = Family(
    name="ECP5",
    synthesis_options="",
    # A block RAM answers in 5.6 ns, which leaves the fast zone too little of a clock to work out an address.
    synthesis_setup='setattr -set rom_style "logic" *fast/m:program',
    single_port_setup="",
    synthesis_start="",
    place=("nextpnr-ecp5", "--lpf", "top.lpf", "--textcfg", "top.config"),
    place_device=(),
    place_ancillary=("--placer", "static"),  # the usual placer leaves registers far from their multipliers
    pack=("ecppack", "--compress", "top.config"),
    suffix=".bit",
    preamble=bytes.fromhex("ffffbdb3"),
    resources={"logic": "TRELLIS_COMB", "dsp": "MULT18X18D", "ram": "DP16KD"},
    pin_attributes={"IO_TYPE": "LVCMOS33"},
    pull_up={"PULLMODE": "UP"},
    pull_down={"PULLMODE": "DOWN"},
)
FAMILIES = (ICE40, ECP5)
