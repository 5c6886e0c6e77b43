"""The components that an advisory names: those that the mission's risk would most fall without."""

from __future__ import annotations

import math

import numpy as np

from ..diagram.table import Floats
from ..model.observation import Kind
from .figures import Figures

_LEAST = 1e-3
_FIRST_ROUND = 3  # platforms, whose best components then set the bar for the others
_NOISE = 1e-9


def contributors(figures: Figures, count: int = 3) -> dict[str, float]:
    """The share of the mission's unreliability that would go if a component could not fail: 1 - 1 / its RRW.

    A platform is passed over only if all its components together could not make the list.
    """
    flight, risk = figures.flight, figures.unreliability
    if flight.lost or risk == 0:
        return {}
    joint = figures.joint
    all_others = joint.others_total()
    failing = joint.others_failing(all_others)
    shares: dict[tuple[int, int, str], float] = {}  # the keys are in the order in which ties are listed

    def add(key: tuple[int, int, str], failure: float, total: float) -> None:
        if total > _NOISE * joint.total:  # with no total left, an observed gate needs that component to have failed
            shares[key] = min(1 - failure / total / risk, 1.0)

    def search(places: list[int]) -> None:
        sums = [(all_others, failing, failing), (all_others, all_others, all_others)]
        for place, sensitivities in joint.sensitivities(places, sums, only_never=True).items():
            failure, total = (sensitivities.sum(0) + np.array([[joint.mission_failure], [joint.total]])).tolist()
            bar = risk * (1 - _LEAST)
            for order, (name, leaf) in enumerate(joint.stack.answers[place].diagram.leaves.items()):
                if failure[leaf.never] <= bar * total[leaf.never]:
                    add((place, order, f"{joint.platforms[place]}.{name}"), failure[leaf.never], total[leaf.never])

    for order, name in enumerate(joint.cases.axes):
        add((len(joint.platforms), order, name), *joint.if_never(name))
    if len(joint.platforms) <= _FIRST_ROUND:
        search(list(range(len(joint.platforms))))
    else:
        bounds = _bounds(figures, failing - risk * all_others)
        waiting = np.argsort(-bounds).tolist()
        for places in (waiting[:_FIRST_ROUND], waiting[_FIRST_ROUND:]):
            best = sorted([*shares.values(), *[_LEAST] * count], reverse=True)[count - 1]
            if hopeful := [place for place in places if bounds[place] >= best - _NOISE]:
                search(hopeful)
    ranked = sorted(shares, key=lambda key: (-round(shares[key], 9), key))
    return {key[2]: shares[key] for key in ranked[:count] if shares[key] >= _LEAST}


def _bounds(figures: Figures, excess: Floats) -> Floats:
    """For each platform, a bound on its components' shares. `excess` is the others' mission failure over the mean.

    With a perfect component, a platform's risk is at least 0. Its past is at least as likely as before, and at most
    certain, which can make other cases likelier too. That does not hold once a gate is known to have failed.
    """
    joint = figures.joint
    least = np.minimum(excess * joint.stack.totals, excess * joint.stack.likelihood)
    bounds = -least.reshape(len(least), -1).sum(1) / joint.mission_failure
    for platform, reports in figures.flight.evidence.gates.items():
        if platform in figures.answers and any(observation.kind is Kind.FAILED for _, observation in reports):
            bounds[joint.platforms.index(platform)] = math.inf
    return bounds
