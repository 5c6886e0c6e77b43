"""Unpack what bags compress, as far as it goes. The libraries come with rosbags."""

from __future__ import annotations

import bz2
import importlib
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum
from pathlib import Path
from typing import IO, Any

from .framing import CUT_SHORT
from .recording import Damage, UnreadableError

ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
_ZSTD_BLOCK = 128 * 1024
_PIECE = 16 * 1024


class _CorruptError(Exception):
    pass


class Packed(Enum):
    WHOLE = "whole"
    CUT = "cut"  # the end is missing, and what comes before it is good


def _decompressor(method: str) -> Any:
    if method == "bz2":
        return bz2.BZ2Decompressor()
    if method == "lz4":
        return importlib.import_module("lz4.frame").LZ4FrameDecompressor()
    if method != "zstd":
        raise UnreadableError(f"it is compressed with {method!r}, which is not known")
    for library in ("backports.zstd", "compression.zstd"):  # which one there is depends on Python and on rosbags
        with suppress(ImportError):
            return importlib.import_module(library).ZstdDecompressor()
    return importlib.import_module("zstandard").ZstdDecompressor().decompressobj()


def _unpacked(method: str, pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Raises `EOFError` at a cut, and `_CorruptError`."""
    decompressor = _decompressor(method)
    tail = b""
    for piece in pieces:
        tail = (tail + piece[-8:])[-8:]
        while piece:
            if decompressor.eof:  # another frame follows
                decompressor = _decompressor(method)
            try:
                output = decompressor.decompress(piece)
            except Exception as error:  # each library has its own
                raise _CorruptError(str(error)) from None
            yield output
            piece = decompressor.unused_data if decompressor.eof else b""
    if not decompressor.eof:
        raise EOFError if any(tail) else _CorruptError("zeros")  # zstd takes zeros for empty blocks


def unpack(method: str, packed: bytes, expected: Packed = Packed.WHOLE) -> bytes | None:
    """None if the bytes are corrupt."""
    outputs = []
    try:
        for output in _unpacked(method, iter([packed])):
            outputs.append(output)
    except EOFError:
        if expected is Packed.WHOLE:
            return None
    except _CorruptError:
        return None
    return b"".join(outputs)


def zstd_pieces(packed: IO[bytes]) -> Iterator[bytes]:
    """Raises `EOFError` at a cut, and `OSError` if the bytes are corrupt."""
    try:
        yield from _unpacked("zstd", iter(lambda: packed.read(_PIECE), b""))
    except _CorruptError as error:
        raise OSError(str(error)) from None


def unpack_file(source: Path, target: Path, damage: Damage) -> None:
    with source.open("rb") as packed, target.open("wb") as plain:
        try:
            for output in _unpacked("zstd", iter(lambda: packed.read(_PIECE), b"")):
                plain.write(output)
        except EOFError:
            damage.report(CUT_SHORT)
        except _CorruptError as error:
            damage.report("it cannot be unpacked to its end")
            # The last block may have come out wrong before the error showed. A bad checksum may be of any block.
            plain.truncate(0 if "checksum" in str(error).lower() else max(plain.tell() - _ZSTD_BLOCK, 0))
