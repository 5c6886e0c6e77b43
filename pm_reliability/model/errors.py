"""Errors that are the input's doing, not the program's."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple


class Problem(NamedTuple):
    """One mistake, and where it is."""

    message: str
    file: str = ""
    line: int = 0

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.file and self.line else self.file
        return f"{place}: {self.message}" if place else self.message


class InputError(ValueError):
    """A model, observation or other input that cannot be used. The text has one line per mistake."""

    def __init__(self, *problems: Problem | str) -> None:
        self.problems = tuple(Problem(p) if isinstance(p, str) else p for p in problems)
        super().__init__("\n".join(map(str, self.problems)))


class LimitError(InputError):
    """A model that is past one of the stated limits."""


def explained(error: Exception) -> str:
    """Bad input explains itself. Anything else is a fault of ours, and its type is worth showing."""
    return str(error) if isinstance(error, InputError) else repr(error)


def unknown_name(what: str, name: object, known: Iterable[str]) -> str:
    """Say that `name` is unknown, with the nearest known name or, if they are few, all of them."""
    from difflib import get_close_matches

    names = list(known)
    folded = {candidate.lower(): candidate for candidate in names}
    nearest = get_close_matches(str(name).lower()[:200], folded, n=1)
    if nearest:
        return f"unknown {what} {name!r}; did you mean {folded[nearest[0]]!r}?"
    if 0 < len(names) <= 12:
        return f"unknown {what} {name!r}; expected one of: {', '.join(names)}"
    return f"unknown {what} {name!r}"
