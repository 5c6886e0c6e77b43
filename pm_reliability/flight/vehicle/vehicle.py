"""What a vehicle knows. It alone says which flight it is on, its plan, its phase, and which of its alarms stand."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

from ...decision.decide import Verdict
from ...decision.inhibits import Code, Inhibit
from ...decision.situation import Situation
from ...health.findings import AutopilotSays, Finding, GaugeReading
from ...health.messages import Message
from ...health.platform import PlatformHealth
from ...health.rules import PlatformRules
from ...model.errors import InputError
from ...model.mission import Model
from ...model.observation import Kind, Observation, phases_called
from ..alarms import Latching, key_of
from ..battery.battery import Load
from ..checks import checked
from ..events import (
    ChargeReport,
    Finished,
    HealthReport,
    Home,
    PhaseReport,
    Position,
    Progress,
    Switch,
    TakeBack,
    WriteOff,
    event_of,
)
from ..link.requests import Request
from ..link.state import GroundState, SequenceHeader, VehicleState, alarm_keys
from ..memory import Memory
from ..orders import switches_of, takes_over
from ..participant import Identity, Participant
from ..situation import outlook, situation_of
from ..tracking import schedule
from ..tracking.life_cycle import SAME_START, LifeCycle, Stage
from ..tracking.tracker import Tracker
from .granting import granted_progress, granted_start
from .modes import Modes
from .replicas import StationReplicas

_WITHDRAWALS_SHOWN = 10.0  # seconds
_SLOW_TO_LEAVE = 30.0  # seconds
_INHIBITS_SENT = 3
_LONGEST_ARGUMENT = 120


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
        self._commits_from: float | None = None  # one that was made earlier was meant for another flight or plan
        self._unsure_since = math.inf  # whether it is on the ground
        self._strange_phases: list[str] = []  # reported since the last report that fitted the plan in force
        self._raised_by_request: set[int] = set()

    # Health messages, and the autopilot's word on the flight.

    def hear(self, message: Message, now: float) -> bool:
        """Returns whether any rule read it."""
        self._advance(now)
        readings = self.health.readings
        self._file(self.health.take(message, now, flying=self.cycle.stage is Stage.FLYING), now)
        for measured in self.health.measured():
            try:
                if isinstance(measured, GaugeReading):
                    self.batteries.take(measured, now)
                else:
                    self.tell(measured, now)
            except InputError as error:
                self.ignored("a topic of the rules", str(error), now, harmless=True)
        return self.health.readings != readings

    def tick(self, now: float) -> None:
        super().tick(now)
        if self._commits_from is None:
            self._commits_from = self.cycle.start if self.is_flying() else now
        self._file(self.health.tick(now), now)
        if self.cycle.is_unlocated(now):
            self.move_on(self._trusted())
        self._follow_pause(now)
        self.batteries.follow(now)
        if now > self.cycle.switch_lapses(self.model):
            self.notice(f"the switch to {self.cycle.alternative} has lapsed, as the vehicle did not take off", now)
            self.move_on(self.cycle.next_flight())

    def _clock_jumped_back(self, now: float) -> None:
        super()._clock_jumped_back(now)
        self.health.restart()
        self._commits_from = -math.inf
        self._tracker = Tracker(self.model, self.cycle.platform)
        self.cycle = self.cycle._replace(positions=tuple(one for one in self.cycle.positions if one.at <= now))

    def _is_held(self, now: float) -> bool:
        packs = self.batteries.of(self.cycle.platform)
        is_held = self._tracker.is_held(self.cycle, now, any(pack.has_live_gauge(now) for pack in packs))
        return is_held and not any(pack.is_falling for pack in packs)

    def _follow_pause(self, now: float) -> None:
        """While the mode is not heard, a pause goes on."""
        is_paused, is_held = self._autopilot.paused, self._is_held(now)
        if is_held or is_paused is not None or not self.health.tells_if_paused:
            self.move_on(self._tracker.paused(self.cycle, now, bool(is_paused) or is_held))

    def _load_on(self, platform: str, now: float) -> Load:
        cycle = self.cycle
        launched_at = schedule.launched_at(self.model, cycle, now)
        if platform != cycle.platform:
            return Load(launched_at is not None or self._stations.mission_start() is not None, launched_at, False)
        packs = self.batteries.of(platform)
        has_gauge = any(pack.has_live_gauge(now) for pack in packs)
        if launched_at is None:  # a gauge tells a flight from a drive to the site
            is_used = not has_gauge or any(pack.is_falling for pack in packs)
            return Load(is_used and self._tracker.pad.is_flying_unstarted(cycle, now), None)
        # With no route to leave by and no gauge, standing on the pad cannot be told from hovering over it.
        is_shown = self._is_held(now) and (cycle.positions[-1].waypoint or cycle.alternative or has_gauge)
        return Load(not is_shown, launched_at)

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
        self.move_on(self._modes.followed(self._trusted(), says, now), reported_at=now)
        self._follow_pause(now)

    def move_on(self, cycle: LifeCycle, reported_at: float | None = None) -> None:
        """The one place where the life cycle changes, and the alarms and the batteries with it."""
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
            self._commits_from = self._now
            self.book.land()
            self.health.end_flight()
            self._stations.end_flight()
        elif before.stage is Stage.FLYING and not before.has_left_pad:
            self._note_launch(before, cycle)
        self.batteries.follow(self._now)

    def _note_launch(self, before: LifeCycle, cycle: LifeCycle) -> None:
        """Another node's start may have come long before the vehicle's own, or before it reports its first phase."""
        is_first_report = before.follows_schedule and not before.own_start and cycle.phase is not None
        is_first_phase = is_first_report and 0 in phases_called(cycle.plan(self.model).phases, cycle.phase or "")
        if cycle.start != before.start or is_first_phase:
            for pack in self.batteries.of(cycle.platform):
                pack.launch(self._now, needs_gauge=cycle.start == before.start)

    # What its mission manager, its operator and its diagnosis nodes tell it.

    def start(self, now: float) -> str:
        self._advance(now)
        before = self.cycle
        self.move_on(before.started(self.model, now, own=True))
        if self.cycle.airborne is False:
            return "the autopilot says that it is on the ground; the flight starts when it takes off"
        if self.cycle == before:
            return "the mission had started already"
        return "the mission has started"

    def is_flying(self) -> bool:
        return self.cycle.stage is Stage.FLYING

    def _told_report(self, report: Observation, now: float, delayed: bool) -> None:
        self.health.told(now)
        self.book.tell(report, self._latching_of(report), now, delayed)

    def _told_charge(self, event: ChargeReport, now: float, delayed: bool) -> None:
        self.health.told(now)
        self.batteries.take(event, now, delayed)

    def _told_position(self, event: Position | Home, now: float) -> None:
        if event.platform != self.cycle.platform:
            raise InputError(f"the {event.words} must be told to its own node, or to the ground station")
        before = self.cycle
        # Rules that can tell must have done so, as the node may have started in the air.
        is_parked = before.airborne is False if self._can_land() else None
        self.cycle = self._tracker.after(before, event, is_parked, bool(self._autopilot.paused))
        if self._is_held(now):  # it has been all along, if its gauge has not fallen
            for pack in self.batteries.of(before.platform):
                pack.launch(now, needs_gauge=True)
        if self.cycle != before and (isinstance(event, Home) or self._tracker.is_news(now)):
            self._changes += 1

    def _can_land(self) -> bool:
        return any(meaning.tells_if_airborne for meaning in self.health.flight_meanings)

    def _told_write_off(self, event: WriteOff, now: float, delayed: bool) -> str:
        self._ask(Request(event.platform, event.at if delayed else now, event.observation))
        silent = "" if self._stations.any_live(now) else ", which is silent"
        return f"{event.words}; this is pending with the ground station{silent}"

    def _told_progress(self, event: Progress, now: float, delayed: bool) -> str:
        if delayed and not self.cycle.is_news(event):
            if self.cycle.start is None or event.at < self.cycle.start:
                self.notice(f"'{event.words}' was published before this flight, and is passed over", now)
            return event.words
        before, others = self.cycle, self._platforms_of(event)
        if before.platform in others and (own := self._own_part(event)):
            self._report(own)
            others.remove(before.platform)
        for platform in others:
            self._ask(Request(platform, event.at if delayed else now, event.observation))
        if (
            isinstance(event, PhaseReport | Finished)
            and not others
            and self.cycle == before
            and before.airborne is False
        ):
            return f"{event.words}: passed over, as the autopilot says that it is on the ground"
        return self._answer(event.words, asked=bool(others), now=now)

    def _own_part(self, event: Progress) -> Progress | None:
        """None for a switch that hands it work, which only the ground station knows."""
        if isinstance(event, PhaseReport | Finished):
            return event
        platform = self.cycle.platform
        own = replace(event, name=switches_of(self.model, event.name)[platform].name)
        is_new = isinstance(own, Switch) and own.name != self.cycle.alternative
        return None if is_new and takes_over(self.model, event.name, platform) else own

    def _report(self, event: Progress) -> None:
        self._check_take_back(event)
        try:
            self.move_on(self._trusted().after(self.model, event), reported_at=event.at)
        except InputError:
            if isinstance(event, PhaseReport) and self.cycle.stage is Stage.FLYING:
                self._strange_phases = [*self._strange_phases[-1:], event.phase]
            raise
        self._strange_phases = []
        if isinstance(event, Switch | TakeBack):
            self._commits_from = event.at

    def _trusted(self) -> LifeCycle:
        return self._tracker.jumps.trusted(self.cycle, self._now)

    def _check_take_back(self, event: Progress) -> None:
        if isinstance(event, TakeBack) and event.name == self._modes.alternative:
            raise InputError(f"the autopilot of {self.cycle.platform} says that it is flying {event.name}")

    def _told_withdrawal(self, observation: Observation, now: float) -> str:
        self.book.withdraw(observation)
        to_ask = self._stations.withdraw(observation, now)
        for ground in to_ask:
            self._ask(Request("", now, observation, memory=ground.sequence.run, alarms_raised=ground.alarms_raised))
        return self._answer(observation.words, asked=bool(to_ask), now=now)

    def _ask(self, request: Request) -> None:
        self._outbox.remove_like(request)
        self._outbox.add(request)
        self._changes += 1

    def _answer(self, words: str, asked: bool, now: float) -> str:
        if not asked:
            return words
        silent = "" if self._stations.any_live(now) else ", which is silent"
        if any(request.platform == self.cycle.platform for request in self._outbox.requests):
            return f"{words}; this is pending with the ground station{silent}"
        return f"{words}; for the other platforms this is pending with the ground station{silent}"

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
            if request.kind is Kind.SWITCH:  # those that are on their way were made as if this had been carried out
                self._commits_from = now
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
        match event := event_of(checked(self.model, request.told, now)):
            case Switch() if request.made < (self._commits_from or -math.inf):
                raise InputError("the flight or the plan has changed since")
            case Switch() | TakeBack() | PhaseReport() | Finished():
                self._check_take_back(event)
                self.move_on(granted_progress(self.model, self._trusted(), request, event, now))
            case Position() | Home():
                self._told_position(event, now)
            case ChargeReport():
                self.batteries.take(event, now)
            case HealthReport():
                self._requested_report(request, event.observation, now)
            case _:
                withdrawal = event.observation._replace(at=now)
                if not self.book.withdraw(withdrawal, request.alarms_raised, self._raised_by_request):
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

    def inhibits(self, now: float) -> list[Inhibit]:
        cycle = self.cycle
        return [
            *self._inhibits([*(event.at for event in cycle.progress), cycle.start or now], now),
            *self.book.inhibits(self.health.source_reports(now), now),
            *schedule.inhibits(self.model, cycle, now),
            *self._tracker.inhibits(cycle, now),
            *(Code.OTHER_PHASE.inhibit(phase, platform=cycle.platform) for phase in self._phases_outside_the_plan(now)),
        ]

    def _phases_outside_the_plan(self, now: float) -> list[str]:
        """A switch was committed, but the mission manager or the autopilot goes on with the plan that was left."""
        if self.cycle.stage is not Stage.FLYING or not (self.cycle.alternative or self._strange_phases):
            return []
        named = self._strange_phases[1:]  # one alone may have crossed the commit
        named = [phase for phase in named if not phases_called(self.cycle.plan(self.model).phases, phase)]
        by_mode = self._modes.phase_outside_the_plan(self.cycle, now, self._tracker.is_seen_on_plan(self.cycle))
        return [*named, by_mode] if by_mode else named

    def warnings(self, now: float) -> list[str]:
        warnings = [*self._warnings(now), *self._stations.warnings(), *self.health.warnings(now)]
        warnings += self._tracker.warnings(self.cycle)
        if self._is_held(now) and now > (self.cycle.start or now) + _SLOW_TO_LEAVE:
            warnings.append(f"{self.cycle.platform} has been started but has not left its pad, so its plan waits")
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
        views = [self.book.view(), self.batteries.view(now), *self._stations.views()]
        return replace(
            situation_of(self.model, cycles, views, now, others=self._stations.cycles()).warning(*self.warnings(now)),
            head_start=self._head_start(cycles[self.cycle.platform], now),
            inhibits=tuple(self.inhibits(now)),
            pending=tuple(request.words for request in self._pending()),
        )

    def _own_concerns(self) -> Iterable[object]:
        return [self.cycle.change_key, *alarm_keys(self._stations.alarms()), *self.health.default_statuses]

    def change_key(self, verdict: Verdict, concerns: frozenset[object]) -> object:
        return super().change_key(verdict, concerns), concerns, verdict.advice, verdict.inhibits, *self._stations.states

    def state(self, sequence: SequenceHeader, verdict: Verdict) -> VehicleState:
        inhibits = [
            Inhibit(code, platform, tuple(argument[:_LONGEST_ARGUMENT] for argument in arguments))
            for code, platform, arguments in verdict.inhibits[:_INHIBITS_SENT]
        ]
        if len(verdict.inhibits) > _INHIBITS_SENT:
            inhibits.append(Code.OTHER.inhibit(f"{len(verdict.inhibits) - _INHIBITS_SENT} more inhibits"))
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
            self.view(sequence.sent),
            self.book.raised,
            tuple(Observation(at, Kind.WITHDRAW, name) for at, name in lately),
            verdict.advice,
            tuple(inhibits),
            tuple(self._outbox.requests),
            self._inbox.receipts_for(request for request in asked if request.platform == self.cycle.platform),
        )

    def memory(self) -> Memory:
        memory = super().memory()
        memory.cycles = {self.cycle.platform: self._trusted()}
        memory.statuses = dict.fromkeys(self.health.default_statuses, True)
        memory.grounds = {str(run): state for run, state in self._stations.with_alarms().items()}
        return memory

    def restore(self, memory: Memory) -> None:
        super().restore(memory)
        cycle = memory.cycles.get(self.cycle.platform, self.cycle)
        # Only the autopilot can say again that it is on the ground; and only with its rules can it land.
        self.cycle = cycle._replace(airborne=True if cycle.airborne and self._can_land() else None)
        self.health.expect(memory.statuses)
        self._stations.restore(memory.grounds.values())
