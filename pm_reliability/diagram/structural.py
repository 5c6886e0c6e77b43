"""Birnbaum's structural importance, for the eighth ordering scheme."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..model.tree import Gates
from .build import build
from .checks import MISSION_FAILURE, Check
from .layout import structure_of


def structural_importance(gates: Gates, top: str, order: Sequence[str]) -> dict[str, float]:
    """Birnbaum's measure when every mode has the probability 1 / (m + 1), for at most m modes a component."""
    structure = structure_of(gates, top)
    diagram = build(structure, [Check(top, MISSION_FAILURE)], order)
    q = 1 / (1 + max(map(len, structure.modes.values()), default=1))
    probs = [[q, 1 / len(modes) - q] for modes in structure.modes.values() for _ in modes]
    sensitivities = diagram.sensitivities(diagram.state_probs(np.array([probs])), np.array([[[1.0, 0, 0]]]))[0, 0]
    importance = dict.fromkeys(order, 0.0)
    for name, leaf in diagram.leaves.items():
        importance[name] = float(np.mean(sensitivities[leaf.column + leaf.states[:, 0]]) - sensitivities[leaf.never])
    return importance
