"""One alternative or set, as it would be if it were taken later: its phases' durations, and where its risk may turn."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import NamedTuple

from ..analysis.figures import Figures
from ..model.geography import Point
from ..model.mission import Plan
from ..model.roles import switches_called
from ..model.route import Nearest

_DEVIATIONS = range(-3, 4)  # from the end of a charge; its risk is smooth between these
_FLIP = 0.05  # seconds to which the moment is found at which another place becomes the nearest


class Shape(NamedTuple):
    """What a switch at one time would be flown as."""

    at: float
    plans: Mapping[str, Plan]
    durations: tuple[float, ...]  # of each phase of each plan
    choices: tuple[Point, ...]  # what each `nearest` comes to


class WayOut:
    def __init__(self, figures: Figures, name: str, detour: float = 0.0) -> None:
        """Each plan's first route is taken to last `detour` longer."""
        self._figures, self._detour = figures, detour
        self._timeline, self._model = figures.flight.timeline, figures.flight.engine.model
        self._switches = switches_called(self._model, name)
        self.switched = {platform for switch in self._switches for platform in switch.plans}
        self.named = {platform for switch in self._switches for platform in switch.platforms}
        plans = (plan for switch in self._switches for plan in switch.plans.values())
        self.handing_over = {platform for plan in plans for platform in plan.rests}

    def shape(self, at: float) -> Shape | None:
        """None if it is not on offer then."""
        plans: dict[str, Plan] = {}
        for switch in self._switches:
            offered = self._timeline.offer(switch, at)
            if offered is None:
                return None
            plans.update(self._figures.staggering.switching(offered))
        durations: list[float] = []
        choices: list[Point] = []
        for platform, plan in plans.items():
            detour = self._detour
            for leg in self._timeline.tracks[platform].if_switched(plan, at).legs:
                durations.append(leg.end - leg.start if leg.path and leg.path.is_route else leg.phase.duration)
                if leg.path and leg.path.is_route:
                    durations[-1], detour = durations[-1] + detour, 0.0
                    stops = zip(leg.phase.route, leg.path.points[1:], strict=True)
                    choices += [point for stop, point in stops if isinstance(stop, Nearest)]
        return Shape(at, plans, tuple(durations), tuple(choices))

    def phase_changes(self) -> set[float]:
        """Of the platforms that it names, also in its `when`."""
        watched = self.named.union(platform for switch in self._switches for platform, _ in switch.when)
        return {time for platform in watched for leg in self._timeline[platform] for time in (leg.start, leg.end)}

    def turns(self) -> set[float]:
        """The times at which the offer or the risk may jump, or turn back for another reason than the way's length."""
        times = self.phase_changes()
        now, end = self._figures.flight.at, plan_end(self._figures)
        for change in self._hazard_changes():
            shape = self.shape(min(change, end)) if now < change < math.inf else None
            times.add(change)
            if shape := shape or self.shape(now):
                for plan in timed(shape.plans, shape.durations).values():  # when a phase of it would end just then
                    times.update(change - plan.start - sum_ for sum_ in accumulate(p.duration for p in plan.phases))
        return times

    def _hazard_changes(self) -> set[float]:
        flight, times = self._figures.flight, set()
        owners = [(platform, flight.exposure(platform)) for platform in self.switched]
        owners += [("", flight.shared_exposure(name)) for name in self._model.shared]
        for platform, exposure in owners:
            hazards = flight.engine.lifetimes[platform].hazards
            times.update(hazards.breaks(exposure._replace(tasks=())))
            for estimates in hazards.estimates(exposure, flight.evidence.components.get(platform, ())).values():
                for latest in estimates[-1:]:
                    times.update(latest.empty_at + steps * latest.sd for steps in _DEVIATIONS)
        return {time for time in times if flight.at < time < math.inf}

    def corners(self, start: float, end: float) -> Iterator[Shape]:
        """Its shapes at the waypoints between two times in one phase, and where another place becomes the nearest.

        From one to the next each duration is convex, so it is at its longest at one of them.
        """
        paths = (leg.path for platform in self.named for leg in self._timeline[platform] if leg.path)
        times = {time for path in paths if path.begins < end and path.ends > start for time in path.times()}
        shapes = map(self.shape, [start, *sorted(time for time in times if start < time < end), end])
        for before, after in pairwise(filter(None, shapes)):
            yield from self._flips(before, after)
            yield after

    def _flips(self, before: Shape, after: Shape) -> Iterator[Shape]:
        """A straight line never comes back to a place that was the nearest."""
        if before.choices == after.choices or after.at - before.at <= _FLIP / self._model.seconds:
            return
        if middle := self.shape((before.at + after.at) / 2):
            yield from self._flips(before, middle)
            yield middle
            yield from self._flips(middle, after)


def timed(plans: Mapping[str, Plan], durations: tuple[float, ...]) -> dict[str, Plan]:
    """The plans with these durations in place of their routes."""
    left = iter(durations)
    return {
        platform: Plan(tuple(replace(phase, duration=next(left), route=()) for phase in plan.phases), plan.start)
        for platform, plan in plans.items()
    }


def plan_end(figures: Figures) -> float:
    """When the plan in force ends, as it is now laid out."""
    flight = figures.flight
    return max((leg.end for platform in flight.engine.scope for leg in flight.timeline[platform]), default=flight.at)
