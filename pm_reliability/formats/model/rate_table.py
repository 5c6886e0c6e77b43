"""Read components from a table of rates: a CSV file, or the sheets of a workbook."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

from ...model.errors import InputError, Problem
from ...model.lifetime import Component
from ..document import Source
from ..tables.archive import is_workbook
from ..tables.delimited import read_delimited
from ..tables.header import find_header
from ..tables.items import is_total
from ..tables.sheet import Sheet
from ..tables.table import Table
from ..tables.workbook import read_workbook
from ..text import read_bytes

_NO_HEADER = (
    "no header found: expected a column 'component', and one of 'rate', 'FIT' or 'MTBF', or 'failures' and 'exposure'"
)
_PICK_A_SHEET = "to read just one, write rates: {file: FILE, sheet: NAME}"


def read_rates(
    path: Path,
    unit: float,
    warnings: list[Problem],
    vehicle: str = "",
    vehicles: Collection[str] = (),
    sheet_name: str = "",
) -> dict[str, Component]:
    """Rates per `unit` seconds, for `vehicle`, which is one of the model's `vehicles`."""
    source = Source(str(path), unit)
    sheets = _sheets(path, sheet_name, warnings)
    tables = [(sheet, header) for sheet in sheets if (header := find_header(sheet.rows))]
    if not tables:
        looked_in = f", in the sheet {' or '.join(repr(sheet.name) for sheet in sheets)}" if sheets else ""
        raise InputError(Problem(_NO_HEADER + looked_in, source.file, 1))
    components: dict[str, Component] = {}
    origins: dict[str, str] = {}
    for sheet, header in tables:
        for name, component in Table(sheet, header, source).components(vehicle, vehicles).items():
            if components.setdefault(name, component) != component and not is_total(name):
                message = f"{name} has other figures in the sheet {origins[name]!r}; {_PICK_A_SHEET}"
                source.add(sheet.problem(message, header.rows[0]))
            origins.setdefault(name, sheet.name)
    source.finish()
    warnings += source.warnings
    if len(tables) > 1:
        names = ", ".join(repr(sheet.name) for sheet, _ in tables)
        warnings.append(Problem(f"the sheets {names} were all read; {_PICK_A_SHEET}", source.file))
    read = {sheet.name for sheet, _ in tables}
    if passed_over := [repr(sheet.name) for sheet in sheets if sheet.rows and sheet.name not in read]:
        warnings.append(Problem(f"not used, for want of a header: the sheet {', '.join(passed_over)}", source.file))
    return components


def _sheets(path: Path, sheet_name: str, warnings: list[Problem]) -> list[Sheet]:
    data = read_bytes(path)
    if is_workbook(data):
        return read_workbook(data, str(path), sheet_name)
    if sheet_name:
        raise InputError(Problem(f"is not a workbook, so it has no sheet {sheet_name!r}", str(path)))
    return read_delimited(path, warnings)
