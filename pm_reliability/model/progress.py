"""How a long computation lets its caller show progress."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

Progress = Callable[[Sequence[Any], str], Iterable[Any]]  # (items, what they are) -> the same items


def quietly(items: Sequence[Any], _: str) -> Iterable[Any]:
    return items
