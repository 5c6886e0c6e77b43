"""How fast a pack really runs down, as a multiple of the model's pace. Only a steady fall counts, and a sag is none."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

_SPANS = (40.0, 120.0, 360.0, 1200.0)  # seconds over which a fall is looked for
_KEPT_EVERY = 0.9  # seconds
_JUDGED_EVERY = 4.0  # seconds
_FEWEST = 12  # readings
_SAG = 6.0  # over a span in seconds: the share by which a change of load may make a pack seem to fall in that time
_LEAST_FALL = 0.015  # beyond the model's; a counter has steps of 1%
_SURE = 4.0  # standard errors
_SLOWER = 0.75  # a pace is given up only for one that is less than this share of it
_HELD = 120.0  # seconds, at least


class Sample(NamedTuple):
    at: float
    share: float


class _Fall(NamedTuple):
    """In shares a second."""

    slope: float
    error: float
    is_steady: bool


class Pace:
    def __init__(self, full: float) -> None:
        """`full` is the model's endurance in seconds."""
        self.value = 1.0  # never less, since the load may rise again
        self.error = 0.0
        self._full = full
        self._samples: deque[Sample] = deque(maxlen=round(_SPANS[-1] / _KEPT_EVERY))
        self._judged_at = self._shown_at = -math.inf

    def add(self, sample: Sample) -> None:
        if not self._samples or sample.at - self._samples[-1].at >= _KEPT_EVERY:
            self._samples.append(sample)
        if sample.at - self._judged_at < _JUDGED_EVERY:
            return
        self._judged_at = sample.at
        if self.value > 1 and sample.at - self._shown_at >= _HELD:
            self._ease(self._last(_HELD))
        for span in _SPANS:
            self._quicken(self._last(span))
            if sample.at - self._samples[0].at <= span:
                break

    def _last(self, span: float) -> list[Sample]:
        return [sample for sample in self._samples if sample.at >= self._judged_at - span]

    def _quicken(self, samples: Sequence[Sample]) -> None:
        if len(samples) < _FEWEST:
            return
        fall, span = _fall(samples), samples[-1].at - samples[0].at
        excess = fall.slope - 1 / self._full
        is_long = span >= 0.9 * _SPANS[0]
        if not (is_long and fall.is_steady) or excess < max(_SURE * fall.error, _SAG / span**2, _LEAST_FALL / span):
            return
        shown = (fall.slope - 2 * fall.error) * self._full  # so noise makes it grow, and not swing
        if shown >= _SLOWER * self.value:
            self._shown_at = self._judged_at
        if shown > self.value:
            self.value, self.error = shown, fall.error * self._full

    def _ease(self, samples: Sequence[Sample]) -> None:
        """A counter that has stopped does not show that the pace has eased."""
        if len(samples) < _FEWEST:
            return
        fall = _fall(samples)
        most = (fall.slope + _SURE * fall.error) * self._full
        if fall.is_steady and fall.slope > 0 and most < _SLOWER * self.value:
            self.value, self.error = max(most, 1.0), 0.0


def _fall(samples: Sequence[Sample]) -> _Fall:
    """By the medians of its quarters. A step or a sag shows between two of them, and a drain between all."""
    count = len(samples)
    quarters = [samples[count * part // 4 : count * (part + 1) // 4] for part in range(4)]
    middles = [Sample(median(s.at for s in quarter), median(s.share for s in quarter)) for quarter in quarters]
    first, last = middles[0], middles[-1]
    slope = _slope(first, last)
    scatter = 1.48 * median(abs(s.share - first.share + slope * (s.at - first.at)) for s in samples)
    error = 1.25 * scatter * math.sqrt(2 / len(quarters[0])) / (last.at - first.at)  # of two medians' difference
    return _Fall(slope, error, all(_slope(*pair) >= slope / 2 for pair in pairwise(middles)))


def _slope(earlier: Sample, later: Sample) -> float:
    return (earlier.share - later.share) / (later.at - earlier.at)
