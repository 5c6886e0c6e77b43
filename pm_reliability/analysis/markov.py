"""Solve a Markov module over each interval of a grid."""

from __future__ import annotations

import numpy as np

from ..diagram.table import Floats
from ..model.lifetime import Markov


def steps(markov: Markov, moves: Floats, direct: Floats) -> Floats:
    """[scenario, interval, working state, state]: where the module goes in each interval, failed states last.

    `moves` is [scenario, transition, interval] and `direct` is [scenario, failed state, interval], for failure
    straight from any working state. Both are rates times the interval's length.
    """
    from scipy.linalg import expm

    states = {name: index for index, name in enumerate((*markov.working, *markov.failed))}
    working, size = len(markov.working), len(states)
    generator = np.zeros((moves.shape[0], moves.shape[2], size, size))
    for index, transition in enumerate(markov.transitions):
        generator[..., states[transition.source], states[transition.target]] += moves[:, index]
    generator[..., :working, working:] += direct.transpose(0, 2, 1)[:, :, None, :]
    linked = (generator > 0) | np.eye(size, dtype=bool)
    for _ in range(size.bit_length()):
        linked = linked @ linked
    generator -= generator.sum(-1, keepdims=True) * np.eye(size)

    # SciPy's error is small against 1, not against the tiny chance of passing many states in a short time. Many
    # short steps make that chance a sum of products of the large entries, which are accurate.
    halvings = 0 if size <= 4 else size.bit_length() + 4
    solved: dict[bytes, Floats] = {}
    result = np.empty_like(generator)
    for place in np.ndindex(generator.shape[:2]):
        key = generator[place].tobytes()
        if key not in solved:
            solved[key] = np.maximum(expm(generator[place] / 2**halvings), 0.0) * linked[place]
        result[place] = solved[key]
    for _ in range(halvings):
        result = result @ result
    return result[:, :, :working]
