"""Plain text for a terminal, and JSON."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

from ..model.mission import SECONDS

_SLACK = 1e-6  # seconds that a change of unit may have lost


def printable(text: object) -> str:
    """Names and diagnostics must not move the cursor or change the colours."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in str(text))


def shortened(text: str, length: int = 40) -> str:
    text = printable(text)
    return text if len(text) <= length else text[: length - 1] + "…"


def risk(value: float | None) -> str:
    return "-" if value is None else f"{value:g}" if value in (0, 1) else f"{value:.3e}"


def odds(value: float) -> str:
    """A risk as "1 in 310", to two figures. Only 0 is "none", and only 1 is "certain to fail".

    It never looks more than 5% safer than it is.
    """
    if value <= 0:
        return "none"
    if value >= 1:
        return "certain to fail"
    if value > 0.9:
        return "almost certain" if value >= 0.99 else "over 9 in 10"
    if value > 0.5:
        return f"{math.ceil(value * 10 - 0.05)} in 10"
    if value < 1e-12:
        return "under 1 in a trillion"
    count = float(f"{1 / value:.2g}")
    for size, name in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if count >= size:
            return f"1 in {count / size:g} {name}"
    return f"1 in {count:,g}"


def clock(seconds: float) -> str:
    """As 4:10 or 1:04:10. It rounds down, so that it never shows more time left than there is."""
    minutes, rest = divmod(math.floor(max(seconds, 0.0) + _SLACK), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{rest:02}" if hours else f"{minutes}:{rest:02}"


def with_clock_times(text: str, unit: str) -> str:
    """A reason, in which each fault that is "at 710 s" is "at 11:50"."""
    fault_time = rf"(?<= at )(\d+(?:\.\d+)?(?:e[+-]\d+)?) {unit}(?=[;.]|$)"
    return re.sub(fault_time, lambda time: clock(float(time[1]) * SECONDS[unit]), text)


def share(value: float) -> str:
    return f"{value:.1%}"


def factor(value: float | None) -> str:
    return "-" if value is None else "infinite" if value == math.inf else f"{value:.4g}"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    cells = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)) for row in cells)
    return "\n".join(line.rstrip() for line in lines)


def as_json(value: Any, indent: int | None = 2) -> str:
    """Strict JSON. An infinite worth is written 1e999, which JSON parsers read as infinity."""
    text = json.dumps(value, indent=indent, default=vars)
    return re.sub(r'(?m)(_worth": )Infinity(,?)$', r"\g<1>1e999\2", text)
