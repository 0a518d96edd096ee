"""Writes output files whole or not at all, and never over an input."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from ..model.errors import InputError


def check_outputs(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Called before the work, so that a bad name costs no time and leaves nothing half done."""
    read, written = {_identity(path): path for path in inputs}, set()
    for path in outputs:
        with _explained(path):
            identity = _identity(path)
            if identity in read:
                raise InputError(f"{path} is an input ({read[identity]}) and would be overwritten; choose another name")
            if identity in written:
                raise InputError(f"{path} would be written twice; give each output its own name")
            if path.is_dir():
                raise InputError(f"{path} is a folder; give a file's name")
            folder = next(parent for parent in path.absolute().parents if parent.exists())
            if not folder.is_dir():
                raise InputError(f"{path} cannot be written: {folder} is not a folder")
            written.add(identity)


def _identity(path: Path) -> object:
    """The same for every name, link and letter case that leads to one file."""
    try:
        status = path.stat()
    except OSError:
        return os.path.realpath(path)
    return status.st_dev, status.st_ino


def write_bytes(path: Path, content: bytes) -> None:
    with _replacing(path) as draft:
        draft.write_bytes(content)


@contextmanager
def open_text(path: Path) -> Iterator[TextIO]:
    with _replacing(path) as draft, draft.open("w", encoding="utf-8", errors="replace", newline="") as file:
        yield file


def write_text(path: Path, text: str) -> None:
    with open_text(path) as file:
        file.write(text)


@contextmanager
def _replacing(path: Path) -> Iterator[Path]:
    with _explained(path):
        if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
            yield path
            return
        target = Path(os.path.realpath(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".mho-{secrets.token_hex(8)}.part")
        try:
            yield draft
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}") from None
