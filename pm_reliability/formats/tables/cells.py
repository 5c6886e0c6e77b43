"""Read the figure in one cell, in the unit that its column has. Each method raises `CellError` with the reason."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from .. import quantities
from .columns import Columns
from .header import Header
from .items import UNSAVED
from .numbers import decimal_marks, plain_number, split_unit
from .sheet import CellError, Remarks, Row, Sheet
from .titles import exposure_unit, unit_in_caption
from .units import HOUR, Unit, rate_unit, tidy, time_unit

_IS_PER_TIME = re.compile(r"(?:/|\bper ).*[a-z]|[a-z]\^?-1$|\bf(?:its?|p[a-z]+)\b")
_LIKELY_PER_HOUR = 0.03  # a rate with no unit that is higher was probably not meant per hour


class Cells:
    """Rates are per `unit` seconds, and times in units of that."""

    def __init__(
        self, sheet: Sheet, header: Header, rows: list[Row], columns: Columns, unit: float, remarks: Remarks
    ) -> None:
        self._header, self._columns, self._unit, self._remarks = header, columns, unit, remarks
        self._units: dict[tuple[str, bool], Unit] = {}
        captions = sheet.rows[: sheet.rows.index(header.rows[0])]
        self._caption = next(filter(None, (unit_in_caption(cell) for row in captions for cell in row.cells)), "")
        self._too_high_for_hours = {column for column in columns.rates if _any_too_high(column, rows)}
        shown = {
            column: decimal_marks(row.text(column) for row in rows if column not in row.typed.numbers)
            for column in columns.figures
        }
        of_rates = set().union(*(shown[column] for column in columns.rates))
        self._marks = {column: marks or of_rates or set().union(*shown.values()) for column, marks in shown.items()}
        if columns.exposure is not None and sheet.separator == ",":
            self._marks[columns.exposure] = self._marks[columns.exposure] or {"."}

        for column, title in columns.rates.items():
            self._compare_units(column, title.unit, time_unit if title.is_life else rate_unit)
        if columns.exposure is not None:
            self._compare_units(columns.exposure, exposure_unit(header.titles[columns.exposure]), time_unit)

    def title(self, column: int) -> str:
        return repr(self._header.written[column])

    def rate(self, row: Row, column: int) -> float:
        title = self._columns.rates[column]
        with self._reading(row, column):
            text = self._plain(row, column)
            if not title.is_life:
                return self._rate(text, title.unit or row.text(self._columns.unit), row, column)
            life = self._time(text, title.unit or row.text(self._columns.unit), row, column)
            if life < 1e-100:
                raise ValueError("an MTBF must be more than 0")
            return 1 / life

    def exposure(self, row: Row, column: int) -> float:
        with self._reading(row, column):
            unit = exposure_unit(self._header.titles[column]) or row.text(self._columns.unit)
            return self._time(self._plain(row, column), unit, row, column)

    def number(self, row: Row, column: int) -> float:
        with self._reading(row, column):
            return quantities.number(self._plain(row, column))

    def quantity(self, row: Row, column: int) -> float:
        with self._reading(row, column):
            text = re.sub(r"^[x*] ?| ?(?:[x*]|pcs?\.?|ea\.?|off|units?)$", "", self._plain(row, column).lower())
            return quantities.number(text)

    def ratio(self, row: Row, column: int) -> float:
        """As it is written, with no regard to a percent sign. No ratio has thousands."""
        with self._reading(row, column):
            return quantities.number(tidy(row.text(column)).removesuffix("%").replace(",", "."))

    @contextmanager
    def _reading(self, row: Row, column: int) -> Iterator[None]:
        if column in row.typed.unsaved:
            raise CellError(UNSAVED, row, column)
        try:
            yield
        except CellError:
            raise
        except ValueError as error:
            raise CellError(f"{error}, under {self.title(column)}", row, column) from None

    def _plain(self, row: Row, column: int) -> str:
        if column in row.typed.numbers:
            return row.text(column)
        return plain_number(row.text(column), self._marks[column])

    def _rate(self, text: str, written_unit: str, row: Row, column: int) -> float:
        number, own_unit = split_unit(text)
        value = quantities.number(number)
        if own_unit == "%":
            if not written_unit:
                raise ValueError(f"{text!r} is no rate without a time, as in '1% per 1000 h'")
            value, own_unit = (value if "%" in written_unit else value / 100), ""
        if own_unit:
            if not _IS_PER_TIME.search(own_unit.lower()):
                raise ValueError(f"{text!r} is not a rate, such as 2e-4 or '2e-4 /h'")
            with suppress(ValueError):
                if not re.search(r"10[eE]", own_unit):
                    return quantities.rate(text, self._unit)
            return value * (self._unit / self._seconds(own_unit, rate_unit, row, column))
        if not written_unit and self._caption_holds(column):
            message = f"{self.title(column)} has no unit, so {self._caption!r} was taken from above the header"
            self._remarks.add(f"{message}; put the unit in the title", self._header.rows[0], column)
            written_unit = self._caption
        if written_unit:
            return value * (self._unit / self._seconds(written_unit, rate_unit, row, column))
        self._need_hours("rate", "rate (/h)", column)
        if value > _LIKELY_PER_HOUR:
            message = f"{self.title(column)} has no unit, so {text} was read as per hour; put the unit in the title"
            self._remarks.add(message, row, column, kind="no unit")
        return value

    def _time(self, text: str, written_unit: str, row: Row, column: int) -> float:
        number, own_unit = split_unit(text)
        if own_unit:
            with suppress(ValueError):
                return quantities.time(text, self._unit)
        value = quantities.number(number)
        if not own_unit and not written_unit:
            kind = "exposure" if column == self._columns.exposure else "MTBF"
            self._need_hours(kind.lower(), f"{kind} (h)", column)
            return value
        seconds = self._seconds(own_unit or written_unit, time_unit, row, column)
        return value if seconds == self._unit else value * seconds / self._unit

    def _seconds(self, written: str, read: Callable[[str], Unit], row: Row, column: int) -> float:
        is_in_title = written not in row.text(column).lower() and written != row.text(self._columns.unit)
        place = self._header.rows[0] if is_in_title else row
        key = written, read is rate_unit
        if key not in self._units:
            try:
                self._units[key] = read(written)
            except ValueError as error:
                raise CellError(f"{error}, under {self.title(column)}", place, column) from None
        if self._units[key].doubt:
            self._remarks.add(self._units[key].doubt, place, column)
        return self._units[key].seconds

    def _compare_units(self, column: int, in_title: str, read: Callable[[str], Unit]) -> None:
        """A title's own unit holds, whatever the row of units says."""
        units = self._header.rows[-1]
        if len(self._header.rows) > 1 and self._header.written[column] == self._header.rows[0].text(column):
            with suppress(ValueError):
                if not math.isclose(read(in_title).seconds, read(units.text(column)).seconds):
                    message = f"{units.text(column)!r} is not the unit in {self.title(column)}, and that one was used"
                    self._remarks.add(message, units, column)

    def _caption_holds(self, column: int) -> bool:
        """A caption may only tell where the figures came from, so likely hourly ones stay so in a model of hours."""
        return bool(self._caption) and (self._unit != HOUR or column in self._too_high_for_hours)

    def _need_hours(self, kind: str, example: str, column: int) -> None:
        if self._unit != HOUR:
            message = f"the {kind} column has no unit, and the model's is not hours; head it as in {example!r}"
            raise CellError(message, self._header.rows[0], column)


def _any_too_high(column: int, rows: list[Row]) -> bool:
    for row in rows:
        with suppress(ValueError):
            if float(row.text(column).replace(",", ".")) > _LIKELY_PER_HOUR:
                return True
    return False
