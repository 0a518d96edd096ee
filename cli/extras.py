"""Explains a missing optional dependency."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..model.errors import InputError


@contextmanager
def needs_extra(extra: str) -> Iterator[None]:
    try:
        yield
    except ModuleNotFoundError as error:
        raise InputError(
            f'this needs {error.name}, which is optional; in a clone of mho, run: pip install ".[{extra}]"'
        ) from None
