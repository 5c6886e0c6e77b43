"""Find the sets of deviates that multiply, as the rates of redundant parts do, and the variance that each set adds."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...model.progress import Progress
from .curves import Curves, Risk, at_once

Group = tuple[int, ...]  # deviates, in order

_MOST_CANDIDATES = 120
_FEWEST_CANDIDATES = 12
_SLIGHT = 1e-6  # of the separate effects' variance: a deviate that has less is no candidate
_KEPT = 150
_BEAM = 8  # the groups of one size that are tried with one more member
_LARGEST_GROUP = 8
_NEGLIGIBLE = 0.02  # of the variance: if the groups of one size add less, no larger ones are tried


class Interaction(NamedTuple):
    """What a group adds to the risk, beyond its subgroups: a product of its members' effects, each standardised."""

    members: Group
    coefficient: float

    @property
    def variance(self) -> float:
        return self.coefficient**2


class _Corners:
    """The risk with some deviates where they add most to the variance, and the rest at their anchors."""

    def __init__(self, risk: Risk, curves: Curves, progress: Progress) -> None:
        self._risk, self._anchor, self._progress = risk, curves.anchor, progress
        peaks = curves.parts.argmax(1)
        self._peaks = curves.nodes[peaks]
        self._effects = (curves.effects[np.arange(len(peaks)), peaks] / curves.units).tolist()
        self._risks: dict[Group, float] = {}

    def interactions(self, groups: list[Group]) -> list[Interaction]:
        """Each group's interaction, from its mixed difference."""
        self._work_out(part for group in groups for part in _subgroups(group))
        found = []
        for group in groups:
            signed = ((-1) ** (len(group) - len(part)) * self._risks[part] for part in _subgroups(group))
            found.append(Interaction(group, math.fsum(signed) / math.prod(self._effects[one] for one in group)))
        return found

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


def interactions(risk: Risk, curves: Curves, effort: int, progress: Progress) -> list[Interaction]:
    """Try all pairs of the deviates that matter most alone; then grow the largest groups, while that adds much."""
    alone = curves.variances
    count = min(max(math.isqrt(effort), _FEWEST_CANDIDATES), _MOST_CANDIDATES)
    leading = np.argsort(-alone, kind="stable")[:count].tolist()
    candidates = sorted(one for one in leading if alone[one] > _SLIGHT * alone.sum())
    corners = _Corners(risk, curves, progress)
    groups: list[Group] = list(combinations(candidates, 2))
    found: list[Interaction] = []
    while groups and len(groups[0]) <= _LARGEST_GROUP:
        added = _largest(corners.interactions(groups))
        found = _largest(found + added)
        if sum(one.variance for one in added) < _NEGLIGIBLE * (alone.sum() + sum(one.variance for one in found)):
            break
        leaders = [one.members for one in added[:_BEAM]]
        groups = sorted({tuple(sorted((*group, one))) for group in leaders for one in candidates if one not in group})
    return found


def _largest(found: list[Interaction]) -> list[Interaction]:
    return sorted((one for one in found if one.variance > 0), key=lambda one: -one.variance)[:_KEPT]
