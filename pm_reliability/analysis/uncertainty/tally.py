"""The percentiles of any number of draws, in bounded memory."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...diagram.table import Floats

_KEPT = 50_000


class Tally:
    """A tally keeps every value up to twice `kept`, and from then on `kept` evenly ranked ones in their place."""

    def __init__(self, threshold: float, kept: int = _KEPT) -> None:
        self._threshold, self._kept = threshold, kept
        self._values, self._weights = np.zeros(0), np.zeros(0)
        self._count = self._over = 0

    def add(self, values: Floats) -> None:
        self._count += len(values)
        self._over += int((values > self._threshold).sum())
        self._values = np.concatenate([self._values, values])
        self._weights = np.concatenate([self._weights, np.ones(len(values))])
        if len(self._values) > 2 * self._kept:
            self._values = self.quantiles((np.arange(self._kept) + 0.5) / self._kept)
            self._weights = np.full(self._kept, self._count / self._kept)

    @property
    def over_threshold(self) -> float:
        return self._over / self._count

    def quantiles(self, ranks: Sequence[float] | Floats) -> Floats:
        order = self._values.argsort()
        weights = self._weights[order]
        return np.asarray(np.interp(ranks, (weights.cumsum() - weights / 2) / self._count, self._values[order]))
