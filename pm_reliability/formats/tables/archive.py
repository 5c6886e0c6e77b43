"""Hold a workbook's zip archive to the limits on input, before the library that reads it sees any of it."""

from __future__ import annotations

import io
import zipfile
import zlib
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from ...model.errors import InputError, LimitError, Problem
from ..text import SIZE_LIMIT
from ..xml_file import DEPTH_LIMIT, ELEMENT_LIMIT

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_PART_LIMIT = 10_000
_OTHER_FORMATS = {"content.xml": "an OpenDocument file (.ods)", "xl/workbook.bin": "a binary workbook (.xlsb)"}
_ADVICE = "which is not read; save it as .xlsx or as CSV"


class Archive(NamedTuple):
    data: bytes  # a zip archive of just the XML parts, none of them compressed
    merged: dict[str, list[str]]  # for each part, its merged ranges, such as A2:A5


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


def checked_archive(data: bytes, file: str) -> Archive:
    if data.startswith(_COMPOUND_FILE):
        raise InputError(Problem(f"is an old workbook (.xls) or has a password, {_ADVICE}", file))
    try:
        parts = _xml_parts(data, file)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise InputError(Problem(f"is a damaged workbook: {error}", file)) from None
    scanner = _Scanner(file)
    merged = {name: scanner.scan(name, part) for name, part in parts.items()}
    plain = io.BytesIO()
    with zipfile.ZipFile(plain, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return Archive(plain.getvalue(), merged)


def _xml_parts(data: bytes, file: str) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for part, what in _OTHER_FORMATS.items():
            if part in archive.namelist():
                raise InputError(Problem(f"is {what}, {_ADVICE}", file))
        members = [member for member in archive.infolist() if member.filename.lower().endswith((".xml", ".rels"))]
        if len(members) > _PART_LIMIT:
            raise LimitError(Problem(f"has more than {_PART_LIMIT:,} parts, which is the limit", file))
        if sum(member.file_size for member in members) > SIZE_LIMIT:
            raise LimitError(Problem(f"unpacks to more than the limit of {SIZE_LIMIT >> 20} MiB", file))
        parts = {}
        for member in members:
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile(f"{member.filename} is not packed as a workbook's parts are")
            with archive.open(member) as stream:
                parts[member.filename] = stream.read(member.file_size)  # no more, even if the size is false
        return parts


class _Scanner:
    """Counts the elements of all the parts together."""

    def __init__(self, file: str) -> None:
        self._file = file
        self._elements = 0
        self._depth = 0
        self._merged: list[str] = []

    def scan(self, name: str, part: bytes) -> list[str]:
        """The merged ranges that the part has."""
        self._merged = []
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.StartDoctypeDeclHandler = lambda *_: self._refuse("has a DTD, and XML entities are never expanded")
        try:
            parser.Parse(part, True)
        except InputError:
            raise
        except (expat.ExpatError, LookupError, ValueError) as error:
            raise InputError(Problem(f"is a damaged workbook: {name}: {error}", self._file)) from None
        return self._merged

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._elements += 1
        self._depth += 1
        if self._elements > ELEMENT_LIMIT:
            self._refuse(f"has more than {ELEMENT_LIMIT:,} XML elements, which is the limit")
        if self._depth > DEPTH_LIMIT:
            self._refuse(f"is nested more than {DEPTH_LIMIT:,} levels deep, which is the limit")
        if tag.rpartition(":")[2] == "mergeCell":
            self._merged.append(attributes.get("ref", ""))

    def _end(self, _: str) -> None:
        self._depth -= 1

    def _refuse(self, message: str) -> NoReturn:
        raise LimitError(Problem(message, self._file))
