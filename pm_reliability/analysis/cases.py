"""A case fixes the causes, and when each shared component fails. Given a case, the platforms are independent."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from ..diagram.flatten import check_cases
from ..diagram.table import Floats, Indices
from .answers import Answer, Batch

_FEW_SCENARIOS = 4
_TINY = 1e-300
_ALWAYS = (math.nan, -math.inf, math.inf)  # the one span of a component that is not read: any mode, at any time

Read = Mapping[str, Floats]  # by shared component: the times at which it is read, in order


def grouped(answers: Iterable[Answer]) -> dict[Batch, tuple[list[int], list[int]]]:
    """For each batch: the places of its answers in the list, and which of its items they are."""
    groups: dict[Batch, tuple[list[int], list[int]]] = {}
    for place, (batch, item) in enumerate(answers):
        if batch not in groups:
            groups[batch] = [], []
        places, items = groups[batch]
        places.append(place)
        items.append(item)
    return groups


def with_times(read: Read, more: Read) -> Read:
    return {name: np.union1d(read.get(name, ()), more.get(name, ())) for name in sorted({*read, *more})}


class Stack:
    """Answers side by side, as [answer, span of each shared component…, scenario, …]. Spare spans hold no case."""

    def __init__(self, answers: Sequence[Answer], names: Iterable[str] = ()) -> None:
        """The stack has an axis for each of `names`, and for any other shared component that is read."""
        self.answers = answers
        self.groups = grouped(answers)
        counts = dict.fromkeys(names, 1)
        for batch in self.groups:
            for name, spans in batch.diagram.spans.items():
                counts[name] = max(counts.get(name, 1), len(spans.states))
        self.counts = dict(sorted(counts.items()))

    @cached_property
    def table(self) -> Floats:
        """[answer, span…, scenario, outcome]"""
        table = np.zeros((len(self.answers), *self.counts.values(), len(self.answers[0].batch.scenario), 3))
        table[..., 2] = 1.0
        for batch, (places, items) in self.groups.items():
            table[(places, *self.used(batch))] = batch.by_span.take(items, 0)
        return table

    @cached_property
    def totals(self) -> Floats:
        table = self.table
        return table[..., 0] + table[..., 1] + table[..., 2]

    @cached_property
    def likelihood(self) -> Floats:
        """The likelihood of the reports on components: `totals` if nothing were ruled out. It broadcasts to them."""
        found = np.empty((len(self.answers), len(self.answers[0].batch.scenario)))
        for batch, (places, items) in self.groups.items():
            found[places] = batch.likelihood.take(items, 0).take(batch.scenario, 1)
        return found.reshape(len(found), *[1] * len(self.counts), -1)

    @cached_property
    def bounds(self) -> dict[str, Floats]:
        """For each shared component, [answer, mode or after or by, span]."""
        found = {name: np.zeros((len(self.answers), 3, count)) for name, count in self.counts.items()}
        for name, bounds in found.items():
            for batch, (places, items) in self.groups.items():
                own = batch.bounds.get(name)
                if own is None:
                    bounds[places, :, 0] = _ALWAYS
                else:
                    bounds[places, :, : own.shape[2]] = own.take(items, 0)
        return found

    def used(self, batch: Batch) -> list[slice | int]:
        """The spans that a batch's answers have on each axis."""
        spans = batch.diagram.spans
        return [slice(len(spans[name].states)) if name in spans else 0 for name in self.counts]

    @cached_property
    def read(self) -> Read:
        found = {}
        for name, bounds in self.bounds.items():
            after, by = bounds[:, 1], bounds[:, 2]
            found[name] = np.unique(by[(after < by) & (by < math.inf)])
        return found


class Axis(NamedTuple):
    """A shared component's cells, each a mode and an interval in which it fails: those that can be, and "never"."""

    ends: Floats  # of all the intervals; the last is infinite, for "never"
    cells: Indices  # mode times the number of intervals, plus interval; in order
    probs: Floats  # [cell, scenario]

    def ranges(self, bounds: Floats) -> Indices:
        """[first or stop, answer, span]: the first cell of each span, and the one after its last."""
        modes = bounds[:, 0]
        is_any = np.isnan(modes)
        offset = np.where(is_any, 0, modes).astype(np.intp) * len(self.ends)
        ranges = self.cells.searchsorted(offset + self.ends.searchsorted(bounds[:, 1:], "right").swapaxes(0, 1))
        ranges[1, is_any] = len(self.cells)
        return ranges

    def coarsened(self, times: Floats) -> Axis:
        """This axis with only some of its times."""
        ends = np.append(times, math.inf)
        cells, places = np.unique(self._cells_among(ends), return_inverse=True)
        probs = np.zeros((len(cells), self.probs.shape[1]))
        np.add.at(probs, places, self.probs)
        return Axis(ends, cells, probs)

    def within(self, coarser: Axis) -> Indices:
        """The cell of an axis with fewer times that each of these lies in."""
        return np.minimum(coarser.cells.searchsorted(self._cells_among(coarser.ends)), len(coarser.cells) - 1)

    def _cells_among(self, ends: Floats) -> Indices:
        modes, intervals = np.divmod(self.cells, len(self.ends))
        intervals, never = ends.searchsorted(self.ends[intervals]), len(ends) - 1
        return np.where(intervals == never, never, modes * len(ends) + intervals)


def _along(matrix: Floats, values: Floats, axis: int) -> Floats:
    before, after = values.shape[:axis], values.shape[axis + 1 :]
    return (matrix @ values.reshape(math.prod(before), matrix.shape[1], -1)).reshape(*before, len(matrix), *after)


class Cases:
    """All the cases of a fleet. An array over them is [cell of each shared component…, scenario]."""

    def __init__(self, scenarios: Floats, axes: Mapping[str, Axis], platforms: int) -> None:
        """`scenarios` is the weight of each, and `axes` is in the order of the names."""
        self.axes, self.scenarios = axes, scenarios
        self.shape = (*(len(axis.cells) for axis in axes.values()), len(scenarios))
        check_cases(axes, math.prod(self.shape), platforms)

    @cached_property
    def weight(self) -> Floats:
        """The prior weight of each case, before the platforms' answers."""
        weight, axes = self.scenarios, list(self.axes.values())
        if len(axes) > 1 and len(weight) <= _FEW_SCENARIOS:  # NumPy is slow over so short a last axis
            found = np.empty(self.shape)
            for scenario, own in enumerate(weight):
                probs = [axis.probs[:, scenario] for axis in axes]
                np.multiply.outer(own * probs[0], reduce(np.multiply.outer, probs[1:]), out=found[..., scenario])
            return found
        for axis in reversed(axes):
            weight = axis.probs.reshape(-1, *[1] * (weight.ndim - 1), len(self.scenarios)) * weight
        return weight

    def moved(self, arrays: Sequence[Floats], other: Cases, finer: Mapping[str, Axis]) -> list[Floats]:
        """Convert weights of these cases to weights of the `other` cases. `finer` has each axis with the times of both.

        A cell's weight is shared out in proportion to the component's probabilities.
        """
        shape = [len(self.axes[name].cells) if name in self.axes else 1 for name in other.axes]
        found = [values.reshape(*shape, -1) for values in arrays]
        for place, (name, target) in enumerate(other.axes.items()):
            axis = finer[name]
            sources = axis.within(self.axes[name]) if name in self.axes else np.zeros(len(axis.cells), np.intp)
            links = axis.within(target) * shape[place] + sources
            is_stressed = (axis.probs != axis.probs[:, :1]).any()
            parts: list[list[Floats]] = []
            for scenarios in [slice(one, one + 1) for one in range(self.shape[-1])] if is_stressed else [slice(None)]:
                probs = axis.probs[:, scenarios.start or 0]
                shares = np.bincount(links, probs, len(target.cells) * shape[place]).reshape(-1, shape[place])
                shares = shares / np.maximum(shares.sum(0), _TINY)
                parts.append([_along(shares, values[..., scenarios], place) for values in found])
            found = [np.concatenate(own, -1) for own in zip(*parts, strict=True)]
        return found

    def rows(self, answer: Answer) -> Indices:
        """For each case, the row of an answer's table, flattened but for the outcomes."""
        places, rows = list(self.axes), answer.batch.scenario
        for name, leaf in answer.diagram.shared.items():
            axis = self.axes[name]
            modes, intervals = np.divmod(axis.cells, len(axis.ends))
            states = leaf.states[modes, answer.times.searchsorted(axis.ends[intervals])]
            rows = rows * leaf.width + states.reshape(-1, *[1] * (len(places) - places.index(name)))
        return np.broadcast_to(rows, self.shape)
