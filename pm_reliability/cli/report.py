"""The report command."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from ..advice.advisory import Advisory, advisory
from ..advice.policy import decide
from ..advice.review import Point, review, risk_history
from ..advice.until import with_until
from ..analysis.figures import Figures
from ..analysis.flight import Flight
from ..flight.situation import Situation
from ..model.errors import InputError
from ..views.trails import Trails
from .common import progress, write_file
from .inputs import figures_of


def report(args: Namespace) -> None:
    with figures_of(args) as figures:
        result = with_until(advisory(figures, decide(figures)), figures, progress)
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
    write_file(path, render(review(result, figures, progress), history, flown, model.name, log, trails, situation))
