"""Rows of text that know their place, from a CSV file or a workbook; and what is to be said about them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import NamedTuple

from ...model.errors import Problem

_PLACEHOLDERS = ("-", "--", "\u2013", "\u2014", "n/a", "N/A")
_LINES_SHOWN = 5


class Typed(NamedTuple):
    """What a workbook knows of a row, beyond its text. Each is by column."""

    numbers: frozenset[int] = frozenset()  # stored as numbers, so their point is a decimal one
    unsaved: frozenset[int] = frozenset()  # formulas with no saved value
    merged: Mapping[int, str] = MappingProxyType({})  # the text of a merged cell that begins in a row above


@dataclass(frozen=True, eq=False, slots=True)
class Row:
    line: int
    cells: list[str]
    typed: Typed = field(default=Typed())

    def text(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def has(self, column: int | None) -> bool:
        """Whether the cell holds a figure, or is meant to."""
        return self.text(column) not in ("", *_PLACEHOLDERS)

    def unmerged(self) -> Row:
        """With the text of the merged cells that reach into it."""
        if not self.typed.merged:
            return self
        width = max(len(self.cells), max(self.typed.merged) + 1)
        return replace(self, cells=[self.typed.merged.get(column, self.text(column)) for column in range(width)])


class Sheet(NamedTuple):
    file: str
    rows: list[Row]  # without the empty ones
    name: str = ""  # a CSV file has none
    separator: str = ""  # a workbook has none

    def problem(self, message: str, row: Row, column: int | None = None) -> Problem:
        if self.name:
            cell = f"row {row.line}" if column is None else f"cell {column_letters(column)}{row.line}"
            message = f"sheet {self.name!r}, {cell}: {message}"
        return Problem(message, self.file, row.line)


class CellError(ValueError):
    def __init__(self, message: str, row: Row, column: int | None = None) -> None:
        super().__init__(message)
        self.row, self.column = row, column


class Remarks:
    """The warnings about one sheet. Each kind is given once, at its first place."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._first: dict[str, Problem] = {}
        self._lines: dict[str, dict[int, None]] = {}

    def add(self, message: str, row: Row, column: int | None = None, kind: str = "") -> None:
        kind = kind or message
        self._first.setdefault(kind, self._sheet.problem(message, row, column))
        self._lines.setdefault(kind, {})[row.line] = None

    def warnings(self) -> list[Problem]:
        warnings = []
        for kind, problem in self._first.items():
            _, *others = map(str, self._lines[kind])
            if len(others) > _LINES_SHOWN:
                others[_LINES_SHOWN:] = [f"and {len(others) - _LINES_SHOWN} more"]
            if others:
                place = "row" if self._sheet.name else "line"
                problem = problem._replace(message=f"{problem.message} (likewise {place} {', '.join(others)})")
            warnings.append(problem)
        return warnings


def column_letters(column: int) -> str:
    """A for 0, and AA for 26."""
    before, letter = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + letter)
