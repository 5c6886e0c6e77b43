"""How far what is known has moved from what a deadline was worked out on."""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

from ..analysis.charge_left import runs_out_at
from ..analysis.figures import Figures
from ..decision.situation import Situation
from ..model.geography import Point, distance
from ..model.observation import POSITION_AND_HOME, SUSPICIONS, Kind
from ..model.track import Track

LEVELS = SUSPICIONS | {Kind.RATE}  # these may come in a stream, each a little different

_WORKING = Kind.WORKING
_GRADUAL = LEVELS | POSITION_AND_HOME | {Kind.REMAINING, Kind.WORKING}


class Drift(NamedTuple):
    way: float = 0.0  # seconds by which a way out, or a phase, may have changed
    charge: float = 0.0  # seconds by which a charge runs out sooner
    level: float = 0.0  # the logarithm of the factor by which a rate or a probability has changed


BREAK = Drift(math.inf, math.inf, math.inf)


class Baseline:
    """What one advisory's alternatives rest on. It keeps no figures, as a fleet may need a hundred baselines."""

    def __init__(self, figures: Figures, situation: Situation) -> None:
        flight = figures.flight
        self._model = model = flight.engine.model
        self.at, self.seconds = flight.at, model.seconds
        self.observed = hash(tuple(flight.evidence.observations))  # changes with any of them
        self._tracks = [flight.timeline.tracks[name] for name in flight.engine.scope]
        plans = (plan for other in model.alternatives.values() for plan in other.plans.values())
        self._speeds_out = {phase.speed for plan in plans for phase in plan.phases}
        self._working: set[str] = set()
        self._levels: dict[tuple[Kind, str], float] = {}
        self._charges: dict[str, float] = {}  # when each may run out, in seconds
        events = []
        for report in flight.evidence.observations:
            if report.kind is _WORKING:
                self._working.add(report.subject)
            elif report.kind not in _GRADUAL:
                is_on = bool(report.value if report.kind is Kind.CAUSE else report.delay)  # a cause, or a pause
                events.append((report.kind, report.subject, report.label, report.point, is_on))
            elif report.kind is Kind.REMAINING:
                self._charges[report.subject] = runs_out_at(model, report) * model.seconds
            elif report.kind in LEVELS:
                self._levels[report.kind, report.subject] = report.value
        stage = situation.started, situation.grounded, situation.plans, situation.landed, situation.unlocated
        self._facts = sorted(events), stage, set(self._levels), set(self._charges), set(flight.cut_short)

    def drift_since(self, old: Baseline) -> Drift:
        """A fault, a switch, a phase or the like is a `BREAK`."""
        if self._facts != old._facts or self.at < old.at or not old._working <= self._working:
            return BREAK
        charges = (old._charges[name] - ends for name, ends in self._charges.items())
        levels = (_log_ratio(level, old._levels[key]) for key, level in self._levels.items())
        return Drift(self._longest_way(old), max([0.0, *charges]), max(levels, default=0.0))

    def charge_gained_since(self, old: Baseline) -> float:
        """In seconds."""
        return max([0.0, *(ends - old._charges.get(name, ends) for name, ends in self._charges.items())])

    def _longest_way(self, old: Baseline) -> float:
        """Each of a fleet's alternatives may rest on another baseline, so the usual case must be quick."""
        if self._schedules is not None and self._schedules == old._schedules:
            return 0.0
        return max(map(self._way, self._tracks, old._tracks))

    @cached_property
    def _schedules(self) -> list[list[float]] | None:
        """When each platform's phases end. None if there are speeds, as it then also matters where it is."""
        if any(self._speeds_out) or any(track.chart.speed for track in self._tracks):
            return None
        return [[leg.end for leg in track.legs] for track in self._tracks]

    def _way(self, track: Track, old: Track) -> float:
        """It is off its old track by no more than it is now, or than it flies in the time by which it is late."""
        ahead = [pair for pair in zip(reversed(track.legs), reversed(old.legs), strict=False) if pair[0].end > self.at]
        shifts = [abs(leg.end - was.end) * self.seconds for leg, was in ahead]
        late = max(shifts, default=0.0)
        speeds = [speed for speed in (track.chart.speed, *self._speeds_out) if speed]
        if not speeds:
            return late
        speeds += [headway.speed for headway in track.chart.headways]
        fastest = max((leg.phase.speed or track.chart.speed for leg, _ in ahead if leg.phase.route), default=0.0)
        metres = max(_apart(track.departure(self.at).point, old.departure(self.at).point), late * fastest)
        return max(late, (metres + _apart(track.chart.home, old.chart.home)) / min(speeds))


def _apart(first: Point | None, second: Point | None) -> float:
    if first == second:
        return 0.0
    return distance(first, second) if first and second else math.inf


def _log_ratio(first: float, second: float) -> float:
    if first == second:
        return 0.0
    return abs(math.log(first) - math.log(second)) if first and second else math.inf
