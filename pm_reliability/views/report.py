"""One self-contained HTML file for a reviewer."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from .._version import VERSION
from ..analysis.charge_left import charge_left
from ..analysis.flight import Flight
from ..analysis.uncertainty.bands import Uncertainty
from ..decision.advisory import Advisory, AlternativeRisk
from ..decision.next_failure import NextFailure
from ..decision.review import Point, Review
from ..decision.situation import Situation
from ..model import tree
from ..model.mission import Plan
from . import charts, map_drawing, terminal, text, tree_drawing, uncertainty
from .orders import orders_of, plans_of, short_reason
from .scene import scene_of, silent_platforms
from .trails import Trails

_MAP_SIZE = 880, 520


def render(
    review: Review,
    history: Sequence[Point],
    flown: Flight,
    model_file: str,
    log: str = "",
    trails: Trails | None = None,
    situation: Situation | None = None,
    band: Uncertainty | None = None,
) -> str:
    """`flown` is the flight as last known, which for a recorded one is later than the moment reviewed.

    Only a recorded flight has the name of its log, its positions, and what was known at that moment. Only a model with
    unsure rates has a `band`.
    """
    flight = review.figures.flight
    result, model = review.advisory, flown.engine.model
    silent = silent_platforms(situation.inhibits if situation else ())
    plans = plans_of(model, result.recommended, flight.timeline, flight.at, review.figures.staggering)
    orders = orders_of(model, plans)
    environment = Environment(
        loader=PackageLoader("pm_reliability.views"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: text.printable(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )

    def clock(time: float) -> str:
        return text.clock(time * model.seconds)

    environment.filters.update(
        risk=text.risk,
        odds=text.odds,
        share=text.share,
        factor=text.factor,
        label=terminal.label,
        clock=clock,
        failures=lambda parts: terminal.failures(parts, clock),
    )
    drawn = {
        "timeline": charts.timeline(flown, result.at),
        "segments": charts.segments(result, model.seconds) if result.segments else "",
        "history": charts.risk_over_time(history, flown, result.at),
        "alternatives": charts.alternatives(result, model.threshold),
        "bands": charts.bands(band) if band else "",
        "map": _map(review, plans, trails, silent),
    }
    return environment.get_template("report.html").render(
        review=review,
        result=result,
        model=model,
        charts={name: Markup(svg) for name, svg in drawn.items()},  # the text in them is escaped already
        orders=orders,
        reason=text.with_clock_times(short_reason(result, orders), model.time_unit),
        charges={
            name: charge_left(model, flight.evidence, name, flight.timeline[name], flight.at)
            for name in result.platforms
        },
        written_off=[name for name in result.platforms if flight.timeline.tracks[name].written_off],
        deadline=_deadline(result),
        silent=silent,
        band=band,
        uncertainty=uncertainty,
        situation=situation,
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


def _deadline(result: Advisory) -> AlternativeRisk | None:
    """The recommended one or, while the plan stands, the one that closes first."""
    candidates = (other for other in result.alternatives if result.recommended in (None, other.name))
    closing = [other for other in candidates if other.until is not None]
    return min(closing, key=lambda other: other.until or 0.0, default=None)


def _map(review: Review, plans: Mapping[str, Plan], trails: Trails | None, silent: set[str]) -> str:
    flight, unlocated = review.figures.flight, review.figures.staggering.unlocated
    model = flight.engine.model
    if trails is None:
        trails = Trails(model.seconds)
        trails.follow(flight.evidence.observations)
    scene = scene_of(model, flight.timeline, flight.at, plans, trails, flight.engine.scope, silent, unlocated)
    return map_drawing.draw(scene, *_MAP_SIZE)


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
