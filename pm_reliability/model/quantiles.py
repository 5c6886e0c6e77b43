"""Values of random laws at chosen places, in place of places picked by chance."""

from __future__ import annotations

from typing import Any

import numpy as np

from .periodic_test import Floats


class Quantiles:
    """Has the methods of NumPy's generator that deviates use. Each gives its law's quantiles at the normal scores."""

    def __init__(self, scores: Floats) -> None:
        self._scores = scores

    def standard_normal(self, _: int) -> Floats:
        return self._scores

    def normal(self, mean: Floats, deviation: Floats) -> Floats:
        return mean + deviation * self._scores

    def random(self, _: int) -> Any:
        from scipy.special import ndtr

        return ndtr(self._scores)

    def gamma(self, shape: Floats, scale: Floats) -> Any:
        from scipy.special import gammainccinv, ndtr

        return np.where(shape > 0, gammainccinv(shape, ndtr(-self._scores)), 0.0) * scale

    def beta(self, alpha: Floats, beta: Floats) -> Any:
        from scipy.special import betaincinv, ndtr

        return betaincinv(alpha, beta, ndtr(self._scores))
