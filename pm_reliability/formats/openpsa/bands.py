"""The band of a gate's probability that the deviates of its basic events give."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ...diagram.single_tree import TreeDiagram
from ...diagram.tree_trials import Floats, TreeTrials
from ...model.draws import Trials
from ...model.errors import InputError
from .trees import FaultTrees
from .uncertain import formula_of

PERCENTILES = (5, 50, 95)
_CELLS = 8_000_000  # terms times trials that are drawn at once
_BATCHES = 20  # at least, where the trials are many, so that progress shows


class Band(NamedTuple):
    mean: float
    percentiles: dict[str, float]


def band_of(probabilities: list[Floats]) -> Band:
    trials = np.concatenate(probabilities)
    points = np.percentile(trials, PERCENTILES)
    return Band(float(trials.mean()), {str(rank): float(p) for rank, p in zip(PERCENTILES, points, strict=True)})


def batches(
    trees: FaultTrees, diagram: TreeDiagram, chances: Mapping[str, float], count: int, seed: int
) -> Iterator[Floats]:
    """The gate's probability in `count` trials. They depend on the seed, and not on which other gates are asked for."""
    through, rng = TreeTrials(diagram), np.random.default_rng(seed)
    formulas = {name: formula for name in sorted(through.events) if (formula := formula_of(chances[name]))}
    terms = {term.name for formula in formulas.values() for term in formula}
    step = max(min(_CELLS // (len(terms) + len(formulas) + 1), max(count // _BATCHES, 1000)), 1)
    for start in range(0, count, step):
        size = min(step, count - start)
        trials = Trials(size, rng)
        drawn = {name: np.broadcast_to(float(chances[name]), size) for name in through.events}
        for name, formula in formulas.items():
            drawn[name] = trials.of(formula)
            if np.isnan(drawn[name]).any():
                message = f"the probability of {name} has no value for some draws of its deviates; narrow them"
                raise InputError(trees.events[name].element.problem(message))
        yield through.probabilities(drawn, size)
