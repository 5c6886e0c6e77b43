"""The figures if one more component failed now."""

from __future__ import annotations

from collections.abc import Sequence

from ..model.errors import InputError, unknown_name
from ..model.mission import Subject
from ..model.observation import Contradiction, Kind, Observation
from .engine import Engine
from .figures import Figures, assess


def subjects(engine: Engine, platforms: Sequence[str] = ()) -> list[Subject]:
    """The components of `platforms` (by default, of all in scope), each followed by its modes if it has several."""
    model = engine.model
    for platform in platforms:
        if platform not in engine.scope:
            raise InputError(unknown_name("platform", platform, engine.scope))
    platforms = platforms or engine.scope
    shared = {name for platform in platforms for name in model.platforms[platform].shared}
    return [
        Subject(platform, name, mode)
        for platform in ("", *platforms)
        for name, component in model.components(platform).items()
        if platform or name in shared
        for mode in ("", *(component.modes if len(component.modes) > 1 else ()))
    ]


def with_failure(figures: Figures, subject: Subject) -> Figures | None:
    """The figures if `subject` were reported failed now, or nothing if the observations rule that out."""
    flight = figures.flight
    observations = [*flight.evidence.observations, Observation(flight.at, Kind.FAILED, str(subject))]
    try:
        return assess(flight.engine, flight.at, observations, figures.staggering)
    except Contradiction:
        return None
