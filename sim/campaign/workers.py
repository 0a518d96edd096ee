"""Shares cases out among local processes, or a Dask cluster's workers."""

import multiprocessing
import signal
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, as_completed
from contextlib import ExitStack

from ...model.errors import InputError, ToolError
from .trial import Plan, Result, run_cases

_BATCH = 10
_CONNECT_S = 10


def results_of(plan: Plan, numbers: list[int], jobs: int | None, scheduler: str | None) -> Iterator[list[Result]]:
    """A batch at a time, in the order that they finish."""
    batches = [numbers[start : start + _BATCH] for start in range(0, len(numbers), _BATCH)]
    if not batches or (jobs == 1 and not scheduler):
        yield from (run_cases(plan, batch) for batch in batches)
        return
    with ExitStack() as stack:
        executor = _cluster(scheduler, stack) if scheduler else _processes(jobs, stack)
        try:
            for future in as_completed([executor.submit(run_cases, plan, batch) for batch in batches]):
                yield future.result()
        except BrokenExecutor:
            raise ToolError("a worker died, perhaps for lack of memory; the same command carries on") from None


def _processes(jobs: int | None, stack: ExitStack) -> Executor:
    # An interruption is the parent's to handle.
    ignoring = (signal.SIGINT, signal.SIG_IGN)
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), signal.signal, ignoring)
    stack.callback(pool.shutdown, cancel_futures=True)
    return pool


def _cluster(scheduler: str, stack: ExitStack) -> Executor:
    """Dask gives a lost worker's cases to another."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask, which is optional; in a clone of mho, run: pip install ".[cluster]"'
        ) from None
    try:
        client = stack.enter_context(Client(scheduler, timeout=_CONNECT_S, set_as_default=False))
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler} ({error})") from None
    return client.get_executor(pure=False)
