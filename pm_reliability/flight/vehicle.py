"""What a vehicle knows. It alone says which flight it is on, its plan, its phase, and which of its alarms stand."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

from ..health.findings import AutopilotSays, Finding
from ..health.messages import Message
from ..health.platform import PlatformHealth
from ..health.rules import PlatformRules
from ..model.errors import InputError
from ..model.mission import Model
from ..model.observation import PROGRESS, WHEREABOUTS, Kind, Observation, phases_called
from . import doubts
from .advisor import Advice
from .alarms import Latching, key_of
from .checks import checked
from .doubts import Doubt, Reason
from .granting import granted_progress, granted_start
from .grounds import Grounds
from .life_cycle import SAME_START, LifeCycle, Stage
from .locating import Locator
from .memory import Memory
from .modes import Modes
from .orders import switches_of, takes_over
from .participant import Identity, Participant
from .requests import Request
from .situation import Situation, outlook, situation_of
from .state import GroundState, Postmark, VehicleState, gist_of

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
        self._grounds = Grounds(model, platform, identity)
        self._autopilot = AutopilotSays()  # what was last acted on
        self._modes = Modes(model, platform, self.health.flight_meanings)
        self._locator = Locator(model, platform)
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
        for said in self.health.measured():
            try:
                self.tell(said, now)
            except InputError as error:
                self.ignored("a topic of the rules", str(error), now, harmless=said.kind in WHEREABOUTS)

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
        self.cycle = self.cycle._replace(positions=tuple(said for said in self.cycle.positions if said.at <= now))

    def _latching(self) -> Latching:
        return Latching(self.cycle.stage, grounded=self._autopilot.airborne is False)

    def _latching_of(self, said: Observation) -> Latching:
        """A failure from the air latches, though the news of it comes only on the ground."""
        left_the_air = self.cycle.landed_at or self._grounded_since
        if said.kind is Kind.FAILED and said.at < left_the_air < math.inf:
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
            self._grounds.end_flight()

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

    def _told_report(self, said: Observation, now: float, delayed: bool) -> None:
        self.health.told(now)
        self.book.tell(said, self._latching_of(said), now, delayed)

    def _told_whereabouts(self, said: Observation, now: float) -> None:
        if said.subject != self.cycle.platform:
            raise InputError(f"the {said.words} must be told to its own node, or to the ground station")
        before = self.cycle
        self.cycle = self._locator.after(before, said, self._is_parked(), self._autopilot.paused)
        if self.cycle != before and (said.kind is Kind.HOME or self._locator.is_news(now)):
            self._changes += 1

    def _is_parked(self) -> bool:
        """Rules that can tell must have done so, as the node may have started in the air."""
        return self.cycle.airborne is False if self._can_land() else self.cycle.stage is not Stage.FLYING

    def _can_land(self) -> bool:
        return any(meaning.tells_if_airborne for meaning in self.health.flight_meanings)

    def _told_write_off(self, said: Observation, now: float, delayed: bool) -> str:
        self._ask(Request(said.subject, said.at if delayed else now, said))
        silent = "" if self._grounds.any_live(now) else ", which is silent"
        return f"{said.words}; this is pending with the ground station{silent}"

    def _told_progress(self, said: Observation, now: float, delayed: bool) -> str:
        if delayed and not self.cycle.is_news(said):
            if self.cycle.start is None or said.at < self.cycle.start:
                self.notice(f"'{said.words}' was published before this flight, and is passed over", now)
            return said.words
        before, own, others = self.cycle, self.cycle.platform, self._platforms_of(said)
        if said.kind is not Kind.SWITCH:
            if own in others:
                self._report(said)
                others.remove(own)
        elif own in others:
            switch = said._replace(subject=switches_of(self.model, said)[own].name)
            if switch.subject == before.alternative or not takes_over(self.model, said, own):
                self._report(switch)  # or else only the ground station knows the work that it is handed
                others.remove(own)
        for platform in others:
            self._ask(Request(platform, said.at if delayed else now, said))
        if said.kind is not Kind.SWITCH and not others and self.cycle == before and before.airborne is False:
            return f"{said.words}: passed over, as the autopilot says that it is on the ground"
        return self._answer(said, asked=bool(others), now=now)

    def _report(self, said: Observation) -> None:
        try:
            self.move_on(self.cycle.after(self.model, said), reported_at=said.at)
        except InputError:
            if said.kind is Kind.PHASE and self.cycle.stage is Stage.FLYING:
                self._strange_phases = [*self._strange_phases[-1:], said.label]
            raise
        self._strange_phases = []

    def _told_withdrawal(self, said: Observation, now: float) -> str:
        self.book.withdraw(said)
        to_ask = self._grounds.withdraw(said, now)
        for ground in to_ask:
            self._ask(Request("", now, said, memory=ground.postmark.run, alarms_raised=ground.alarms_raised))
        return self._answer(said, asked=bool(to_ask), now=now)

    def _ask(self, request: Request) -> None:
        self._outbox.remove_like(request)
        self._outbox.add(request)
        self._changes += 1

    def _answer(self, said: Observation, asked: bool, now: float) -> str:
        if not asked:
            return said.words
        silent = "" if self._grounds.any_live(now) else ", which is silent"
        if any(request.platform == self.cycle.platform for request in self._outbox.requests):
            return f"{said.words}; this is pending with the ground station{silent}"
        return f"{said.words}; for the other platforms this is pending with the ground station{silent}"

    # What the ground station sends.

    def receive(self, sent: GroundState, now: float) -> None:
        self._advance(now)
        alarms = self._grounds.alarms()
        state = self._grounds.receive(sent, now)
        if state is None:
            return
        for said in self._grounds.take_orphans():
            self.book.tell(said._replace(source="a ground station"), Latching(Stage.FLYING), now)
        done, dropped = self._outbox.settle(state.receipts)
        for request in dropped:
            self._dropped(request, "the ground station could not pass it on", now)
        if done or alarms != self._grounds.alarms():
            self._changes += 1
        is_live = self._grounds.is_live(state.postmark.run, now)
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
        said = checked(self.model, request.told, now)
        if said.kind in PROGRESS:
            self.move_on(granted_progress(self.model, self.cycle, request, said, now))
        elif said.kind in WHEREABOUTS:
            self._told_whereabouts(said, now)
        elif said.kind is not Kind.WITHDRAW:
            self._requested_report(request, said, now)
        elif not self.book.withdraw(said._replace(at=now), request.alarms_raised, self._raised_by_request):
            raise InputError("an alarm has been raised since")

    def _requested_report(self, request: Request, said: Observation, now: float) -> None:
        """The ground station's operator has seen this alarm, unless it joins one of ours that is news there."""
        before = self.book.alarms.get(key_of(said))
        is_seen = before is None or before.number <= request.alarms_raised or before.number in self._raised_by_request
        self.book.tell(said, self._latching_of(said), now, delayed=said.kind is Kind.WORKING)
        self._raised_by_request &= {alarm.number for alarm in self.book.alarms.values()}
        after = self.book.alarms.get(key_of(said))
        if after and is_seen:
            self._raised_by_request.add(after.number)

    # What follows from it all.

    def doubts(self, now: float) -> list[Doubt]:
        times = [alarm.said.at for alarm in self.book.alarms.values()] + [event.at for event in self.cycle.progress]
        return [
            *self._noticed_doubts(),
            *doubts.of_health(self.health.complaints(now), self.book, now),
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
        warnings = [*self._warnings(now), *self._grounds.warnings(), *self.health.warnings(now)]
        warnings += self._locator.warnings(self.cycle, now, self._is_parked())
        if self._grounds.has_written_off(self.cycle.platform):
            warnings.append("the ground station has written this platform off")
        if self.cycle.switch_lapses(self.model) < math.inf:
            warnings.append(
                f"the plan for the next flight is {self.cycle.alternative}; report 'finished' to call it off"
            )
        return warnings

    def _head_start(self, cycle: LifeCycle, now: float) -> float:
        """The windows of the causes count from the fleet's start, which may be before its own."""
        mission_start = self._grounds.mission_start()
        if mission_start is None:
            return 0.0
        late = (now if cycle.start is None else cycle.start) - mission_start
        return late / self.model.seconds if late > SAME_START else 0.0

    def situation(self, now: float) -> Situation:
        self.tick(now)
        cycles = outlook(self.model, {self.cycle.platform: self.cycle})
        views = [self.book.all_views(), *self._grounds.views()]
        return replace(
            situation_of(self.model, cycles, views, now, others=self._grounds.cycles()).warning(*self.warnings(now)),
            head_start=self._head_start(cycles[self.cycle.platform], now),
            doubts=tuple(self.doubts(now)),
            pending=tuple(request.words for request in self._pending()),
        )

    def _own_concerns(self) -> Iterable[object]:
        return [self.cycle.gist, *gist_of(self._grounds.alarms()), *self.health.default_statuses]

    def gist(self, advice: Advice, concerns: frozenset[object]) -> object:
        return (
            super().gist(advice, concerns),
            concerns,
            advice.advisory.advice,
            advice.doubts,
            tuple(self._grounds.states),
        )

    def state(self, postmark: Postmark, advice: Advice) -> VehicleState:
        texts = [text[:_DOUBT_LENGTH] for text in advice.doubts[:_DOUBTS_SENT]]
        if len(advice.doubts) > _DOUBTS_SENT:
            texts.append(f"{len(advice.doubts) - _DOUBTS_SENT} more doubts")
        lately = [
            (at, name) for name, at in self.book.withdrawn.items() if 0 <= postmark.sent - at < _WITHDRAWALS_SHOWN
        ]
        asked = [request for ground in self._grounds.states.values() for request in ground.requests]
        return VehicleState(
            postmark,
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
        memory.grounds = {str(run): state for run, state in self._grounds.with_alarms().items()}
        return memory

    def restore(self, memory: Memory) -> None:
        super().restore(memory)
        cycle = memory.cycles.get(self.cycle.platform, self.cycle)
        # Only the autopilot can say again that it is on the ground; and only with its rules can it land.
        self.cycle = cycle._replace(airborne=True if cycle.airborne and self._can_land() else None)
        self.health.expect(memory.statuses)
        self.health.resume(memory.charges.values())
        self._grounds.restore(memory.grounds.values())
