"""The combinations of common causes, with their probabilities before any component is observed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..diagram.table import Floats, Indices
from ..model.mission import Cause
from ..model.observation import Contradiction, Observation


class LocalScenarios(NamedTuple):
    """The scenarios that differ for some components."""

    on: Floats  # [local scenario, cause that acts on them]
    of_scenario: Indices  # which of them each scenario has
    rate_factors: Floats | None = None  # [local scenario, mode], if the scenarios are draws of uncertain laws
    probability_factors: Floats | None = None


NO_CAUSES = LocalScenarios(np.zeros((1, 0)), np.zeros(1, np.intp))


class Scenarios:
    def __init__(self, causes: Mapping[str, Cause], known: Sequence[Observation]) -> None:
        column = {name: index for index, name in enumerate(causes)}
        on = (np.arange(1 << len(causes))[:, None] >> np.arange(len(causes)) & 1).astype(bool)
        prior = np.ones(len(on))
        groups = defaultdict(list)
        for name, cause in causes.items():
            groups[cause.exclusive or (name,)].append(name)
        for members in groups.values():
            chance = np.empty((len(on), len(members)))
            for index, cause in enumerate(causes[name] for name in members):
                given = on[:, column[cause.given]] if cause.given else True
                chance[:, index] = np.where(given, cause.probability, cause.otherwise)
            active = on[:, [column[name] for name in members]]
            none = np.round(1 - chance.sum(1), 15) if len(members) > 1 else 1 - chance[:, 0]
            prior *= np.select([active.sum(1) == 0, active.sum(1) == 1], [none, (chance * active).sum(1)], 0.0)
        for count, observation in enumerate(known, 1):
            prior *= on[:, column[observation.subject]] == bool(observation.value)
            if not (prior > 0).any():
                raise Contradiction(known[:count], "the model's causes leave no chance of this")
        self.on: NDArray[np.bool_] = on[prior > 0]  # [scenario, cause]
        self.prior: Floats = prior[prior > 0]
        self._column = column
        self._local: dict[tuple[str, ...], LocalScenarios] = {}

    def local(self, vehicle: str, causes: tuple[str, ...]) -> LocalScenarios:
        """The local scenarios of a vehicle type ("" for the shared components) on which just these causes act."""
        if causes not in self._local:
            on = self.on[:, [self._column[name] for name in causes]]
            _, first, index = np.unique(on @ (1 << np.arange(len(causes))), return_index=True, return_inverse=True)
            self._local[causes] = LocalScenarios(on[first].astype(float), index)
        return self._local[causes]


class DrawnScenarios(Scenarios):
    """Every combination of causes for each of some draws, as [draw, scenario] flattened."""

    def __init__(self, causes: Scenarios, draws: int, factors: Mapping[str, tuple[Floats, Floats]]) -> None:
        """`factors` has the [draw, mode] factors on the rates and on the probabilities, for each unsure type."""
        self.on, self.prior = np.tile(causes.on, (draws, 1)), np.tile(causes.prior, draws)
        self._causes, self._draws, self._factors = causes, draws, factors

    def local(self, vehicle: str, causes: tuple[str, ...]) -> LocalScenarios:
        plain = self._causes.local(vehicle, causes)
        if vehicle not in self._factors:
            return LocalScenarios(plain.on, np.tile(plain.of_scenario, self._draws))
        count = len(plain.on)
        of_scenario = (count * np.arange(self._draws)[:, None] + plain.of_scenario).ravel()
        on_rates, on_probabilities = (factors.repeat(count, 0) for factors in self._factors[vehicle])
        return LocalScenarios(np.tile(plain.on, (self._draws, 1)), of_scenario, on_rates, on_probabilities)
