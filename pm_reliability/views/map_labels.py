"""Room for labels on the map, so that none covers another, or a marker."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

_LETTER, _LINE = 7.8, 15.0  # pixels, of a wide font
_CELL = 5.0
_SIDES = ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (1, 1), (-1, -1), (-1, 1))
NEAR, FAR = (10.0,), (10.0, 17.0, 24.0, 38.0, 56.0)  # how far from its marker a label may stand


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def overlaps(self, other: Box) -> bool:
        is_across = self.left < other.right and other.left < self.right
        return is_across and self.top < other.bottom and other.top < self.bottom

    def is_inside(self, other: Box) -> bool:
        is_across = other.left <= self.left and self.right <= other.right
        return is_across and other.top <= self.top and self.bottom <= other.bottom


def width_of(text: str) -> float:
    def share(letter: str) -> float:
        if unicodedata.east_asian_width(letter) in "WF" or letter in "MWmw@%…":
            return 1.7
        return 0.65 if letter in " ,.:il" else 1.25 if letter.isupper() else 1.1

    return _LETTER * sum(map(share, text))


class Room:
    def __init__(self, within: Box) -> None:
        self._within = within
        self._taken: list[Box] = []
        self._crossed: set[tuple[int, int]] = set()  # cells

    def keep_clear(self, x: float, y: float, radius: float) -> None:
        self._taken.append(Box(x - radius, y - radius, x + radius, y + radius))

    def rather_avoid(self, line: Sequence[tuple[float, float]]) -> None:
        for (x, y), (next_x, next_y) in pairwise(line):
            steps = math.ceil(math.hypot(next_x - x, next_y - y) / _CELL) or 1
            for step in range(steps + 1):
                self._crossed.add((_cell(x + (next_x - x) * step / steps), _cell(y + (next_y - y) * step / steps)))

    def take(self, text: str, x: float, y: float, gaps: tuple[float, ...]) -> Box | None:
        """Of the nearest free places beside a point, the one that hides least of the lines."""
        width = width_of(text)
        reach = Box(x - gaps[-1] - width, y - gaps[-1] - _LINE, x + gaps[-1] + width, y + gaps[-1] + _LINE)
        nearby = [box for box in self._taken if box.overlaps(reach)]
        for gap in gaps:
            boxes = (box for box in _around(x, y, width, gap) if box.is_inside(self._within))
            if free := [box for box in boxes if not any(map(box.overlaps, nearby))]:
                self._taken.append(min(free, key=self._hidden))
                return self._taken[-1]
        return None

    def _hidden(self, box: Box) -> int:
        cells = product(range(_cell(box.left), _cell(box.right) + 1), range(_cell(box.top), _cell(box.bottom) + 1))
        return len(self._crossed.intersection(cells))


def _cell(pixels: float) -> int:
    return math.floor(pixels / _CELL)


def _around(x: float, y: float, width: float, gap: float) -> Iterator[Box]:
    for across, down in _SIDES:
        step = gap * (0.75 if across and down else 1.0)
        left = x + across * (step + width / 2) - width / 2
        top = y + down * (step + _LINE / 2) - _LINE / 2
        yield Box(left, top, left + width, top + _LINE)
