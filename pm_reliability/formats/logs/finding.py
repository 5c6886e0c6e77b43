"""Find the journals, bags and autopilot logs among some files and folders."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path

from ...model.errors import InputError, Problem
from .journal import Warn, holds_journal
from .packed import is_packed
from .recorded.bag_files import METADATA, storage_of
from .recorded.opening import seems_recorded

_SUFFIXES = (".jsonl", ".ulg", ".bin", ".tlog", ".mcap", ".db3", ".bag")


def find_logs(given: Iterable[Path], warn: Warn) -> list[Path]:
    """Each once. A file that is named is taken whatever it is; in a folder, only what looks like a log."""
    found: dict[Path, Path] = {}
    for path in given:
        if path.name == METADATA and path.is_file():
            path = path.parent
        logs = list(_within(path, set(), warn)) if path.is_dir() else [path]
        if not logs:
            warn(Problem("holds no journal, bag or autopilot's log", str(path)))
        for log in logs:
            found.setdefault(log.parent.resolve() / log.name if log.is_file() else log.resolve(), log)
    return [log for place, log in found.items() if not (place.parent in found and _is_part_of_bag(log))]


def _within(folder: Path, visited: set[Path], warn: Warn) -> Iterator[Path]:
    if folder.resolve() in visited:  # by a link
        return
    visited.add(folder.resolve())
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        warn(Problem(f"cannot be read: {error.strerror}", str(folder)))
        return
    if folder / METADATA in paths and any(map(_is_part_of_bag, paths)):
        yield folder
    for path in paths:
        if path.is_dir():
            yield from _within(path, visited, warn)
        elif path.is_file() and looks_like_log(path):
            yield path


def looks_like_log(path: Path) -> bool:
    """One that cannot be read does, so that it is reported."""
    try:
        if is_packed(path):
            return any(suffix.lower() in _SUFFIXES for suffix in path.suffixes)
        return path.suffix.lower() in _SUFFIXES or holds_journal(path) or seems_recorded(path)
    except (OSError, InputError):
        return True


def _is_part_of_bag(path: Path) -> bool:
    try:
        return path.is_file() and storage_of(path) is not None
    except OSError:
        return False
