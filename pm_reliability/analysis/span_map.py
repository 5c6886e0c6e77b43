"""Map values between the spans of answers and the cases.

An answer is the same throughout each span between the times at which it reads a shared component. So what is known per
span is spread over the cases, and gathered from them, by products with matrices of 0 and 1. Those only add.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..diagram.table import Floats, Indices
from .cases import Cases, Stack

_AT_ONCE = 1 << 17  # numbers in the arrays for one part of a stack
_ANSWERS_AT_ONCE = 100


class _Part(NamedTuple):
    """Some answers of a stack."""

    answers: slice
    outer: Floats  # [answer and span, cell] of the first axis: 1 where the cell lies in the span
    inner: list[Floats]  # the same for each further axis, as [answer, 1, span, cell]
    cuts: Indices | None  # if these answers tell few cells of the first axis apart: where each run of like ones begins


class SpanMap:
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
        for answers, outer, inner, cuts in self._all_parts if chosen is None else self._parts(chosen):
            own = values[answers]
            for axis, inside in reversed(list(enumerate(inner, 1))):
                own = inside.swapaxes(2, 3) @ own.reshape(
                    len(own), math.prod(self._spans[:axis]), self._spans[axis], -1
                )
            added = outer.T @ own.reshape(outer.shape[0], -1)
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
        for _, outer, inner, cuts in self._all_parts:
            own = outer @ (values if cuts is None else np.add.reduceat(values, cuts))
            for axis, inside in enumerate(inner, 1):
                own = inside @ own.reshape(len(inside), math.prod(self._spans[:axis]), self._shape[axis], -1)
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
            marks = []
            for ranges, own in zip(self._ranges, cells, strict=True):
                first, stop = ranges[:, answers, None, :, None]
                marks.append(((first <= own) & (own < stop)).astype(float))
            yield _Part(answers, marks[0].reshape(-1, len(cells[0])), marks[1:], cuts)
