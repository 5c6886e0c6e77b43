"""Draw what is uncertain in a model, for many trials at once."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from .array_operations import DEVIATES, OPERATIONS
from .errors import InputError
from .lifetime import Component
from .periodic_test import Floats
from .spread import Formula, Spread, rate_formula


class Trials:
    """A batch of trials, in which each named term has one value a trial."""

    def __init__(self, count: int, rng: np.random.Generator) -> None:
        self._count, self._rng = count, rng
        self._drawn: dict[str, Floats] = {}

    def of(self, formula: Formula) -> Floats:
        """NaN in a trial where it has no value, as for the root of a negative draw."""
        for name, operation, arguments in formula:
            if name in self._drawn:
                continue
            values = [self._drawn[one] if isinstance(one, str) else np.full(self._count, one) for one in arguments]
            with np.errstate(all="ignore"):
                if operation in DEVIATES:
                    result = DEVIATES[operation](self._rng, *values)
                else:
                    result = OPERATIONS[operation](*values)
            self._drawn[name] = np.asarray(result, dtype=float)
        return self._drawn[formula[-1].name]


def drawn_factors(components: Mapping[str, Component], count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The factors on the rates, and those on the probabilities, each as [trial, every law of every component].

    They are 1 where there is no spread, and never make a figure negative or a probability more than 1. A parameter of
    a linked tree is drawn once for all the components of one call.
    """
    laws = [(name, mode, law) for name, one in components.items() for mode, law in enumerate(one.laws)]
    on_rates, on_probabilities = np.ones((count, len(laws))), np.ones((count, len(laws)))
    trials = Trials(count, rng)
    for row, (name, mode, law) in enumerate(laws):
        spread = law.spread or Spread()
        if formula := rate_formula(spread, name, mode):
            on_rates[:, row] = np.maximum(trials.of(formula), 0)
        if spread.probability_factor and law.probability:
            on_probabilities[:, row] = np.clip(trials.of(spread.probability_factor), 0, 1 / law.probability)
        if not np.isfinite(on_rates[:, row] + on_probabilities[:, row]).all():
            raise InputError(f"the law of {name} has no value for some draws of its deviates; narrow them")
    return on_rates, on_probabilities
