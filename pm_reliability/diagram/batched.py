"""Batched evaluation: the forward and backward passes over a block, for many sets of probabilities at once.

The batch items lie side by side in memory, so one look-up serves them all. Most of a row's states lead to the same two
or three children, so the probabilities of those states are added up first, and the rows are renumbered to group those
with the same number of distinct children. That halves the work.
"""

from __future__ import annotations

from functools import cache, cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .backward import WantedEdges
from .block import Block, Floats, Indices

_BITS = 62  # a level with more states keeps them apart


class _Group(NamedTuple):
    rows: slice
    children: Indices  # [edge, row]
    sets: Indices  # [edge, row]: of the states that take the edge
    ends_at_once: bool  # each row's first edge leads to the block's first terminal


class _Pull(NamedTuple):
    """The edges that lead into one level."""

    rows: slice
    parents: Indices
    sets: Indices
    adding: Any  # a sparse matrix: [row, edge]


@cache
def _keep_freed_memory() -> None:
    """Stop glibc from handing each pass's arrays back to the kernel: faulting them in again takes a third of the time.

    glibc keeps blocks up to the size of the largest that it has freed (mallopt(3)). This block is never touched.
    """
    np.empty(30 << 20, np.uint8)


def _adding(counts: Indices, columns: Indices, width: int) -> Any:
    """A sparse matrix whose rows each have so many ones, in these columns."""
    from scipy.sparse import csr_matrix

    return csr_matrix((np.ones(len(columns)), columns, np.append(0, counts.cumsum())), (len(counts), width))


def _sets_of_states(children: Indices) -> tuple[Indices, Indices]:
    """Group states by child. Returns [state, row], the set that begins there or -1; and [set, state], 1 if in it."""
    states = np.arange(len(children))
    if len(states) > _BITS:
        return np.broadcast_to(states[:, None], children.shape), np.eye(len(states), dtype=np.intp)
    bits = np.zeros(children.shape, np.int64)
    for state in states:
        bits |= (children == children[state]).astype(np.int64) << state
    is_first = (bits & -bits) == (1 << states)[:, None]
    different, numbers = np.unique(bits[is_first], return_inverse=True)
    sets = np.full(children.shape, -1)
    sets[is_first] = numbers
    return sets, (different[:, None] >> states) & 1


class BatchedBlock:
    """A block laid out for batches. Its arrays have the batch items as their last axis, and it renumbers the rows."""

    def __init__(self, block: Block, width: int) -> None:
        _keep_freed_memory()
        self._block = block
        self._numbers = np.arange(block.size)  # of each row of the block
        self._groups: list[_Group] = []
        sizes, columns, known = [np.zeros(0, np.intp)], [np.zeros(0, np.intp)], 0
        for column, row, children in block.levels:
            sets, states = _sets_of_states(children)
            counts = (sets >= 0).sum(0)
            order = counts.argsort(kind="stable")
            self._numbers[row + order] = np.arange(row, row + len(order))
            for first, stop in pairwise([0, *np.flatnonzero(np.diff(counts[order])) + 1, len(order)]):
                own_sets, own_children = sets.T[order[first:stop]], children.T[order[first:stop]]
                below, taken = (own[own_sets >= 0].reshape(stop - first, -1).T for own in (own_children, own_sets))
                rows, ends_at_once = slice(row + first, row + stop), bool((below[0] == 1).all())
                self._groups.append(_Group(rows, self._numbers[below].copy(), known + taken.copy(), ends_at_once))
            sizes.append(states.sum(1))
            columns.append(column + states.nonzero()[1])
            known += len(states)
        self._sets = _adding(np.concatenate(sizes), np.concatenate(columns), width)
        self.roots = self._numbers[block.roots]

    def values(self, probs: Floats, terminals: Floats) -> Floats:
        """The forward pass: [row, outcome, item] from [column, item] probabilities, for the outcomes in `terminals`."""
        values = np.empty((self._block.size, terminals.shape[1], probs.shape[1]))
        values[: len(terminals)] = terminals[:, :, None]
        chances = self._sets @ probs
        if terminals.shape[1] == 1:
            self._fill_one_outcome(values[:, 0], chances, is_first=bool(terminals[1, 0] == 1))
            return values
        for rows, children, sets, _ in self._groups:
            np.einsum("erom,erm->rom", values.take(children, 0), chances.take(sets, 0), out=values[rows])
        return values

    def _fill_one_outcome(self, values: Floats, chances: Floats, is_first: bool) -> None:
        """Most of a fleet's time is spent here. An edge that leads straight to that outcome is worth its chance."""
        for rows, children, sets, ends_at_once in self._groups:
            flow, rest = chances.take(sets, 0), int(is_first and ends_at_once)
            flow[rest:] *= values.take(children[rest:], 0)
            if len(flow) == 2:
                np.add(flow[0], flow[1], out=values[rows])
            else:
                np.add.reduce(flow, 0, out=values[rows])

    def add_sensitivities(
        self, wanted: WantedEdges, probs: Floats, values: Floats, seeds: Floats, sensitivities: Floats
    ) -> None:
        """The batched form of `BackwardPass.add_sensitivities`."""
        reach = np.zeros((self._block.size, *seeds.shape[1:]))
        np.add.at(reach, self.roots.ravel(), seeds)
        flat, chances = reach.reshape(len(reach), -1), np.tile(self._sets @ probs, seeds.shape[1])
        for rows, parents, sets, adding in self._pulls:
            flow = flat.take(parents, 0)
            flow *= chances.take(sets, 0)
            flat[rows] += adding @ flow
        own = wanted._replace(rows=self._numbers.take(wanted.rows), children=self._numbers.take(wanted.children))
        own.add(reach, values, sensitivities)

    @cached_property
    def _pulls(self) -> list[_Pull]:
        groups = self._groups
        parents = np.concatenate([np.tile(np.arange(one.rows.start, one.rows.stop), len(one.sets)) for one in groups])
        children = np.concatenate([group.children.ravel() for group in groups])
        sets = np.concatenate([group.sets.ravel() for group in groups])
        order = children.argsort(kind="stable")
        starts = children[order].searchsorted(np.arange(self._block.size + 1))
        pulls = []
        for level in reversed(self._block.levels[:-1]):
            rows = slice(level.row, level.row + level.children.shape[1])
            bounds = starts[rows.start : rows.stop + 1]
            edges = order[bounds[0] : bounds[-1]]
            adding = _adding(np.diff(bounds), np.arange(len(edges)), len(edges))
            pulls.append(_Pull(rows, parents[edges], sets[edges], adding))
        return pulls
