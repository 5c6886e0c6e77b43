"""Tell by their bytes which logs are copies of others, whole or cut short."""

from __future__ import annotations

import hashlib
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from ...model.errors import InputError
from .journal import holds_journal
from .packed import pieces_of, unpacked
from .recorded.bag_files import files_of
from .recorded.opening import is_bag, open_recording
from .recorded.recording import Damage, Recording, reading

Progress = Callable[[Sequence[Path]], Iterable[Path]]


class _Content(NamedTuple):
    size: int  # without the zeros at its end, which a crash may leave in place of the rest
    digest: bytes


class Copies(NamedTuple):
    of: dict[Path, Path]  # each copy, and a log that has all that it has
    alike: dict[Path, Path]  # each simulated log that is whole, though another begins with all its bytes


def is_round(seconds: float) -> bool:
    """A simulator's stamps are whole milliseconds, and so may be the same in another run. A real clock's are not."""
    return round(seconds * 1e6) % 1000 == 0


def find_copies(logs: Sequence[Path], progress: Progress = iter) -> Copies:
    """A log that cannot be read is no copy."""
    copies = Copies({}, {})
    first_with: dict[_Content, Path] = {}
    for log in progress(logs) if len(logs) > 1 else ():
        with suppress(InputError):
            content = _content_of(log)
            if content.size and first_with.setdefault(content, log) != log:
                copies.of[log] = first_with[content]
    sizes = sorted({content.size for content in first_with})
    begins: dict[Path, Path] = {}
    own_size = {log: content.size for content, log in first_with.items()}
    for log in progress(sorted(own_size, key=own_size.__getitem__)):
        with suppress(InputError):
            for beginning in _beginnings(log, sizes[: bisect_right(sizes, own_size[log] - 1)]):
                if beginning in first_with:
                    begins[first_with[beginning]] = log
    for short, long in begins.items():
        (copies.alike if _is_run_of_its_own(short, long) else copies.of)[short] = long
    return copies


def _pieces(log: Path) -> Iterator[bytes]:
    with reading(log, "a log"), suppress(EOFError):
        for file in files_of(log, Damage(log, [])).files if log.is_dir() else filter(Path.is_file, [log]):
            yield from pieces_of(file)


def _content_of(log: Path) -> _Content:
    digest, size, content = hashlib.sha256(), 0, _Content(0, b"")
    for piece in _pieces(log):
        body = piece.rstrip(b"\0")
        digest.update(body)
        if body:
            content = _Content(size + len(body), digest.digest())
        digest.update(piece[len(body) :])
        size += len(piece)
    return content


def _beginnings(log: Path, sizes: list[int]) -> Iterator[_Content]:
    """Of each of these sizes, which are in order."""
    digest, done, ahead = hashlib.sha256(), 0, sizes[::-1]
    for piece in takewhile(lambda _: ahead, _pieces(log)):
        rest = memoryview(piece)
        while ahead and ahead[-1] <= done + len(rest):
            size = ahead.pop()
            digest.update(rest[: size - done])
            rest, done = rest[size - done :], size
            yield _Content(size, digest.digest())
        digest.update(rest)
        done += len(rest)


def _is_run_of_its_own(short: Path, long: Path) -> bool:
    """An autopilot's log has no footer. A simulated one is whole if it ends with all the messages of an instant."""
    try:
        with unpacked(short, _ignore) as (plain, _), unpacked(long, _ignore) as (longer, _):
            if holds_journal(plain) or is_bag(plain):
                return False
            with open_recording(plain, lambda _: True) as log:
                if log.warnings or not is_round(log.ends):
                    return False
                with open_recording(longer, lambda _: True) as other:
                    return _count_until(log, log.ends) == _count_until(other, log.ends)
    except InputError:
        return False


def _count_until(log: Recording, end: float) -> int:
    return sum(1 for _ in takewhile(lambda message: message.time <= end, log.messages))


def _ignore(_: object) -> None:
    """What is wrong with a log is said when it is read."""
