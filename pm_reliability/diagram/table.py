"""A compiled diagram, and its forward and backward passes for a batch of failure-time probabilities.

A diagram has a root for each stage: ruled out; that or mission failure; those or platform-only failure. An outcome is
the difference of two stages. That is the only subtraction, and it is watched for cancellation.
"""

from __future__ import annotations

import decimal
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .backward import BackwardPass
from .batched import BatchedBlock
from .block import Block, Floats, Indices

Values = list[Floats]  # of one item of a batch: per block, [row, outcome]

_MIN_BATCH = 4
_MAX_BATCH = 96  # items in one pass; more would not stay in the processor's cache
_STEP_VALUES = 1 << 22  # the most values that one step of such a pass gathers
_SMALL_VALUES = 1 << 16  # this many values stay in the cache, however many items they belong to
_KEEP_VALUES = 50_000  # rows
_LIKELY = 0.9  # up to this chance of tripping, its complement is as accurate as a pass for not tripping
_CANCELLED = 1e-6  # a difference this much smaller than its terms is worked out again, with more digits
_LONG_GAIN = float(np.finfo(np.longdouble).eps / np.finfo(float).eps)
_DIGITS = 80
_TRIPPED, _UNTRIPPED = 0, 1


class Leaf(NamedTuple):
    """Where a component's states are. The last is "never"."""

    column: int
    width: int
    states: Indices  # [mode, slot]: the state of a failure in that slot; the extra last slot is "later or never"

    @property
    def never(self) -> int:
        """The column of the state "never"."""
        return self.column + self.width - 1


class Spans(NamedTuple):
    """A shared component's states, cut into spans of time: each is a failure in one mode between two checks."""

    states: Indices
    modes: Indices
    after: Indices  # a place in the checks' times, which have minus infinity put before them and infinity after
    by: Indices

    @staticmethod
    def of(leaf: Leaf) -> Spans:
        spans = []
        for mode, states in enumerate(leaf.states.tolist()):
            slot = 0
            for state, run in groupby(states):
                after, slot = slot, slot + len(list(run))
                spans.append((state, mode, after, slot))
        return Spans(*np.array(spans).T)


class Entry(NamedTuple):
    """What is needed to ask whether the checks on entry to a phase would have tripped with a component working."""

    roots: Indices  # of those checks alone, per state of each shared component
    tripping: Mapping[int, int]  # by a module's column: how many of its states those checks read as true


def _parts(items: int, most: int) -> Iterator[slice]:
    size = math.ceil(items / math.ceil(items / most))
    return (slice(first, first + size) for first in range(0, items, size))


@dataclass(frozen=True, eq=False)
class Diagram:
    """One list of checks on one vehicle."""

    blocks: tuple[Block, ...]  # modules before the blocks that use them
    leaves: Mapping[str, Leaf]  # the vehicle's own components
    shared: Mapping[str, Leaf]  # the axes of the roots
    columns: Indices  # [mode of any component, slot]: the column that this probability adds to
    width: int
    entry: Entry | None = None

    @cached_property
    def rows(self) -> int:
        return sum(block.size - 1 - block.outcomes for block in self.blocks)

    @cached_property
    def cases(self) -> int:
        """The combinations of its shared components' states."""
        return math.prod(self.blocks[-1].roots.shape[: len(self.shared)])

    @cached_property
    def entries(self) -> int:
        """The size of all its tables, which is what a pass costs."""
        return sum(block.roots.size + sum(level.children.size for level in block.levels) for block in self.blocks)

    @cached_property
    def spans(self) -> dict[str, Spans]:
        """The spans of each shared component, in the order of their names."""
        return {name: Spans.of(self.shared[name]) for name in sorted(self.shared)}

    def state_probs(self, probs: Floats, slots: Indices | None = None) -> Floats:
        """Add up [item, mode, interval] probabilities into [item, column]. `slots` has the slot of each interval."""
        columns = (self.columns if slots is None else self.columns.take(slots, 1)).reshape(1, -1)
        if len(probs) > 1:
            columns = columns + self.width * np.arange(len(probs))[:, None]
        total = np.bincount(columns.ravel(), probs.ravel(), len(probs) * self.width)
        return total.astype(float, copy=False).reshape(len(probs), self.width)

    # The forward pass.

    def outcomes(self, probs: Floats) -> tuple[Floats, list[Values] | None]:
        """The outcomes, as [item, state of each shared component…, outcome], from [item, column] probabilities.

        The modules' columns of `probs` are filled in. Each item's values are returned too, if few enough to keep.
        """
        roots = self.blocks[-1].roots
        if self._is_worth_batching(len(probs)):
            return self._between_stages(self._batched_stages(probs), probs), None
        if len(probs) * self.rows > _KEEP_VALUES:
            return self._between_stages(np.array([self._values(own)[-1][roots] for own in probs]), probs), None
        kept = [self._values(own) for own in probs]
        return self._between_stages(np.array([values[-1].take(roots, 0) for values in kept]), probs), kept

    @cached_property
    def _max_batch(self) -> int:
        steps = [level.children.size * block.outcomes for block in self.blocks for level in block.levels]
        return min(_STEP_VALUES // max([1, self.rows, *steps]), _MAX_BATCH)

    def _is_worth_batching(self, items: int) -> bool:
        return items >= _MIN_BATCH and self._max_batch >= _MIN_BATCH

    @cached_property
    def _batched(self) -> list[BatchedBlock]:
        return [BatchedBlock(block, self.width) for block in self.blocks]

    def _values(self, probs: Floats) -> Values:
        """Evaluate every block for one item, writing the modules' probabilities into `probs`."""
        values = []
        for block in self.blocks:
            values.append(block.values(probs))
            if block.column >= 0:
                probs[block.column : block.column + block.outcomes] = values[-1][int(block.roots)]
        return values

    def _batched_values(self, probs: Floats) -> list[Floats]:
        """`_values` for [column, item] probabilities. For the checks it gives only the chance that they trip."""
        values = []
        for block, own in zip(self.blocks[:-1], self._batched, strict=False):
            values.append(own.values(probs, block.terminals))
            probs[block.column : block.column + block.outcomes] = values[-1][int(own.roots)]
        return [*values, self._batched[-1].values(probs, self.blocks[-1].terminals[:, [_TRIPPED]])]

    def _batched_stages(self, probs: Floats) -> Floats:
        """[item, state of each shared component…, stage, tripped or clear]"""
        top, by_column = self.blocks[-1], probs.T.copy()
        for place, block in enumerate(self.blocks[:-1]):
            columns = slice(block.column, block.column + block.outcomes)
            by_column[columns] = self._at_roots(place, by_column, block.terminals)
            probs[:, columns] = by_column[columns].T
        tripped = self._at_roots(-1, by_column, top.terminals[:, [_TRIPPED]])[..., 0, :]
        untripped = 1 - tripped
        likely = np.flatnonzero((tripped[top.roots > top.outcomes] > _LIKELY).any(0))
        if len(likely):
            own = by_column.take(likely, 1)
            untripped[..., likely] = self._at_roots(-1, own, top.terminals[:, [_UNTRIPPED]])[..., 0, :]
        return np.moveaxis(np.stack([tripped, untripped], -1), -2, 0)

    def _at_roots(self, place: int, probs: Floats, terminals: Floats) -> Floats:
        """[root…, outcome, item] of one block. A small block takes more items in one pass."""
        block, own = self.blocks[place], self._batched[place]
        parts = _parts(probs.shape[1], max(self._max_batch, _SMALL_VALUES // (block.size * block.outcomes)))
        return np.concatenate([own.values(probs[:, part], terminals)[own.roots] for part in parts], -1)

    def _between_stages(self, stages: Floats, probs: Floats) -> Floats:
        tripped, untripped = stages[..., _TRIPPED], stages[..., _UNTRIPPED]
        smaller = np.minimum(tripped[..., 1:], untripped[..., :2])
        between = smaller - np.where(tripped[..., 1:] < untripped[..., :2], tripped[..., :2], untripped[..., 1:])
        cancelled = (between < _CANCELLED * smaller) & self._distinct
        if cancelled.any():
            for item in np.flatnonzero(cancelled.reshape(len(probs), -1).any(1)):
                between[item] = self._differences(probs[item], between[item], cancelled[item])
        return np.concatenate([between * self._distinct, untripped[..., 2:]], -1)

    @cached_property
    def _distinct(self) -> NDArray[np.bool_]:
        return np.diff(self.blocks[-1].roots) != 0

    def _differences(self, probs: Floats, between: Floats, cancelled: NDArray[np.bool_]) -> Floats:
        """Subtract the stages again, in the machine's long floats or, if those cancel too, in decimals."""
        top = self.blocks[-1]
        stages = top.trip_probability(probs.astype(np.longdouble))
        differences = np.diff(stages)
        if (differences > _CANCELLED * _LONG_GAIN * stages[..., 1:])[cancelled].all():
            return np.where(cancelled, differences.astype(float), between)
        with decimal.localcontext(decimal.Context(prec=_DIGITS)):
            stages = top.trip_probability(np.array([decimal.Decimal(prob) for prob in probs.tolist()]))
            differences = np.diff(stages).astype(float)
            return np.where(differences > 10.0 ** (10 - _DIGITS) * stages[..., 1:].astype(float), differences, 0)

    # The backward pass.

    def sensitivities(
        self, probs: Floats, weights: Floats, values: Sequence[Values] | None = None, *, only_never: bool = False
    ) -> Floats:
        """[item, set, column]: how a weighted sum of the outcomes changes if a leaf is certainly in that state.

        `probs` is [item, column], and `weights` is [item, set, state of each shared component…, outcome].
        """
        steps = weights.copy()
        steps[..., 1:] -= weights[..., :-1]
        seeds = steps.reshape(*weights.shape[:2], -1)
        passes = self._backward_passes(only_never)
        if values is None and self._is_worth_batching(len(probs)):
            parts = _parts(len(probs), self._max_batch)
            return np.concatenate([self._batched_sensitivities(probs[part], seeds[part], passes) for part in parts])
        kept: Sequence[Values | None] = values or [None] * len(probs)
        return np.array([self._item_sensitivities(*item, passes) for item in zip(probs, seeds, kept, strict=True)])

    @cached_property
    def _kept_passes(self) -> dict[bool, list[BackwardPass]]:
        return {}

    def _backward_passes(self, only_never: bool) -> list[BackwardPass]:
        if only_never in self._kept_passes:
            return self._kept_passes[only_never]
        wanted = np.ones(self.width, dtype=bool)
        for leaf in self.leaves.values() if only_never else ():
            wanted[leaf.column : leaf.never] = False
        passes = [BackwardPass(block, wanted) for block in self.blocks]
        if all(backward.is_small for backward in passes):
            self._kept_passes[only_never] = passes
        return passes

    def _item_sensitivities(
        self, probs: Floats, seeds: Floats, values: Values | None, passes: Sequence[BackwardPass]
    ) -> Floats:
        if values is None:
            probs = probs.copy()
            values = self._values(probs)
        top, sensitivities = self.blocks[-1], np.zeros((self.width, len(seeds)))
        if not top.levels:
            return sensitivities.T
        if values[-1][top.roots[..., 0], _TRIPPED].min() > 0.5:  # use the side that has the smaller numbers
            passes[-1].add_sensitivities(probs, values[-1][:, _UNTRIPPED, None], seeds.T, sensitivities)
        else:
            passes[-1].add_sensitivities(probs, values[-1][:, _TRIPPED, None], -seeds.T, sensitivities)
        for block, backward, rows in zip(self.blocks[-2::-1], passes[-2::-1], values[-2::-1], strict=True):
            if block.levels:
                worth = rows.dot(sensitivities[block.column : block.column + block.outcomes])
                backward.add_sensitivities(probs, worth, np.ones((1, 1)), sensitivities)
        return sensitivities.T

    def _batched_sensitivities(self, probs: Floats, seeds: Floats, passes: Sequence[BackwardPass]) -> Floats:
        top, by_column = self.blocks[-1], probs.T.copy()
        sensitivities = np.zeros((self.width, seeds.shape[1], len(probs)))
        if not top.levels:
            return sensitivities.T
        values = self._batched_values(by_column)
        self._batched[-1].add_sensitivities(passes[-1].wanted, by_column, values[-1], -seeds.T, sensitivities)
        for place, block in reversed(list(enumerate(self.blocks[:-1]))):
            if block.levels:
                worth = np.einsum(
                    "rom,osm->rsm", values[place], sensitivities[block.column : block.column + block.outcomes]
                )
                ones = np.ones((1, 1, len(probs)))
                self._batched[place].add_sensitivities(passes[place].wanted, by_column, worth, ones, sensitivities)
        ruled_out = values[-1][self._batched[-1].roots[..., 0].ravel(), 0].min(0)
        for item in np.flatnonzero(ruled_out > 0.5):
            sensitivities[..., item] = self._item_sensitivities(probs[item], seeds[item], None, passes).T
        return sensitivities.T
