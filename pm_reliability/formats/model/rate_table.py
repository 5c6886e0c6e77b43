"""Read component rates from a CSV table, as a spreadsheet saves it."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from ...model.errors import InputError, Problem
from ...model.lifetime import Component, Law
from .. import quantities
from ..document import Source
from ..text import read_text

_NAMES = ("component", "component name", "name", "part", "part name", "item", "event", "basic event", "id")
_MODES = ("mode", "failure mode")
_VALUE = re.compile(
    r"(?:(?:failure |hazard )?(?P<rate>rate|lambda|λ)|(?P<fit>fits?(?: rate)?)|(?P<mtbf>mtbf|mttf))(?P<unit>\W.*)?"
)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_TITLE_ROWS = 50


class _Header(NamedTuple):
    width: int
    name: int
    mode: int | None
    values: dict[int, tuple[str, str]]  # column -> rate, fit or mtbf; and its unit


def read_rates(path: Path, unit: float, warnings: list[Problem]) -> dict[str, Component]:
    """Rates per `unit` seconds. Several rows of one component, each with its mode, are competing modes."""
    text, assumed = read_text(path)
    warnings += assumed
    source = Source(str(path), unit)
    header, line, rows = _table(text, source)
    if (
        rows
        and not "".join(rows[0][1][header.name : header.name + 1]).strip()
        and not re.search(r"\d(?!/)", "".join(rows[0][1]))
    ):
        units = rows.pop(0)[1] + [""] * header.width  # a row of units under the titles
        header.values.update({c: (kind, own or _unit(units[c])) for c, (kind, own) in header.values.items()})
    cells = [row[column].strip() for _, row in rows for column in header.values if column < len(row)]
    marks = {_decimal_mark(cell) for cell in cells} - {""}
    modes: dict[str, dict[str, Law]] = defaultdict(dict)
    for kind, written in header.values.values():
        if (
            not written
            and kind != "fit"
            and unit != 3600
            and not all(re.search(r"[a-df-zA-DF-Z]", cell) for cell in cells if cell)
        ):
            example = "'MTBF (h)'" if kind == "mtbf" else "'rate (/h)'"
            raise InputError(
                Problem(
                    f"the {kind} column has no unit, and the model's is not hours; head it as in {example}",
                    str(path),
                    line,
                )
            )
    for line, row in rows:
        row = [cell.strip() for cell in row] + [""] * header.width
        name, mode = row[header.name], "" if header.mode is None else row[header.mode]
        try:
            if any(row[header.width :]):
                raise ValueError("this row has more cells than the header; a number with a comma needs quotes")
            if not name or "." in name + mode or not (name + mode).isprintable():
                raise ValueError(f"the component name {name!r} must be printable, not empty, and without a dot")
            if mode in modes[name] or (modes[name] and "" in (mode, *modes[name])):
                raise ValueError(f"{name} is listed twice; give each row its own mode")
            modes[name][mode] = Law(_rate(name, row, header, marks, unit))
        except ValueError as error:
            source.add(Problem(str(error), source.file, line))
    source.finish()
    return {name: Component(tuple(laws), tuple(laws.values())) for name, laws in modes.items()}


def _table(text: str, source: Source) -> tuple[_Header, int, list[tuple[int, list[str]]]]:
    """The header and its line, under whichever separator gives one; and the rows that are not empty or comments."""
    for separator in ";\t,|":
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        try:
            for _, row in zip(range(_TITLE_ROWS), reader, strict=False):
                if header := _header(row):
                    line = reader.line_num
                    rows = [(reader.line_num, other) for other in reader if "".join(other).strip() and other != row]
                    return header, line, [(number, other) for number, other in rows if not other[0].startswith("#")]
        except csv.Error as error:
            raise InputError(Problem(f"not valid CSV: {error}", source.file, reader.line_num)) from None
    raise InputError(
        Problem("no header found: expected a column 'component', and one of 'rate', 'FIT' or 'MTBF'", source.file, 1)
    )


def _header(row: list[str]) -> _Header | None:
    titles = [" ".join(unicodedata.normalize("NFKC", cell).replace("_", " ").lower().split()) for cell in row]
    values = {}
    for column, title in enumerate(titles):
        if match := _VALUE.fullmatch(title):
            kind = next(kind for kind in ("rate", "fit", "mtbf") if match[kind])
            values[column] = kind, _unit(match["unit"] or "")
    name = next((titles.index(title) for title in _NAMES if title in titles), None)
    mode = next((titles.index(title) for title in _MODES if title in titles), None)
    return _Header(len(row), name, mode, values) if values and name is not None else None


def _unit(text: str) -> str:
    return re.sub(r"^(in |1(?=/))", "", text.lower().strip(" ()[],:"))


def _decimal_mark(cell: str) -> str:
    """The mark that this cell shows to be the decimal one, if it shows any."""
    digits = re.match(r"[\d.,]*", cell)[0]  # type: ignore[index]
    marks = re.findall(r"[.,]", digits)
    if len(set(marks)) == 2:
        return marks[-1]
    if len(marks) > 1:
        return "." if marks[0] == "," else ","
    return (
        marks[0] if marks and (not _THOUSANDS.fullmatch(digits) or re.match(r"[eE][-+\d]", cell[len(digits) :])) else ""
    )


def _plain_number(cell: str, marks: set[str]) -> str:
    cell = re.sub(r"(?<=\d)[\s'’](?=\d{3}(\D|$))", "", cell)
    digits = re.match(r"[\d.,]*", cell)[0]  # type: ignore[index]
    mark = _decimal_mark(cell) or (next(iter(marks)) if len(marks) == 1 else "")
    if not mark and _THOUSANDS.fullmatch(digits):
        whole, rest = digits[:-4], digits[-3:]
        raise ValueError(
            f"{cell!r} could mean {whole}{rest} or {whole} and a fraction; write {whole}{rest} or {whole}.{rest}0"
        )
    grouping = "," if mark == "." else "."
    if (
        mark
        and grouping in digits
        and not re.fullmatch(rf"\d{{1,3}}(\{grouping}\d{{2,3}})*\{grouping}\d{{3}}(\{mark}\d*)?", digits)
    ):
        raise ValueError(f"{cell!r} is not a number")
    return digits.replace(grouping, "").replace(mark or ".", ".") + cell[len(digits) :]


def _rate(name: str, row: list[str], header: _Header, marks: set[str], unit: float) -> float:
    rates = []
    for column, (kind, written) in header.values.items():
        if row[column]:
            text = _plain_number(row[column], marks)
            if not re.search(r"[a-df-zA-DF-Z]", text):
                per = kind == "rate" and written and not re.match(r"/|per |failures |fit|fpmh|\w+\^?-1", written)
                text += " FIT" if kind == "fit" else f" {'/' if per else ''}{written}"
            life = quantities.time(text, unit) if kind == "mtbf" else 1.0
            if life == 0:
                raise ValueError(f"the MTBF of {name} must be more than 0")
            rates.append(1 / life if kind == "mtbf" else quantities.rate(text, unit))
    if not rates:
        raise ValueError(f"{name} has no rate")
    if max(rates) > 1.02 * min(rates):
        raise ValueError(f"the columns disagree about the rate of {name}")
    return rates[0]
