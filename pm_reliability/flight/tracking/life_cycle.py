"""One platform's flight: on the ground, flying, on the ground again, and then the next.

    READY --start--> FLYING --finished--> LANDED --start--> FLYING, with the next number
                       ^------a phase--------'

Each method gives the life cycle after an event, or raises `InputError` if the event does not fit.
Times are seconds of the node's clock.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from enum import Enum
from itertools import takewhile
from typing import NamedTuple, TypeVar

from ...model.errors import InputError, unknown_name
from ...model.geography import Point
from ...model.mission import Model, Plan
from ...model.observation import Kind, Observation, phases_called, plans_of
from ...model.route import Work
from ...model.timeline import plan_after, plan_called, track_of
from ...model.track import Track
from ..events import (
    Event,
    Finished,
    Home,
    MeasuredSpeed,
    Pause,
    PhaseReport,
    Position,
    Progress,
    Switch,
    TakeBack,
    WriteOff,
)
from .course import hold_point
from .per_cycle import per_cycle

_Event = TypeVar("_Event", bound=Event)

SAME_START = 1.0  # seconds by which a start may seem to move as it crosses links
LOST_AFTER, _MISSED = 5.0, 3  # seconds of silence in a stream of positions, or intervals of a slow one
_SPARE_EVENTS = 8  # kept besides one for each phase of the longest plan
_PLANS_LEFT = 3
_SWITCH_LASTS = 300.0  # seconds, at least
_SAME_MOMENT = 0.01  # seconds


class Stage(str, Enum):
    READY = "ready"
    FLYING = "flying"
    LANDED = "landed"


class LeftPlan(NamedTuple):
    """Where a plan was left, in case the switch is called off."""

    alternative: str | None  # None for the mission's own plan
    phase: int
    remaining: float  # in the model's unit
    waypoint: int = 0
    work: tuple[Work, ...] = ()  # that it had been handed


class WorkSite(NamedTuple):
    """Where a timed phase was last being flown."""

    alternative: str | None
    phase: str
    point: Point
    switches: int
    was_left: bool = False  # by a pause or a switch
    remaining: float = 0.0  # of the phase itself, while the vehicle flies back; else 0
    metres: float = 0.0  # that it then had to go


class LifeCycle(NamedTuple):
    platform: str
    stage: Stage = Stage.READY
    number: int = 1  # of the flight
    start: float | None = None
    progress: tuple[Switch | PhaseReport | Finished | WriteOff, ...] = ()
    switches: int = 0  # so far in this flight; `progress` may have dropped some
    airborne: bool | None = None  # what its rules say, if they do
    own_start: bool = False  # the start did not come from another node
    reported_at: float | None = None  # when it last moved on by a report of its own
    left: tuple[LeftPlan, ...] = ()
    # The tracker keeps the rest.
    positions: tuple[Position, ...] = ()  # the latest, and the last in each of a few phases before
    home: Home | None = None
    pauses: tuple[Pause, ...] = ()  # the last two
    speeds: tuple[MeasuredSpeed, ...] = ()  # in the directions in which it has been found slow
    pad: Point | None = None  # where it last stood
    has_left_pad: bool = False
    work_site: WorkSite | None = None
    is_stalled: bool = False  # it is not getting closer to its next point

    @staticmethod
    def of(platform: str, events: Iterable[Event], start: float | None) -> LifeCycle:
        """From the `events` that another node has sent."""
        events = list(events)
        progress = tuple(event for event in events if isinstance(event, Switch | PhaseReport | Finished | WriteOff))
        stage = Stage.READY if start is None else Stage.FLYING
        if progress and (
            isinstance(progress[-1], WriteOff) or (isinstance(progress[-1], Finished) and start is not None)
        ):
            stage = Stage.LANDED
        return LifeCycle(
            platform,
            stage,
            start=start,
            progress=progress,
            positions=_only(Position, events),
            home=next(iter(_only(Home, events)), None),
            pauses=_only(Pause, events),
            speeds=_only(MeasuredSpeed, events),
        )

    @property
    def events(self) -> tuple[Event, ...]:
        """All that the other nodes are sent. Of those at one instant, the timeline takes them in this order."""
        return (*filter(None, [self.home]), *self.progress, *self.speeds, *self.pauses, *self.positions)

    @property
    def alternative(self) -> str | None:
        """The one in force, or None for the mission's own plan."""
        switch = self.last(Switch)
        return (switch.name or None) if switch else None

    @property
    def phase(self) -> str | None:
        """The one last reported, if nothing has happened since."""
        return self.progress[-1].phase if self.progress and isinstance(self.progress[-1], PhaseReport) else None

    @property
    def landed_at(self) -> float | None:
        return self.progress[-1].at if self.stage is Stage.LANDED and self.progress else None

    @property
    def is_written_off(self) -> bool:
        return bool(self.progress) and isinstance(self.progress[-1], WriteOff)

    @property
    def is_paused(self) -> bool:
        """Its last pause has not ended, and neither a report nor a position on a route has taken its place."""
        if not self.pauses or not self.pauses[-1].delay:
            return False
        began = self.pauses[-1].at
        is_on_route = any(position.waypoint and position.at >= began for position in self.positions)
        return not is_on_route and all(event.at <= began for event in self.progress[-1:])

    def is_unlocated(self, now: float) -> bool:
        """Its positions came in a stream, which has stopped."""
        if self.stage is not Stage.FLYING or not self.positions:
            return False
        last = self.positions[-1]
        return last.is_stream and now - last.at > max(LOST_AFTER, _MISSED * last.interval)

    @property
    def follows_schedule(self) -> bool:
        """Until its first phase report. From then on only reports move it on."""
        return self.last(PhaseReport) is None

    def last(self, kind: type[_Event]) -> _Event | None:
        for event in reversed(self.progress):
            if isinstance(event, kind):
                return event
        return None

    def is_news(self, event: Event) -> bool:
        """Whether an event that was kept for us is later than all that is known of this flight."""
        known = [*(earlier.at for earlier in self.progress[-1:]), *([] if self.start is None else [self.start])]
        return bool(known) and event.at > max(known) + _SAME_MOMENT

    def plan(self, model: Model) -> Plan:
        return _plan(model, self)

    def is_under_way(self, model: Model) -> bool:
        """A reserve starts with the mission, but is under way only once it has a plan."""
        return self.stage is Stage.FLYING and (bool(self.plan(model).phases) or self.airborne is True)

    # The transitions.

    def next_flight(self) -> LifeCycle:
        positions = tuple(map(_unlabelled, self.positions[-1:]))
        cycle = LifeCycle(self.platform, number=self.number + 1, airborne=self.airborne, home=self.home)
        return cycle._replace(positions=positions, pad=self.pad, has_left_pad=self.has_left_pad)

    def started(self, model: Model, at: float, own: bool) -> LifeCycle:
        if self.airborne is False:
            return self
        if self.stage is Stage.READY:
            return self._replace(stage=Stage.FLYING, start=at, own_start=own)
        if self.stage is Stage.LANDED or not (own or self.is_under_way(model)):
            return self.next_flight().started(model, at, own)
        if own and not self.own_start and self.follows_schedule:
            return self._replace(start=at, own_start=True, pauses=())
        return self

    def took_off(self, model: Model, at: float) -> LifeCycle:
        """The wait that its plan begins with is over."""
        cycle = self.next_flight() if self.stage is Stage.LANDED else self
        return cycle._replace(airborne=True).started(model, at - cycle.plan(model).start * model.seconds, own=True)

    def seen_to_leave(self, model: Model, at: float) -> LifeCycle:
        """Its positions show it in the air, so the wait that its plan begins with is over."""
        if self.start is None or self.progress:
            return self
        return self._replace(start=min(self.start, at - self.plan(model).start * model.seconds))

    def on_the_ground(self, at: float) -> LifeCycle:
        if self.stage is not Stage.FLYING:
            return self._replace(airborne=False)
        if self.airborne is None and self.follows_schedule:  # it was started, but nothing shows that it has flown
            return self._replace(stage=Stage.READY, start=None, own_start=False, airborne=False)
        return self._replace(airborne=False)._ended(at)

    def after(self, model: Model, event: Progress) -> LifeCycle:
        if isinstance(event, Switch):
            if not event.name:
                return self._back_to(model, event.at, None) if self.alternative else self
            return self.switched(model, event.at, event.name, event.work)
        if isinstance(event, TakeBack):
            if event.name != self.alternative or self.stage is Stage.LANDED:
                raise InputError(f"{self.platform} is not flying {event.name}")
            before = _only(Switch, self.progress)[-2:-1]
            return self._back_to(model, event.at, before[0] if before else None)
        if self.airborne is False:
            calls_off = isinstance(event, Finished) and self.switch_lapses(model) < math.inf
            return self.next_flight() if calls_off else self
        if self.stage is Stage.READY:
            raise InputError("the mission has not started")
        if isinstance(event, PhaseReport):
            return self.in_phase(model, event.at, event.phase, event.remaining)
        if self.airborne:
            raise InputError(f"the autopilot of {self.platform} says that it is flying")
        return self if self.stage is Stage.LANDED else self._ended(event.at)

    def switched(self, model: Model, at: float, alternative: str, handed: Iterable[Work] = ()) -> LifeCycle:
        """`handed` is the work that it takes over from others. The switch also keeps what is left of its own."""
        if self.stage is Stage.LANDED:
            if plan_called(model, self.platform, None).phases:  # only a reserve can be called up again
                raise InputError(f"{self.platform} has landed")
            if self.airborne is False:
                return self.next_flight().switched(model, at, alternative, handed)
        if alternative == self.alternative:
            return self
        work = [rest for rest in handed if rest.platform != self.platform]
        if model.has_handovers:
            work += filter(None, [self.work(model, at)])
        return self._with_switch(model, at, alternative, tuple(work))

    def _with_switch(self, model: Model, at: float, alternative: str | None, work: tuple[Work, ...]) -> LifeCycle:
        switch = Switch(at, alternative or "", self.platform, work)
        try:
            plan_after(model, switch.observation)
        except InputError:
            why = f"{alternative} hands {self.platform} no phase that is being flown and it can fly"
            raise InputError(why) from None
        left = [plan for plan in self.left if plan.alternative not in (self.alternative, alternative)]
        left += filter(None, [self._left_at(model, at)])
        stage = Stage.READY if self.stage is Stage.READY else Stage.FLYING
        cycle = self._replace(stage=stage, switches=self.switches + 1, left=tuple(left[-_PLANS_LEFT:]))
        return cycle._with(model, switch)

    def _back_to(self, model: Model, at: float, earlier: Switch | None) -> LifeCycle:
        """To the plan of an earlier switch, or the mission's own. Nothing of it counts as flown since it was left."""
        alternative = (earlier.name or None) if earlier else None
        if self.stage is Stage.READY and earlier is None:
            return self._replace(progress=(), left=(), switches=self.switches + 1)
        left = next((plan for plan in self.left if plan.alternative == alternative), None)
        cycle = self._with_switch(model, at, alternative, earlier.work if earlier else ())
        return cycle._where_it_left(model, left) if left and self.stage is Stage.FLYING else cycle

    def _where_it_left(self, model: Model, left: LeftPlan, is_reported: bool = False) -> LifeCycle:
        """Call it just after the switch back to that plan."""
        at, label = self.progress[-1].at, label_of(self.plan(model), left.phase)
        if is_reported or not self.follows_schedule:
            cycle = self.in_phase(model, at, label, left.remaining)
        else:
            cycle = self._replace(pauses=(Pause(at, self.platform, label, left.remaining or 1 / model.seconds),))
        if left.waypoint and cycle.positions and not cycle.is_unlocated(at):
            return cycle._replace(positions=(replace(cycle.positions[-1], at=at, waypoint=left.waypoint, phase=label),))
        return cycle

    def _left_at(self, model: Model, at: float) -> LeftPlan | None:
        track = self._track_at(model, at) if self.is_unlocated(at) else self.track(model)
        last_switch = self.last(Switch)
        if not track.legs:
            return None
        position = track.position(self._mission_time(model, at)) or (len(track.plan.phases) - 1, 0.0)
        hold = None if track.sighted_on or not self.positions else hold_point(track, position[0] - track.index)
        if hold:  # it must fly back there, and an autopilot begins the hold anew
            position = track.index + hold.place, 0.0
        _, waypoint = hold or track.sighted_on or (0, 0)
        return LeftPlan(self.alternative, *position, waypoint, last_switch.work if last_switch else ())

    def in_phase(self, model: Model, at: float, name: str, remaining: float = 0.0) -> LifeCycle:
        if self.stage is Stage.LANDED and 0 in phases_called(plan_called(model, self.platform, None).phases, name):
            return self.started(model, at, own=True).in_phase(model, at, name, remaining)
        plan = self.plan(model)
        if not phases_called(plan.phases, name):
            names = dict.fromkeys(phase.name for phase in plan.phases)
            raise InputError(f"the plan in force has no such phase: {unknown_name('phase', name, names)}")
        report = Observation(self._mission_time(model, at), Kind.PHASE, self.platform, label=name)
        label = label_of(plan, self.track(model).meant(report))
        if label == self.phase and not remaining:
            return self
        cycle = self._replace(stage=Stage.FLYING)
        if [event.phase for event in _only(PhaseReport, self.progress[-2:])] == [label, label]:  # keep first and latest
            cycle = cycle._replace(progress=self.progress[:-1])
        return cycle._with(model, PhaseReport(at, self.platform, label, remaining))

    def following(self, model: Model, at: float, alternative: str | None, phase: str | None) -> LifeCycle:
        """As the autopilot's mode says. What it does not name stays as it is."""
        cycle = self
        if alternative is not None:
            cycle = self.switched(model, at, alternative)
        phases = cycle.plan(model).phases
        if phase is not None and phases_called(phases, phase):
            return cycle.in_phase(model, at, phase)
        if alternative is not None and phases:
            return cycle.in_phase(model, at, label_of(cycle.plan(model), 0))
        if alternative is None and phase is not None:
            return cycle._resumed(model, at, phase)
        return cycle

    def _resumed(self, model: Model, at: float, name: str) -> LifeCycle:
        """Back in the plan with that phase that was left last, with as much of the phase to fly as there was then."""
        for left in reversed(self.left):
            plan = plan_after(model, Switch(at, left.alternative or "", self.platform, left.work).observation)
            if places := phases_called(plan.phases, name):
                place = next((place for place in places if place >= left.phase), places[-1])
                cycle = self._with_switch(model, at, left.alternative, left.work)
                if place == left.phase:
                    return cycle._where_it_left(model, left, is_reported=True)
                return cycle.in_phase(model, at, label_of(plan, place))
        return self

    def with_pause(self, pause: Pause) -> LifeCycle:
        return self._replace(pauses=(*self.pauses[-1:], pause))

    def written_off(self, at: float) -> LifeCycle:
        """As the ground station takes it: like a landing, but nothing of its plan counts any more."""
        event = WriteOff(self._not_before_the_last(at), self.platform)
        return self._replace(stage=Stage.LANDED, progress=(*self.progress, event))

    def recovered(self) -> LifeCycle:
        """Its write-off is over. The flight that was given up stays given up, but the vehicle can fly the next."""
        return self._ended(self.progress[-1].at) if self.is_written_off else self

    def reinstated(self) -> LifeCycle:
        """As if it had never been written off."""
        progress = tuple(takewhile(lambda event: not isinstance(event, WriteOff), self.progress))
        if len(progress) == len(self.progress):
            return self
        if progress and isinstance(progress[-1], Finished):
            return self._replace(progress=progress)
        return self._replace(stage=Stage.READY if self.start is None else Stage.FLYING, progress=progress)

    def _ended(self, at: float) -> LifeCycle:
        progress = (*self.progress, Finished(self._not_before_the_last(at), self.platform))
        return self._replace(stage=Stage.LANDED, progress=progress, has_left_pad=False, is_stalled=False)

    def _with(self, model: Model, event: Switch | PhaseReport) -> LifeCycle:
        at = self._not_before_the_last(event.at)
        progress = [*self.progress, replace(event, at=at)]
        # A position or a pause from after the event was placed in the plan without knowing of it.
        positions = [position if position.at < at else _unlabelled(position) for position in self.positions]
        pauses = tuple(pause for pause in self.pauses if pause.at < at)
        room = _SPARE_EVENTS + max(len(plan.phases) for plan in plans_of(model, self.platform))
        while len(progress) > room:
            _forget_oldest(progress)
            positions, pauses = positions[-1:], ()
        return self._replace(progress=tuple(progress), positions=tuple(positions), pauses=pauses)

    def _not_before_the_last(self, at: float) -> float:
        return max(at, self.progress[-1].at) if self.progress else at

    # What follows from it.

    def _mission_time(self, model: Model, at: float) -> float:
        return time_since(model, self.start, at)

    def observations(self) -> list[Observation]:
        """Its events in order of time, but for its home, which holds for the whole flight."""
        found = [event.observation for event in self.events]
        home = [found.pop(0)._replace(at=self.start or 0.0, source="")] if self.home else []
        return [*home, *sorted(found, key=lambda observation: observation.at)]

    def track(self, model: Model, lost_at: float = math.inf) -> Track:
        events = [retimed(event, self._mission_time(model, event.at)) for event in self.observations()]
        return track_of(model, self.platform, events, lost_at)

    def schedule(self, model: Model) -> Track:
        """Like `track`, but it is kept, and so must not be changed."""
        return _schedule(model, self)

    def work(self, model: Model, at: float) -> Work | None:
        """What is left of the phase that it is flying."""
        return self._track_at(model, at).work(self._mission_time(model, self._not_before_the_last(at)))

    def _track_at(self, model: Model, at: float) -> Track:
        """As it stands then, allowing for a lost position."""
        lost_at = self._mission_time(model, self.positions[-1].at) if self.is_unlocated(at) else math.inf
        track = self.track(model, lost_at)
        track.finish(self._mission_time(model, self._not_before_the_last(at)))
        return track

    def work_left_behind(self) -> list[Work]:
        """What was left of its phase at each switch since it last flew its own plan, the latest first."""
        away = takewhile(lambda switch: switch.name, reversed(_only(Switch, self.progress)))
        return [work for switch in away for work in switch.work if work.platform == self.platform]

    def switch_lapses(self, model: Model) -> float:
        """A switch on the ground is for a take-off soon, not for another day's mission. Infinity if there is none."""
        switch = self.last(Switch)
        if switch is None or self.stage is not Stage.READY or self.airborne is not False:
            return math.inf
        plan = self.plan(model)
        lasts = self.schedule(model).legs[-1].end if plan.phases else plan.start
        return switch.at + max(lasts * model.seconds, _SWITCH_LASTS)

    def shifted(self, seconds: float) -> LifeCycle:
        """On another clock."""
        return self._replace(
            start=None if self.start is None else round(self.start + seconds, 6),
            progress=_shifted(self.progress, seconds),
            positions=_shifted(self.positions, seconds),
            pauses=_shifted(self.pauses, seconds),
            speeds=_shifted(self.speeds, seconds),
        )

    @property
    def change_key(self) -> tuple[object, ...]:
        """Changes with everything but where it is, and the time that a phase has left."""
        flight = self.platform, self.stage, self.number, self.start, self.switches, self.phase, self.airborne
        return *flight, self.pauses, self.speeds, self.has_left_pad


@per_cycle
def _plan(model: Model, cycle: LifeCycle) -> Plan:
    switch = cycle.last(Switch)
    return plan_after(model, switch.observation) if switch else plan_called(model, cycle.platform, None)


@per_cycle
def _schedule(model: Model, cycle: LifeCycle) -> Track:
    return cycle.track(model)


def time_since(model: Model, start: float | None, time: float) -> float:
    """In the model's unit; 0 until the start."""
    return 0.0 if start is None else round(max(time - start, 0.0), 6) / model.seconds


def label_of(plan: Plan, place: int) -> str:
    """A name that can mean no other phase of the plan."""
    name = plan.phases[place].name
    namesakes = phases_called(plan.phases, name)
    return name if len(namesakes) == 1 else f"{name}#{namesakes.index(place) + 1}"


def _only(kind: type[_Event], events: Iterable[Event]) -> tuple[_Event, ...]:
    return tuple(event for event in events if isinstance(event, kind))


def _shifted(events: Iterable[_Event], seconds: float) -> tuple[_Event, ...]:
    return tuple(replace(event, at=round(event.at + seconds, 6)) for event in events)


def retimed(observation: Observation, at: float) -> Observation:
    """`_replace`, in a quarter of its time."""
    return tuple.__new__(Observation, (at, *observation[1:]))


def _unlabelled(position: Position) -> Position:
    return replace(position, waypoint=0, phase="", delay=0.0)


def _forget_oldest(progress: list[_Event]) -> None:
    """Drop the oldest detour or, if there is none, the second oldest phase. What came before it then lasts longer."""
    switches = [place for place, event in enumerate(progress) if isinstance(event, Switch)]
    if len(switches) > 2:
        del progress[switches[0] : switches[1]]
    else:
        del progress[next(place for place in range(1, len(progress)) if place not in switches)]
