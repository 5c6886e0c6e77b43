"""A BDD as flat arrays, and the forward pass over it, from the terminals up to the roots.

Each leaf (a component, or an independent module) has one level. A level is a table with a row per BDD node that
enters the leaf and a child per state of the leaf. The pass only adds and multiplies probabilities, so a tiny result
keeps its digits, and a zero means "impossible".
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


class Level(NamedTuple):
    column: int  # where the probabilities of the leaf's states begin
    row: int  # where its rows begin
    children: Indices  # [state, row]


@dataclass(frozen=True, eq=False)
class Block:
    """The diagram of the checks, or of one module. Row 0 is "ruled out", the next `outcomes` rows are terminals."""

    levels: tuple[Level, ...]  # bottom up
    outcomes: int
    roots: Indices  # of the checks: [state of each shared component…, stage]
    column: int  # a module's outcomes are the probabilities of its states in the block above

    @cached_property
    def size(self) -> int:
        return 1 + self.outcomes + sum(level.children.shape[1] for level in self.levels)

    @cached_property
    def terminals(self) -> Floats:
        """[terminal row, outcome]"""
        return np.eye(self.outcomes + 1, self.outcomes, -1)

    def values(self, probs: Floats) -> Floats:
        """The forward pass: the probability of each outcome from each row down, as [row, outcome]."""
        outcomes = self.outcomes
        values = np.empty((self.size, outcomes))
        values[: outcomes + 1] = self.terminals
        flat = values.reshape(-1)
        for column, row, children in self.levels:
            width, count = children.shape
            gathered = values.take(children, 0).reshape(width, -1)
            probs[column : column + width].dot(gathered, flat[row * outcomes : (row + count) * outcomes])
        return values

    def trip_probability(self, probs: NDArray[Any]) -> NDArray[Any]:
        """The probability that each root is true, in the number type of `probs`, which may be wider than a float."""
        values = np.zeros(self.size, probs.dtype)
        values[1] = 1
        for column, row, children in self.levels:
            own = probs[column : column + len(children)]
            values[row : row + children.shape[1]] = (own / own.sum()).dot(values.take(children))
        return values[self.roots]
