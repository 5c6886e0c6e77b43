"""The report command."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from ..analysis.figures import Figures
from ..analysis.flight import Flight
from ..analysis.uncertainty.bands import Uncertainty, uncertainty
from ..analysis.uncertainty.laws import UnsureLaws
from ..deadline.until import with_until
from ..decision.advisory import Advisory, advisory
from ..decision.review import Point, review, risk_history
from ..decision.situation import Situation
from ..model.errors import InputError
from ..model.observation import SUSPICIONS
from ..views.trails import Trails
from .common import progress, warn, write_file
from .inputs import figures_of

_DRAWS = 2000  # fewer for a large fleet, as a draw costs a pass for each platform
_FEWEST_DRAWS = 300
_PASSES = 6000


def report(args: Namespace) -> None:
    with figures_of(args) as figures:
        result = with_until(advisory(figures), figures, progress)
        history = risk_history(figures, progress)
        write_report(Path(args.output), Path(args.model), result, figures, history, figures.flight)


def write_report(
    path: Path,
    model: Path,
    result: Advisory,
    figures: Figures,
    history: list[Point],
    flown: Flight,
    log: str = "",
    trails: Trails | None = None,
    situation: Situation | None = None,
) -> None:
    """`result` and `figures` are of the moment reported on; `flown` is the flight as it is last known."""
    try:
        from ..views.report import render
    except ImportError as error:
        raise InputError(f'{error.name} is needed for reports: pip install "pm_reliability[report]"') from None
    reviewed, band = review(result, figures, progress), _band(result, figures, situation)
    write_file(path, render(reviewed, history, flown, model.name, log, trails, situation, band))


def _band(result: Advisory, figures: Figures, situation: Situation | None) -> Uncertainty | None:
    """None if nothing is unsure. A law that cannot be drawn does not cost the rest of the report."""
    if not UnsureLaws(figures.flight.engine.model).deviates:
        return None
    if situation and any(observation.kind in SUSPICIONS for observation in situation.observations):
        warn(["the report has no bands: a suspicion stands, which in flight counts for more than any draw would show"])
        return None
    alternatives = {}
    for other in result.alternatives:
        is_as_plan = (other.unreliability, other.platforms) == (figures.unreliability, figures.platforms)
        plan = figures.alternatives.get(other.name) or (figures if is_as_plan else figures.alternative(other.name))
        if plan:
            alternatives[other.name] = plan
    draws = min(max(_PASSES // len(figures.platforms), _FEWEST_DRAWS), _DRAWS)
    try:
        return uncertainty(figures, alternatives, draws, progress=progress)
    except InputError as error:
        warn([f"the report has no bands: {error}"])
        return None
