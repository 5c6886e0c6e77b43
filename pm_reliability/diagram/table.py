"""A compiled diagram, and what is asked of it for a batch of masses.

It has a root for each stage: ruled out; that or FIRST; those or SECOND. An outcome is the difference of two stages,
which is the one subtraction, and is watched for cancellation.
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

from .abreast import Abreast
from .block import Block, Floats, Indices
from .from_top import Descent

Values = list[Floats]  # of one member of a batch: per block, [row, outcome]

_FEWEST_ABREAST = 4
_ABREAST = 96  # members in one pass; more would not stay in the processor's cache
_STEP_VALUES = 1 << 22  # the most values that one step of such a pass gathers
_SMALL_VALUES = 1 << 16  # so many stay in the cache however many members they are of
_KEEP_VALUES = 50_000  # rows
_LIKELY = 0.9  # up to this chance of tripping, 1 less it is as good as a pass for the chance of staying clear
_CANCELLED = 1e-6  # a difference this much smaller than its terms is worked out again, with more digits
_LONG_GAIN = float(np.finfo(np.longdouble).eps / np.finfo(float).eps)
_DIGITS = 80
_TRIPPED, _CLEAR = 0, 1


class Leaf(NamedTuple):
    """Where a component's states are. The last is "never"."""

    column: int
    width: int
    states: Indices  # [mode, slot]: the state of a failure in that slot; the extra last slot is "later or never"

    @property
    def never(self) -> int:
        """That state's column."""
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
    """What it takes to ask whether the FIRST checks would have tripped with a component working."""

    roots: Indices  # of those checks alone, per state of each shared component
    tripping: Mapping[int, int]  # by a module's column: how many of its states those checks read as true


def _parts(members: int, most: int) -> Iterator[slice]:
    size = math.ceil(members / math.ceil(members / most))
    return (slice(first, first + size) for first in range(0, members, size))


@dataclass(frozen=True, eq=False)
class Diagram:
    """One list of checks on one vehicle."""

    blocks: tuple[Block, ...]  # modules before the blocks that use them
    leaves: Mapping[str, Leaf]  # the vehicle's own components
    shared: Mapping[str, Leaf]  # the axes of the roots
    columns: Indices  # [mode of any component, slot]: the column that this mass adds to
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
        """Of each shared component, in the order of their names."""
        return {name: Spans.of(self.shared[name]) for name in sorted(self.shared)}

    def state_masses(self, masses: Floats, slots: Indices | None = None) -> Floats:
        """Gather [batch, mode, interval] masses into [batch, column]. `slots` has the slot of each interval."""
        columns = (self.columns if slots is None else self.columns.take(slots, 1)).reshape(1, -1)
        if len(masses) > 1:
            columns = columns + self.width * np.arange(len(masses))[:, None]
        total = np.bincount(columns.ravel(), masses.ravel(), len(masses) * self.width)
        return total.astype(float, copy=False).reshape(len(masses), self.width)

    # From the bottom.

    def outcomes(self, masses: Floats) -> tuple[Floats, list[Values] | None]:
        """[batch, state of each shared component…, outcome] from [batch, column] masses, which gain the modules'.

        Also each member's values, if they are few enough to keep for `shifts`.
        """
        roots = self.blocks[-1].roots
        if self._is_quicker_abreast(len(masses)):
            return self._between_stages(self._stages_abreast(masses), masses), None
        if len(masses) * self.rows > _KEEP_VALUES:
            return self._between_stages(np.array([self._values(own)[-1][roots] for own in masses]), masses), None
        kept = [self._values(own) for own in masses]
        return self._between_stages(np.array([values[-1].take(roots, 0) for values in kept]), masses), kept

    @cached_property
    def _most_abreast(self) -> int:
        steps = [level.children.size * block.outcomes for block in self.blocks for level in block.levels]
        return min(_STEP_VALUES // max([1, self.rows, *steps]), _ABREAST)

    def _is_quicker_abreast(self, members: int) -> bool:
        return members >= _FEWEST_ABREAST and self._most_abreast >= _FEWEST_ABREAST

    @cached_property
    def _abreast(self) -> list[Abreast]:
        return [Abreast(block, self.width) for block in self.blocks]

    def _values(self, masses: Floats) -> Values:
        """Evaluate every block for one member, writing the modules' masses into `masses`."""
        values = []
        for block in self.blocks:
            values.append(block.values(masses))
            if block.column >= 0:
                masses[block.column : block.column + block.outcomes] = values[-1][int(block.roots)]
        return values

    def _values_abreast(self, masses: Floats) -> list[Floats]:
        """The same for [column, member] masses. Of the checks it gives only the chance that they trip."""
        values = []
        for block, own in zip(self.blocks[:-1], self._abreast, strict=False):
            values.append(own.values(masses, block.terminals))
            masses[block.column : block.column + block.outcomes] = values[-1][int(own.roots)]
        return [*values, self._abreast[-1].values(masses, self.blocks[-1].terminals[:, [_TRIPPED]])]

    def _stages_abreast(self, masses: Floats) -> Floats:
        """[member, state of each shared component…, stage, tripped or clear]"""
        top, abreast = self.blocks[-1], masses.T.copy()
        for place, block in enumerate(self.blocks[:-1]):
            columns = slice(block.column, block.column + block.outcomes)
            abreast[columns] = self._at_roots(place, abreast, block.terminals)
            masses[:, columns] = abreast[columns].T
        tripped = self._at_roots(-1, abreast, top.terminals[:, [_TRIPPED]])[..., 0, :]
        clear = 1 - tripped
        likely = np.flatnonzero((tripped[top.roots > top.outcomes] > _LIKELY).any(0))
        if len(likely):
            clear[..., likely] = self._at_roots(-1, abreast.take(likely, 1), top.terminals[:, [_CLEAR]])[..., 0, :]
        return np.moveaxis(np.stack([tripped, clear], -1), -2, 0)

    def _at_roots(self, place: int, masses: Floats, terminals: Floats) -> Floats:
        """[root…, outcome, member] of one block. A small block takes more members in one pass."""
        block, own = self.blocks[place], self._abreast[place]
        parts = _parts(masses.shape[1], max(self._most_abreast, _SMALL_VALUES // (block.size * block.outcomes)))
        return np.concatenate([own.values(masses[:, part], terminals)[own.roots] for part in parts], -1)

    def _between_stages(self, stages: Floats, masses: Floats) -> Floats:
        tripped, clear = stages[..., _TRIPPED], stages[..., _CLEAR]
        smaller = np.minimum(tripped[..., 1:], clear[..., :2])
        between = smaller - np.where(tripped[..., 1:] < clear[..., :2], tripped[..., :2], clear[..., 1:])
        cancelled = (between < _CANCELLED * smaller) & self._distinct
        if cancelled.any():
            for member in np.flatnonzero(cancelled.reshape(len(masses), -1).any(1)):
                between[member] = self._differences(masses[member], between[member], cancelled[member])
        return np.concatenate([between * self._distinct, clear[..., 2:]], -1)

    @cached_property
    def _distinct(self) -> NDArray[np.bool_]:
        return np.diff(self.blocks[-1].roots) != 0

    def _differences(self, masses: Floats, between: Floats, cancelled: NDArray[np.bool_]) -> Floats:
        """Between the stages, by the same pass in the machine's long floats or, if those cancel too, in decimals."""
        top = self.blocks[-1]
        stages = top.first_outcome(masses.astype(np.longdouble))
        differences = np.diff(stages)
        if (differences > _CANCELLED * _LONG_GAIN * stages[..., 1:])[cancelled].all():
            return np.where(cancelled, differences.astype(float), between)
        with decimal.localcontext(decimal.Context(prec=_DIGITS)):
            stages = top.first_outcome(np.array([decimal.Decimal(mass) for mass in masses.tolist()]))
            differences = np.diff(stages).astype(float)
            return np.where(differences > 10.0 ** (10 - _DIGITS) * stages[..., 1:].astype(float), differences, 0)

    # From the top.

    def shifts(
        self, masses: Floats, weights: Floats, values: Sequence[Values] | None = None, *, only_never: bool = False
    ) -> Floats:
        """[member, set, column]: how a weighted sum of the outcomes changes if a leaf is certainly in that state.

        `masses` is [member, column], and `weights` is [member, set, state of each shared component…, outcome].
        """
        steps = weights.copy()
        steps[..., 1:] -= weights[..., :-1]
        seeds = steps.reshape(*weights.shape[:2], -1)
        descents = self._descents(only_never)
        if values is None and self._is_quicker_abreast(len(masses)):
            parts = _parts(len(masses), self._most_abreast)
            return np.concatenate([self._shifts_abreast(masses[part], seeds[part], descents) for part in parts])
        kept: Sequence[Values | None] = values or [None] * len(masses)
        return np.array([self._shifts(*member, descents) for member in zip(masses, seeds, kept, strict=True)])

    @cached_property
    def _kept_descents(self) -> dict[bool, list[Descent]]:
        return {}

    def _descents(self, only_never: bool) -> list[Descent]:
        if only_never in self._kept_descents:
            return self._kept_descents[only_never]
        wanted = np.ones(self.width, dtype=bool)
        for leaf in self.leaves.values() if only_never else ():
            wanted[leaf.column : leaf.never] = False
        descents = [Descent(block, wanted) for block in self.blocks]
        if all(descent.is_small for descent in descents):
            self._kept_descents[only_never] = descents
        return descents

    def _shifts(self, masses: Floats, seeds: Floats, values: Values | None, descents: Sequence[Descent]) -> Floats:
        if values is None:
            masses = masses.copy()
            values = self._values(masses)
        top, shifts = self.blocks[-1], np.zeros((self.width, len(seeds)))
        if not top.levels:
            return shifts.T
        if values[-1][top.roots[..., 0], _TRIPPED].min() > 0.5:  # use the side that has the smaller numbers
            descents[-1].add_shifts(masses, values[-1][:, _CLEAR, None], seeds.T, shifts)
        else:
            descents[-1].add_shifts(masses, values[-1][:, _TRIPPED, None], -seeds.T, shifts)
        for block, descent, rows in zip(self.blocks[-2::-1], descents[-2::-1], values[-2::-1], strict=True):
            if block.levels:
                worth = rows.dot(shifts[block.column : block.column + block.outcomes])
                descent.add_shifts(masses, worth, np.ones((1, 1)), shifts)
        return shifts.T

    def _shifts_abreast(self, masses: Floats, seeds: Floats, descents: Sequence[Descent]) -> Floats:
        top, abreast = self.blocks[-1], masses.T.copy()
        shifts = np.zeros((self.width, seeds.shape[1], len(masses)))
        if not top.levels:
            return shifts.T
        values = self._values_abreast(abreast)
        self._abreast[-1].add_shifts(descents[-1].wanted, abreast, values[-1], -seeds.T, shifts)
        for place, block in reversed(list(enumerate(self.blocks[:-1]))):
            if block.levels:
                worth = np.einsum("rom,osm->rsm", values[place], shifts[block.column : block.column + block.outcomes])
                ones = np.ones((1, 1, len(masses)))
                self._abreast[place].add_shifts(descents[place].wanted, abreast, worth, ones, shifts)
        ruled_out = values[-1][self._abreast[-1].roots[..., 0].ravel(), 0].min(0)
        for member in np.flatnonzero(ruled_out > 0.5):
            shifts[..., member] = self._shifts(masses[member], seeds[member], None, descents).T
        return shifts.T
