"""Settle which column holds what. Where a title leaves it open, the cells under it decide."""

from __future__ import annotations

from typing import NamedTuple

from .header import Header
from .numbers import starts_as_number
from .readings import agree
from .sheet import CellError, Remarks, Row
from .titles import MODES, OTHER_MODES, RateTitle, Role
from .units import rate_unit


class Columns(NamedTuple):
    name: int
    mode: int | None
    vehicle: int | None
    rates: dict[int, RateTitle]
    unit: int | None
    quantities: list[int]
    ratio: int | None
    is_surely_ratio: bool  # its title says that it is of a mode, where '%' could be of the whole table
    factors: list[int]
    error_factor: int | None
    failures: int | None
    exposure: int | None

    @property
    def figures(self) -> list[int]:
        """Those that hold numbers."""
        single = (self.ratio, self.error_factor, self.failures, self.exposure)
        return [*self.rates, *self.quantities, *self.factors, *(column for column in single if column is not None)]


def settle_columns(header: Header, rows: list[Row], remarks: Remarks) -> Columns:
    def first(role: Role) -> int | None:
        return next(iter(header.columns(role)), None)

    def with_numbers(role: Role) -> list[int]:
        return [column for column in header.columns(role) if _has_numbers(column, rows)]

    ratios = with_numbers(Role.MODE_RATIO)
    shares = [column for column in with_numbers(Role.SHARE) if not _is_of_whole_table(column, header.name, rows)]
    mode = _mode(header, rows, has_ratios=bool(ratios or shares))
    if mode is not None:
        ratios += shares
    failures, exposure = first(Role.FAILURES), _exposure(header, rows)
    if failures is None or exposure is None:
        failures = exposure = None
    rates = {column: title for column, title in header.rates.items() if _has_numbers(column, rows)}
    if not rates and failures is None:
        rates = header.rates
    return Columns(
        header.name,
        mode,
        first(Role.VEHICLE),
        rates,
        next((column for column in header.columns(Role.UNIT) if _has_units(column, rows)), None),
        header.columns(Role.QUANTITY) or _unclear_quantity(header, rows, remarks),
        next(iter(ratios), None),
        bool(with_numbers(Role.MODE_RATIO)),
        with_numbers(Role.FACTOR),
        next(iter(with_numbers(Role.ERROR_FACTOR)), None),
        failures,
        exposure,
    )


def _has_numbers(column: int, rows: list[Row]) -> bool:
    return any(starts_as_number(row.text(column)) or column in row.typed.unsaved for row in rows)


def _is_of_whole_table(column: int, name: int, rows: list[Row]) -> bool:
    """Whether shares add up to one over several items, as each row's part of the total rate does."""
    try:
        whole = sum(float(row.text(column).rstrip("% ").replace(",", ".")) for row in rows if row.has(column))
    except ValueError:
        return False
    has_several_items = len({row.text(name) for row in rows if row.has(column)} - {""}) > 1
    return has_several_items and (agree(whole, 1) or agree(whole, 100))


def _has_units(column: int, rows: list[Row]) -> bool:
    for text in {row.text(column) for row in rows if not row.text(column).isdigit()}:
        try:
            rate_unit(text)
        except ValueError:
            continue
        return True
    return False


def _mode(header: Header, rows: list[Row], has_ratios: bool) -> int | None:
    """Under one of the rarer titles, a table of one row for each name only describes its components."""
    names = [row.text(header.name) for row in rows]
    needs_modes = has_ratios or "" in names or len(set(names)) < len(names)
    titles = (*MODES, *OTHER_MODES) if needs_modes else MODES
    return next((header.titles.index(title) for title in titles if title in header.titles), None)


def _exposure(header: Header, rows: list[Row]) -> int | None:
    columns = header.columns(Role.EXPOSURE)
    if len(columns) > 1:
        columns = [column for column in columns if _has_numbers(column, rows)]
        columns = [column for column in columns if "exposure" in header.titles[column]] or columns
    if len(columns) > 1 and not header.rates:
        titles = " or ".join(repr(header.written[column]) for column in columns)
        raise CellError(f"the exposure could be {titles}; head just one of them 'Exposure (h)'", header.rows[0])
    return columns[0] if len(columns) == 1 else None


def _unclear_quantity(header: Header, rows: list[Row], remarks: Remarks) -> list[int]:
    """A column such as `No.`, unless it numbers the rows."""
    units = [column for column in header.columns(Role.UNIT) if header.titles[column] == "units"]
    for column in (*header.columns(Role.NUMBER), *units):
        cells = {(row.text(header.name), row.text(column)): None for row in rows if row.has(column)}
        if not cells or not all(cell.isdecimal() and len(cell) < 7 for _, cell in cells):
            continue
        numbers = [int(cell) for _, cell in cells]
        counts_up = numbers == list(range(1, len(numbers) + 1))
        are_labels = column < header.name and 1 < len(numbers) == len(set(numbers))
        title = header.written[column]
        if not counts_up and not are_labels:
            remarks.add(f"{title!r} was read as a quantity; head it 'Qty' if so, or else 'Row'", header.rows[0], column)
            return [column]
        message = f"{title!r} was read as the number of the row; head it 'Row' if so, or else 'Qty'"
        remarks.add(message, header.rows[0], column)
    return []
