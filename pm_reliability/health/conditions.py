"""Tests on the value of a level, a key or a field."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

_NO_VALUE = ("", "unknown", "none", "n/a", "nan")


def as_number(value: object) -> float | None:
    """Diagnostics carry numbers as text: decimal, hexadecimal, or true and false."""
    text = str(value).strip().lower()
    text = {"true": "1", "false": "0"}.get(text, text)
    try:
        return float(int(text, 16) if text.startswith("0x") else text)
    except (ValueError, OverflowError):
        return None


def is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def is_no_value(value: object) -> bool:
    number = as_number(value)
    if number is not None:
        return not math.isfinite(number)
    return str(value).strip().lower() in _NO_VALUE


def _is_one_of(value: object, choices: tuple[str, ...]) -> bool:
    text = str(value).strip().casefold()
    if any(text == choice.casefold() for choice in choices):
        return True
    number = as_number(value)
    return number is not None and any(number == as_number(choice) for choice in choices)


def _as_mask(value: object) -> int | None:
    """Not by way of a float, which would lose the low bits of a wide mask."""
    text = str(value).strip().lower()
    try:
        return int(text, 16 if text.startswith("0x") else 10)
    except ValueError:
        number = as_number(value)
        return int(number) if number is not None and number.is_integer() else None


@dataclass(frozen=True)
class Condition:
    """It holds if any of its parts does."""

    values: tuple[str, ...] = ()
    below: float = -math.inf
    above: float = math.inf
    bits: int = 0  # any of these is set
    contains: tuple[str, ...] = ()  # a list has any of these
    opposite: Condition | None = None  # does not hold, of a value that it can be tested on

    @property
    def needs_number(self) -> bool:
        if self.opposite:
            return self.opposite.needs_number
        return bool(self.bits) or self.below > -math.inf or self.above < math.inf

    def holds(self, value: object) -> bool:
        if self.opposite:
            return self.opposite.can_test(value) and not self.opposite.holds(value)
        if self.contains:
            items = value if isinstance(value, Iterable) and is_list(value) else str(value).split(",")
            return any(_is_one_of(item, self.contains) for item in items)
        if self.bits:
            return bool((_as_mask(value) or 0) & self.bits)
        if self.values:
            return _is_one_of(value, self.values)
        number = as_number(value) if self.needs_number else None
        return number is not None and (number < self.below or number > self.above)

    def can_test(self, value: object) -> bool:
        if is_no_value(value):
            return False
        return as_number(value) is not None or not self.needs_number


NEVER = Condition()
