"""The commented settings file that `mho init` writes."""

from pathlib import Path

from ..model.settings import Line, System
from ..model.text import printable
from ..sim.channels import KEYS, set_lines
from ..sim.records.record import Record
from ..sim.records.units import Quantity
from ..sim.survey import Survey, survey

_LINE = """\
[line]  # the whole line, in primary ohms
length_km = ?
r1_ohm = ?  # positive sequence
x1_ohm = ?
r0_ohm = ?  # zero sequence
x0_ohm = ?
# c1_nf = 900  # about 9 for each km overhead; it matters beyond 150 km
"""
_ZONES_AND_DEFAULTS = """\
[[zone]]  # instantaneous, and short of the far bus
shape = "mho"  # or "quadrilateral", with resistance_ohm; `mho characteristic` draws it
reach_percent = 80
delay_ms = 0

[[zone]]  # the rest of the line, after the next line's zone 1 has had its turn
shape = "mho"
reach_percent = 120
delay_ms = 300

[sampling]
samples_per_cycle = 32

[anti_alias]
type = "butterworth"  # or "chebyshev"
order = 2
# corner_hz = 400  # the default is a quarter of the sampling rate

[filter]
name = "fourier"  # `mho filter` lists the others
window_cycles = 1
"""
_ANCILLARY = """\
# These run beside the zones. On a board they need an ECP5.
# [measurements]  # true RMS, harmonics and frequency

# [[overcurrent.stage]]
# pickup_a = 1200
# curve = "iec-standard-inverse"
# time_multiplier = 0.1

# [[frequency.stage]]
# falling_hz_s = 1
# delay_ms = 500
"""


def matching_settings(system: System, line: Line) -> str:
    """Whole settings for a known line."""
    tables = [
        "".join(
            [
                f"[{name}]\n",
                *(
                    f"{key} = {_toml(getattr(table, key))}\n"
                    for key in kind.model_fields
                    if getattr(table, key) is not None
                ),
            ]
        )
        for name, kind, table in (("system", System, system), ("line", Line, line))
    ]
    return "\n".join([*tables, _ZONES_AND_DEFAULTS])


def _toml(value: object) -> str:
    return f'"{value}"' if isinstance(value, str) else repr(value).removesuffix(".0")


def settings_template(record: Record | None) -> tuple[str, list[str]]:
    """The text, and what is left to fill in. That is commented out, so no made-up number can give a result."""
    found = survey(record) if record else Survey(None, None, None, None, {})
    seen = record is not None
    rotation = "as in the record" if found.phase_rotation else 'or "ACB"'
    lines = [
        f"# Settings for {printable(Path(record.source).name)}." if record else "# Settings for mho.",
        "# Fill in each ? and take the # off the front of its line.",
        "",
        "[system]",
        f"frequency_hz = {found.frequency_hz or '?'}  # 50 or 60",
        f"voltage_kv = {_number(found.voltage_kv, 3)}  # rated, line to line"
        + "; measured in the record" * bool(found.voltage_kv),
        f"current_a = {_number(found.current_a, 6)}  # the CT's rated primary"
        + "; check it: a header may give only the ratio" * bool(found.current_a),
        f'phase_rotation = "{found.phase_rotation or "ABC"}"  # {rotation}',
        "",
        *_LINE.splitlines(),
        "",
        "[channels]  # each is a name in quotes, or a number from `mho info`",
    ]
    wanted = [line.split()[0] for line in lines if " = ?" in line]
    for quantity, keys in KEYS.items():
        lines += _channel_lines(record, found, quantity)
        wanted += keys if seen and len(found.sets[quantity]) != 1 else []
    lines += [
        "# If the record holds secondary values and does not say so:",
        "# voltage_ratio = 2000",
        "# current_ratio = 1200",
        "",
        _ZONES_AND_DEFAULTS,
        _ANCILLARY,
    ]
    return "\n".join(f"# {line}" if line.partition("  #")[0].endswith(" = ?") else line for line in lines), wanted


def _number(value: float | None, figures: int) -> str:
    return f"{float(f'{value:.{figures}g}'):g}" if value else "?"


def _channel_lines(record: Record | None, found: Survey, quantity: Quantity) -> list[str]:
    if record is None:
        return [f'# {key} = "{key.upper()}"' for key in KEYS[quantity]]
    sets = found.sets[quantity]
    if len(sets) == 1:
        return set_lines(record, quantity, sets[0])
    if not sets:
        return [f"# No three-phase set of {quantity}s was recognised.", *(f"{key} = ?" for key in KEYS[quantity])]
    lines = [f"# Choose the line's {quantity}s from these {len(sets)} sets:"]
    for each in sets:
        lines += [*(f"# {line}" for line in set_lines(record, quantity, each)), ""]
    return lines
