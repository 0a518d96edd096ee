"""Opens a record of any supported kind."""

from pathlib import Path

from .comtrade import partner, read_comtrade
from .record import Record


def read_record(path: str | Path, *, encoding: str | None = None) -> Record:
    """Raises InputError for a file that cannot be read. What had to be repaired is in the record's `warnings`."""
    return read_comtrade(Path(path), encoding)


def record_files(path: Path) -> list[Path]:
    """Every file that reading `path` may open."""
    halves = [partner(path, suffix) for suffix in (".cfg", ".dat")] if path.suffix.lower() in (".cfg", ".dat") else []
    return [path, *filter(None, halves)]
