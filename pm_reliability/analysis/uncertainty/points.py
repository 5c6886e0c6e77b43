"""Draws that fill their space more evenly than independent ones do."""

from __future__ import annotations

import math

import numpy as np

from ...diagram.table import Floats

_EDGE = 1e-15


class EvenPoints:
    """Richtmyer's sequence: multiples of the primes' square roots, modulo 1. A random shift makes each one uniform."""

    def __init__(self, dimensions: int, rng: np.random.Generator) -> None:
        self._steps = np.sqrt(_primes(dimensions)) % 1
        self._next = rng.random(dimensions)

    def take(self, count: int) -> Floats:
        """The next ones, as [point, dimension]."""
        points = self._next + np.arange(count + 1)[:, None] * self._steps
        points -= np.floor(points)
        self._next = points[-1]
        return points[:-1]


def normal_scores(uniform: Floats) -> Floats:
    from scipy.special import ndtri

    return np.asarray(ndtri(np.clip(uniform, _EDGE, 1 - _EDGE)))


def _primes(count: int) -> Floats:
    limit = 16 + int(2 * count * math.log(count + 1))  # beyond the count-th prime
    is_prime = np.arange(limit) > 1
    for divisor in range(2, math.isqrt(limit) + 1):
        is_prime[divisor * divisor :: divisor] = False
    return np.flatnonzero(is_prime)[:count].astype(float)
