"""The cases, given any one of which the platforms are independent: the causes, and when each shared component fails.

A platform's answer is the same throughout each span between the times at which it reads a shared component. So what is
known per span is spread over the cases, and gathered from them, by products with matrices of 0 and 1. Those only add.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from ..diagram.flatten import check_cases
from ..diagram.table import Floats, Indices
from .answers import Answer, Batch

_AT_ONCE = 1 << 17  # numbers in the arrays for one part of a stack
_ANSWERS_AT_ONCE = 100
_FEW_SCENARIOS = 4
_ALWAYS = (math.nan, -math.inf, math.inf)  # the one span of a component that is not read: any mode, at any time

Read = Mapping[str, Floats]  # by shared component: the times at which it is read, in order


def grouped(answers: Iterable[Answer]) -> dict[Batch, tuple[list[int], list[int]]]:
    """For each batch: the places of its answers in the list, and which of its members they are."""
    groups: dict[Batch, tuple[list[int], list[int]]] = {}
    for place, (batch, member) in enumerate(answers):
        if batch not in groups:
            groups[batch] = [], []
        places, members = groups[batch]
        places.append(place)
        members.append(member)
    return groups


def with_times(read: Read, more: Read) -> Read:
    return {name: np.union1d(read.get(name, ()), more.get(name, ())) for name in sorted({*read, *more})}


class Stack:
    """Answers side by side, as [answer, span of each shared component…, scenario, …]. Spare spans hold no case."""

    def __init__(self, answers: Sequence[Answer], names: Iterable[str] = ()) -> None:
        """It has an axis for each of `names`, and for any other shared component that is read."""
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
        for batch, (places, members) in self.groups.items():
            table[(places, *self.used(batch))] = batch.by_span.take(members, 0)
        return table

    @cached_property
    def totals(self) -> Floats:
        table = self.table
        return table[..., 0] + table[..., 1] + table[..., 2]

    @cached_property
    def bounds(self) -> dict[str, Floats]:
        """For each shared component, [answer, mode or after or by, span]."""
        found = {name: np.zeros((len(self.answers), 3, count)) for name, count in self.counts.items()}
        for name, bounds in found.items():
            for batch, (places, members) in self.groups.items():
                own = batch.bounds.get(name)
                if own is None:
                    bounds[places, :, 0] = _ALWAYS
                else:
                    bounds[places, :, : own.shape[2]] = own.take(members, 0)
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
    masses: Floats  # [cell, scenario]

    def ranges(self, bounds: Floats) -> Indices:
        """[first or stop, answer, span]: the first cell of each span, and the one after its last."""
        modes = bounds[:, 0]
        is_any = np.isnan(modes)
        offset = np.where(is_any, 0, modes).astype(np.intp) * len(self.ends)
        ranges = self.cells.searchsorted(offset + self.ends.searchsorted(bounds[:, 1:], "right").swapaxes(0, 1))
        ranges[1, is_any] = len(self.cells)
        return ranges

    def within(self, coarser: Axis) -> Indices:
        """The cell of an axis with fewer times that each of these lies in."""
        modes, intervals = np.divmod(self.cells, len(self.ends))
        intervals, never = coarser.ends.searchsorted(self.ends[intervals]), len(coarser.ends) - 1
        cells = np.where(intervals == never, never, modes * len(coarser.ends) + intervals)
        return np.minimum(coarser.cells.searchsorted(cells), len(coarser.cells) - 1)


class Cases:
    """An array over the cases is [cell of each shared component…, scenario]."""

    def __init__(self, scenarios: Floats, axes: Mapping[str, Axis], platforms: int) -> None:
        """`scenarios` is the weight of each, and `axes` is in the order of the names."""
        self.axes, self.scenarios = axes, scenarios
        self.shape = (*(len(axis.cells) for axis in axes.values()), len(scenarios))
        check_cases(axes, math.prod(self.shape), platforms)

    @cached_property
    def weight(self) -> Floats:
        """Of each case, before the platforms' answers."""
        weight, axes = self.scenarios, list(self.axes.values())
        if len(axes) > 1 and len(weight) <= _FEW_SCENARIOS:  # NumPy is slow over so short a last axis
            found = np.empty(self.shape)
            for scenario, own in enumerate(weight):
                masses = [axis.masses[:, scenario] for axis in axes]
                np.multiply.outer(own * masses[0], reduce(np.multiply.outer, masses[1:]), out=found[..., scenario])
            return found
        for axis in reversed(axes):
            weight = axis.masses.reshape(-1, *[1] * (weight.ndim - 1), len(self.scenarios)) * weight
        return weight

    def refined(self, values: Floats, coarser: Cases) -> Floats:
        """From an array over cases that tell fewer times apart."""
        shape = [len(coarser.axes[name].cells) if name in coarser.axes else 1 for name in self.axes]
        values = values.reshape(*shape, -1)
        for place, (name, axis) in reversed(list(enumerate(self.axes.items()))):
            cells = axis.within(coarser.axes[name]) if name in coarser.axes else np.zeros(len(axis.cells), np.intp)
            values = values.take(cells, place)
        return values

    def rows(self, answer: Answer) -> Indices:
        """For each case, the row of an answer's table, flattened but for the outcomes."""
        places, rows = list(self.axes), answer.batch.scenario
        for name, leaf in answer.diagram.shared.items():
            axis = self.axes[name]
            modes, intervals = np.divmod(axis.cells, len(axis.ends))
            states = leaf.states[modes, answer.times.searchsorted(axis.ends[intervals])]
            rows = rows * leaf.width + states.reshape(-1, *[1] * (len(places) - places.index(name)))
        return np.broadcast_to(rows, self.shape)


class _Part(NamedTuple):
    """Some answers of a stack."""

    answers: slice
    inside: list[Floats]  # per axis, [answer, span, cell]: 1 where the cell lies in the span
    cuts: Indices | None  # if these answers tell few cells of the first axis apart: where each run of like ones begins


class Placing:
    """Where the spans of a stack lie among the cases."""

    def __init__(self, stack: Stack, cases: Cases) -> None:
        self._shape, self._answers = cases.shape, len(stack.answers)
        self._ranges = [axis.ranges(stack.bounds[name]) for name, axis in cases.axes.items()]
        self._spans = list(stack.counts.values())
        self._size = self._answers
        if self._ranges:
            per_answer = self._spans[0] * math.prod(self._shape[1:])
            self._size = min(max(max(_AT_ONCE, 2 * math.prod(self._shape)) // per_answer, 1), _ANSWERS_AT_ONCE)

    def spread(self, values: Floats, chosen: slice | None = None) -> Floats:
        """Add up [answer, span…, scenario] over some answers, by default all, into an array over the cases."""
        if not self._ranges:
            return values[chosen or slice(None)].sum(0)
        total = None
        for answers, inside, cuts in self._all_parts if chosen is None else self._parts(chosen):
            own = values[answers]
            for axis in reversed(range(1, len(inside))):
                own = own.reshape(len(own), math.prod(self._spans[:axis]), self._spans[axis], -1)
                own = inside[axis].swapaxes(1, 2)[:, None] @ own
            outer = inside[0].reshape(-1, inside[0].shape[2])
            added = outer.T.dot(own.reshape(len(outer), -1))
            if cuts is not None:
                added = added.repeat(np.diff(cuts, append=self._shape[0]), 0)
            total = added if total is None else np.add(total, added, out=total)
        assert total is not None
        return total.reshape(self._shape)

    def gather(self, values: Floats) -> Floats:
        """Add up an array over the cases within each span: [answer, span…, scenario]."""
        if not self._ranges:
            return values[None].repeat(self._answers, 0)
        found, values = [], values.reshape(self._shape[0], -1)
        for _, inside, cuts in self._all_parts:
            outer = inside[0].reshape(-1, inside[0].shape[2])
            own = outer.dot(values if cuts is None else np.add.reduceat(values, cuts))
            for axis in range(1, len(inside)):
                own = own.reshape(len(inside[0]), math.prod(self._spans[:axis]), self._shape[axis], -1)
                own = inside[axis][:, None] @ own
            found.append(own.reshape(-1, *self._spans, self._shape[-1]))
        return found[0] if len(found) == 1 else np.concatenate(found)

    @cached_property
    def _all_parts(self) -> list[_Part]:
        return list(self._parts(slice(0, self._answers)))

    def _parts(self, chosen: slice) -> Iterator[_Part]:
        for start in range(chosen.start, chosen.stop, self._size):
            answers = slice(start, min(start + self._size, chosen.stop))
            cells, cuts = [np.arange(count) for count in self._shape[:-1]], None
            if self._answers > self._size and len(self._ranges) == 1 and answers.stop - start > 2:
                cuts = np.unique(np.append(self._ranges[0][:, answers], 0))
                cells[0] = cuts = cuts[cuts < self._shape[0]]
            bounds = (ranges[:, answers, :, None] for ranges in self._ranges)
            inside = [
                ((first <= own) & (own < stop)).astype(float) for (first, stop), own in zip(bounds, cells, strict=True)
            ]
            yield _Part(answers, inside, cuts)
