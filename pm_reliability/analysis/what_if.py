"""What if this fails next."""

from __future__ import annotations

from ..model.mission import Subject
from ..model.observation import Contradiction, Kind, Observation
from .engine import Engine
from .figures import Figures, assess


def subjects(engine: Engine) -> list[Subject]:
    """Every component in scope, each followed by its modes if it has several."""
    model = engine.model
    shared = {name for platform in engine.scope for name in model.platforms[platform].shared}
    return [
        Subject(platform, name, mode)
        for platform in ("", *engine.scope)
        for name, component in model.components(platform).items()
        if platform or name in shared
        for mode in ("", *(component.modes if len(component.modes) > 1 else ()))
    ]


def with_failure(figures: Figures, subject: Subject) -> Figures | None:
    """The figures if `subject` were reported failed now, or nothing if the observations rule that out."""
    flight = figures.flight
    observations = [*flight.evidence.observations, Observation(flight.at, Kind.FAILED, str(subject))]
    try:
        return assess(flight.engine, flight.at, observations, figures.delays)
    except Contradiction:
        return None
