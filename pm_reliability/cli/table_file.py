"""Where `learn` writes its table: whole or not at all, and over nothing that it reads."""

from __future__ import annotations

import csv
import os
import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path

from ..formats.logs.finding import looks_like_log
from ..formats.text import read_text
from ..learning.table import COLUMNS
from ..model.errors import InputError, Problem

_NAMES = COLUMNS[:3]


class TableFile:
    def __init__(self, path: Path, model: Path, inputs: Iterable[Path]) -> None:
        """Raises `InputError` at once if the table could not be written there."""
        self._path, self._target = path, Path(os.path.realpath(path))
        self._needed: set[tuple[str, ...]] = set()  # the rows that the model reads from it now
        if not self._target.parent.is_dir() or not os.access(self._target.parent, os.W_OK):
            raise self._error("cannot be written: there is no such folder, or it is read-only")
        if not path.exists():
            return
        if not path.is_file():
            raise self._error("cannot be written: it is not a regular file")
        for given in (model, *inputs):
            if given.exists() and (path.samefile(given) or self._is_of_bag(given)):
                raise self._error("is one of the inputs; write the table to another file")
        if looks_like_log(path):
            raise self._error("is a log; write the table to another file")
        if path.name in read_text(model)[0]:
            self._needed = self._rows_learnt_before()

    def _is_of_bag(self, given: Path) -> bool:
        return given.is_dir() and self._target.parent.samefile(given) and self._target.suffix.lower() != ".csv"

    def _rows_learnt_before(self) -> set[tuple[str, ...]]:
        reader = csv.DictReader(read_text(self._path)[0].splitlines())
        try:
            if {*COLUMNS[-2:]} <= set(reader.fieldnames or ()) <= set(COLUMNS):
                return set(map(_key, reader))
        except csv.Error:
            pass
        raise self._error("is read by the model, and `learn` did not write it; write the table to another file")

    def write(self, text: str) -> None:
        if lost := self._needed.difference(map(_key, csv.DictReader(text.splitlines()))):
            names = ", ".join(sorted(".".join(filter(None, key)) for key in lost))
            raise self._error(f"is read by the model, which would lose {names}; write the table to another file")
        try:
            with tempfile.TemporaryDirectory(prefix=".", dir=self._target.parent) as scratch:
                draft = Path(scratch) / "draft"
                # Without the mark, a spreadsheet takes other letters for those of its own code page.
                with draft.open("w", encoding="utf-8" if text.isascii() else "utf-8-sig") as file:
                    file.write(text)
                    file.flush()
                    os.fsync(file.fileno())
                if self._target.exists():
                    shutil.copymode(self._target, draft)
                draft.replace(self._target)
        except OSError as error:
            raise self._error(f"cannot be written: {error.strerror}") from None

    def _error(self, cause: str) -> InputError:
        return InputError(Problem(cause, str(self._path)))


def _key(row: dict[str, str]) -> tuple[str, ...]:
    return tuple(row.get(column) or "" for column in _NAMES)
