"""Make a `Situation` from the platforms' life cycles and views, in mission time."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping

from ..analysis.gate_faults import FRESH
from ..decision.inhibits import Code
from ..decision.situation import Situation
from ..model.mission import Model
from ..model.observation import ALARMS, Kind, Observation
from ..model.roles import switch_called
from .tracking.life_cycle import LifeCycle, Stage, retimed, time_since
from .tracking.schedule import as_flown
from .worst_case import TIME_OF, View, worst_case


def mission_start(model: Model, cycles: Iterable[LifeCycle]) -> float | None:
    """The mission is the latest run of flights that overlap. A reserve counts only if nothing else has started."""
    started = [cycle for cycle in cycles if cycle.start is not None]
    flights = [cycle for cycle in started if cycle.stage is Stage.LANDED or cycle.is_under_way(model)]
    spans = [(_ends(cycle), cycle.start) for cycle in flights or started if cycle.start is not None]
    start = None
    for ends, begins in sorted(spans, reverse=True):
        if start is None or ends > start:
            start = begins if start is None else min(start, begins)
    return start


def _ends(cycle: LifeCycle) -> float:
    return math.inf if cycle.landed_at is None else cycle.landed_at


def is_grounded(model: Model, cycles: Collection[LifeCycle]) -> bool:
    if any(cycle.is_under_way(model) for cycle in cycles):
        return False
    return any(
        cycle.airborne is False and (cycle.stage is Stage.LANDED or cycle.plan(model).phases) for cycle in cycles
    )


def outlook(model: Model, cycles: Mapping[str, LifeCycle], absent: Collection[str] = ()) -> dict[str, LifeCycle]:
    """The flight of each platform that the advice is about.

    That is its next one if its last belongs to an earlier mission, unless it is `absent`; and for all of them once
    the rules say that all are on the ground.
    """
    grounded = is_grounded(model, cycles.values())
    start = mission_start(model, cycles.values())
    result = {}
    for platform, cycle in cycles.items():
        is_earlier = start is not None and cycle.landed_at is not None and cycle.landed_at < start
        is_next = (grounded and cycle.stage is not Stage.READY) or (is_earlier and platform not in absent)
        if is_next and not cycle.is_written_off:
            cycle = cycle.next_flight()
        result[platform] = cycle
    return result


def is_idle(model: Model, cycle: LifeCycle) -> bool:
    """It has nothing to fly: it has landed, or is a reserve."""
    return cycle.stage is Stage.LANDED or not (cycle.plan(model).phases or cycle.airborne)


def sits_out(model: Model, cycle: LifeCycle) -> bool:
    """A switch of the fleet does not send up a platform that has flown its part. A reserve can be called again."""
    return cycle.is_written_off or (cycle.stage is Stage.LANDED and cycle.platform in model.plans)


def situation_of(
    model: Model,
    cycles: Mapping[str, LifeCycle],
    views: Iterable[View],
    now: float,
    others: Iterable[LifeCycle] = (),
    as_of: Mapping[str, float] | None = None,
) -> Situation:
    """`cycles` is the `outlook` of the platforms to advise on. `others` matter only through what they share.

    `as_of` is when a copy of a cycle was sent, if its vehicle is not silent: its later positions are still to come.
    """
    start = mission_start(model, cycles.values())
    every = {**{cycle.platform: cycle for cycle in others if start is not None}, **cycles}

    # A platform that has not started has its whole plan ahead, from now.
    begins = {platform: now if cycle.start is None else cycle.start for platform, cycle in every.items()}
    mission_time = _MissionTimes(model, start, now).__getitem__
    view = worst_case(model, views)
    observations = _from_their_starts(model, view, begins, mission_time)
    for platform, cycle in every.items():
        for event in as_flown(model, cycle, now):
            observations.append(retimed(event, mission_time(max(event.at, begins[platform]))))
    all_finished = start is not None and all(is_idle(model, cycle) for cycle in cycles.values())
    any_landed = any(cycle.stage is Stage.LANDED and not cycle.is_written_off for cycle in cycles.values())
    unlocated = [platform for platform, cycle in every.items() if cycle.is_unlocated((as_of or {}).get(platform, now))]
    packs = [report.subject + report.source for report in view if report.kind is Kind.REMAINING and report.source]
    return Situation(
        now,
        mission_time(now),
        started=start is not None,
        observations=tuple(sorted(observations, key=TIME_OF)),
        delays={platform: mission_time(time) for platform, time in begins.items() if mission_time(time)},
        flying=frozenset(platform for platform, cycle in cycles.items() if _is_flying(model, cycle, now)),
        landed=frozenset(platform for platform, cycle in cycles.items() if sits_out(model, cycle)),
        grounded=is_grounded(model, cycles.values()),
        taken=_taken(model, cycles),
        plans=(*(f"{cycle.number}.{cycle.switches}" for cycle in cycles.values()), *sorted(packs)),
        next_flight=_next_flight(view, cycles.values()) if all_finished and any_landed else None,
        warnings=tuple(Code.POSITION_LOST.inhibit(platform=name).words for name in unlocated if name in cycles),
        unlocated=frozenset(unlocated),
        in_force={platform: cycle.alternative for platform, cycle in cycles.items() if cycle.alternative},
        written_off=frozenset(platform for platform, cycle in cycles.items() if cycle.is_written_off),
    )


class _MissionTimes(dict[float, float]):
    """By the node's time. Many reports come at once, so each is worked out once."""

    def __init__(self, model: Model, start: float | None, now: float) -> None:
        self._model, self._start, self._now = model, start, now

    def __missing__(self, time: float) -> float:
        self[time] = time_since(self._model, self._start, min(time, self._now))
        return self[time]


def _from_their_starts(
    model: Model, view: View, begins: Mapping[str, float], mission_time: Callable[[float], float]
) -> list[Observation]:
    """In mission time. What a platform knew before its start holds at it."""
    subjects = model.subjects
    observations: list[Observation] = []
    of_gates: list[Observation] = []
    for report in view:
        at, subject = report.at, subjects.get(report.subject)
        if subject and subject.platform in begins and at < begins[subject.platform]:
            at = begins[subject.platform]
        (of_gates if subject and subject.is_gate else observations).append(retimed(report, mission_time(at)))
    return observations + _in_step(model, of_gates, observations)


def _in_step(model: Model, reports: list[Observation], others: list[Observation]) -> list[Observation]:
    """A platform's sound gates are taken as heard together, at the oldest of their latest reports.

    Each order of the reports needs a diagram of its own, and sources that come by turns would bring every order. No
    report goes back past an alarm, since what works after a fault tells where the fault is.
    """
    if not reports:
        return []
    alarmed: dict[str, float] = defaultdict(float)
    for report in (*reports, *others):
        if report.kind in ALARMS and report.kind is not Kind.RATE:
            platform = model.subjects[report.subject].platform
            alarmed[platform] = max(alarmed[platform], report.at)
    failed = {report.subject for report in reports if report.kind is Kind.FAILED}
    sound: dict[str, list[Observation]] = defaultdict(list)
    found = [report for report in reports if report.subject in failed]
    for report in reports:
        if report.subject not in failed:
            sound[model.subjects[report.subject].platform].append(report)
    for platform, own in sound.items():
        last_alarm = max(alarmed.values(), default=0.0) if model.shared else alarmed[platform]
        found += [report for report in own if report.at <= last_alarm]
        found += _together(model, [report for report in own if report.at > last_alarm])
    return found


def _together(model: Model, reports: list[Observation]) -> list[Observation]:
    since = max((report.at for report in reports), default=0.0) - FRESH / model.seconds
    oldest = min((report.at for report in reports if report.at >= since), default=0.0)
    return [retimed(report, min(report.at, oldest)) for report in reports]


def _next_flight(view: View, cycles: Iterable[LifeCycle]) -> View:
    write_offs = [cycle.progress[-1].observation for cycle in cycles if cycle.is_written_off]
    return tuple(report._replace(at=0.0) for report in (*view, *write_offs) if report.kind is not Kind.WORKING)


def _is_flying(model: Model, cycle: LifeCycle, now: float) -> bool:
    if cycle.start is None or not cycle.is_under_way(model):
        return False
    has_waited = now >= cycle.start + cycle.plan(model).start * model.seconds
    return has_waited or bool(cycle.progress) or cycle.airborne is True


def _taken(model: Model, cycles: Mapping[str, LifeCycle]) -> frozenset[str]:
    """An alternative is in force if all its platforms have it, but for those that have landed."""
    found = set()
    for name in {cycle.alternative for cycle in cycles.values() if cycle.alternative}:
        named = [cycles[platform] for platform in switch_called(model, name).plans if platform in cycles]
        if all(cycle.alternative == name or cycle.stage is Stage.LANDED for cycle in named):
            found.add(name)
    return frozenset(found)
