"""Read the sheets of an .xlsx workbook with openpyxl. No formula is worked out: its saved value is taken."""

from __future__ import annotations

import io
import re
import warnings
from bisect import bisect_right
from collections import defaultdict
from dataclasses import replace
from typing import Any

from ...model.errors import InputError, LimitError, Problem, unknown_name
from .archive import Archive, checked_archive
from .sheet import Row, Sheet, Typed

CELL_LIMIT = 2_000_000  # with the empty ones that come before a cell in use


def read_workbook(data: bytes, file: str, wanted: str = "") -> list[Sheet]:
    """The sheet named `wanted`, or else all that are not hidden."""
    archive = checked_archive(data, file)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # of styles and extensions that it would not keep
            return _Workbook(archive, file).sheets(wanted)
    except InputError:
        raise
    except ImportError:
        advice = "install python3-openpyxl, or pip install openpyxl, or save the sheet as CSV"
        raise InputError(Problem(f"a workbook needs openpyxl; {advice}", file)) from None
    except Exception as error:  # openpyxl has no one type for what is wrong with a file
        raise InputError(Problem(f"is not an .xlsx workbook, or is damaged: {error}", file)) from None


class _Workbook:
    def __init__(self, archive: Archive, file: str) -> None:
        from openpyxl import load_workbook

        self._file = file
        self._merged = archive.merged
        self._cells = 0
        self._values = load_workbook(io.BytesIO(archive.data), read_only=True, data_only=True, keep_links=False)
        self._formulas = load_workbook(io.BytesIO(archive.data), read_only=True, keep_links=False)

    def sheets(self, wanted: str) -> list[Sheet]:
        states = {sheet.title: sheet.sheet_state for sheet in self._values.worksheets}
        if wanted and wanted not in states:
            raise InputError(Problem(unknown_name("sheet", wanted, states), self._file))
        names = [wanted] if wanted else [name for name, state in states.items() if state == "visible"]
        return [Sheet(self._file, self._rows(name), name) for name in names]

    def _rows(self, name: str) -> list[Row]:
        values, formulas = self._values[name], self._formulas[name]
        values.reset_dimensions()  # some programs state too small a size
        formulas.reset_dimensions()
        lines = []
        for line, (saved, written) in enumerate(zip(values.rows, formulas.rows, strict=True), start=1):
            self._count(len(saved) or 1)
            computed = {column for column, cell in enumerate(written) if cell.data_type == "f"}
            if computed or any(cell.value is not None for cell in saved):
                lines.append((line, saved, computed))
        # A program that cannot work formulas out saves nothing for them, or 0 for them all.
        was_calculated = any(saved[column].value for _, saved, computed in lines for column in computed)
        rows = [_row(line, saved, computed, was_calculated) for line, saved, computed in lines]
        return self._with_merged([row for row in rows if any(row.cells)], self._merged[values._worksheet_path])

    def _with_merged(self, rows: list[Row], ranges: list[str]) -> list[Row]:
        from openpyxl.utils import range_boundaries

        lines = [row.line for row in rows]
        tops: dict[int, dict[int, Row]] = defaultdict(dict)  # by line and column: where its merged cell begins
        for left, top, _, bottom in map(range_boundaries, ranges):
            first, last = bisect_right(lines, top), bisect_right(lines, bottom)
            self._count(left * (last - first))
            if first and lines[first - 1] == top:
                for line in lines[first:last]:
                    tops[line][left - 1] = rows[first - 1]
        return [_under(row, tops[row.line]) for row in rows]

    def _count(self, cells: int) -> None:
        self._cells += cells
        if self._cells > CELL_LIMIT:
            raise LimitError(Problem(f"spans more than {CELL_LIMIT:,} cells, which is the limit", self._file))


def _row(line: int, saved: tuple[Any, ...], computed: set[int], was_calculated: bool) -> Row:
    cells = [_text(cell) for cell in saved]
    numbers = frozenset(column for column, cell in enumerate(saved) if isinstance(cell.value, float))
    unsaved = set()
    for column in computed:
        is_empty_text = saved[column].data_type == "str"
        if not is_empty_text and (saved[column].value is None or not was_calculated):
            unsaved.add(column)
            cells[column] = "="
    return Row(line, cells, Typed(numbers, frozenset(unsaved)))


def _text(cell: Any) -> str:
    if cell.value is None:
        return ""
    if cell.is_date and "[h" in cell.number_format.lower():  # elapsed hours, which openpyxl 3.1.2 takes for a date
        from openpyxl.utils.datetime import to_excel

        return f"{to_excel(cell.value, cell.parent.parent.epoch) * 24:.12e} h"
    if cell.data_type == "n" and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
        return f"{cell.value * 100:.15g}%"
    return " ".join(str(cell.value).split())


def _under(row: Row, tops: dict[int, Row]) -> Row:
    """The row, knowing of the merged cells that begin in `tops`."""
    if not tops:
        return row
    typed = Typed(
        row.typed.numbers | {column for column, top in tops.items() if column in top.typed.numbers},
        row.typed.unsaved | {column for column, top in tops.items() if column in top.typed.unsaved},
        {column: top.text(column) for column, top in tops.items()},
    )
    return replace(row, typed=typed)
