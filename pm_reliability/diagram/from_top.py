"""The pass from the top: how the seed-weighted roots of a block change if a leaf is certainly in one of its states."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .block import Block, Floats, Indices

_KEEP_EDGES = 100_000  # a block with fewer keeps its edges, as they are laid out here


class _Push(NamedTuple):
    """One level's edges, when each row carries several numbers side by side."""

    columns: slice
    first: int
    last: int
    children: Indices


class _Pull(NamedTuple):
    """The edges that lead into one level."""

    rows: slice
    parents: Indices
    columns: Indices
    adding: Any  # a sparse matrix: [row, edge]


class _Wanted(NamedTuple):
    """The edges of the states whose shifts are asked for, state by state."""

    rows: Indices
    children: Indices
    columns: Indices  # per state
    starts: Indices


class Descent:
    def __init__(self, block: Block, wanted: NDArray[np.bool_]) -> None:
        """`wanted` marks the columns to work out."""
        self._block, self._columns = block, wanted
        self._pushes: dict[int, list[_Push]] = {}
        self.is_small = sum(level.children.size for level in block.levels) < _KEEP_EDGES

    def add_shifts(self, masses: Floats, values: Floats, seeds: Floats, shifts: Floats) -> None:
        """Add to `shifts`, which is [column, set]. `masses` is [column].

        `values` is [row, set] and `seeds` is [root, set]. One of them has one set, which serves for all.
        """
        sets = seeds.shape[1]
        roots = self._block.roots.reshape(-1, 1) * sets + np.arange(sets)
        reach = np.asarray(np.bincount(roots.ravel(), seeds.ravel(), self._block.size * sets), float)
        upright = masses[:, None]
        for columns, first, last, children in self._pushed(sets):
            reach[:first] += np.bincount(children, (upright[columns] * reach[first:last]).ravel(), first)
        self._add(reach.reshape(-1, sets), values, shifts)

    def add_shifts_abreast(self, masses: Floats, values: Floats, seeds: Floats, shifts: Floats) -> None:
        """The same, with a further axis of members on each array."""
        reach = np.zeros((self._block.size, *seeds.shape[1:]))
        np.add.at(reach, self._block.roots.ravel(), seeds)
        flat, tiled = reach.reshape(len(reach), -1), np.tile(masses, seeds.shape[1])
        for rows, parents, columns, adding in self._pulls:
            flow = flat.take(parents, 0)
            flow *= tiled.take(columns, 0)
            flat[rows] += adding @ flow
        self._add(reach, values, shifts)

    def _add(self, reach: Floats, values: Floats, shifts: Floats) -> None:
        wanted = self._wanted
        gains = values.take(wanted.children, 0)
        gains -= values.take(wanted.rows, 0)
        shifts[wanted.columns] += np.add.reduceat(reach.take(wanted.rows, 0) * gains, wanted.starts)

    @cached_property
    def _wanted(self) -> _Wanted:
        rows, children, columns = [], [], []
        for level in self._block.levels:
            for column, own in enumerate(level.children, level.column):
                if self._columns[column]:
                    rows.append(np.arange(level.row, level.row + len(own)))
                    children.append(own)
                    columns.append(column)
        counts = np.array([len(own) for own in rows])
        return _Wanted(np.concatenate(rows), np.concatenate(children), np.array(columns), counts.cumsum() - counts)

    def _pushed(self, sets: int) -> list[_Push]:
        """Top down, without the lowest level, which leads only to terminals."""
        if sets not in self._pushes:
            pushes = []
            for column, row, children in self._block.levels[:0:-1]:
                width, count = children.shape
                spread = (children[..., None] * sets + np.arange(sets)).ravel()
                pushes.append(_Push(slice(column, column + width), row * sets, (row + count) * sets, spread))
            self._pushes[sets] = pushes
        return self._pushes[sets]

    @cached_property
    def _pulls(self) -> list[_Pull]:
        from scipy.sparse import csr_matrix

        levels = self._block.levels
        places = [np.indices(level.children.shape).reshape(2, -1) for level in levels]
        columns = np.concatenate([level.column + place[0] for level, place in zip(levels, places, strict=True)])
        parents = np.concatenate([level.row + place[1] for level, place in zip(levels, places, strict=True)])
        children = np.concatenate([level.children.ravel() for level in levels])
        order = children.argsort(kind="stable")
        starts = children[order].searchsorted(np.arange(self._block.size + 1))
        pulls = []
        for level in reversed(levels[:-1]):
            count = level.children.shape[1]
            bounds = starts[level.row : level.row + count + 1]
            edges = order[bounds[0] : bounds[-1]]
            adding = csr_matrix((np.ones(len(edges)), np.arange(len(edges)), bounds - bounds[0]), (count, len(edges)))
            pulls.append(_Pull(slice(level.row, level.row + count), parents[edges], columns[edges], adding))
        return pulls
