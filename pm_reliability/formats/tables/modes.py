"""The failure modes of one item: their rows, and the ratios in which they divide its rate."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import NamedTuple

from .cells import Cells
from .columns import Columns
from .items import UNSAVED, Item, is_total, label
from .readings import agree
from .sheet import CellError, Remarks, Row

ROUNDING = 0.015  # ratios that are this near to adding up to 1 are made to


class Mode(NamedTuple):
    name: str
    row: Row
    ratio: float | None


class Modes(NamedTuple):
    item: str
    rows: list[Row]  # theirs; and before them, perhaps, one for the item as a whole
    listed: list[Mode]

    def source(self, mode: Mode, column: int | None) -> Row | None:
        """The row that gives a mode its figure for what holds for the whole item: its own, or else the first."""
        return next((row for row in (mode.row, *self.rows) if row.has(column)), None)


def read_modes(item: Item, columns: Columns, cells: Cells, remarks: Remarks) -> Modes:
    rows = [row for row in item.rows if not _is_sum(row, item, columns, cells, remarks)] or item.rows
    of_modes = rows[1:] if _has_own_row(rows, columns) else rows
    names: dict[str, None] = {}
    for row in of_modes:
        mode = label(row, columns.mode)
        for column in {columns.name, columns.mode, columns.vehicle} & row.typed.unsaved:
            raise CellError(UNSAVED, row, column)
        for what, name, place in (("component", item.name, columns.name), ("mode", mode, columns.mode)):
            if "." in name or not name.isprintable() or not item.name:
                raise CellError(f"the {what} name {name!r} must be printable, not empty, and without a dot", row, place)
        if mode in names or (names and (not mode or "" in names)):
            raise CellError(f"{item.name} is listed twice; give each row its own mode", row, columns.name)
        names[mode] = None
    ratios = _ratios(item.name, of_modes, columns, cells) or [None] * len(of_modes)
    return Modes(item.name, rows, [Mode(*mode) for mode in zip(names, of_modes, ratios, strict=True)])


def _has_own_row(rows: list[Row], columns: Columns) -> bool:
    """Whether the first row is the item's, with its modes beneath it."""
    if len(rows) < 2 or rows[0].text(columns.mode) or not rows[1].text(columns.mode):
        return False
    of_modes = [column for column, title in columns.rates.items() if title.is_of_mode]
    is_divided = any(map(rows[1].has, (columns.ratio, *of_modes)))
    return is_divided or not any(map(rows[0].has, (*columns.rates, columns.failures)))


def _is_sum(row: Row, item: Item, columns: Columns, cells: Cells, remarks: Remarks) -> bool:
    """A mode may well be called total, as against partial, so the figures have to show that the row is a sum."""
    mode = row.text(columns.mode)
    if not is_total(mode):
        return False
    if mode.lower().startswith("sub"):
        return True
    others = [other for other in item.rows if other is not row]
    for column in filter(row.has, (*columns.rates, *([] if columns.ratio is None else [columns.ratio]))):
        read = cells.rate if column in columns.rates else cells.ratio
        with suppress(CellError):  # the mistake is reported if the cell is needed
            parts = [read(other, column) for other in others if other.has(column)]
            if len(parts) > 1 and agree(sum(parts), read(row, column)):
                message = f"{mode!r} is the sum of the other modes of {item.name}, so it was left out"
                remarks.add(message, row, kind="sum")
                return True
    if not row.text(columns.name):
        remarks.add(f"{mode!r} was read as a mode of {item.name}; if it is a sum, put it under the names", row)
    return False


def _ratios(item: str, rows: list[Row], columns: Columns, cells: Cells) -> list[float | None]:
    column = columns.ratio
    if column is None or not any(row.has(column) for row in rows):
        return []
    if not rows[0].text(columns.mode) and not columns.is_surely_ratio:
        return []
    for row in rows:
        if not row.has(column):
            raise CellError(f"{item}.{label(row, columns.mode)} has no ratio, and its other modes do", row, column)
    written = [cells.ratio(row, column) for row in rows]
    signs = [row.text(column).endswith(("%", "％")) for row in rows]
    in_percent = any(value > 1 and not has_sign for value, has_sign in zip(written, signs, strict=True))
    ratios = [value / 100 if has_sign or in_percent else value for value, has_sign in zip(written, signs, strict=True)]
    for row, ratio in zip(rows, ratios, strict=True):
        if ratio > 1:
            raise CellError(f"the ratio {row.text(column)} is over 100%", row, column)
    whole = math.fsum(ratios)
    return [ratio / whole if abs(whole - 1) <= ROUNDING else ratio for ratio in ratios]
