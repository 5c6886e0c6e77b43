"""Rates that say how unsure they are, in a model or in a table. Each function raises `ValueError` with the reason."""

from __future__ import annotations

from ..model.lifetime import Law
from ..model.spread import Spread

_LARGEST_RATE = 1e100


def lognormal_spread(error_factor: float) -> Spread:
    if error_factor < 1:
        raise ValueError(
            f"an error factor is the 95th percentile over the median, so it is 1 or more, not {error_factor:g}"
        )
    return Spread(error_factor=error_factor)


def counted_law(failures: float, exposure: float) -> Law:
    """The mean of the gamma law that Jeffreys' prior gives: half a failure more than were counted."""
    if failures != int(failures):
        raise ValueError(f"failures are counted, so expected a whole number, not {failures:g}")
    shape = failures + 0.5
    if exposure * _LARGEST_RATE < shape:
        raise ValueError("the exposure must be more than 0")
    return Law(shape / exposure, spread=Spread(shape=shape))
