"""Gather the rows of a table into items: a name, with a row for each of its failure modes."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from .columns import Columns
from .sheet import CellError, Row

UNSAVED = "this formula has no saved value; open the workbook in a spreadsheet program, and save it"
_TOTAL = re.compile(
    r"(?:.* )?(?:sub[ -]?)?totals?(?: ?\(.*\))?:?|sum:?|σ"
    r"|(?:grand |sub[ -]?)?totals?(?::.*| (?:for|of|-) .*| (?:fits?|failure rate|rate|λ|system)\b.*)|sub[ -]?total .*"
)


@dataclass
class Item:
    name: str
    vehicle: str
    rows: list[Row] = field(default_factory=list)


def is_total(label: str) -> bool:
    return len(label) < 200 and bool(_TOTAL.fullmatch(label.lower()))


def is_comment(row: Row) -> bool:
    return row.text(0).startswith("#") and not re.fullmatch(r"#(?:[A-Z/0]+[!?]|N/A)", row.text(0))


def label(row: Row, column: int | None) -> str:
    """A name, without the apostrophe that keeps a spreadsheet from taking it for a number or a formula."""
    return row.text(column).removeprefix("'")


def gather(rows: list[Row], columns: Columns, refuse: Callable[[CellError], None]) -> list[Item]:
    """A row with a mode and no name goes on with the item above it, as under a merged cell."""
    items: dict[tuple[str, str], Item] = {}
    above = None
    for row in rows:
        if is_comment(row):
            if row.text(columns.mode) or any(map(row.has, columns.rates)):
                above = None  # the modes that follow are those of the item that was put out of use
        elif row.text(columns.name):
            whole = row.unmerged()
            name, vehicle = label(whole, columns.name), label(whole, columns.vehicle)
            above = items.setdefault((name, vehicle), Item(name, vehicle))
            above.rows.append(whole)
        elif row.text(columns.mode) and above:
            above.rows.append(row)
        elif any(map(is_total, row.cells)):
            above = None
        elif row.text(columns.mode) or any(map(row.has, columns.figures)):
            refuse(CellError("this row has no component name; if it is a sum, name it 'Total'", row, columns.name))
    return list(items.values())
