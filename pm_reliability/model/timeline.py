"""What each platform has flown and will fly: its plan, changed by switches and by reports of its real progress."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from copy import copy
from typing import NamedTuple

from .handover import with_work
from .leg import Legs, current_leg
from .mission import Alternative, Model, Plan
from .observation import Contradiction, Kind, Observation
from .roles import switch_called, switches_called
from .route import Work
from .track import Track


class _Kept(NamedTuple):
    basis: object  # all that the track was made from
    track: Track  # after the events, and before `finish`
    legs: Legs


KeptTracks = dict[str, _Kept]


class Timeline(Mapping[str, Legs]):
    """Every platform's legs. It no longer changes, and holds for its own time and for any later one."""

    def __init__(self, model: Model, tracks: Mapping[str, Track], legs: Mapping[str, Legs]) -> None:
        self._model, self.tracks, self._legs = model, tracks, legs

    def __getitem__(self, platform: str) -> Legs:
        return self._legs[platform]

    def __iter__(self) -> Iterator[str]:
        return iter(self._legs)

    def __len__(self) -> int:
        return len(self._legs)

    def is_flying(self, platform: str, phase: str, at: float) -> bool:
        leg = current_leg(self._legs[platform], at)
        return leg is not None and leg.phase.name == phase

    def is_ruled_out(self, alternative: Alternative) -> bool:
        """By a write-off. An alternative does without a platform that has no role in it, and hands no work over."""
        plans = _of_the_living(alternative.plans, self.tracks)
        needed = [*alternative.assignment, *(name for plan in plans.values() for name in plan.rests)]
        return not plans or any(self.tracks[platform].written_off for platform in needed)

    def offer(self, alternative: Alternative, at: float) -> Mapping[str, Plan] | None:
        """The plans of a plain alternative or an instance, each `rest_of` filled in. None if it is not on offer."""
        if self.is_ruled_out(alternative):
            return None
        if alternative.when and not any(self.is_flying(platform, phase, at) for platform, phase in alternative.when):
            return None
        return _filled_in(self._model, _of_the_living(alternative.plans, self.tracks), self.tracks, at)

    def switched(self, plans: Mapping[str, Plan], at: float) -> Timeline:
        """If the platforms in `plans` dropped the rest of theirs at `at`."""
        tracks = {platform: self.tracks[platform].if_switched(plan, at) for platform, plan in plans.items()}
        legs = {platform: track.all_legs for platform, track in tracks.items()}
        return Timeline(self._model, {**self.tracks, **tracks}, {**self._legs, **legs})


def timeline(
    model: Model,
    events: Sequence[Observation],
    at: float,
    delays: Mapping[str, float],
    unlocated: Collection[str] = (),
    kept: KeptTracks | None = None,
) -> Timeline:
    """As known at `at`. `delays` are for platforms that started late, and `unlocated` have lost their position.

    Most platforms have nothing new to report from one call to the next. `kept` saves going through their events again.
    """
    lost_at = {
        event.subject: event.at for event in events if event.kind is Kind.POSITION and event.subject in unlocated
    }
    own: dict[str, list[Observation]] = defaultdict(list)
    for event in events:
        own[event.label if event.kind is Kind.SWITCH else event.subject].append(event)
    together = {name for event in own.pop("", ()) for name in _named(model, event)}
    kept = {} if kept is None else kept
    tracks, legs, basis = {}, {}, {}
    for platform in model.platforms:
        basis[platform] = delays.get(platform, 0.0), lost_at.get(platform, math.inf), own.get(platform)
        known = kept.get(platform)
        if known and known.basis == basis[platform] and platform not in together:
            tracks[platform], legs[platform] = known.track, known.legs
        else:
            tracks[platform] = Track(model, platform, *basis[platform][:2])
    for event in events:
        if event.kind is not Kind.SWITCH:
            if event.subject not in legs:
                tracks[event.subject].report(event)
        elif not event.label:
            _switch_together(model, tracks, event)
        elif event.label not in legs:
            tracks[event.label].switch(plan_after(model, event), event.at)
    for platform, track in tracks.items():
        if platform not in legs:
            legs[platform] = track.all_legs
            if platform not in together:
                kept[platform] = _Kept(basis[platform], track, legs[platform])
        if track.may_change(at):
            tracks[platform] = finished = copy(track)
            finished.finish(at)
            legs[platform] = finished.all_legs
    return Timeline(model, tracks, {platform: legs[platform] for platform in tracks})


def _named(model: Model, switch: Observation) -> set[str]:
    return {platform for one in switches_called(model, switch.subject) for platform in one.platforms}


def _switch_together(model: Model, tracks: Mapping[str, Track], event: Observation) -> None:
    """All the work that is handed over is taken before any platform leaves it."""
    plans = {name: plan for switch in switches_called(model, event.subject) for name, plan in switch.plans.items()}
    for plan in plans.values():
        for platform in plan.rests:
            tracks[platform].hold(event.at)
    filled = _filled_in(model, _of_the_living(plans, tracks), tracks, event.at)
    if filled is None:
        raise Contradiction([event], "it hands over a phase that is not being flown, or that its taker cannot fly")
    for platform, plan in filled.items():
        tracks[platform].switch(plan, event.at)


def _of_the_living(plans: Mapping[str, Plan], tracks: Mapping[str, Track]) -> Mapping[str, Plan]:
    return {platform: plan for platform, plan in plans.items() if not tracks[platform].written_off}


def _filled_in(
    model: Model, plans: Mapping[str, Plan], tracks: Mapping[str, Track], at: float
) -> Mapping[str, Plan] | None:
    filled = {}
    for platform, plan in plans.items():
        work: list[Work] = list(filter(None, (tracks[name].work(at) for name in plan.rests)))
        own = with_work(model, platform, plan, work)
        if own is None:
            return None
        filled[platform] = own
    return filled


def track_of(model: Model, platform: str, events: Iterable[Observation], lost_at: float = math.inf) -> Track:
    """From its own events alone. Each of its switches has it as the `label`."""
    track = Track(model, platform, lost_at=lost_at)
    for event in events:
        if event.kind is Kind.SWITCH:
            track.switch(plan_after(model, event), event.at)
        else:
            track.report(event)
    return track


def plan_after(model: Model, switch: Observation) -> Plan:
    """Of the one platform that a node's switch is labelled with. The switch carries the work that it is handed."""
    plan = with_work(model, switch.label, plan_called(model, switch.label, switch.subject or None), switch.work)
    if plan is None:
        raise Contradiction([switch], f"{switch.label} is not handed work that it can fly")
    return plan


def plan_called(model: Model, platform: str, alternative: str | None) -> Plan:
    """A platform's plan in an alternative or, for None, in the mission itself. A reserve's has no phases."""
    plans = model.plans if alternative is None else switch_called(model, alternative).plans
    return plans.get(platform, Plan(()))
