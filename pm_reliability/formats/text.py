"""Read a text file in whatever encoding people's tools saved it."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from ..model.errors import InputError, LimitError, Problem

SIZE_LIMIT = 32 * 1024 * 1024

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """Byte by byte, so that one stray byte does not spoil the UTF-8 around it."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


_WINDOWS = "pm_reliability.windows"
codecs.register_error(_WINDOWS, _as_windows_1252)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(SIZE_LIMIT + 1)
    except (OSError, ValueError) as error:
        raise InputError(Problem(f"cannot be read: {getattr(error, 'strerror', error)}", str(path))) from None
    if len(data) > SIZE_LIMIT:
        raise LimitError(Problem(f"is larger than the limit of {SIZE_LIMIT >> 20} MiB", str(path)))
    return data


def decode(data: bytes, file: str, declared: str = "") -> tuple[str, list[Problem]]:
    """The text, with line ends as "\\n", and a warning if its encoding had to be assumed."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "")
    if not encoding and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    if not encoding and not data.startswith(codecs.BOM_UTF8) and not declared.lower().startswith("utf"):
        encoding = declared
    warnings = []
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(Problem(f"unknown encoding {encoding!r}", file, 1)) from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding:
            raise InputError(Problem(f"is not valid {encoding}: {error.reason}", file, line)) from None
        text = data.decode("utf-8", errors=_WINDOWS)
        advice = "for another code page, save it as UTF-8 or start it with a line such as '# coding: cp1251'"
        warnings.append(Problem(f"is not UTF-8, so it was read as Windows-1252; {advice}", file, line))
    if "\0" in text:
        raise InputError(
            Problem("has a NUL character, so it is not a text file", file, text.count("\n", 0, text.index("\0")) + 1)
        )
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n"), warnings


def read_text(path: Path) -> tuple[str, list[Problem]]:
    data = read_bytes(path)
    declared = re.match(rb"#[^\n]{0,20}coding[:=] *([\w.-]+)", data)
    return decode(data, str(path), declared[1].decode() if declared else "")
