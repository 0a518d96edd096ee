"""A user's text: read from a file, whichever program and country saved it, and made fit to show."""

import codecs
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import InputError

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PADDING = "\x1a\x00"
_COMMON_RUSSIAN = frozenset("оеаинтсрвлкмдпуяызбгчйф")


def require_file(path: Path) -> None:
    with _explained(path):
        if stat.S_ISDIR(path.stat().st_mode):
            raise InputError(f"{path} is a folder; name a file in it")


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's content, or an InputError that says why it cannot be had."""
    require_file(path)
    with _explained(path), path.open("rb") as file:
        size, chunks = path.stat().st_size, []
        # A pipe or a device has no size to check beforehand.
        while max(size, sum(map(len, chunks))) <= limit:
            if not (chunk := file.read(max(size, 1 << 20))):
                return b"".join(chunks)
            chunks.append(chunk)
    raise InputError(f"{path} is larger than the limit of {limit >> 20} MiB")


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; check the name and the folder") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None


def check_encoding(name: str | None) -> None:
    try:
        b"0000".decode(name or "utf-8", errors="ignore")
    except (LookupError, ValueError):
        raise InputError(f"{name!r} is not an encoding; try utf-8, gbk, cp1251, cp866 or latin-1") from None


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark declares, or that the zero bytes of UTF-16 betray."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:4096].rstrip(b"\x00\x1a")
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 6 and min(even, odd) <= max(even, odd) // 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode(data: bytes, source: str, encoding: str | None = None) -> tuple[str, str | None]:
    """The text with Unix line ends and no padding, and the code page's name if it had to be guessed."""
    guessed = None
    name = marked_encoding(data) or encoding
    if name is None:
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            guessed = _likeliest_code_page(data[:1_000_000])
            text = data.decode(guessed, errors="replace")
    else:
        if name.startswith("utf-16") and len(data) % 2 and data[-1:] in b"\x1a\x00":
            data = data[:-1]
        try:
            text = data.decode(name)
        except UnicodeError as error:
            raise InputError(f"{source} is not valid {name} text ({error}); name another with --encoding") from None
    text = text.removeprefix("\ufeff").rstrip(_PADDING + " \t\r\n")
    return text.replace("\r\n", "\n").replace("\r", "\n"), guessed


def printable(text: str) -> str:
    return "".join(char if char.isprintable() else " " for char in text)


def _likeliest_code_page(data: bytes) -> str:
    # General detectors need prose. A header has only a few words of labels, so each script is scored on those.
    words = b" ".join(re.findall(rb"[A-Za-z]?[\x80-\xff][\x80-\xffA-Za-z]*.?", data)[:2000])
    scores = {
        "cp1252": _western(words.decode("cp1252", errors="replace")),
        "gbk": _chinese(words.decode("gbk", errors="replace")),
        "cp1251": _russian(words.decode("cp1251", errors="replace")),
        "cp866": _russian(words.decode("cp866", errors="replace")),
    }
    return max(scores, key=lambda name: scores[name])


def _mean_over_foreign(text: str, weights: list[float]) -> float:
    foreign = [weight for char, weight in zip(text, weights, strict=True) if not char.isascii()]
    return sum(foreign) / max(len(foreign), 1)


def _western(text: str) -> float:
    """Accented letters and unit signs come one or two at a time."""
    weights = [1.0 if char.isalpha() or char in "°µ²³·–—’“”±" else 0.0 for char in text]
    for run in re.finditer(r"[^\x00-\x7f]{2,}", text):
        beside = text[max(run.start() - 1, 0)] + text[min(run.end(), len(text) - 1)]
        if len(run[0]) > 2 or not re.search("[a-z]", beside) or not run[0].islower():
            weights[run.start() : run.end()] = [0.2] * len(run[0])
    return _mean_over_foreign(text, weights)


def _chinese(text: str) -> float:
    """Labels use the everyday characters, which GB 2312 lists first."""

    def weight(char: str) -> float:
        lead = char.encode("gb2312", errors="replace")[0]
        return 0.99 if 0xB0 <= lead <= 0xD7 or 0xA1 <= lead <= 0xA3 else 0.3 if lead > 0xD7 else -1.0

    return _mean_over_foreign(text, [weight(char) for char in text])


def _russian(text: str) -> float:
    """Words are made of common letters and do not turn to capitals halfway."""

    def weight(before: str, char: str) -> float:
        if not "А" <= char <= "я":
            return 0.5 if char in "№ёЁ°" else -1.0
        if "а" <= before <= "я" and char.isupper():
            return 0.0
        return 0.98 if char.lower() in _COMMON_RUSSIAN else 0.5

    return _mean_over_foreign(text, [weight(*pair) for pair in zip(" " + text, text, strict=False)])
