"""What a vehicle knows. It alone says which flight it is on, its plan, its phase, and which of its alarms stand."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

from ...decision.advisor import Advice
from ...health.findings import AutopilotSays, Finding
from ...health.messages import Message
from ...health.platform import PlatformHealth
from ...health.rules import PlatformRules
from ...model.errors import InputError
from ...model.mission import Model
from ...model.observation import POSITION_AND_HOME, PROGRESS, Kind, Observation, phases_called
from .. import doubts
from ..alarms import Latching, key_of
from ..checks import checked
from ..doubts import Doubt, Reason
from ..link.requests import Request
from ..link.state import GroundState, SequenceHeader, VehicleState, alarm_keys
from ..memory import Memory
from ..orders import switches_of, takes_over
from ..participant import Identity, Participant
from ..situation import Situation, outlook, situation_of
from ..tracking.life_cycle import SAME_START, LifeCycle, Stage
from ..tracking.tracker import Tracker
from .granting import granted_progress, granted_start
from .modes import Modes
from .replicas import StationReplicas

_WITHDRAWALS_SHOWN = 10.0  # seconds
_DOUBTS_SENT = 3
_DOUBT_LENGTH = 160


class Vehicle(Participant):
    def __init__(self, model: Model, platform: str, rules: PlatformRules | None, identity: Identity) -> None:
        super().__init__(model, identity, platform)
        self.cycle = LifeCycle(platform)
        self.health = PlatformHealth(model, platform, rules)
        named = (model.subjects[rule.subject] for rule in (rules.rules if rules else ()) if rule.subject)
        self.gates = frozenset(subject for subject in named if subject.is_gate)
        self._stations = StationReplicas(model, platform, identity)
        self._autopilot = AutopilotSays()  # what was last acted on
        self._modes = Modes(model, platform, self.health.flight_meanings)
        self._tracker = Tracker(model, platform)
        self._grounded_since = math.inf
        self._unsure_since = math.inf  # whether it is on the ground
        self._strange_phases: list[str] = []  # reported since the last report that fitted the plan in force
        self._raised_by_request: set[int] = set()

    # Health messages, and the autopilot's word on the flight.

    def hear(self, message: Message, now: float) -> bool:
        """Returns whether any rule read it."""
        self._advance(now)
        readings = self.health.readings
        self._file(self.health.take(message, now, flying=self.cycle.stage is Stage.FLYING), now)
        self._take_measurements(now)
        return self.health.readings != readings

    def _take_measurements(self, now: float) -> None:
        for observation in self.health.measured():
            try:
                self.tell(observation, now)
            except InputError as error:
                self.ignored("a topic of the rules", str(error), now, harmless=observation.kind in POSITION_AND_HOME)

    def tick(self, now: float) -> None:
        super().tick(now)
        self._file(self.health.tick(now), now)
        self._take_measurements(now)
        if now > self.cycle.switch_lapses(self.model):
            self.notice(f"the switch to {self.cycle.alternative} has lapsed, as the vehicle did not take off", now)
            self.move_on(self.cycle.next_flight())

    def _clock_jumped_back(self, now: float) -> None:
        super()._clock_jumped_back(now)
        self.health.restart()
        self.cycle = self.cycle._replace(
            positions=tuple(observation for observation in self.cycle.positions if observation.at <= now)
        )

    def _latching(self) -> Latching:
        return Latching(self.cycle.stage, grounded=self._autopilot.airborne is False)

    def _latching_of(self, observation: Observation) -> Latching:
        """A failure from the air latches, though the news of it comes only on the ground."""
        left_the_air = self.cycle.landed_at or self._grounded_since
        if observation.kind is Kind.FAILED and observation.at < left_the_air < math.inf:
            return Latching(Stage.FLYING)
        return self._latching()

    def _file(self, findings: list[Finding], now: float) -> None:
        if findings:
            landed_at, latching = self.cycle.landed_at, self._latching()
            for finding in findings:
                in_the_air = landed_at is not None and self._began_in_the_air(finding, landed_at)
                self.book.find(finding, Latching(Stage.FLYING) if in_the_air else latching)
        self._follow(self.health.autopilot_says(now), now)

    def _began_in_the_air(self, finding: Finding, landed_at: float) -> bool:
        """Such a failure latches, though its debounce ends on the ground."""
        withdrawn = self.book.withdrawn.get(finding.rule.subject, -math.inf)
        return finding.is_lasting and withdrawn < finding.since < landed_at

    def _follow(self, says: AutopilotSays, now: float) -> None:
        before, self._autopilot = self._autopilot, says
        if says.airborne is None:
            self._unsure_since = min(self._unsure_since, now)
        if says == before:
            return
        if says.airborne is False and before.airborne is not False:
            grounded = self.cycle.on_the_ground(now)
            if self.cycle.stage is not Stage.FLYING or grounded.stage is Stage.READY:
                self.book.unlatch(since=self._unsure_since)
            self._unsure_since, self._grounded_since = math.inf, now
            self.move_on(grounded)
        elif says.airborne and not self.cycle.airborne:
            self.move_on(self.cycle.took_off(self.model, now))
        self.move_on(self._modes.followed(self.cycle, says, now), reported_at=now)

    def move_on(self, cycle: LifeCycle, reported_at: float | None = None) -> None:
        """The one place where the life cycle changes, and the alarms with it."""
        before = self.cycle
        if cycle == before:
            return
        self.cycle = cycle if reported_at is None else cycle._replace(reported_at=reported_at)
        self._changes += 1
        if cycle.number != before.number and before.landed_at is not None:
            self.book.forget_working_until(before.landed_at)
        if cycle.stage is Stage.FLYING and (before.stage is Stage.READY or cycle.number != before.number):
            self.book.take_off()
        elif cycle.stage is Stage.LANDED and before.stage is Stage.FLYING:
            self.book.land(self._now)
            self.health.end_flight()
            self._stations.end_flight()

    # What its mission manager, its operator and its diagnosis nodes tell it.

    def start(self, now: float) -> str:
        before = self.cycle
        self.move_on(before.started(self.model, now, own=True))
        if self.cycle.airborne is False:
            return "the autopilot says that it is on the ground; the flight starts when it takes off"
        if self.cycle == before:
            return "the mission had started already"
        return "the mission has started"

    def is_flying(self) -> bool:
        return self.cycle.stage is Stage.FLYING

    def _told_report(self, observation: Observation, now: float, delayed: bool) -> None:
        self.health.told(now)
        self.book.tell(observation, self._latching_of(observation), now, delayed)

    def _told_whereabouts(self, observation: Observation, now: float) -> None:
        if observation.subject != self.cycle.platform:
            raise InputError(f"the {observation.words} must be told to its own node, or to the ground station")
        before = self.cycle
        self.cycle = self._tracker.after(before, observation, self._is_parked(), self._autopilot.paused)
        if self.cycle != before and (observation.kind is Kind.HOME or self._tracker.is_news(now)):
            self._changes += 1

    def _is_parked(self) -> bool:
        """Rules that can tell must have done so, as the node may have started in the air."""
        return self.cycle.airborne is False if self._can_land() else self.cycle.stage is not Stage.FLYING

    def _can_land(self) -> bool:
        return any(meaning.tells_if_airborne for meaning in self.health.flight_meanings)

    def _told_write_off(self, observation: Observation, now: float, delayed: bool) -> str:
        self._ask(Request(observation.subject, observation.at if delayed else now, observation))
        silent = "" if self._stations.any_live(now) else ", which is silent"
        return f"{observation.words}; this is pending with the ground station{silent}"

    def _told_progress(self, observation: Observation, now: float, delayed: bool) -> str:
        if delayed and not self.cycle.is_news(observation):
            if self.cycle.start is None or observation.at < self.cycle.start:
                self.notice(f"'{observation.words}' was published before this flight, and is passed over", now)
            return observation.words
        before, own, others = self.cycle, self.cycle.platform, self._platforms_of(observation)
        if observation.kind is not Kind.SWITCH:
            if own in others:
                self._report(observation)
                others.remove(own)
        elif own in others:
            switch = observation._replace(subject=switches_of(self.model, observation)[own].name)
            if switch.subject == before.alternative or not takes_over(self.model, observation, own):
                self._report(switch)  # or else only the ground station knows the work that it is handed
                others.remove(own)
        for platform in others:
            self._ask(Request(platform, observation.at if delayed else now, observation))
        if observation.kind is not Kind.SWITCH and not others and self.cycle == before and before.airborne is False:
            return f"{observation.words}: passed over, as the autopilot says that it is on the ground"
        return self._answer(observation, asked=bool(others), now=now)

    def _report(self, observation: Observation) -> None:
        try:
            self.move_on(self.cycle.after(self.model, observation), reported_at=observation.at)
        except InputError:
            if observation.kind is Kind.PHASE and self.cycle.stage is Stage.FLYING:
                self._strange_phases = [*self._strange_phases[-1:], observation.label]
            raise
        self._strange_phases = []

    def _told_withdrawal(self, observation: Observation, now: float) -> str:
        self.book.withdraw(observation)
        to_ask = self._stations.withdraw(observation, now)
        for ground in to_ask:
            self._ask(Request("", now, observation, memory=ground.sequence.run, alarms_raised=ground.alarms_raised))
        return self._answer(observation, asked=bool(to_ask), now=now)

    def _ask(self, request: Request) -> None:
        self._outbox.remove_like(request)
        self._outbox.add(request)
        self._changes += 1

    def _answer(self, observation: Observation, asked: bool, now: float) -> str:
        if not asked:
            return observation.words
        silent = "" if self._stations.any_live(now) else ", which is silent"
        if any(request.platform == self.cycle.platform for request in self._outbox.requests):
            return f"{observation.words}; this is pending with the ground station{silent}"
        return f"{observation.words}; for the other platforms this is pending with the ground station{silent}"

    # What the ground station sends.

    def receive(self, sent: GroundState, now: float) -> None:
        self._advance(now)
        alarms = self._stations.alarms()
        state = self._stations.receive(sent, now)
        if state is None:
            return
        for observation in self._stations.take_orphans():
            self.book.tell(observation._replace(source="a ground station"), Latching(Stage.FLYING), now)
        done, dropped = self._outbox.settle(state.receipts)
        for request in dropped:
            self._dropped(request, "the ground station could not pass it on", now)
        if done or alarms != self._stations.alarms():
            self._changes += 1
        is_live = self._stations.is_live(state.sequence.run, now)
        for request in state.requests:
            if request.platform != self.cycle.platform or not self._inbox.is_new(request):
                continue
            if is_live:
                self._inbox.acknowledge(request, self._carry_out(request, now))
            elif request.is_alarm:  # the message may be old, but bad news is believed at once
                self._carry_out(request, now)

    def _carry_out(self, request: Request, now: float) -> bool:
        try:
            self._grant(request, now)
        except InputError as error:
            self._dropped(request, str(error), now)
            if request.is_alarm:
                self.ignored("the ground station's link", str(error), now)
            return False
        return True

    def _grant(self, request: Request, now: float) -> None:
        if request.is_too_old(now):
            raise InputError("it is too old")
        if not request.is_report and request.memory != self._memory:
            raise InputError("it was made for another flight")
        if request.told is None:
            self.move_on(granted_start(self.model, self.cycle, request))
            return
        observation = checked(self.model, request.told, now)
        if observation.kind in PROGRESS:
            self.move_on(granted_progress(self.model, self.cycle, request, observation, now))
        elif observation.kind in POSITION_AND_HOME:
            self._told_whereabouts(observation, now)
        elif observation.kind is not Kind.WITHDRAW:
            self._requested_report(request, observation, now)
        elif not self.book.withdraw(observation._replace(at=now), request.alarms_raised, self._raised_by_request):
            raise InputError("an alarm has been raised since")

    def _requested_report(self, request: Request, observation: Observation, now: float) -> None:
        """The ground station's operator has seen this alarm, unless it joins one of ours that is news there."""
        before = self.book.alarms.get(key_of(observation))
        is_seen = before is None or before.number <= request.alarms_raised or before.number in self._raised_by_request
        self.book.tell(observation, self._latching_of(observation), now, delayed=observation.kind is Kind.WORKING)
        self._raised_by_request &= {alarm.number for alarm in self.book.alarms.values()}
        after = self.book.alarms.get(key_of(observation))
        if after and is_seen:
            self._raised_by_request.add(after.number)

    # What follows from it all.

    def doubts(self, now: float) -> list[Doubt]:
        times = [alarm.observation.at for alarm in self.book.alarms.values()] + [
            event.at for event in self.cycle.progress
        ]
        return [
            *self._noticed_doubts(),
            *doubts.of_health(self.health.source_reports(now), self.book, now),
            *doubts.of_own_flight(self.model, self.cycle, now),
            *(Reason.OTHER_PHASE.doubt(self.cycle.platform, phase) for phase in self._phases_outside_the_plan(now)),
            *doubts.of_records([*times, self.cycle.start or now], now),
        ]

    def _phases_outside_the_plan(self, now: float) -> list[str]:
        """A switch was committed, but the mission manager or the autopilot goes on with the plan that was left."""
        if self.cycle.stage is not Stage.FLYING:
            return []
        named = self._strange_phases[1:]  # one alone may have crossed the commit
        named = [phase for phase in named if not phases_called(self.cycle.plan(self.model).phases, phase)]
        by_mode = self._modes.phase_outside_the_plan(self.cycle, now)
        return [*named, by_mode] if by_mode else named

    def warnings(self, now: float) -> list[str]:
        warnings = [*self._warnings(now), *self._stations.warnings(), *self.health.warnings(now)]
        warnings += self._tracker.warnings(self.cycle, now, self._is_parked())
        if self._stations.has_written_off(self.cycle.platform):
            warnings.append("the ground station has written this platform off")
        if self.cycle.switch_lapses(self.model) < math.inf:
            warnings.append(
                f"the plan for the next flight is {self.cycle.alternative}; report 'finished' to call it off"
            )
        return warnings

    def _head_start(self, cycle: LifeCycle, now: float) -> float:
        """The windows of the causes count from the fleet's start, which may be before its own."""
        mission_start = self._stations.mission_start()
        if mission_start is None:
            return 0.0
        late = (now if cycle.start is None else cycle.start) - mission_start
        return late / self.model.seconds if late > SAME_START else 0.0

    def situation(self, now: float) -> Situation:
        self.tick(now)
        cycles = outlook(self.model, {self.cycle.platform: self.cycle})
        views = [self.book.all_views(), *self._stations.views()]
        return replace(
            situation_of(self.model, cycles, views, now, others=self._stations.cycles()).warning(*self.warnings(now)),
            head_start=self._head_start(cycles[self.cycle.platform], now),
            doubts=tuple(self.doubts(now)),
            pending=tuple(request.words for request in self._pending()),
        )

    def _own_concerns(self) -> Iterable[object]:
        return [self.cycle.change_key, *alarm_keys(self._stations.alarms()), *self.health.default_statuses]

    def change_key(self, advice: Advice, concerns: frozenset[object]) -> object:
        return (
            super().change_key(advice, concerns),
            concerns,
            advice.advisory.advice,
            advice.doubts,
            tuple(self._stations.states),
        )

    def state(self, sequence: SequenceHeader, advice: Advice) -> VehicleState:
        texts = [text[:_DOUBT_LENGTH] for text in advice.doubts[:_DOUBTS_SENT]]
        if len(advice.doubts) > _DOUBTS_SENT:
            texts.append(f"{len(advice.doubts) - _DOUBTS_SENT} more doubts")
        lately = [
            (at, name) for name, at in self.book.withdrawn.items() if 0 <= sequence.sent - at < _WITHDRAWALS_SHOWN
        ]
        asked = [request for ground in self._stations.states.values() for request in ground.requests]
        return VehicleState(
            sequence,
            self.model.digest,
            self.identity.flight_name,
            self._memory,
            self.cycle,
            self.book.view(),
            self.book.raised,
            tuple(Observation(at, Kind.WITHDRAW, name) for at, name in lately),
            advice.advisory.advice,
            tuple(texts),
            tuple(self._outbox.requests),
            self._inbox.receipts_for(request for request in asked if request.platform == self.cycle.platform),
        )

    def memory(self) -> Memory:
        memory = super().memory()
        memory.cycles = {self.cycle.platform: self.cycle}
        memory.statuses = dict.fromkeys(self.health.default_statuses, True)
        memory.grounds = {str(run): state for run, state in self._stations.with_alarms().items()}
        return memory

    def restore(self, memory: Memory) -> None:
        super().restore(memory)
        cycle = memory.cycles.get(self.cycle.platform, self.cycle)
        # Only the autopilot can say again that it is on the ground; and only with its rules can it land.
        self.cycle = cycle._replace(airborne=True if cycle.airborne and self._can_land() else None)
        self.health.expect(memory.statuses)
        self.health.resume(memory.charges.values())
        self._stations.restore(memory.grounds.values())
