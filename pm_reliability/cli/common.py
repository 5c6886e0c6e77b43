"""What the commands share: messages and progress on standard error."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ..model.errors import InputError, Problem
from ..views.text import printable


def warn(warnings: Iterable[object]) -> None:
    for warning in warnings:
        print(f"warning: {printable(warning)}", file=sys.stderr)


def bar(total: float, what: str, items: Iterable[Any] | None = None) -> Any:
    """A progress bar that shows on a terminal at once, and elsewhere only when the work is long."""
    from tqdm import tqdm

    delay, interval = (0.2, 0.1) if sys.stderr.isatty() else (5, 5)
    layout = "{l_bar}{bar}| {elapsed}<{remaining}"
    return tqdm(items, what, total, leave=False, delay=delay, mininterval=interval, bar_format=layout)


def say(line: str) -> None:
    """Print at once, clear of any progress bar."""
    from tqdm import tqdm

    (tqdm.write if sys.stderr.isatty() else print)(line)
    sys.stdout.flush()


def progress(items: Sequence[Any], what: str) -> Iterable[Any]:
    return bar(len(items), what, items)


def write_file(path: Path, text: str) -> None:
    try:
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(Problem(f"cannot be written: {error.strerror}", str(path))) from None
