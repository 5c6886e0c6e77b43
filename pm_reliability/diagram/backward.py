"""The backward pass: how the seed-weighted roots of a block change if a leaf is certainly in one of its states."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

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


class WantedEdges(NamedTuple):
    """The edges of the states whose sensitivities are asked for, state by state."""

    rows: Indices
    children: Indices
    columns: Indices  # per state
    starts: Indices

    def add(self, reach: Floats, values: Floats, sensitivities: Floats) -> None:
        gains = values.take(self.children, 0)
        gains -= values.take(self.rows, 0)
        sensitivities[self.columns] += np.add.reduceat(reach.take(self.rows, 0) * gains, self.starts)


class BackwardPass:
    def __init__(self, block: Block, wanted: NDArray[np.bool_]) -> None:
        """`wanted` marks the columns to work out."""
        self._block, self._columns = block, wanted
        self._pushes: dict[int, list[_Push]] = {}
        self.is_small = sum(level.children.size for level in block.levels) < _KEEP_EDGES

    def add_sensitivities(self, probs: Floats, values: Floats, seeds: Floats, sensitivities: Floats) -> None:
        """Add to `sensitivities`, which is [column, set]. `probs` is [column].

        `values` is [row, set] and `seeds` is [root, set]. One of them has one set, which serves for all.
        """
        sets = seeds.shape[1]
        roots = self._block.roots.reshape(-1, 1) * sets + np.arange(sets)
        reach = np.asarray(np.bincount(roots.ravel(), seeds.ravel(), self._block.size * sets), float)
        upright = probs[:, None]
        for columns, first, last, children in self._pushed(sets):
            reach[:first] += np.bincount(children, (upright[columns] * reach[first:last]).ravel(), first)
        self.wanted.add(reach.reshape(-1, sets), values, sensitivities)

    @cached_property
    def wanted(self) -> WantedEdges:
        rows, children, columns = [], [], []
        for level in self._block.levels:
            for column, own in enumerate(level.children, level.column):
                if self._columns[column]:
                    rows.append(np.arange(level.row, level.row + len(own)))
                    children.append(own)
                    columns.append(column)
        counts = np.array([len(own) for own in rows])
        return WantedEdges(np.concatenate(rows), np.concatenate(children), np.array(columns), counts.cumsum() - counts)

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
