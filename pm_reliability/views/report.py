"""One self-contained HTML file for a reviewer."""

from __future__ import annotations

from collections.abc import Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from .._version import VERSION
from ..advice.next_failure import NextFailure
from ..advice.review import Point, Review
from ..analysis.flight import Flight
from ..model import tree
from . import charts, terminal, text, tree_drawing


def render(review: Review, history: Sequence[Point], flown: Flight, model_file: str, log: str = "") -> str:
    """`flown` is the flight as last known, which for a recorded one is later than the moment reviewed."""
    result, model = review.advisory, flown.engine.model
    environment = Environment(
        loader=PackageLoader("pm_reliability.views"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: text.printable(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        risk=text.risk, share=text.share, factor=text.factor, label=terminal.label, failures=terminal.failures
    )
    drawn = {
        "timeline": charts.timeline(flown, result.at),
        "segments": charts.segments(result, model.time_unit) if result.segments else "",
        "history": charts.risk_over_time(history, flown, result.at),
        "alternatives": charts.alternatives(result, model.threshold),
    }
    return environment.get_template("report.html").render(
        review=review,
        result=result,
        model=model,
        charts={name: Markup(svg) for name, svg in drawn.items()},  # Matplotlib has escaped the text in them
        changes=[
            point
            for before, point in zip([None, *history], history, strict=False)
            if not before or before[2] != point[2]
        ],
        importance=sorted(review.importance.items(), key=lambda item: -item[1].mission),
        next_failures=_grouped(review.next_failures),
        trees=_trees(review),
        tree_width=tree_drawing.WIDTH,
        model_file=model_file,
        log=log,
        version=VERSION,
    )


def _grouped(rows: Sequence[NextFailure]) -> list[tuple[NextFailure, list[str]]]:
    """Components whose failure would read the same share a row."""
    groups: dict[tuple[object, ...], tuple[NextFailure, list[str]]] = {}
    for row in rows:
        groups.setdefault((text.risk(row.unreliability), row.lost, row.advice, row.recommended), (row, []))[1].append(
            row.component
        )
    return list(groups.values())


def _trees(review: Review) -> list[tuple[list[str], list[tuple[str, bool, tree_drawing.Drawing]]]]:
    """Each task's tree, once for all the platforms of one type that have the same failures."""
    flight = review.figures.flight
    alike: dict[tuple[str, frozenset[str]], list[str]] = {}
    for platform in review.platforms:
        alike.setdefault((flight.engine.model.platforms[platform].name, flight.evidence.failed(platform)), []).append(
            platform
        )
    groups = []
    for (name, failed), platforms in alike.items():
        vehicle = flight.engine.model.vehicles[name]
        true = tree.true_nodes(vehicle.gates, vehicle.tasks.values(), failed)
        groups.append(
            (
                platforms,
                [
                    (task, top in true, tree_drawing.draw(vehicle.gates, top, true))
                    for task, top in vehicle.tasks.items()
                ],
            )
        )
    return groups
