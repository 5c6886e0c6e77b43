"""A deadline that is worked out with a margin, so that it holds while what is known drifts by no more than that."""

from __future__ import annotations

import math
from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from typing import NamedTuple

from ..analysis.charge_left import sd_of
from ..analysis.earlier_use import evidence_of
from ..analysis.figures import Figures
from ..model.geography import Point, distance, east_north, moved
from ..model.leg import current_leg
from ..model.observation import Kind, Observation
from ..model.route import Path
from ..model.timeline import Timeline
from .drift import LEVELS, Baseline, Drift
from .until import Steps, deadline
from .way_out import WayOut

_STAYS = 4 * 3600.0  # seconds for which a platform is followed if nothing says when its phase will end


class Forecast(NamedTuple):
    until: float  # infinity for "to the end"
    baseline: Baseline
    margin: Drift


def forecast(
    figures: Figures, baseline: Baseline, name: str, margin: Drift, strays: Mapping[str, float]
) -> Steps[Forecast]:
    """`baseline` is that of `figures`. `strays` has the speeds of the platforms that do not move as their plans say."""
    model, way = figures.flight.engine.model, WayOut(figures, name)
    if margin.charge or margin.level or margin.way:
        figures = _worse(figures, margin, way)
        yield
    detour = margin.way / model.seconds
    until = math.inf
    if going_on := _going_on(figures, way, strays):
        latest = max(_moves_on_at(figures, platform) for platform in going_on)
        until = yield from deadline(_as_they_go(figures, going_on), name, detour, latest)
    by_plan = yield from deadline(figures, name, detour, until + detour)
    if by_plan in way.phase_changes():  # the phase may come that much sooner
        by_plan -= detour
    return Forecast(min(until, by_plan), baseline, margin)


def _worse(figures: Figures, margin: Drift, way: WayOut) -> Figures:
    flight = figures.flight
    model = flight.engine.model

    def worse(report: Observation) -> Observation:
        if report.kind is Kind.REMAINING:
            flies_on = model.subjects[report.subject].platform not in way.switched  # and may be late
            less = (margin.charge + (margin.way if flies_on else 0.0)) / model.seconds
            return report._replace(value=max(report.value - less, 0.0), sd=sd_of(model, report))
        if report.kind in LEVELS:
            most = math.inf if report.kind is Kind.RATE else (1 + report.value) / 2
            return report._replace(value=min(report.value * math.exp(margin.level), most))
        return report

    observations = list(map(worse, flight.evidence.observations))
    if observations == flight.evidence.observations:
        return figures
    evidence = evidence_of(model, observations, flight.at, flight.evidence.starts)
    return replace(figures, flight=replace(flight, evidence=evidence)).later(flight.at)


def _going_on(figures: Figures, way: WayOut, strays: Mapping[str, float]) -> dict[str, float]:
    """The speeds of those that it would switch, and that may go on as they are rather than by their plans."""
    flight, speeds = figures.flight, {}
    for platform in sorted(way.switched - way.handing_over):
        leg = current_leg(flight.timeline.tracks[platform].legs, flight.at)
        if leg and platform in figures.staggering.unlocated:
            speeds[platform] = 0.0  # its way out grows as it is
        elif leg and (leg.overdue or platform in strays):
            speeds[platform] = strays.get(platform, 0.0)
    return speeds


def _moves_on_at(figures: Figures, platform: str) -> float:
    """Infinity unless its phase ends by the clock."""
    track = figures.flight.timeline.tracks[platform]
    place = track.place_at(figures.flight.at)
    if place is None or platform in figures.staggering.unlocated or track.is_paused:
        return math.inf
    leg = track.legs[place]
    waits_for_report = track.is_reported and place == track.reachable - 1
    return math.inf if waits_for_report or leg.phase.route else leg.end


def _as_they_go(figures: Figures, speeds: Mapping[str, float]) -> Figures:
    """If those stayed in the phase that they are in, and flew straight away from home at these speeds."""
    flight = figures.flight
    model, tracks, legs = flight.engine.model, dict(flight.timeline.tracks), dict(flight.timeline)
    for platform, speed in speeds.items():
        track = tracks[platform] = copy(tracks[platform])
        point, end = track.point(flight.at), flight.at + _STAYS / model.seconds
        path = point and _away(track.chart.home, point, speed * _STAYS)._replace(begins=flight.at, ends=end)
        *flown, leg = (leg for leg in track.legs if leg.start <= flight.at)
        track.legs = [*flown, leg._replace(end=end, path=path)]
        legs[platform] = track.all_legs
    return replace(figures, flight=replace(flight, timeline=Timeline(model, tracks, legs))).later(flight.at)


def _away(home: Point | None, point: Point, metres: float) -> Path:
    if home is None or not metres:
        return Path((point,))
    east, north = east_north(point, home)
    bearing = math.atan2(-east, -north)
    far = moved(point, metres * math.sin(bearing), metres * math.cos(bearing))
    return Path((point, far), (0.0, distance(point, far)))
