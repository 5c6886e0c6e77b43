"""What every reader gives, and how it reports errors and damage."""

from __future__ import annotations

import mmap
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from ....model.errors import InputError, Problem

Bytes = bytes | mmap.mmap
Wanted = Callable[[str], bool]


class Recorded(NamedTuple):
    time: float  # in seconds; it never decreases, and lies between the recording's `begins` and `ends`
    topic: str
    message: Any
    instance: int = 0  # a ULog's multi id


class Recording(NamedTuple):
    begins: float
    ends: float
    topics: list[str]  # all that have messages, wanted or not
    messages: Iterator[Recorded]  # of the wanted topics
    warnings: list[str]  # may grow while `messages` is read


class Damage:
    """Words the damage to one file as warnings, one for each kind however often it occurs."""

    def __init__(self, path: Path, warnings: list[str]) -> None:
        self.path = path
        self.warnings = warnings
        self._places: dict[str, int] = {}
        self._totals: Counter[str] = Counter()

    @property
    def found(self) -> bool:
        return bool(self._places)

    def report(self, what: str) -> None:
        self._word(what, what)

    def warn(self, what: str) -> None:
        """Of something that is no damage."""
        self.warnings.append(str(Problem(what, str(self.path))))

    def skipped(self, what: str, count: int = 1) -> None:
        if count:
            self._totals[what] += count
            self._word(what, f"{what} were skipped ({self._totals[what]})")

    def _word(self, kind: str, text: str) -> None:
        warning = str(Problem(f"is damaged: {text}", str(self.path)))
        if kind in self._places:
            self.warnings[self._places[kind]] = warning
        else:
            self._places[kind] = len(self.warnings)
            self.warnings.append(warning)


class UnreadableError(Exception):
    """Why a file gives nothing. `reading` adds the file's name and what it was taken for."""


def nothing_left(is_recognised: bool) -> UnreadableError:
    if is_recognised:
        return UnreadableError("it is damaged, and no message could be recovered")
    return UnreadableError("it does not begin as one does, and no message was found in it")


@contextmanager
def reading(path: Path, what: str, extra: str = "replay") -> Iterator[None]:
    """The libraries raise all kinds of errors on a damaged file."""
    try:
        yield
    except InputError:
        raise
    except ImportError as error:
        library = (error.name or "a library").partition(".")[0]
        cause = f'{library} is needed to read {what}: pip install "pm_reliability[{extra}]"'
        raise InputError(Problem(cause, str(path))) from None
    except Exception as error:
        reason = getattr(error, "strerror", None) or str(error) or type(error).__name__
        raise InputError(Problem(f"cannot be read as {what}: {reason}", str(path))) from None


@contextmanager
def mapped(path: Path) -> Iterator[Bytes]:
    """A file's bytes, read only as they are used."""
    with path.open("rb") as file:
        if not path.stat().st_size:
            yield b""
            return
        with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            yield data
