import shutil
import subprocess

import pytest

from mho.hw import register_map
from mho.hw.c_header import c_header

PROGRAM = """
#include <stdio.h>
#include "first.h"
#include "second.h"
#include "third.h"
#include "first.h"

int main(void)
{
    static uint32_t bus[16];
    for (int n = 0; n < first_settings_count; n++)
        MHO_REGISTER(bus, first_settings[n].address) = first_settings[n].word;
    printf("%u %u %d\\n", (unsigned)bus[3], (unsigned)bus[9], (int)second_settings_count);
    printf("%lu %u\\n", MHO_BYTE_OFFSET(MHO_RUNNING + MHO_LAST_TAP), MHO_FIELD(0x0abcu, MHO_SUMMARY_TRIP));
    printf("%u %u %d\\n", MHO_THRESHOLDS_MIN_VOLTAGE, MHO_IDENTITY_VALUE, MHO_MAP_VERSION);
    ADDRESSES
    return 0;
}
"""


@pytest.mark.parametrize("compiler", ["gcc -std=c99", "g++ -std=c++11 -x c++"])
def test_several_headers_compile_together_and_give_the_map(tmp_path, compiler):
    if not shutil.which(compiler.split()[0]):
        pytest.skip(f"needs {compiler.split()[0]}")
    for name, writes in (("first", [(3, 0xFFFF), (9, 7)]), ("second", [(1, 2)] * 20), ("third", [])):
        (tmp_path / f"{name}.h").write_text(c_header(name, writes))
    printing = "\n".join(f'printf("%u\\n", MHO_{name});' for name in register_map.MAP)
    (tmp_path / "main.c").write_text(PROGRAM.replace("ADDRESSES", printing))
    flags = ["-Wall", "-Wextra", "-pedantic", "-Werror", "main.c", "-o", "main"]
    subprocess.run([*compiler.split(), *flags], cwd=tmp_path, check=True)
    printed = subprocess.run([tmp_path / "main"], capture_output=True, text=True, check=True).stdout
    addresses = [getattr(entry, "base", None) or entry.address for entry in register_map.MAP.values()]
    expected = [0xFFFF, 7, 20, 0x20040, 0xB, 0x61, 0x6D68, register_map.MAP_VERSION, *addresses]
    assert [int(word) for word in printed.split()] == expected
