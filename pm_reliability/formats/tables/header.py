"""Find the header of a table, under its captions and with its row of units."""

from __future__ import annotations

import re
from typing import NamedTuple

from .numbers import starts_as_number
from .sheet import Row
from .titles import NAMES, OTHER_NAMES, RateTitle, Role, exposure_unit, rate_title, role_of
from .units import rate_unit, tidy

TITLE_ROWS = 50
_LONGEST_TITLE = 200


class Header(NamedTuple):
    rows: list[Row]  # the titles, and perhaps a second row of units or subtitles
    written: list[str]  # each column's title, from both rows
    titles: list[str]  # the same, tidy
    name: int
    rates: dict[int, RateTitle]
    roles: dict[int, Role]

    def columns(self, role: Role) -> list[int]:
        return [column for column, its_role in self.roles.items() if its_role is role]


def find_header(rows: list[Row]) -> Header | None:
    """The first row with a name and a rate. Captions can have the rarer titles too, so those come second."""
    top = rows[:TITLE_ROWS]
    for names in (NAMES, OTHER_NAMES):
        for row, below in zip(top, [*top[1:], None], strict=False):
            if header := _header(row, below, names):
                return header
    return None


def _header(row: Row, below: Row | None, names: tuple[str, ...]) -> Header | None:
    titles = [_tidy_title(cell) for cell in row.cells]
    name = next((titles.index(title) for title in names if title in titles), None)
    if name is None:
        return None
    rows, written = [row], row.cells
    if below and _is_second_row(below, name):
        rows.append(below)
        written = [_joined(row, below, column) for column in range(max(len(row.cells), len(below.cells)))]
        titles = [_tidy_title(cell) for cell in written]
    rates, roles = {}, {}
    for column, title in enumerate(titles):
        if role := role_of(title):
            roles[column] = role
        elif rate := rate_title(title):
            rates[column] = rate
    if rates or {Role.FAILURES, Role.EXPOSURE} <= set(roles.values()):
        return Header(rows, written, titles, name, rates, roles)
    return None


def _tidy_title(cell: str) -> str:
    return tidy(cell[:_LONGEST_TITLE]).rstrip("*:")


def _is_second_row(row: Row, name: int) -> bool:
    if row.text(0).startswith("#") or not re.fullmatch(r"[(\[]?(?:units?|-|text)?[)\]]?:?", row.text(name).lower()):
        return False
    return all(_is_unit(cell) for cell in row.cells if starts_as_number(cell))


def _is_unit(cell: str) -> bool:
    """Of a cell that begins with a digit: 1/h is a unit, and 5e-4 /h a rate."""
    try:
        return bool(re.match(r"1 ?/|10 ?[\^-]|1e[-+]?0?[369]\b|1,?000 ?[a-z]", tidy(cell)) and rate_unit(cell))
    except ValueError:
        return False


def _joined(row: Row, below: Row, column: int) -> str:
    """A title with what stands under it. One title may span several subtitles, and is then in the first column."""
    subtitle = below.text(column) if below.has(column) and below.text(column) not in ("[-]", "(-)") else ""
    start = column
    while start > max(0, column - 10) and not row.text(start) and below.text(start) and below.text(start - 1):
        start -= 1
    title = row.text(start)
    if not title or not subtitle:
        return title or subtitle
    both = f"{title} ({subtitle})"
    if _only_repeats_unit(title, both):
        return title
    if _is_known(both):
        return both
    return subtitle if _is_known(subtitle) or start < column else title


def _only_repeats_unit(title: str, both: str) -> bool:
    """Whether a title has its unit already, and its subtitle says nothing but a unit."""
    if role_of(_tidy_title(title)) is Role.EXPOSURE:
        return bool(exposure_unit(_tidy_title(title)))
    alone, joined = rate_title(_tidy_title(title)), rate_title(_tidy_title(both))
    if not alone or not joined or not alone.unit:
        return False
    return alone._replace(unit="", rank=joined.rank) == joined._replace(unit="")


def _is_known(title: str) -> bool:
    return bool(role_of(_tidy_title(title)) or rate_title(_tidy_title(title)))
