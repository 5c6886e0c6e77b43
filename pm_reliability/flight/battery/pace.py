"""How fast a pack really runs down, as a multiple of the model's pace.

A level that is read from the voltage wanders with the load, and for a while that looks like a drain. So a fall counts
only if it is steady, and is deeper than the pace so far and the wander together can explain.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

_KEPT_EVERY, _KEPT = 3.5, 900  # seconds, and levels
_FEWEST, _LONGER = 8, 1.5  # levels in the shortest span that is judged, and the ratio of each span to the one before
_SAG, _SAG_SPAN = 0.16, 40.0  # the share by which a change of load may make any pack seem to fall in so many seconds
_LEAST_SAG = 0.04  # in a span however long
_STEP = 0.01  # of a counter
_SUDDEN = 3  # levels, over which the median spreads a sudden sag
_WANDERS, _MOST_WANDER = 60.0, 0.1  # a rise within so many seconds is wander, up to this share
_SLOWER, _EASED = 0.6, 120.0  # a pace is given up for less than this share of it, over so many seconds at least


class Sample(NamedTuple):
    at: float
    share: float


class _Fall(NamedTuple):
    slope: float  # in shares a second
    span: float  # seconds
    is_steady: bool
    sag: float  # the deepest drop beyond that slope within a few levels, which is a change of load and no drain


class Pace:
    def __init__(self, full: float, value: float = 1.0, error: float = 0.0) -> None:
        """`full` is the model's endurance in seconds."""
        self.value = value  # never under 1, since the load may rise again
        self.error = error
        self._full = full
        self._levels: deque[Sample] = deque(maxlen=_KEPT)  # since the pace last changed
        self._wander = 0.0

    def add(self, level: Sample) -> None:
        if self._levels and level.at - self._levels[-1].at < _KEPT_EVERY:
            return
        self._note_wander(level)
        self._levels.append(level)
        if len(self._levels) >= _FEWEST:
            self._judge()

    def _judge(self) -> None:
        """A part must stand out from the whole, too. Between changes it only grows, so that it does not swing."""
        whole = _fall(list(self._levels))
        usual = self.value / self._full
        for levels in self._spans():
            fall = _fall(levels)
            if fall.is_steady and self._is_quicker(fall, usual):
                self._take(fall, fall.slope - self._error(fall), levels)
                return
            if fall.is_steady and self._is_slower(fall):
                self._take(fall, fall.slope + self._error(fall), levels)
                return
            usual = max(usual, whole.slope)
            if self.value > 1 and fall.is_steady and fall.span >= _WANDERS:
                least = fall.slope - (self._wander + _STEP) / fall.span
                self.value = max(self.value, least * self._full)
        if self.value > 1:
            self.error = self._error(whole) * self._full

    def _note_wander(self, level: Sample) -> None:
        for earlier in reversed(self._levels):
            if level.at - earlier.at > _WANDERS:
                break
            rise = level.share - earlier.share + (level.at - earlier.at) / self._full
            self._wander = min(max(self._wander, rise), _MOST_WANDER)

    def _spans(self) -> Iterator[Sequence[Sample]]:
        """The latest levels: all of them, and then fewer and fewer."""
        levels = list(self._levels)
        count = len(levels)
        while count >= _FEWEST:
            yield levels[-count:]
            count = int(count / _LONGER)

    def _is_quicker(self, fall: _Fall, usual: float) -> bool:
        sag = max(_SAG * math.sqrt(_SAG_SPAN / fall.span), _LEAST_SAG)
        return (fall.slope - usual) * fall.span > sag + max(self._wander, 2 * fall.sag)

    def _is_slower(self, fall: _Fall) -> bool:
        """A counter that has stopped does not show that the pace has eased."""
        most = (fall.slope + 2 * self._error(fall)) * self._full
        return self.value > 1 and fall.slope > 0 and fall.span >= _EASED and most < _SLOWER * self.value

    def _take(self, fall: _Fall, slope: float, levels: Sequence[Sample]) -> None:
        self.value = max(slope * self._full, 1.0)
        self.error = self._error(fall) * self._full if self.value > 1 else 0.0
        self._levels = deque(levels, maxlen=_KEPT)

    def _error(self, fall: _Fall) -> float:
        return self._wander / 3 / fall.span


def _fall(levels: Sequence[Sample]) -> _Fall:
    """By the medians of its quarters. A step or a sag shows between two of them, and a drain between all."""
    count = len(levels)
    quarters = [levels[count * part // 4 : count * (part + 1) // 4] for part in range(4)]
    middles = [Sample(median(s.at for s in quarter), median(s.share for s in quarter)) for quarter in quarters]
    slopes = [_slope(*pair) for pair in pairwise(middles)]
    slope = min(_slope(middles[0], middles[-1]), median(slopes))
    sag = max(
        one.share - later.share - slope * (later.at - one.at)
        for one, later in zip(levels, levels[_SUDDEN:], strict=False)
    )
    return _Fall(slope, levels[-1].at - levels[0].at, min(slopes) >= slope / 2, sag)


def _slope(earlier: Sample, later: Sample) -> float:
    return (earlier.share - later.share) / (later.at - earlier.at)
