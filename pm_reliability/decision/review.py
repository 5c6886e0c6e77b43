"""Everything that a reviewer is shown about one moment."""

from __future__ import annotations

from dataclasses import dataclass

from ..analysis.breakdown import PhaseRisk
from ..analysis.failure_modes import FailureMode, failure_modes
from ..analysis.figures import Figures, assess
from ..analysis.importance import Importance, importance
from ..model.observation import Contradiction
from ..model.progress import Progress, quietly
from .advisory import Advisory, with_breakdown
from .decide import decide
from .next_failure import NextFailure, next_failures

Point = tuple[float, float, str]  # time, unreliability, advice
DETAILED = 6  # platforms; of a larger fleet only the riskiest are gone into
_SAMPLES = 100


@dataclass(frozen=True)
class Review:
    advisory: Advisory
    figures: Figures
    platforms: list[str]  # those gone into
    importance: dict[str, Importance]
    modes: list[tuple[str, PhaseRisk, FailureMode]]  # the likeliest first
    next_failures: list[NextFailure]


def review(result: Advisory, figures: Figures, progress: Progress = quietly) -> Review:
    result = with_breakdown(result, figures, progress)
    riskiest = sorted(figures.platforms, key=lambda name: -figures.platforms[name])[:DETAILED]
    platforms = [name for name in figures.platforms if name in riskiest]
    modes = [
        (name, phase, mode)
        for name in progress(platforms, "failure modes")
        for phase, found in zip(result.platforms[name].phases, failure_modes(figures.flight, name, 5), strict=True)
        for mode in found
    ]
    modes.sort(key=lambda row: -row[2].probability)
    measures = importance(figures, platforms, progress)
    return Review(result, figures, platforms, measures, modes, next_failures(figures, platforms, progress))


def risk_history(figures: Figures, progress: Progress = quietly) -> list[Point]:
    """The remaining risk as it stood at each time up to now and, if nothing more is observed, after."""
    flight = figures.flight
    observations = flight.evidence.observations
    end = max([flight.at, *(leg.end for legs in flight.timeline.values() for leg in legs)])
    times = {flight.at, *(end * step / _SAMPLES for step in range(_SAMPLES))}
    times.update(time for one in observations[-_SAMPLES:] for time in (one.at, max(one.at - end * 1e-6, 0)))
    points = []
    for time in progress(sorted(times), "risk over time"):
        try:
            then = assess(flight.engine, time, observations, figures.staggering)
        except Contradiction:  # until a later observation explained it
            continue
        if time <= flight.at or not then.flight.lost:
            points.append((time, then.unreliability, decide(then, is_brief=True).advice))
    return points
