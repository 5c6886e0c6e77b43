"""Numbers as spreadsheets save them, with either decimal mark and with thousands apart."""

from __future__ import annotations

import re
from collections.abc import Iterable

from .units import tidy

_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_POWER = re.compile(r"(?<=\d) ?[xX*] ?10 ?(?:\^ ?\(?([-+]?\d+)\)?|(-\d+))")


def starts_as_number(cell: str) -> bool:
    return bool(re.match(r"[-+]?[.,]?\d", cell))


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that these cells show to be decimal ones."""
    return {_decimal_mark(cell) for cell in cells} - {""}


def plain_number(cell: str, marks: set[str]) -> str:
    """The cell with a decimal point, no separators, and an e for its power. `marks` settle what `1,500` means."""
    if not cell.isascii():
        cell = tidy(cell)
    cell = _POWER.sub(lambda power: f"e{power[1] or power[2]}", cell)
    cell = re.sub(r"^10\^(?=[-+]?\d)", "1e", cell)
    cell = re.sub(r"(?<=\d)[\s'’](?=\d{3}(\D|$))", "", cell)
    digits = _digits(cell)
    mark = _decimal_mark(cell) or (next(iter(marks)) if len(marks) == 1 else "")
    if not mark and _THOUSANDS.fullmatch(digits):
        whole, rest = digits[:-4], digits[-3:]
        raise ValueError(
            f"{cell!r} could mean {whole}{rest} or {whole} and a fraction; write {whole}{rest} or {whole}.{rest}0"
        )
    grouping = "," if mark == "." else "."
    is_grouped = re.fullmatch(rf"\d{{1,3}}(\{grouping}\d{{2,3}})*\{grouping}\d{{3}}(\{mark or '.'}\d*)?", digits)
    if mark and grouping in digits and not is_grouped:
        raise ValueError(f"{cell!r} is not a number")
    return digits.replace(grouping, "").replace(mark or ".", ".") + cell[len(digits) :]


def split_unit(plain: str) -> tuple[str, str]:
    """The number that a plain cell begins with, and what follows it."""
    match = re.fullmatch(r"([-+]?[\d._]+(?:[eE][-+]?\d+)?)\s*(.*)", plain)
    return (match[1], match[2]) if match else (plain, "")


def _digits(cell: str) -> str:
    return cell[: len(cell) - len(cell.lstrip("0123456789.,"))]


def _decimal_mark(cell: str) -> str:
    """The mark that this cell shows to be the decimal one, if it shows any."""
    digits = _digits(cell)
    marks = re.findall(r"[.,]", digits)
    if len(set(marks)) == 2:
        return marks[-1]
    if len(marks) > 1:
        return "." if marks[0] == "," else ","
    has_power = re.match(r"[eE][-+\d]", cell[len(digits) :])
    return marks[0] if marks and (has_power or not _THOUSANDS.fullmatch(digits)) else ""
