"""A compiled diagram as flat arrays, and the two passes over it.

Each leaf (a component, or an independent module) has one level. A level is a table with a row per BDD node that
enters the leaf and a child per state of the leaf. A pass only adds and multiplies probabilities, so a tiny result
keeps its digits, and a zero means "impossible". The one subtraction, of two stages' roots, is watched for cancellation.
"""

from __future__ import annotations

import decimal
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .checks import Form

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

_BATCH_VALUES = 1 << 22  # the most values that one step of a batched pass gathers
_KEEP_EDGES = 100_000  # a block with fewer keeps its layout for the pass from the top
_KEEP_VALUES = 10_000  # rows
_CANCELLED = 1e-6  # a difference this much smaller than its terms is worked out again, with more digits
_DIGITS = 80


class Level(NamedTuple):
    column: int  # where the masses of the leaf's states begin
    row: int  # where its rows begin
    children: Indices  # [state, row]


@dataclass(frozen=True)
class Block:
    """The diagram of the checks, or of one module. Row 0 is "ruled out", the next `outcomes` rows are terminals."""

    levels: tuple[Level, ...]  # bottom up
    outcomes: int
    roots: Indices  # [state of each shared component…] and, in the staged form, [stage]
    column: int  # a module's outcomes are the masses of its states in the block above

    @cached_property
    def size(self) -> int:
        return 1 + self.outcomes + sum(level.children.shape[1] for level in self.levels)

    @cached_property
    def _terminals(self) -> Floats:
        return np.eye(self.outcomes + 1, self.outcomes, -1)

    @cached_property
    def _edges(self) -> dict[int, _Edges]:
        return {}

    def values(self, masses: Floats) -> Floats:
        """[batch, row, outcome]: the probability of each outcome from each row down."""
        values = np.empty((len(masses), self.size, self.outcomes))
        values[:, : self.outcomes + 1] = self._terminals
        if len(masses) == 1:
            rows, flat, mass, k = values[0], values.reshape(-1), masses[0], self.outcomes
            for column, row, children in self.levels:
                width, count = children.shape
                gathered = rows.take(children, 0).reshape(width, -1)
                mass[column : column + width].dot(gathered, flat[row * k : (row + count) * k])
            return values
        for column, row, children in self.levels:
            width, count = children.shape
            gathered = values.take(children, 1).reshape(len(masses), width, -1)
            level = masses[:, None, column : column + width] @ gathered
            values[:, row : row + count] = level.reshape(len(masses), count, -1)
        return values

    def add_shifts(self, masses: Floats, values: Floats, seeds: Floats, shifts: Floats) -> None:
        """The pass from the top: how the seed-weighted roots change if a leaf is certainly in one of its states.

        Either `values` is [row] and `seeds` is [set, root], or `values` is [row, set] and `seeds` is [1, root].
        The result is added to `shifts`, which is [column, set].
        """
        if not self.levels:
            return
        sets = len(seeds)
        edges = self._edges.get(sets) or _Edges.of(self, sets)
        if len(edges.rows) < _KEEP_EDGES:
            self._edges[sets] = edges
        reach = np.bincount(edges.roots, seeds.reshape(sets, -1).T.ravel(), self.size * sets)
        upright = masses[:, None]
        for states, first, last, children in edges.steps:
            reach[:first] += np.bincount(children, (upright[states] * reach[first:last]).ravel(), first)
        below = values.reshape(self.size, -1).take(edges.children, 0)
        given = np.add.reduceat(reach.reshape(-1, sets).take(edges.rows, 0) * below, edges.state_starts)
        means = np.add.reduceat(upright.take(edges.columns, 0) * given, edges.level_starts)
        shifts[edges.columns] += given - means.repeat(edges.widths, 0)


class _Edges(NamedTuple):
    """A block's tables laid out for the pass from the top, which carries each row's `sets` numbers side by side."""

    steps: list[tuple[slice, int, int, Indices]]  # top down: a level's columns, its span of numbers, their children
    roots: Indices
    rows: Indices  # per edge, by level and then by state
    children: Indices
    columns: Indices  # per state
    state_starts: Indices
    level_starts: Indices
    widths: Indices

    @staticmethod
    def of(block: Block, sets: int) -> _Edges:
        levels, steps, rows, counts = block.levels, [], [], []
        columns: list[int] = []
        for column, row, children in levels:
            width, count = children.shape
            spread = (children[..., None] * sets + np.arange(sets)).ravel()
            steps.append((slice(column, column + width), row * sets, (row + count) * sets, spread))
            rows.append(np.tile(np.arange(row, row + count), width))
            columns += range(column, column + width)
            counts += [count] * width
        widths = np.array([len(level.children) for level in levels])
        flat = np.concatenate([level.children.ravel() for level in levels])
        starts = np.cumsum(counts) - counts, widths.cumsum() - widths
        roots = (block.roots.reshape(-1, 1) * sets + np.arange(sets)).ravel()
        return _Edges(steps[:0:-1], roots, np.concatenate(rows), flat, np.array(columns), *starts, widths)


class Leaf(NamedTuple):
    """Where a component's states are. The last is "never"; with `healing`, each has a twin `width` further on."""

    column: int
    width: int
    states: Indices  # [mode, slot]: the state of a failure in that slot; the extra last slot is "later or never"
    healing: bool


@dataclass(frozen=True)
class Diagram:
    """One list of checks on one vehicle."""

    blocks: tuple[Block, ...]  # modules before the blocks that use them
    leaves: Mapping[str, Leaf]  # the vehicle's own components
    shared: Mapping[str, Leaf]  # the axes of the roots
    columns: Indices  # [mode of any component, slot]: the column that this mass adds to
    width: int
    form: Form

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
    def _batch(self) -> int:
        steps = [level.children.size * block.outcomes for block in self.blocks for level in block.levels]
        return max(1, _BATCH_VALUES // max([1, 3 * self.rows, *steps]))

    def state_masses(self, masses: Floats, slots: Indices | None = None) -> Floats:
        """Gather [batch, mode, interval] masses into [batch, column]. `slots` has the slot of each interval."""
        columns = (self.columns if slots is None else self.columns.take(slots, 1)).reshape(1, -1)
        if len(masses) > 1:
            columns = columns + self.width * np.arange(len(masses))[:, None]
        total = np.bincount(columns.ravel(), masses.ravel(), len(masses) * self.width)
        return total.astype(float, copy=False).reshape(len(masses), self.width)

    def _values(self, masses: Floats) -> list[Floats]:
        """Evaluate every block, writing the modules' masses into `masses`."""
        values = []
        for block in self.blocks:
            values.append(block.values(masses))
            if block.column >= 0:
                masses[:, block.column : block.column + block.outcomes] = values[-1][:, int(block.roots)]
        return values

    def outcomes(self, masses: Floats) -> tuple[Floats, list[Floats] | None]:
        """[batch, state of each shared component…, outcome] from [batch, column] masses.

        Also every block's values, if they are few enough to keep for `shifts`.
        """
        roots = self.blocks[-1].roots
        if len(masses) * self.rows <= _KEEP_VALUES:
            values = self._values(masses)
            return self._between_stages(values[-1].take(roots, 1), masses), values
        batches = [self._values(masses[i : i + self._batch])[-1][:, roots] for i in range(0, len(masses), self._batch)]
        return self._between_stages(np.concatenate(batches), masses), None

    def _between_stages(self, stages: Floats, masses: Floats) -> Floats:
        if self.form is not Form.STAGED:
            return stages
        tripped, clear = stages[..., 0], stages[..., 1]
        smaller = np.minimum(tripped[..., 1:], clear[..., :2])
        between = smaller - np.where(tripped[..., 1:] < clear[..., :2], tripped[..., :2], clear[..., 1:])
        cancelled = (between < _CANCELLED * smaller) & self._distinct
        if cancelled.any():
            for index in np.flatnonzero(cancelled.reshape(len(masses), -1).any(1)):
                between[index] = self._differences(masses[index])
        return np.concatenate([between * self._distinct, clear[..., 2:]], -1)

    @cached_property
    def _distinct(self) -> NDArray[np.bool_]:
        return np.diff(self.blocks[-1].roots) != 0

    def _differences(self, masses: Floats) -> Floats:
        """The differences between the stages, by the same pass in long decimals."""
        top = self.blocks[-1]
        with decimal.localcontext(decimal.Context(prec=_DIGITS)):
            values = np.array([decimal.Decimal(row == 1) for row in range(top.size)])
            for column, row, children in top.levels:
                mass = np.array([decimal.Decimal(m) for m in masses[column : column + len(children)].tolist()])
                values[row : row + children.shape[1]] = (mass / mass.sum()).dot(values[children])
            differences = np.diff(values[top.roots]).astype(float)
            return np.where(
                differences > 10.0 ** (10 - _DIGITS) * values[top.roots][..., 1:].astype(float), differences, 0
            )

    def shifts(self, masses: Floats, weights: Floats, values: list[Floats] | None = None) -> Floats:
        """[set, column]: how a weighted sum of the outcomes changes if a leaf is certainly in that column's state.

        `masses` and `values` are of one row of the batch.
        `weights` is [set, state of each shared component…, outcome].
        """
        if values is None:
            masses = masses.copy()
            values = [rows[0] for rows in self._values(masses[None])]
        top = self.blocks[-1]
        if self.form is Form.STAGED:  # use whichever side, tripped or clear, has the smaller numbers
            side = int(values[-1][top.roots[..., 0], 0].min() > 0.5)
            steps = weights.copy()
            steps[..., 1:] -= weights[..., :-1]
            terms = [(side, steps if side else -steps)]
        else:
            terms = [(outcome, weights[..., outcome]) for outcome in range(3)]
        result = np.zeros((self.width, len(weights)))
        for outcome, seeds in terms:
            if seeds.any():
                top.add_shifts(masses, values[-1][:, outcome], seeds, result)
        for block, rows in zip(self.blocks[-2::-1], values[-2::-1], strict=True):
            block.add_shifts(
                masses, rows.dot(result[block.column : block.column + block.outcomes]), np.ones((1, 1)), result
            )
        return result.T
