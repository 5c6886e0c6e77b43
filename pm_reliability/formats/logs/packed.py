"""Logs that were compressed as whole files, for an archive."""

from __future__ import annotations

import bz2
import gzip
import lzma
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ...model.errors import InputError, Problem
from .journal import Warn
from .recorded.compression import zstd_pieces
from .recorded.framing import CUT_SHORT
from .recorded.recording import reading

_PIECE = 1 << 16  # bytes
_OPENERS: dict[str, Callable[[Path], Any]] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
_ZSTD = ".zst"  # rosbag2 calls its own .zstd, and those are read as bags


def is_packed(path: Path) -> bool:
    return path.suffix.lower() in (*_OPENERS, _ZSTD) and path.is_file()


def pieces_of(path: Path) -> Iterator[bytes]:
    """A file's bytes, unpacked. Raises `EOFError` after the last that a cut file has, and other errors if corrupt."""
    suffix = path.suffix.lower()
    with _OPENERS[suffix](path) if suffix in _OPENERS else path.open("rb") as file:
        yield from zstd_pieces(file) if suffix == _ZSTD else iter(lambda: file.read1(_PIECE), b"")


@contextmanager
def unpacked(path: Path, warn: Warn) -> Iterator[tuple[Path, Warn]]:
    """A plain file with the same content, and a `warn` that names `path` in place of it. So does an `InputError`."""
    if not is_packed(path):
        yield path, warn
        return
    with TemporaryDirectory() as scratch:
        plain = Path(scratch) / path.stem

        def renamed(problem: Problem) -> Problem:
            message, file = (text.replace(str(plain), str(path)) for text in (problem.message, problem.file))
            return Problem(message, file, problem.line)

        with reading(path, "a compressed file"), plain.open("wb") as file:
            try:
                file.writelines(pieces_of(path))
            except EOFError:
                warn(Problem(f"is damaged: {CUT_SHORT}", str(path)))
        try:
            yield plain, lambda problem: warn(renamed(problem))
        except InputError as error:
            raise InputError(*map(renamed, error.problems)) from None
