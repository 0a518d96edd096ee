"""What a host does with a device: settings, status, replay and the recorder."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..hw import register_map as named
from ..hw.device_settings import NOTE_WORDS, device_writes, noted_settings
from ..hw.image import addresses, image_of, pages
from ..hw.recorder import ROW_WORDS, ROWS
from ..model.ancillary.names import FINDINGS
from ..model.checksum import checksum
from ..model.design import Scale
from ..model.errors import InputError
from ..model.formats import ELEMENTS, Ints, Parameters
from ..model.relay import relay_banks
from ..model.settings import MeterSettings, Settings
from .link import Link, Port, request

_POLL_S, _POLLS = 0.0003, 100
_FED_AT_ONCE = 64


@dataclass(frozen=True)
class Rows:
    """From the recorder, oldest first."""

    counts: Ints
    summaries: Ints


def _scales(settings: MeterSettings) -> tuple[Scale, float, float]:
    return Scale.of(settings), settings.rate_hz, settings.system.frequency_hz


class Host:
    """Refuses anything but a device whose register map it knows."""

    def __init__(self, port: Port) -> None:
        self.link, self.name = Link(port), port.name
        if self.link[named.IDENTITY] != named.MHO:
            raise InputError(f"{port.name} is not a mho device")
        if (version := self.link[named.VERSION]) != named.MAP_VERSION:
            remedy = "upgrade mho" if version > named.MAP_VERSION else "build and program it again"
            raise InputError(
                f"{port.name} has version {version} of the register map, and this mho has {named.MAP_VERSION}; {remedy}"
            )
        sizes, built = self.link.fields(named.SIZES), self.link[named.BUILT]
        self.parameters = Parameters(
            max_taps=1 << sizes["log2_taps"],
            zones=sizes["zones"],
            comparators=1 << sizes["log2_comparators"],
            lanes=sizes["lanes"],
            elements=frozenset(name for bit, name in enumerate(ELEMENTS) if built >> bit & 1),
            **self.link.fields(named.WORD_LENGTHS),
        )
        self.channels = len(relay_banks("mutual" in self.parameters.elements))
        self.addresses = addresses(pages(self.parameters))

    def status(self) -> dict[str, bool]:
        flags = self._settled() | self.link.fields(named.FAULTS)
        flags["host_fed"] = flags["loaded"] and self._running([named.SOURCE.address])[0]
        flags["healthy"] &= not (flags["host_fed"] or flags["wary"])
        flags["holds_event"] = self.link.fields(named.RECORDER)["holds"]
        return {name: bool(flag) for name, flag in flags.items() if name != "applying"}

    def findings(self) -> dict[str, bool]:
        """The ancillary elements' latest, in a build that has any. The two halves may be of different samples."""
        low, high = self.link.read(named.FINDINGS[half].address for half in range(2))
        return {name: bool((high << named.WORD_BITS | low) >> bit & 1) for bit, name in enumerate(FINDINGS)}

    def image_for(self, settings: Settings, *, host_fed: bool = False) -> list[int]:
        return image_of(device_writes(settings, self.parameters, host_fed=host_fed), pages(self.parameters))

    def load_settings(self, settings: Settings) -> None:
        """An event is read with the running settings' scales, so those stay while one is held."""
        image, status = self.image_for(settings), self.status()
        is_owed = status["holds_event"] and not status["host_fed"] and not status["corrupted"]
        if is_owed and _scales(self.settings()) != _scales(settings):
            raise InputError(
                f"{self.name} holds an event that these settings would give the wrong scale or rate. Download it with "
                "mho board event, then run mho board clear"
            )
        self.load(image)

    def load(self, image: Sequence[int]) -> None:
        """The board protects with what it had until every word is there and has passed its checksum."""
        self._settled()
        self.link.write(zip(self.addresses, image, strict=True))
        self.restart()
        if self._running([named.CHECKSUM.address]) != [image[named.CHECKSUM.address]]:
            raise InputError(f"{self.name} was reset while it took the settings; load them again")

    def restart(self) -> None:
        self.link.set(named.COMMAND, apply=1)
        state = self._settled()
        if state["rejected"] or not state["loaded"]:
            raise InputError(f"{self.name} found the settings incomplete, and keeps what it had; load them again")

    def running_image(self) -> list[int] | None:
        """None if there are no settings, or they have decayed."""
        image = self._running(self.addresses) if self._settled()["loaded"] else None
        return image if image and checksum(image) == 0 else None

    def settings(self) -> MeterSettings:
        """As noted with the running settings."""
        if not self._settled()["loaded"]:
            raise InputError(f"{self.name} has no settings; give it some with mho board load")
        words = min(math.ceil(self._running([named.NOTES.base])[0] / 2) + 1, NOTE_WORDS)
        return noted_settings(self._running(range(named.NOTES.base, named.NOTES.base + words)))

    def feed(self, counts: Ints, advance: Callable[[int], None] = lambda _: None) -> tuple[Ints, Ints]:
        """Runs samples through a host-fed relay from its start. Gives SUMMARY and SIGNATURE after each."""
        self.restart()
        self.link.set(named.CLEAR, faults=1)
        # The link has no flow control, so idle reads give the relay its time.
        pause = [request(named.STATE.address)] * (self._sample_clocks() // self.link.request_clocks)
        results = [request(each.address) for each in (named.SUMMARY, named.SIGNATURE)]
        self.link.transfer(pause)
        found = []
        for rows in np.split(counts[:, : self.channels] % (1 << 16), range(_FED_AT_ONCE, len(counts), _FED_AT_ONCE)):
            samples = [[request(named.SAMPLE.address, word) for word in row] + pause + results for row in rows.tolist()]
            words = self.link.transfer([each for sample in samples for each in sample], repeatable=False)
            found.append(np.reshape(words, (len(rows), -1))[:, -len(results) :])
            advance(len(rows))
        if self.link.fields(named.FAULTS)["overrun"] or not self.link.fields(named.STATE)["healthy"]:
            raise InputError(f"{self.name} stopped during the replay; mho board status says why")
        summaries, signatures = np.concatenate(found).T
        return summaries, signatures

    def latest(self, count: int) -> Rows | None:
        """The newest samples, if so many have come since the relay started."""
        before = self.link.fields(named.RECORDER)
        if before["head"] < count and not before["wrapped"]:
            return None
        rows, after = self._rows(before["half"], before["head"], count), self.link.fields(named.RECORDER)
        is_same_run = after["half"] == before["half"] and (after["wrapped"] or after["head"] >= before["head"])
        return rows if is_same_run and (after["head"] - before["head"]) % ROWS < ROWS - count else None

    def event(self) -> Rows | None:
        if not (state := self.link.fields(named.RECORDER))["holds"]:
            return None
        if self.status()["host_fed"]:
            raise InputError(f"{self.name} was left with a replay's settings; load its own, for the event's scales")
        end = self.link.fields(named.EVENT)
        rows = self._rows(1 - state["half"], end["head"], ROWS if end["wrapped"] else end["head"])
        if not self.link.fields(named.RECORDER)["holds"]:
            raise InputError(f"{self.name} was reset while its event was read")
        return rows

    def _rows(self, half: int, head: int, count: int) -> Rows:
        rows, columns = half * ROWS + np.arange(head - count, head) % ROWS, [*range(self.channels), ROW_WORDS - 1]
        places = named.RECORDING.base + ROW_WORDS * rows[:, None] + columns
        words = np.array(self.link.read(places.ravel().tolist()), dtype=np.uint16).reshape(places.shape)
        return Rows(words[:, :-1].view(np.int16).astype(np.int64), words[:, -1].astype(np.int64))

    def _running(self, places: Sequence[int]) -> list[int]:
        return self.link.read(named.RUNNING.base + place for place in places)

    def _sample_clocks(self) -> int:
        """More than a sample and the audit after it can take."""
        if "measurements" in self.parameters.elements:
            return self._running([named.SAMPLE_CLOCKS.address])[0]
        last_tap, last_row = self._running([named.LAST_TAP.address, named.LAST_COMPARATOR.address])
        return max(2 * self.channels * (last_tap + 4), 950 + 24 * last_row) + 4 * max(self.parameters.max_taps, 128)

    def _settled(self) -> dict[str, int]:
        for _ in range(_POLLS):
            if not (state := self.link.fields(named.STATE))["applying"]:
                return state
            self.link.port.wait(_POLL_S)
        raise InputError(f"{self.name} does not finish applying its settings; reset it")
