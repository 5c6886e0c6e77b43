"""Transition criticality: whether the checks on entry to a phase would have tripped with one component working.

That reads a component in two ways at once: the past as it was, and the entry as if it had never failed. So two rows are
followed down a block together, and at one leaf they part. Only the pairs that are reached are visited.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .block import Block, Floats, Indices, Level
from .table import Diagram

Flags = NDArray[np.bool_]


class TransitionCriticality(NamedTuple):
    critical: Floats  # [item, column]: the weighted chance that the entry trips in that state but not in "never"
    by_shared: dict[str, Floats]  # [item, state of each…]: the chance of transition failure with that component working


class _Step(NamedTuple):
    """The pairs that enter one level."""

    column: int
    pairs: slice  # their numbers
    edges: slice  # [state, pair]
    parting: Indices  # among them, those that are still together and whose second row reads this leaf
    parted: slice  # the edges [state, parting pair] on which the second row takes "never"


class _Pairs:
    """The pairs of rows below some roots. A pair has its first terminal's value if its second terminal trips.

    A pair has the key `first row * size + second row`. Pair 0 stands for all that are worth nothing.
    """

    def __init__(self, block: Block, together: Indices, apart: Indices, counts: Flags, trips: Flags) -> None:
        """`together` and `apart` are the keys of the roots. `counts` and `trips` have a flag per terminal row."""
        self._size = size = block.size
        self._counts, self._trips = (np.append(flags, np.ones(size - len(flags), bool)) for flags in (counts, trips))
        widths = [len(counts), *(level.children.shape[1] for level in block.levels)]
        self._depth = np.repeat(np.arange(len(widths), dtype=np.uint16 if len(widths) < 1 << 16 else np.intp), widths)
        self._waiting: list[list[tuple[Indices, Indices]]] = [[] for _ in widths]
        self._edges, self._pairs = 0, 1
        self._arrivals: list[tuple[Indices, Indices]] = []
        self._together = self._send(*np.divmod(together.ravel(), size), np.False_)
        self._apart = self._send(*np.divmod(apart.ravel(), size), np.True_)
        self._steps = []
        for depth in range(len(block.levels), 0, -1):
            if self._waiting[depth]:
                self._steps.append(self._step(block.levels[depth - 1], *self._arrive(depth)))
        self._ends, self._end_rows = slice(0, 0), np.zeros(0, np.intp)
        if self._waiting[0]:
            self._ends, self._end_rows, _, _ = self._arrive(0)
        self._target = np.zeros(self._edges, np.intp)
        for edges, pairs in self._arrivals:
            self._target[edges] = pairs

    def _send(self, first: Indices, second: Indices, is_apart: Flags | np.bool_) -> slice:
        """Number these edges, and let each wait at the level of its higher row."""
        edges = slice(self._edges, self._edges + first.size)
        self._edges = edges.stop
        useful = np.flatnonzero(self._counts.take(first) & self._trips.take(second))
        keys = ((first * self._size + second) * 2 + is_apart).take(useful)
        depths = self._depth.take(np.maximum(first, second).take(useful))
        order = depths.argsort(kind="stable")
        keys, numbers = keys.take(order), useful.take(order) + edges.start
        start = 0
        for depth, stop in enumerate(np.bincount(depths).cumsum().tolist()):
            if stop > start:
                self._waiting[depth].append((keys[start:stop], numbers[start:stop]))
            start = stop
        return edges

    def _arrive(self, depth: int) -> tuple[slice, Indices, Indices, Flags]:
        """Number the different pairs that wait at a level. One that is reached both ways counts as together."""
        keys, edges = (np.concatenate(arrays) for arrays in zip(*self._waiting[depth], strict=True))
        self._waiting[depth] = []
        order = keys.argsort()
        keys = keys.take(order)
        is_new = np.ones(len(keys), bool)
        is_new[1:] = (keys[1:] ^ keys[:-1]) > 1
        self._arrivals.append((edges.take(order), is_new.cumsum() + (self._pairs - 1)))
        keys = keys[is_new]
        pairs = slice(self._pairs, self._pairs + len(keys))
        self._pairs = pairs.stop
        first, second = np.divmod(keys >> 1, self._size)
        return pairs, first, second, (keys & 1).astype(bool)

    def _step(self, level: Level, pairs: slice, first: Indices, second: Indices, is_apart: Flags) -> _Step:
        def children(rows: Indices) -> Indices:
            return np.where(rows >= level.row, level.children.take(rows - level.row, 1, mode="clip"), rows)

        parting = np.flatnonzero(~is_apart & (second >= level.row))
        below_first, below_second = children(first), children(second)
        edges = self._send(below_first, below_second, is_apart)
        failed = below_first[:-1].take(parting, 1)
        parted = self._send(failed, np.broadcast_to(below_second[-1].take(parting), failed.shape), np.True_)
        return _Step(level.column, pairs, edges, parting, parted)

    def add_gains(self, probs: Floats, seeds: Floats, worth: Floats, gains: Floats) -> Floats:
        """Add to each state's column what is lost when the second row takes "never" in its place.

        `worth` is the value of each first terminal. Returns the values of the roots that are apart.
        """
        values = np.zeros(self._pairs)
        values[self._ends] = worth.take(self._end_rows)
        for column, pairs, edges, _, _ in reversed(self._steps):
            below = values.take(self._target[edges]).reshape(-1, pairs.stop - pairs.start)
            values[pairs] = probs[column : column + len(below)].dot(below)
        reach = np.bincount(self._target[self._together], seeds.ravel(), self._pairs)
        for column, pairs, edges, parting, parted in self._steps:
            targets = self._target[edges].reshape(-1, pairs.stop - pairs.start)
            here, width = reach[pairs], len(targets)
            lost = values.take(targets[:-1].take(parting, 1))
            lost -= values.take(self._target[parted]).reshape(lost.shape)
            gains[column : column + width - 1] += lost.dot(here.take(parting))
            reached = np.flatnonzero(here)
            flow = probs[column : column + width, None] * here.take(reached)
            np.add.at(reach, targets.take(reached, 1).ravel(), flow.ravel())
        return values.take(self._target[self._apart])


def transition_criticality(diagram: Diagram, probs: Floats, weights: Floats) -> TransitionCriticality:
    """`probs` is [item, column], and `weights` is [item, state of each shared component…]."""
    assert diagram.entry is not None
    top, entry = diagram.blocks[-1], diagram.entry.roots
    past = top.roots[..., 0] * top.size
    restored = np.array([past + entry.take([-1], axis) for axis in range(entry.ndim)], dtype=np.intp)
    is_untripped, is_tripped = np.array([False, False, True]), np.array([False, True, False])
    pairs = _Pairs(top, past + entry, restored, is_untripped, is_tripped)
    critical, failures = np.zeros(probs.shape), []
    for own, weight, gains in zip(probs, weights, critical, strict=True):
        failures.append(pairs.add_gains(own, weight, is_untripped.astype(float), gains))
    for block in diagram.blocks[-2::-1]:
        states = slice(block.column, block.column + block.outcomes)
        if block.levels and critical[:, states].any():
            trips = np.arange(block.outcomes + 1) <= diagram.entry.tripping[block.column]
            inner = _Pairs(block, block.roots * (block.size + 1), np.zeros(0, np.intp), trips, trips)
            for own, gains in zip(probs, critical, strict=True):
                inner.add_gains(own, np.ones(1), np.append(0.0, gains[states]), gains)
    tables = np.array(failures).reshape(len(probs), len(restored), *entry.shape)
    return TransitionCriticality(critical * probs, {name: tables[:, axis] for axis, name in enumerate(diagram.shared)})
