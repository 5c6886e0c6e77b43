"""Read the components of one sheet."""

from __future__ import annotations

from collections.abc import Collection

from ...model.lifetime import Component
from ..document import Source
from .cells import Cells
from .columns import Columns, settle_columns
from .header import Header
from .items import Item, gather, is_comment, is_total
from .laws import Laws
from .modes import Modes, read_modes
from .sheet import CellError, Remarks, Row, Sheet, column_letters
from .vehicle_rows import of_vehicle


class Table:
    """Its mistakes and warnings go to `source`, whose unit the rates are in."""

    def __init__(self, sheet: Sheet, header: Header, source: Source) -> None:
        self._sheet, self._header, self._source = sheet, header, source
        self._remarks = Remarks(sheet)
        self._refused: set[str] = set()

    def components(self, vehicle: str, vehicles: Collection[str]) -> dict[str, Component]:
        rows = self._body()
        data = [row for row in rows if not is_comment(row)]
        try:
            columns = settle_columns(self._header, [row for row in data if not self._is_sum(row)], self._remarks)
        except CellError as error:
            self._refuse(error)
            return {}
        cells = Cells(self._sheet, self._header, data, columns, self._source.unit, self._remarks)
        items = of_vehicle(gather(rows, columns, self._refuse), columns.mode, vehicle, vehicles, self._remarks)
        table: list[Modes] = []
        for item in items:
            if not self._is_heading(item) and (_keeps_sums(columns) or not is_total(item.name)):
                try:
                    table.append(read_modes(item, columns, cells, self._remarks))
                except CellError as error:
                    self._refuse(error, item.name)
        laws = Laws(table, columns, cells, self._remarks)
        components = {}
        for modes in table:
            try:
                components[modes.item] = laws.component(modes)
            except CellError as error:
                self._refuse(error, modes.item)
        self._name_unused(columns, laws.used, data, [row for modes in table for row in modes.rows])
        self._source.warnings += self._remarks.warnings()
        return components

    def _body(self) -> list[Row]:
        """The rows under the header, without the header again at the top of each page."""
        rows = []
        repeated = [row.cells for row in self._header.rows]
        for row in self._sheet.rows:
            if row.line <= self._header.rows[-1].line or row.cells in repeated:
                continue
            if self._sheet.separator and any(row.cells[len(self._header.titles) :]) and not is_comment(row):
                self._refuse(
                    CellError("this row has more cells than the header; a number with a comma needs quotes", row)
                )
            else:
                rows.append(row)
        return rows

    def _is_sum(self, row: Row) -> bool:
        return is_total(row.text(self._header.name))

    def _is_heading(self, item: Item) -> bool:
        """A name alone in its row. In a table of just names and rates, one word is rather a name without its rate."""
        is_alone = all(sum(map(bool, row.cells)) == 1 and not row.typed.unsaved for row in item.rows)
        if len(item.rows) > 1 and not all(row.text(self._header.name) for row in item.rows):
            return False
        if not is_alone or (len(self._header.titles) <= 2 and " " not in item.name):
            return False
        message = f"{item.name[:60]!r} has no figures, so it was taken for a heading or a note"
        self._remarks.add(message, item.rows[0], kind="heading")
        return True

    def _refuse(self, error: CellError, item: str = "") -> None:
        """A row of totals need not make sense as a component."""
        problem = self._sheet.problem(str(error), error.row, error.column)
        if not is_total(item) and str(problem) not in self._refused:
            self._refused.add(str(problem))
            self._source.add(problem)

    def _name_unused(self, columns: Columns, used: set[int], data: list[Row], read: list[Row]) -> None:
        taken = {columns.name, columns.mode, columns.vehicle, columns.ratio, columns.error_factor, *columns.quantities}
        if not columns.rates or not all(title.unit for title in columns.rates.values()):
            taken.add(columns.unit)
        taken |= used | {column for column in columns.figures if not any(row.has(column) for row in read)}
        titled = {column for column, title in enumerate(self._header.written) if title}
        filled = {column for row in data for column, cell in enumerate(row.cells) if cell}
        names = [
            repr(self._header.written[column]) if column in titled else f"{column_letters(column)} (no title)"
            for column in sorted((titled | filled) - taken)
        ]
        if names:
            subject = "this column is" if len(names) == 1 else "these columns are"
            self._remarks.add(f"{subject} not used: {', '.join(names)}", self._header.rows[0])


def _keeps_sums(columns: Columns) -> bool:
    """In a plain list of rates a row of totals is a component like any other, which a tree may use."""
    return not columns.quantities and columns.ratio is None
