"""The band that unsure rates put on a plan and on its alternatives, and whose rates make it wide."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...diagram.table import Floats
from ...model.progress import Progress, quietly
from ..figures import Figures
from .curves import at_once
from .laws import UnsureLaws
from .points import HaltonPoints, normal_scores
from .risks import DrawnRisks
from .tally import Tally
from .variance import variance

PERCENTILES = (5, 50, 95)


@dataclass(frozen=True)
class Band:
    unreliability: float  # the point figure, which advice uses
    percentiles: dict[str, float]
    over_threshold: float  # the chance that the true figure is over the mission's threshold


@dataclass(frozen=True)
class Uncertainty(Band):
    """The uncertainty of the plan in force. The attributes are the keys of `uncertainty --json`."""

    mean: float
    components: dict[str, float]  # the share of the variance of each that is unsure, the largest first
    alternatives: dict[str, Band]
    certain: list[str]  # the components with a law that is taken as certain
    certain_unreliability: float  # if nothing could fail by an unsure law
    threshold: float
    samples: int


def uncertainty(
    figures: Figures, alternatives: Mapping[str, Figures], samples: int, seed: int = 0, progress: Progress = quietly
) -> Uncertainty:
    model = figures.flight.engine.model
    laws, plans = UnsureLaws(model), [figures, *alternatives.values()]
    rng = np.random.default_rng(seed)
    band, *others = _bands(laws, plans, samples, rng, progress)
    mean = certain_risk = figures.unreliability
    shares = dict.fromkeys(laws.places, 0.0)
    if laws.deviates and not figures.flight.lost:
        risks = DrawnRisks(laws, [figures])

        def risk(scores: Floats) -> Floats:
            return np.asarray(risks(laws.factors(scores, is_lenient=True))[0])  # these go where no draw would

        parts = variance(risk, len(laws.deviates), samples, rng, progress)
        mean, certain_risk = parts.mean, float(risks(laws.never_failing())[0, 0])
        shares = {name: parts.share(places) for name, places in laws.places.items()}
    return Uncertainty(
        **vars(band),
        mean=mean,
        components=dict(sorted(shares.items(), key=lambda item: -item[1])),
        alternatives=dict(zip(alternatives, others, strict=True)),
        certain=laws.certain,
        certain_unreliability=certain_risk,
        threshold=model.threshold,
        samples=samples,
    )


def _bands(
    laws: UnsureLaws, plans: Sequence[Figures], samples: int, rng: np.random.Generator, progress: Progress
) -> list[Band]:
    """The band of each plan, all from the same draws."""
    tallies = [Tally(plan.flight.engine.model.threshold) for plan in plans]
    if laws.deviates:
        risks, points, step = DrawnRisks(laws, plans), HaltonPoints(len(laws.deviates), rng), at_once(laws.width)
        for first in progress(range(0, samples, step), "draws"):
            scores = normal_scores(points.take(min(step, samples - first)))
            for tally, drawn in zip(tallies, risks(laws.factors(scores)), strict=True):
                tally.add(drawn)
    else:
        for tally, plan in zip(tallies, plans, strict=True):
            tally.add(np.array([plan.unreliability]))
    bands = []
    for tally, plan in zip(tallies, plans, strict=True):
        percentiles = {str(rank): float(tally.quantiles([rank / 100])[0]) for rank in PERCENTILES}
        bands.append(Band(plan.unreliability, percentiles, tally.over_threshold))
    return bands
