"""Draws that fill their space more evenly than independent ones do."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

import numpy as np

from ...diagram.table import Floats, Indices

_EDGE = 1e-15
_EVEN_DIMENSIONS = 200  # the rest are drawn independently: their bases would be too large to gain much
_LEAST_PERIOD = 1 << 17  # points, after which the same cells are visited again


class HaltonPoints:
    """Halton's sequence, with a random permutation of each digit, which makes every point uniform."""

    def __init__(self, dimensions: int, rng: np.random.Generator) -> None:
        self._dimensions, self._rng, self._taken = dimensions, rng, 0
        self._permutations = [
            [rng.permutation(base) for _ in range(math.ceil(math.log(_LEAST_PERIOD, base)))]
            for base in _primes(min(dimensions, _EVEN_DIMENSIONS))
        ]

    def take(self, count: int) -> Floats:
        """The next points, as [point, dimension]."""
        numbers = np.arange(self._taken, self._taken + count)
        self._taken += count
        points = self._rng.random((self._dimensions, count))
        for own, permutations in zip(points, self._permutations, strict=False):
            own += _mirrored(numbers, permutations)
            own /= len(permutations[0]) ** len(permutations)
        return points.T


def normal_scores(uniform: Floats) -> Floats:
    from scipy.special import ndtri

    return np.asarray(ndtri(np.clip(uniform, _EDGE, 1 - _EDGE)))


def _mirrored(numbers: Indices, permutations: Sequence[Indices]) -> Indices:
    """Each number with its digits permuted, and in reverse order."""
    mirrored = np.zeros_like(numbers)
    for permutation in permutations:
        numbers, digits = np.divmod(numbers, len(permutation))
        mirrored = mirrored * len(permutation) + permutation[digits]
    return mirrored


def _primes(count: int) -> list[int]:
    primes = (n for n in itertools.count(2) if all(n % divisor for divisor in range(2, math.isqrt(n) + 1)))
    return list(itertools.islice(primes, count))
