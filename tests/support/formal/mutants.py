"""Breaks the product's own source, in memory and for one test."""

import functools
import importlib
import inspect
from pathlib import Path
from types import CodeType
from typing import NamedTuple

import pytest

from .checker import is_refuted


class Mutant(NamedTuple):
    """In `function`, a module of mho.hw and a name within it, `old` becomes `new`. That must break `claim`."""

    claim: str
    function: str
    old: str
    new: str

    def apply(self, monkeypatch):
        module_name, name = self.function.split(".", 1)
        module = importlib.import_module(f"mho.hw.{module_name}")
        function = functools.reduce(getattr, name.split("."), module)
        source = Path(module.__file__).read_text(encoding="utf-8")
        assert source.count(self.old) == 1, f"{module.__file__} has changed: it should hold {self.old!r} once"
        code = compile(source.replace(self.old, self.new), module.__file__, "exec")
        for part in name.split("."):
            code = next(each for each in code.co_consts if isinstance(each, CodeType) and each.co_name == part)
        assert self.old in inspect.getsource(function), f"{self.old!r} has moved out of {name}"
        monkeypatch.setattr(function, "__code__", code)

    def is_caught(self, make_bench, monkeypatch, folder):
        self.apply(monkeypatch)
        return is_refuted(make_bench(), self.claim, folder)


def each_mutant(*cases):
    """Parametrises a test by `bench` and `mutant`."""
    return pytest.mark.parametrize(
        ("bench", "mutant"), cases, ids=[f"{each[1].function}: {each[1].claim}" for each in cases]
    )
