"""Solve a Markov module over each interval of a grid."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from ..diagram.table import Floats
from ..model.lifetime import Markov

_FEW = 4  # scenarios


def steps(markov: Markov, moves: Floats, direct: Floats) -> Floats:
    """[scenario, interval, working state, state]: where the module goes in each interval, failed states last.

    `moves` is [scenario, transition, interval] and `direct` is [scenario, failed state, interval], for failure
    straight from any working state. Both are rates times the interval's length.
    """
    if len(moves) > _FEW:  # draws of other components' rates leave the module's as they are
        both = np.concatenate([moves, direct], 1).reshape(len(moves), -1)
        numbers: dict[bytes, int] = {}
        which = np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in both])
        if len(numbers) < len(moves):
            first = np.unique(which, return_index=True)[1]
            return steps(markov, moves[first], direct[first])[which]
    states = {name: index for index, name in enumerate((*markov.working, *markov.failed))}
    working, size = len(markov.working), len(states)
    generator = np.zeros((moves.shape[0], moves.shape[2], size, size))
    for index, transition in enumerate(markov.transitions):
        generator[..., states[transition.source], states[transition.target]] += moves[:, index]
    generator[..., :working, working:] += direct.transpose(0, 2, 1)[:, :, None, :]
    solved = [_solve(matrix.tobytes(), size) for matrix in generator.reshape(-1, size, size)]
    return np.reshape(solved, generator.shape)[:, :, :working]


@lru_cache(maxsize=1024)  # the past and most of the future are the same from one update to the next
def _solve(flows: bytes, size: int) -> Floats:
    from scipy.linalg import expm

    flow = np.frombuffer(flows).reshape(size, size)
    linked = np.linalg.matrix_power((flow > 0) | np.eye(size, dtype=bool), size)
    # SciPy's error is small against 1, not against the tiny chance of passing many states in a short time. Many
    # short steps make that chance a sum of products of the large entries, which are accurate.
    # They also keep an enormous rate from overflowing.
    halvings = (0 if size <= 4 else 4 + size.bit_length()) + max(math.frexp(flow.max())[1], 0)
    step = np.maximum(expm((flow - np.diag(flow.sum(1))) * 0.5**halvings), 0.0) * linked
    for _ in range(halvings):
        step = step @ step
        step /= step.sum(1, keepdims=True)
    return step
