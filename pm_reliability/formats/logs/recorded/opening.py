"""Open a recording of any kind. Its first bytes say which, or its name if those are lost."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import NamedTuple

from ....model.errors import InputError, Problem
from . import dataflash, telemetry, ulog
from .bag_files import METADATA, storage_by_content, storage_of
from .bags import read_bag
from .recording import Bytes, Damage, Recorded, Recording, Wanted, mapped, reading

__all__ = ["Recorded", "Recording", "is_bag", "is_onboard_log", "open_recording", "seems_recorded"]

_ANY_LOG = "a ROS bag, a PX4 log, an ArduPilot log or a journal"
_SCRATCH_IN_MEMORY = 16 << 20


class _Kind(NamedTuple):
    what: str
    extra: str  # that installs its library
    read: Callable[[Bytes, Wanted, Damage], Recording] | None = None  # a bag is more than one file's bytes


_BAG = _Kind("a ROS bag", "replay")
_ULOG = _Kind("a PX4 log", "replay", ulog.read_ulog)
_DATAFLASH = _Kind("an ArduPilot log", "ardupilot", dataflash.read_dataflash)
_TELEMETRY = _Kind("a MAVLink telemetry log", "ardupilot", telemetry.read_telemetry)
_SUFFIXES = {".ulg": _ULOG, ".bin": _DATAFLASH, ".tlog": _TELEMETRY}


@contextmanager
def open_recording(path: Path, wanted: Callable[[str], bool], definitions: Sequence[Path] = ()) -> Iterator[Recording]:
    """`definitions` are folders of .msg files, for a bag that lacks them. Raises `InputError`."""
    for folder in definitions:
        if not folder.is_dir():
            raise InputError(Problem("is not a folder; --msg-path takes a folder of .msg files", str(folder)))
    if path.name == METADATA:
        path = path.parent
    with reading(path, _ANY_LOG):
        kind = _kind_of(path)
    with ExitStack() as resources:
        with reading(path, kind.what, kind.extra):
            if kind.read:
                recording = kind.read(resources.enter_context(mapped(path)), wanted, Damage(path, []))
            else:
                scratch = resources.enter_context(SpooledTemporaryFile(_SCRATCH_IN_MEMORY))
                recording = read_bag(path, wanted, definitions, scratch)
        yield recording._replace(messages=_guarded(recording.messages, path, kind))


def is_bag(path: Path) -> bool:
    with reading(path, _ANY_LOG):
        return _kind_of(path) is _BAG


def is_onboard_log(path: Path) -> bool:
    """Whether an autopilot wrote it itself, with times that count from its boot."""
    with reading(path, _ANY_LOG):
        return _kind_of(path) in (_ULOG, _DATAFLASH)


def seems_recorded(path: Path) -> bool:
    """By a file's first bytes or its name. Raises `OSError`."""
    try:
        _kind_of(path)
    except ValueError:
        return False
    return True


def _kind_of(path: Path) -> _Kind:
    if path.is_dir():
        return _BAG
    if path.exists() and not path.is_file():
        raise ValueError("it is not a regular file")
    if storage_by_content(path):
        return _BAG
    with path.open("rb") as file:
        head = file.read(1024)
    if head.startswith(ulog.MAGIC):
        return _ULOG
    if head.startswith(dataflash.MAGIC):
        return _DATAFLASH
    if telemetry.begins_as_telemetry(head):
        return _TELEMETRY
    if path.suffix.lower() in _SUFFIXES:
        return _SUFFIXES[path.suffix.lower()]
    if storage_of(path):
        return _BAG
    raise ValueError("it does not begin as any of them does" if head else "it is empty")


def _guarded(messages: Iterator[Recorded], path: Path, kind: _Kind) -> Iterator[Recorded]:
    with reading(path, kind.what, kind.extra):
        yield from messages
