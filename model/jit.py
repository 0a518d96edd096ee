"""Compiles the model's few sample-by-sample loops with Numba, where it is installed and the work is worth it."""

import functools
import types
from collections.abc import Callable
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_WORTH_SAMPLES = 50_000
"""Importing Numba takes about as long as a loop over this many in Python."""


def recurrent(function: Function) -> Function:
    """For a loop over its first argument. It may call only its own module's private functions."""
    done = 0

    @functools.wraps(function)
    def run(*arguments: Any) -> Any:
        nonlocal done
        done += len(arguments[0])
        return (_compiled(function) if done > _WORTH_SAMPLES else function)(*arguments)

    return cast(Function, run)


@functools.cache
def _compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    try:
        from numba import njit
    except ImportError:
        return function
    for name in function.__code__.co_names:
        if name.startswith("_") and isinstance(helper := function.__globals__.get(name), types.FunctionType):
            _register(helper)
    return njit(function)


@functools.cache
def _register(helper: Callable[..., Any]) -> None:
    from numba.extending import register_jitable

    register_jitable(helper)
