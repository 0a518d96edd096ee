"""When sampled values block the relay, and what to say about it."""

import numpy as np
from numpy.typing import NDArray

from ...model.errors import InputError
from .record import AnalogChannel, Record
from .sv_quality import ABSENT, TEST, UNALIGNED, describe

_MOST_LISTED = 4
_RAGGED_S = 0.005
"""A capture begins and ends between the frames of its streams, so one may be this much shorter than another."""


class Blocking:
    """For the channels that are in use. Defects in any other channel do not count."""

    def __init__(self, record: Record, channels: list[AnalogChannel]) -> None:
        self._record, self._channels = record, channels
        origins = [channel.origin for channel in channels if channel.origin]
        self._defects = np.stack([origin.defects for origin in origins], axis=1)
        if len({origin.stream for origin in origins}) > 1:
            # An unknown time between two units' samples is an unknown angle between voltage and current.
            clocks = np.stack([origin.clocks for origin in origins], axis=1)
            apart = (clocks[:, 0] == 0) | (clocks != clocks[:, :1]).any(axis=1)
            self._defects[apart & ~self._defects.any(axis=1)] = UNALIGNED
        self.blocked: NDArray[np.bool_] = np.logical_or.reduce(self._defects != 0, axis=1)

    def pieces(self) -> list[NDArray[np.int64]]:
        """The unbroken runs of good rows. Not even one bad sample is bridged."""
        rows = np.flatnonzero(~self.blocked)
        if not len(rows):
            raise self.refusal("no sample can be used")
        return np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)

    def refusal(self, consequence: str) -> InputError:
        return InputError(
            f"{self._record.source}: the relay is blocked throughout by {self._cause(self.blocked)}: {consequence}."
            + self._test_advice()
        )

    def warnings(self, starts_s: list[float], filling_s: float) -> list[str]:
        """`starts_s` are the times at which the relay starts afresh."""
        time_s = self._record.time_s
        is_edge = (time_s < _RAGGED_S) | (time_s > time_s[-1] - _RAGGED_S)
        rows = np.flatnonzero(self.blocked & ~(is_edge & ~(self._defects & ~np.uint32(ABSENT)).any(axis=1)))
        following, firsts = np.unique(np.searchsorted(starts_s, time_s[rows]), return_index=True)
        said = []
        for start, spell in zip(following[:_MOST_LISTED], np.split(rows, firsts[1:]), strict=False):
            until = (
                f"{starts_s[start] + filling_s:.4f} s, when its filters have filled" if start < len(starts_s) else ""
            )
            said.append(
                f"The relay is blocked from {time_s[spell[0]]:.4f} s to {until or 'the end'}. The cause: "
                f"{self._cause(spell)}."
            )
        if len(firsts) > _MOST_LISTED:
            said.append(
                f"The relay is blocked {len(firsts) - _MOST_LISTED} more time(s), the last from "
                f"{time_s[rows[firsts[-1]]]:.4f} s. The cause: {self._cause(rows[firsts[_MOST_LISTED] :])}."
            )
        return said + [advice.strip() for advice in [self._test_advice()] if advice]

    def _cause(self, rows: NDArray) -> str:
        defects = self._defects[rows]
        names = [self._channels[column].name for column in np.flatnonzero(defects.any(axis=0))]
        return describe(defects) + f" on {', '.join(names)}" * (len(names) < len(self._channels))

    def _test_advice(self) -> str:
        flagged = np.flatnonzero((self._defects & TEST).any(axis=0))
        if not len(flagged):
            return ""
        stream = self._channels[flagged[0]].circuit
        return (
            " To accept samples that are flagged as a test, as a relay in test mode does, choose the test channels "
            f'under [channels]: va = "{stream} test VA" and ia = "{stream} test IA".'
        )
