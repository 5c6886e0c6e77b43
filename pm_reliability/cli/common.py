"""What the commands share: messages and progress on standard error."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Sequence
from typing import Any

from ..views.text import printable


def warn(warnings: Iterable[object]) -> None:
    for warning in warnings:
        print(f"warning: {printable(warning)}", file=sys.stderr)


def progress(items: Sequence[Any], what: str) -> Iterable[Any]:
    """A bar that shows on a terminal at once, and elsewhere only when the work is long."""
    from tqdm import tqdm

    quiet = not sys.stderr.isatty()
    return tqdm(items, desc=what, leave=False, delay=5 if quiet else 0.2, mininterval=5 if quiet else 0.1)
