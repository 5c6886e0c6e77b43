"""A deadline that is worked out with a margin, so that it holds while what is known drifts by no more than that."""

from __future__ import annotations

import math
from copy import copy
from dataclasses import replace
from typing import NamedTuple

from ..advice.until import Steps, deadline
from ..advice.way_out import WayOut
from ..analysis.evidence import Evidence
from ..analysis.figures import Figures
from ..model.leg import current_leg
from ..model.observation import Kind, Observation
from ..model.route import Path
from ..model.timeline import Timeline
from .drift import LEVELS, Drift, Footing, sd_of

_STAYS = 4 * 3600.0  # seconds for which a platform is followed if nothing says when its phase will end


class Forecast(NamedTuple):
    until: float  # infinity for "to the end"
    footing: Footing
    margin: Drift


def forecast(footing: Footing, name: str, margin: Drift) -> Steps[Forecast]:
    figures = footing.figures
    model, way = figures.flight.engine.model, WayOut(figures, name)
    if margin.charge or margin.level or margin.way:
        figures = _worse(figures, margin, way)
        yield
    detour = margin.way / model.seconds
    until = yield from deadline(figures, name, detour)
    if until in way.phase_changes():  # the phase may come that much sooner
        until -= detour
    if stalled := _stalled(figures, way):
        until = min(until, (yield from deadline(_staying(figures, stalled), name, detour, until)))
    return Forecast(until, footing, margin)


def _worse(figures: Figures, margin: Drift, way: WayOut) -> Figures:
    flight = figures.flight
    model = flight.engine.model

    def worse(said: Observation) -> Observation:
        if said.kind is Kind.REMAINING:
            flies_on = model.subjects[said.subject].platform not in way.switched  # and may be late
            less = (margin.charge + (margin.way if flies_on else 0.0)) / model.seconds
            return said._replace(value=max(said.value - less, 0.0), sd=sd_of(model, said))
        if said.kind in LEVELS:
            most = math.inf if said.kind is Kind.RATE else (1 + said.value) / 2
            return said._replace(value=min(said.value * math.exp(margin.level), most))
        return said

    observations = list(map(worse, flight.evidence.observations))
    if observations == flight.evidence.observations:
        return figures
    evidence = Evidence(model, observations, flight.at)
    return replace(figures, flight=replace(flight, evidence=evidence)).later(flight.at)


def _stalled(figures: Figures, way: WayOut) -> list[str]:
    """Those that it would switch, and of which it is not known when they will move on."""
    flight, stalled = figures.flight, []
    for platform in sorted(way.switched - way.handing_over):
        leg = current_leg(flight.timeline.tracks[platform].legs, flight.at)
        if leg and (leg.overdue or platform in figures.staggering.unlocated):
            stalled.append(platform)
    return stalled


def _staying(figures: Figures, platforms: list[str]) -> Figures:
    """If those stayed where they are, in the phase that they are in."""
    flight = figures.flight
    model, tracks, legs = flight.engine.model, dict(flight.timeline.tracks), dict(flight.timeline)
    for platform in platforms:
        track = tracks[platform] = copy(tracks[platform])
        point = track.point(flight.at)
        *flown, leg = (leg for leg in track.legs if leg.start <= flight.at)
        stay = leg._replace(end=flight.at + _STAYS / model.seconds, path=Path((point,)) if point else None)
        track.legs = [*flown, stay]
        legs[platform] = track.all_legs
    return replace(figures, flight=replace(flight, timeline=Timeline(model, tracks, legs))).later(flight.at)
