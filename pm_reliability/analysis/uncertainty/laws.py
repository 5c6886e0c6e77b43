"""Which of a model's laws are unsure, and the factors on them in a batch of draws."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...diagram.table import Floats
from ...model.draws import deviates_of, drawn_factors, has_certain_part
from ...model.lifetime import Component
from ...model.mission import Model
from ...model.spread import rate_formula

_LARGEST_FACTOR = 1e100
_LEAST_FACTOR = 1e-30
_NEARLY_ONE = 1 - 1e-12
_LARGEST_HAZARD = 200.0  # of one law over the past; the chance of surviving a few such is still a float


class Factors(NamedTuple):
    """The factors on the rates and on the probabilities. Each is [draw, law]."""

    rates: Floats
    probabilities: Floats

    def of(self, draws: slice | np.ndarray) -> Factors:
        return Factors(self.rates[draws], self.probabilities[draws])


class UnsureLaws:
    """Components go by VEHICLE.NAME, and shared ones by their name. Types that no platform has are left out."""

    def __init__(self, model: Model) -> None:
        owners = {"": model.shared, **{vehicle.name: vehicle.components for vehicle in model.platforms.values()}}
        self.certain: list[str] = []  # the components that can fail in a way that is not drawn
        self.places: dict[str, list[int]] = {}  # of each unsure component's deviates
        self._components: dict[str, Component] = {}
        self._laws_of: dict[str, slice] = {}  # for each type that has an unsure one
        deviates: dict[str, int] = {}
        laws = 0
        for owner, components in owners.items():
            named = {f"{owner}.{name}" if owner else name: one for name, one in components.items()}
            for name, component in named.items():
                if has_certain_part(name, component):
                    self.certain.append(name)
                if own := deviates_of(name, component):
                    self.places[name] = [deviates.setdefault(deviate, len(deviates)) for deviate in own]
            if not self.places.keys().isdisjoint(named):
                self._components.update(named)
                self._laws_of[owner] = slice(laws, laws + sum(len(one.laws) for one in named.values()))
                laws = self._laws_of[owner].stop
        self.deviates = list(deviates)
        self._laws = [law for component in self._components.values() for law in component.laws]
        self.width = len(self.deviates) + 2 * laws  # the numbers that one draw takes

    def factors(self, scores: Floats, *, is_lenient: bool = False) -> Factors:
        """The factors at the deviates' standard normal scores, which are [draw, deviate]."""
        source = dict(zip(self.deviates, scores.T, strict=True))
        rates, probabilities = drawn_factors(self._components, len(scores), source, is_lenient=is_lenient)
        return Factors(np.minimum(rates, _LARGEST_FACTOR), probabilities)

    def never_failing(self) -> Factors:
        """One draw, in which all that is unsure is 0."""
        rates, probabilities = [], []
        for name, component in self._components.items():
            for mode, law in enumerate(component.laws):
                rates.append(0.0 if law.spread and rate_formula(law.spread, name, mode) else 1.0)
                probabilities.append(0.0 if law.spread and law.spread.probability_factor else 1.0)
        return Factors(np.array([rates]), np.array([probabilities]))

    def possible(self, factors: Factors, at: float) -> Factors:
        """Clip the factors, so that no draw rules out what has been observed, or survived until `at`."""
        highest, likeliest = [], []
        for law in self._laws:
            hazard = at * max([law.rate, *(rate for _, rate in law.rate_in)])
            highest.append(max(_LARGEST_HAZARD / hazard, 1.0) if hazard else _LARGEST_FACTOR)
            likeliest.append(max(_NEARLY_ONE / law.probability, 1.0) if law.probability else 1.0)
        rates = np.clip(factors.rates, _LEAST_FACTOR, highest)
        return Factors(rates, np.clip(factors.probabilities, _LEAST_FACTOR, likeliest))

    def by_type(self, factors: Factors) -> dict[str, tuple[Floats, Floats]]:
        return {owner: (factors.rates[:, own], factors.probabilities[:, own]) for owner, own in self._laws_of.items()}
