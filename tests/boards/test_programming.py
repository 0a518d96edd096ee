import json
import sys
from pathlib import Path

import pytest

from mho.boards import programming
from mho.boards.building import BOARDS
from mho.boards.programming import program
from mho.model.errors import InputError, ToolError

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the fake programmers are scripts")

ICE40 = bytes.fromhex("ff0000ff7eaa997e5100")
ECP5 = b"\xff\x00Part: LFE5U-25F\x00" + bytes.fromhex("ffffffbdb3ffff")
CONTENT = {"icebreaker": ICE40, "upduino": ICE40, "ulx3s": ECP5, "orangecrab": ECP5}


@pytest.fixture(autouse=True)
def install(tmp_path, monkeypatch):
    """PATH holds only fakes, so no test can reach a real board. Each writes its arguments to `called`."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path))

    def fake(tool, then=""):
        record = "pathlib.Path('called').write_text(json.dumps(sys.argv[1:]))"
        Path(tool).write_text(f"#!{sys.executable}\nimport json, pathlib, sys, time\n{record}\n{then}\n")
        Path(tool).chmod(0o755)

    return fake


def bitstream(content, name="top.bin"):
    Path(name).write_bytes(content)
    return Path(name)


@pytest.mark.parametrize(
    ("board", "flash", "tool", "options"),
    [
        ("icebreaker", True, "iceprog", ""),
        ("upduino", True, "iceprog", ""),
        ("ulx3s", True, "openFPGALoader", "--board ulx3s --write-flash"),
        ("ulx3s", False, "openFPGALoader", "--board ulx3s --write-sram"),
        ("orangecrab", True, "dfu-util", "--device 1209:5af0 --alt 0 --download"),
    ],
)
def test_each_board_runs_its_programmer_with_the_name_as_one_argument(install, board, flash, tool, options):
    install(tool)
    path = bitstream(CONTENT[board], f"-bay 2; $new-{board}.bin")
    program(BOARDS[board], path, flash=flash)
    assert json.loads(Path("called").read_text()) == [*options.split(), str(Path.cwd() / path)]


@pytest.mark.parametrize(
    ("board", "said"),
    [
        ("icebreaker", "iceprog.*apt install fpga-icestorm"),
        ("ulx3s", "openFPGALoader.*apt install openfpgaloader"),
        ("orangecrab", "dfu-util.*apt install dfu-util"),
    ],
)
def test_a_missing_programmer_is_named_with_how_to_install_it(board, said):
    with pytest.raises(InputError, match=said):
        program(BOARDS[board], bitstream(CONTENT[board]), flash=False)


@pytest.mark.parametrize(
    ("content", "name", "flash", "said"),
    [
        (None, "absent.bin", True, "absent.bin cannot be read.*mho build --board icebreaker"),
        (None, ".", True, "cannot be read"),
        (b"", "top.bin", True, "is not a bitstream"),
        (b"Info: a log", "top.bin", True, "is not a bitstream"),
        (ECP5, "top.bin", True, "is for an ECP5, and the icebreaker has an iCE40"),
        (ICE40, "device-upduino.bin", True, "named for the upduino"),
        (ICE40, "top.bin", False, "add --flash"),
    ],
)
def test_what_is_refused_never_reaches_the_programmer(install, content, name, flash, said):
    install("iceprog")
    with pytest.raises(InputError, match=said):
        program(BOARDS["icebreaker"], Path(name) if content is None else bitstream(content, name), flash=flash)
    assert not Path("called").exists()


def test_a_failure_gives_the_programmers_words_and_advice(install):
    install("dfu-util", "sys.exit('No DFU capable USB device available')")
    with pytest.raises(ToolError, match=r"exit status 1:\nNo DFU capable USB device available\nHold the board's"):
        program(BOARDS["orangecrab"], bitstream(ECP5), flash=True)


def test_a_bootloader_that_leaves_after_the_download_is_no_failure(install):
    install("dfu-util", "sys.exit('dfu-util: unable to read DFU status after completion (LIBUSB_ERROR_NO_DEVICE)')")
    program(BOARDS["orangecrab"], bitstream(ECP5), flash=True)
    assert Path("called").exists()


def test_a_programmer_that_hangs_is_stopped(install, monkeypatch):
    install("iceprog", "time.sleep(60)")
    monkeypatch.setattr(programming, "_PATIENCE_S", 0.2)
    with pytest.raises(ToolError, match="did not finish"):
        program(BOARDS["upduino"], bitstream(ICE40), flash=True)
