"""The probability of one fault tree in many trials, as arrays through its one diagram."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from .nodes import read_nodes
from .single_tree import TreeDiagram

Floats = NDArray[np.float64]

_CELLS = 2_000_000  # nodes times trials in one pass
_TRUE, _FALSE = (1.0, 0.0), (0.0, 1.0)


class TreeTrials:
    def __init__(self, diagram: TreeDiagram) -> None:
        self._nodes = nodes = read_nodes(diagram.roots)
        self._leaves = list(diagram.layout.states)  # each has one variable, which is 0 for failed
        self._root_of = {part.module: root for part, root in zip(diagram.layout.parts, nodes.roots, strict=False)}
        edges = [0, *(np.flatnonzero(np.diff(nodes.variable)) + 1), len(nodes.variable)]
        _terminals, *self._levels = (slice(start, stop) for start, stop in pairwise(edges))
        self.events = [leaf for leaf in self._leaves if leaf not in self._root_of]

    def probabilities(self, chances: Mapping[str, Floats], count: int) -> Floats:
        """`chances` has `count` trials for each of the `events`."""
        step = max(_CELLS // len(self._nodes.variable), 1)
        passes = [self._pass(chances, slice(start, min(start + step, count))) for start in range(0, count, step)]
        return np.concatenate(passes)

    def _pass(self, chances: Mapping[str, Floats], trials: slice) -> Floats:
        """Values are [node, true or false, trial], so that neither is ever found by subtraction."""
        nodes = self._nodes
        values = np.empty((len(nodes.variable), 2, trials.stop - trials.start))
        values[:3] = np.array(_FALSE)[:, None]
        values[nodes.true] = np.array(_TRUE)[:, None]
        for level in self._levels:
            variable = nodes.variable[level.start]
            if variable >= len(self._leaves):  # it stands for a module's outcome
                values[level] = np.array(_TRUE if variable == len(self._leaves) else _FALSE)[:, None]
                continue
            leaf = self._leaves[variable]
            if leaf in self._root_of:
                failed, working = values[self._root_of[leaf]]
            else:
                failed, working = chances[leaf][trials], 1 - chances[leaf][trials]
            values[level] = failed * values[nodes.low[level]] + working * values[nodes.high[level]]
        return np.asarray(np.minimum(values[nodes.roots[-1], 0], 1.0))
