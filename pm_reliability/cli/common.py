"""What the commands share: messages and progress on standard error."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from ..model.errors import InputError, Problem
from ..views.text import printable


def exit_status(work: Callable[[], int | None]) -> int:
    """Run a command or a node. Bad input is reported without a traceback."""
    try:
        status = work()
        sys.stdout.flush()
    except InputError as error:
        for problem in error.problems:
            print(f"error: {printable(problem)}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130
    return status or 0


def warn(warnings: Iterable[object]) -> None:
    for warning in warnings:
        print(f"warning: {printable(warning)}", file=sys.stderr)


def bar(total: float, what: str, items: Iterable[Any] | None = None) -> Any:
    """A progress bar that shows on a terminal at once, and elsewhere only when the work is long."""
    from .progress_bar import DelayedBar

    delay, interval = (0.2, 0.1) if sys.stderr.isatty() else (5, 5)
    layout = "{l_bar}{bar}| {elapsed}<{remaining}"
    return DelayedBar(delay, items, what, total, leave=False, mininterval=interval, bar_format=layout)


def say(line: str) -> None:
    """Print at once, clear of any progress bar."""
    from .progress_bar import DelayedBar

    if sys.stderr.isatty():
        DelayedBar.write(line)
    else:
        print(line)
    sys.stdout.flush()


def progress(items: Sequence[Any], what: str) -> Iterable[Any]:
    return bar(len(items), what, items)


def write_file(path: Path, text: str) -> None:
    try:
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(Problem(f"cannot be written: {error.strerror}", str(path))) from None
