"""Plain text for a terminal, and JSON."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any


def printable(text: object) -> str:
    """Names and diagnostics must not move the cursor or change the colours."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in str(text))


def risk(value: float | None) -> str:
    return "-" if value is None else f"{value:g}" if value in (0, 1) else f"{value:.3e}"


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
