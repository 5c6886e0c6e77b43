"""Find the sets of deviates that multiply, as the rates of redundant parts do, and the variance that each set adds."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from itertools import combinations

import numpy as np

from ...model.progress import Progress
from .curves import Curves, Risk, at_once

Group = tuple[int, ...]  # deviates, in order

_MOST_CANDIDATES = 40
_FEWEST_CANDIDATES = 12
_BEAM = 8  # the groups of one size that are tried with one more member
_LARGEST_GROUP = 8
_NEGLIGIBLE = 0.02  # of the variance: if the groups of one size add less, no larger ones are tried


class _Corners:
    """The risk with some deviates where they add most to the variance, and the rest at their anchors."""

    def __init__(self, risk: Risk, curves: Curves, progress: Progress) -> None:
        self._risk, self._anchor, self._progress = risk, curves.anchor, progress
        peaks = curves.parts.argmax(1)
        self._peaks = curves.nodes[peaks]
        self._squares = curves.effects[np.arange(len(peaks)), peaks] ** 2
        self._variances = curves.parts.sum(1)
        self._risks: dict[Group, float] = {}

    def variances(self, groups: list[Group]) -> dict[Group, float]:
        """What each group adds beyond its subgroups: its mixed difference, scaled to its members' own variances."""
        self._work_out(part for group in groups for part in _subgroups(group))
        variances = {}
        for group in groups:
            difference = math.fsum((-1) ** len(part) * self._risks[part] for part in _subgroups(group))
            scale = math.prod(self._variances[one] / self._squares[one] for one in group)
            variances[group] = difference**2 * float(scale)
        return variances

    def _work_out(self, groups: Iterable[Group]) -> None:
        missing, step = sorted(set(groups).difference(self._risks)), at_once(len(self._anchor))
        for first in self._progress(range(0, len(missing), step), "rates that multiply"):
            own = missing[first : first + step]
            points = np.tile(self._anchor, (len(own), 1))
            for point, group in zip(points, own, strict=True):
                point[list(group)] = self._peaks[list(group)]
            self._risks.update(zip(own, self._risk(points).tolist(), strict=True))


def _subgroups(group: Group) -> Iterator[Group]:
    for size in range(len(group) + 1):
        yield from combinations(group, size)


def interactions(risk: Risk, curves: Curves, effort: int, progress: Progress) -> dict[Group, float]:
    """All pairs of the deviates that matter most alone; then the largest groups with one more, while that adds much."""
    alone = curves.parts.sum(1)
    count = min(max(math.isqrt(effort), _FEWEST_CANDIDATES), _MOST_CANDIDATES)
    candidates = sorted(int(one) for one in np.argsort(-alone, kind="stable")[:count] if alone[one] > 0)
    corners = _Corners(risk, curves, progress)
    groups: list[Group] = list(combinations(candidates, 2))
    found: dict[Group, float] = {}
    while groups and len(groups[0]) <= _LARGEST_GROUP:
        added = corners.variances(groups)
        found.update(added)
        if sum(added.values()) < _NEGLIGIBLE * (alone.sum() + sum(found.values())):
            break
        largest = sorted(added, key=added.__getitem__, reverse=True)[:_BEAM]
        groups = sorted({tuple(sorted((*group, one))) for group in largest for one in candidates if one not in group})
    return found
