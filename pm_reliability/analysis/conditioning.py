"""Condition failure-time probabilities on reports of failure and of working, by zeroing the intervals ruled out."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ..diagram.table import Floats
from ..model.observation import GOOD_REPORTS, Kind
from .evidence import check_consistent
from .hazards import BatchItem, Hazards

_TINY = 1e-300
_MANY_VALUES = 5000  # with more, NumPy's `reduceat` is slower than a step for each further mode


class Rows:
    """Which component each failure mode belongs to."""

    def __init__(self, modes: Mapping[str, slice]) -> None:
        self.names = list(modes)
        self.first = np.array([rows.start for rows in modes.values()], dtype=np.intp)
        self.owner = np.repeat(np.arange(len(modes)), [rows.stop - rows.start for rows in modes.values()])
        ranks = np.arange(len(self.owner)) - self.first[self.owner]
        self._further_modes = [np.flatnonzero(ranks == rank) for rank in range(1, ranks.max(initial=0) + 1)]

    def by_component(self, values: Floats) -> Floats:
        """Add up [scenario, mode, …] over each component's modes."""
        if values.size < _MANY_VALUES:
            return np.add.reduceat(values, self.first, 1)
        total = values.take(self.first, 1)
        for rows in self._further_modes:
            total[:, self.owner[rows]] += values.take(rows, 1)
        return total


def condition(
    hazards: Hazards, rows: Rows, probs: Floats, ends: Floats, reported: list[int], items: Sequence[BatchItem]
) -> tuple[Floats, set[tuple[int, str]]]:
    """Apply all the items' `failed` and `working` reports at once.

    Returns the chance of the reports, as [scenario, component, place in `reported`], and the places and
    components that need `History` instead.
    """
    good_until = np.full((len(rows.owner), len(reported)), -math.inf)
    failed_by = np.full(good_until.shape, math.inf)
    stepwise = {(column, name) for column in range(len(reported)) for name in hazards.transitions}
    for column, place in enumerate(reported):
        if items[place].reports:
            names = _bound(hazards, items[place], good_until[:, column], failed_by[:, column])
            stepwise.update((column, name) for name in names)
    chosen = slice(None) if len(reported) == len(items) else reported
    own, ends = probs[..., chosen], ends[:, chosen]
    own *= (ends > good_until[:, None]) & (ends <= failed_by[:, None])
    chances = rows.by_component(own.sum(2))
    if chances.min() < _TINY:
        unexplained = np.argwhere((chances < _TINY).any(0)).tolist()
        stepwise.update((column, rows.names[component]) for component, column in unexplained)
    own /= np.maximum(chances, _TINY).take(rows.owner, 1)[:, :, None]
    if chosen is reported:
        probs[..., chosen] = own
    return chances, stepwise


def _bound(hazards: Hazards, item: BatchItem, good_until: Floats, failed_by: Floats) -> set[str]:
    """Narrow the time in which each mode can have occurred. Returns the components whose reports say more."""
    modes, components = hazards.modes, hazards.components
    stepwise, alarmed = set(), set()
    for (_, name, part, _), observation in item.reports:
        kind = observation.kind
        if kind in GOOD_REPORTS or kind is Kind.FAILED:
            for row, mode in enumerate(components[name].modes, modes[name].start):
                if kind is Kind.FAILED:
                    failed_by[row] = min(failed_by[row], observation.at) if part in ("", mode) else -math.inf
                elif not part or part == mode:
                    good_until[row] = observation.at
        elif kind is not Kind.RATE:
            stepwise.add(name)
        if kind not in GOOD_REPORTS:
            alarmed.add(name)
    for name in sorted(alarmed):
        check_consistent(components[name], (report for report in item.reports if report.subject.name == name))
    return stepwise
