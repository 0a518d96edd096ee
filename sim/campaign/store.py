"""Keeps a campaign's results as they come, so that an interrupted one carries on."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ...model.errors import InputError
from .trial import Plan, Result

FORMAT = 1
NAME = "results.jsonl"


def _fingerprint() -> str:
    """Of the code that a result depends on."""
    root = Path(__file__).parents[2]
    sources = sorted(path for folder in ("model", "hw", "sim") for path in (root / folder).rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]


class Store:
    """A heading, then a result on each line."""

    def __init__(self, folder: Path, plan: Plan) -> None:
        self.path = folder / NAME
        settings = plan.settings and plan.settings.model_dump(mode="json", exclude_defaults=True)
        self._heading: dict[str, Any] = {"format": FORMAT, "seed": plan.seed, "engine": plan.engine}
        self._heading |= {"settings": settings, "code": _fingerprint()}
        self.results: dict[int, Result] = {}
        self._whole_bytes, self._stored_code = 0, self._heading["code"]
        if self.path.exists():
            self._read()

    def _read(self) -> None:
        try:
            content = self.path.read_bytes()
            # An interruption can leave half a line.
            self._whole_bytes = content.rfind(b"\n") + 1
            if not content:
                return
            heading, *rows = map(json.loads, content[: self._whole_bytes].splitlines())
            if heading["format"] > FORMAT:
                raise InputError(f"{self.path} is from a later version of mho; upgrade, or choose another --out")
            differing = [key for key in ("seed", "engine", "settings") if heading[key] != self._heading[key]]
            self._stored_code = heading["code"]
            self.results = {row["number"]: Result(**row) for row in rows}
        except InputError:
            raise
        except (OSError, ValueError, TypeError, KeyError) as error:
            raise InputError(
                f"{self.path} cannot be read as a campaign's results ({error}); choose another --out"
            ) from None
        if differing:
            raise InputError(
                f"{self.path} holds a campaign with another {' and '.join(differing)}; give the same to carry it on, "
                "or choose another --out"
            )

    def remaining(self, cases: int, verified: int) -> list[int]:
        numbers = [
            number
            for number in range(cases)
            if number not in self.results or (number < verified and self.results[number].mismatches is None)
        ]
        if numbers and self._stored_code != self._heading["code"]:
            raise InputError(
                f"{self.path} was begun by another version of mho, and cannot be mixed; choose another --out"
            )
        return numbers

    def add(self, results: Iterable[Result]) -> None:
        rows = [self._heading] * (not self._whole_bytes) + [asdict(each) for each in results]
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("ab") as file:
                file.truncate(self._whole_bytes)
                self._whole_bytes += file.write("".join(json.dumps(row) + "\n" for row in rows).encode())
        except OSError as error:
            raise InputError(f"{self.path} cannot be written: {error.strerror}") from None
        self.results |= {row["number"]: Result(**row) for row in rows if "number" in row}
