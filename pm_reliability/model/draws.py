"""Draw what is uncertain in a model, for many trials at once."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from .array_operations import DEVIATES, OPERATIONS
from .errors import InputError
from .lifetime import Component
from .periodic_test import Floats
from .quantiles import Quantiles
from .spread import Formula, Spread, Term, rate_formula

Source = np.random.Generator | Mapping[str, Floats]  # chance, or each deviate's standard normal score in each trial


class Trials:
    """A batch of trials, in which each named term has one value a trial."""

    def __init__(self, count: int, source: Source) -> None:
        self._count, self._source = count, source
        self._drawn: dict[str, Floats] = {}

    def of(self, formula: Formula) -> Floats:
        """NaN in a trial where it has no value, as for the root of a negative draw."""
        for name, operation, arguments in formula:
            if name in self._drawn:
                continue
            values = [self._drawn[one] if isinstance(one, str) else np.full(self._count, one) for one in arguments]
            with np.errstate(all="ignore"):
                if operation in DEVIATES:
                    result = DEVIATES[operation](self._generator(name), *values)
                else:
                    result = OPERATIONS[operation](*values)
            self._drawn[name] = np.asarray(result, dtype=float)
        return self._drawn[formula[-1].name]

    def _generator(self, deviate: str) -> np.random.Generator | Quantiles:
        return Quantiles(self._source[deviate]) if isinstance(self._source, Mapping) else self._source


def deviates_of(name: str, component: Component) -> list[str]:
    """The names of the random quantities in its laws. There are none if it is taken as certain."""
    terms: list[Term] = []
    for mode, law in enumerate(component.laws):
        if law.spread:
            terms += rate_formula(law.spread, name, mode)
            terms += law.spread.probability_factor if law.probability else ()
    return list(dict.fromkeys(term.name for term in terms if term.operation in DEVIATES))


def has_certain_part(name: str, component: Component) -> bool:
    """Whether it can fail in some way that no draw changes."""
    for mode, law in enumerate(component.laws):
        spread = law.spread or Spread()
        has_rate = law.rate or any(rate for _, rate in law.rate_in)
        if law.wears or (has_rate and not rate_formula(spread, name, mode)):
            return True
        if law.probability and not spread.probability_factor:
            return True
    return component.markov is not None


def drawn_factors(
    components: Mapping[str, Component], count: int, source: Source, *, is_lenient: bool = False
) -> tuple[Floats, Floats]:
    """The factors on the rates, and those on the probabilities, each as [trial, every law of every component].

    They are 1 where there is no spread, and never make a figure negative or a probability more than 1. A parameter of
    a linked tree is drawn once for all the components of one call. A factor that has no value is an error, or if
    `is_lenient`, 1.
    """
    laws = [(name, mode, law) for name, one in components.items() for mode, law in enumerate(one.laws)]
    on_rates, on_probabilities = np.ones((len(laws), count)), np.ones((len(laws), count))
    trials = Trials(count, source)
    for row, (name, mode, law) in enumerate(laws):
        spread = law.spread or Spread()
        if formula := rate_formula(spread, name, mode):
            on_rates[row] = np.maximum(trials.of(formula), 0)
        if spread.probability_factor and law.probability:
            on_probabilities[row] = np.clip(trials.of(spread.probability_factor), 0, 1 / law.probability)
        has_no_value = ~np.isfinite(on_rates[row] + on_probabilities[row])
        if has_no_value.any() and not is_lenient:
            raise InputError(f"the law of {name} has no value for some draws of its deviates; narrow them")
        on_rates[row, has_no_value] = on_probabilities[row, has_no_value] = 1.0
    return on_rates.T, on_probabilities.T
