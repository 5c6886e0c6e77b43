"""Rows of the benchmark's table, and timing."""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

MODELS = Path(__file__).parent / "models"


class Row(NamedTuple):
    work: str
    measured: str
    target: str
    met: bool


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


def median(work: Callable[[int], Any], count: int) -> float:
    """`work` is given the number of the repeat, so that no two are the same question."""
    return statistics.median(timed(lambda number=number: work(number))[0] for number in range(count))


def seconds(value: float) -> str:
    return f"{value * 1e3:.3g} ms" if value < 0.1 else f"{value:.3g} s"


def within(work: str, measured: float, limit: float) -> Row:
    return Row(work, seconds(measured), seconds(limit), measured <= limit)


def faster(work: str, ours: float, theirs: float, factor: int) -> Row:
    ratio = theirs / ours
    shown = f"{ratio:.0f}×" if ratio >= 10 else f"{ratio:.1f}×"
    return Row(work, f"{shown} ({seconds(ours)}, {seconds(theirs)})", f"{factor}×", ratio >= factor)


def agree(what: str, ours: float, theirs: float, tolerance: float = 1e-7) -> None:
    if not abs(ours - theirs) <= tolerance * abs(theirs):
        raise SystemExit(f"{what}: the answers differ: {ours!r} and {theirs!r}")
