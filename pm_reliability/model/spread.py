"""How unsure a law is: the factors between its point figures and the true ones."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple


class Term(NamedTuple):
    """One step of a formula. Terms of one name are one quantity, drawn once in a trial for all who use it."""

    name: str
    operation: str  # as Open-PSA spells it
    arguments: tuple[float | str, ...]  # numbers, and the names of earlier terms


Formula = tuple[Term, ...]  # its value is that of the last term


@dataclass(frozen=True)
class Spread:
    """The factor on the rate is lognormal or gamma, with a mean of 1, or else a formula of deviates."""

    error_factor: float = 0.0  # the 95th percentile over the median
    shape: float = 0.0  # of the gamma law: the failures counted, and a half
    is_of_component: bool = False  # one draw then serves all the component's modes that say so
    rate_factor: Formula = ()  # 1 when each deviate is at its mean
    probability_factor: Formula = ()  # likewise, on the probability of being failed from the start


def rate_formula(spread: Spread, component: str, mode: int) -> Formula:
    """The factor on the rate of that mode of the component, whichever way it is given. Empty if the rate is sure."""
    name = repr((component, spread.error_factor, spread.shape, None if spread.is_of_component else mode))
    if spread.error_factor > 1:
        return (Term(name, "lognormal-deviate", (1.0, spread.error_factor, 0.95)),)
    if spread.shape and not spread.error_factor:
        return (Term(name, "gamma-deviate", (spread.shape, 1 / spread.shape)),)
    return spread.rate_factor
