"""Opens a record of any supported kind."""

from pathlib import Path

from ...model.errors import InputError
from ...model.text import check_encoding, require_file
from . import pscad
from .capture import is_capture
from .columns import read_columns
from .comtrade import SUFFIXES, partner, read_comtrade
from .record import Record
from .sampled_values import read_sampled_values

_SPREADSHEET = "is a spreadsheet; save it as CSV"
_UNREAD = {
    **dict.fromkeys((".xls", ".xlsx", ".ods"), _SPREADSHEET),
    ".pl4": "is ATP's own plot file; export it from PlotXY as COMTRADE or text",
    ".toml": "holds settings, not a record; give it with --settings",
}


def read_record(path: str | Path, *, encoding: str | None = None, rate_hz: float | None = None) -> Record:
    """Raises InputError for a file that cannot be read. What had to be repaired is in the record's `warnings`.

    `rate_hz` is for a table with no usable time column, or a capture whose streams do not show one rate.
    """
    path = Path(path)
    require_file(path)
    check_encoding(encoding)
    if rate_hz is not None and not 1e-3 <= rate_hz <= 1e10:
        raise InputError(f"--rate {rate_hz:g} is not a possible number of samples per second")
    if path.suffix.lower() in _UNREAD:
        raise InputError(f"{path} {_UNREAD[path.suffix.lower()]}")
    if path.name.lower().endswith((".pcap.gz", ".pcapng.gz")) or is_capture(path):
        return read_sampled_values(path, rate_hz)
    index, comtrade = pscad.index_file(path), _comtrade_file(path)
    if rate_hz is not None and (index or comtrade):
        raise InputError(f"{path} states its own times; --rate is for a table that has none")
    if index:
        return pscad.read_pscad(index, encoding)
    if comtrade:
        return read_comtrade(comtrade, encoding)
    try:
        return read_columns(path, encoding, rate_hz)
    except InputError as error:
        if path.suffix.lower() != ".dat":
            raise
        raise InputError(
            f"{path}: its other half, {path.stem}.cfg, is missing; put both files in one folder. "
            f"If it is a plain table: {error}"
        ) from None


def _comtrade_file(path: Path) -> Path | None:
    """A .dat with no .cfg may be a plain table, and a record's notes stand for the record."""
    suffix = path.suffix.lower()
    if suffix == ".dat":
        return path if partner(path, ".cfg") else None
    return partner(path, ".cfg") if suffix in (".hdr", ".inf") else path if suffix in SUFFIXES else None


def record_files(path: Path) -> list[Path]:
    """Every file that reading `path` may open."""
    try:
        require_file(path)
        if index := pscad.index_file(path):
            return [path, index, *pscad.data_files(index)]
    except InputError:
        return [path]
    return [path, *filter(None, (partner(path, suffix) for suffix in (".cfg", ".dat") if _comtrade_file(path)))]
