"""Split a CSV file into rows, at whichever separator gives it a header."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from ...model.errors import InputError, Problem
from ..text import read_text
from .header import TITLE_ROWS, find_header
from .sheet import Row, Sheet


def read_delimited(path: Path, warnings: list[Problem]) -> list[Sheet]:
    """Its one sheet, or none if it has no header."""
    text, assumed = read_text(path)
    warnings += assumed
    for separator in ";\t,|":
        rows = _rows(text, separator, str(path))
        top = list(islice(rows, TITLE_ROWS))
        if find_header(top):
            return [Sheet(str(path), [*top, *rows], separator=separator)]
    return []


def _rows(text: str, separator: str, file: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for written in reader:
            cells = [cell.strip() for cell in written]
            if any(cells):
                yield Row(reader.line_num, cells)
    except csv.Error as error:
        raise InputError(Problem(f"not valid CSV: {error}", file, reader.line_num)) from None
