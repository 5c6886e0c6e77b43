"""What the ground station knows. It asks, and a vehicle's state answers; it owns only a platform that has no node."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

from ...decision.decide import Verdict
from ...decision.inhibits import Inhibit
from ...decision.situation import Situation
from ...model.errors import InputError
from ...model.mission import Model
from ...model.observation import PARKED, Kind, Observation
from ..alarms import Latching, key_of
from ..battery.battery import Load
from ..checks import checked
from ..events import ChargeReport, Finished, Home, Position, Progress, Switch, TakeBack, Withdrawal, WriteOff, event_of
from ..link.reception import LINK_TIMEOUT
from ..link.requests import REQUEST_LIFE, Request
from ..link.state import GroundState, SequenceHeader, VehicleState, alarms_in, charges_in, covers
from ..memory import Memory
from ..orders import LastCommit, switches_of
from ..participant import Identity, Participant
from ..situation import is_grounded, mission_start, situation_of
from ..tracking.life_cycle import LifeCycle, Stage
from ..tracking.schedule import launched_at
from ..worst_case import View
from .dispatch import Dispatch
from .fleet import Fleet
from .relay import Relay
from .starts import Starts
from .undone import work_undone


class GroundStation(Participant):
    def __init__(self, model: Model, identity: Identity, link_timeout: float = LINK_TIMEOUT) -> None:
        super().__init__(model, identity, None)
        self.fleet = Fleet(model, identity, link_timeout)
        self._dispatch = Dispatch(model, self.fleet, self._outbox)
        self._starts = Starts(model, self.fleet, self._dispatch)
        self._relay = Relay(model)
        self._commit = LastCommit()
        self._running = False  # whether any platform is under way

    @property
    def revision(self) -> int:
        return super().revision + self.fleet.revision

    def _answer(self, words: str, platforms: Iterable[str], now: float) -> str:
        platforms = list(platforms)
        asked = [name for name in platforms if any(request.platform == name for request in self._pending())]
        silent = [name for name in platforms if self.fleet.links[name].is_silent(now)]
        if asked:
            words += f"; pending until it is acknowledged by {', '.join(asked)}"
        if silent:
            words += f"; {', '.join(silent)} {'is' if len(silent) == 1 else 'are'} silent"
        return words

    # What its operator tells it.

    def start(self, now: float) -> str:
        is_running = self._starts.is_mission_running(now)
        reached = [name for name in self.model.platforms if self._starts.offer(name, now, now, not is_running)]
        if reached:
            return self._answer("the mission has started", reached, now)
        if is_running:
            return "the mission had started already"
        return "the autopilots say that they are on the ground; each flight starts when it takes off"

    def is_flying(self) -> bool:
        return any(self._dispatch.expected(platform).is_under_way(self.model) for platform in self.model.platforms)

    def _told_progress(self, event: Progress, now: float, delayed: bool) -> str:
        platforms = self._dispatch.taking_part(self._platforms_of(event))
        orders, refusals = self._dispatch.orders(event, platforms), []
        if delayed:
            orders = {name: order for name, order in orders.items() if self._dispatch.expected(name).is_news(event)}
        self._dispatch.check_whole(event, orders)
        for platform, order in orders.items():
            try:
                self._dispatch.progress(platform, order, made=event.at if delayed else now)
            except InputError as error:
                refusals.append(str(error))
        if len(refusals) == len(platforms):
            raise InputError(refusals[0])
        if orders:
            self._note_commit(event, platforms)
        return "; ".join([self._answer(event.words, platforms, now), *refusals])

    def _note_commit(self, event: Progress, platforms: list[str]) -> None:
        if isinstance(event, Switch):
            switches = switches_of(self.model, event.name)
            self._commit.begin(event.name, {platform: switches[platform] for platform in platforms})
            for platform in platforms:
                self._commit.note(self.fleet.last_flight(platform))
        elif isinstance(event, TakeBack):
            self._commit.take_back(switches_of(self.model, event.name))
        self._changes += 1

    def _told_position(self, event: Position | Home, now: float) -> None:
        self._dispatch.locate(event, now)

    def _told_write_off(self, event: WriteOff, now: float, delayed: bool) -> str:
        if event.is_withdrawn:
            self.fleet.reinstate(event.platform)
        elif not delayed or self._dispatch.expected(event.platform).is_news(event):
            self._dispatch.write_off(event.platform, event.at, now)
        return event.words

    def _told_charge(self, event: ChargeReport, now: float, delayed: bool) -> None:
        self.batteries.take(event, now, delayed)
        self._pass_on(event.observation, now)

    def _told_report(self, report: Observation, now: float, delayed: bool) -> None:
        revision = self.book.revision
        latching = Latching(Stage.FLYING)  # a vehicle may be flying without our knowing
        if self._relay.is_common(report) and not self._running:
            latching = Latching(Stage.READY, grounded=is_grounded(self.model, self.fleet.cycles(now).values()))
        self.book.tell(report, latching, now, delayed)
        subject = self.model.subjects.get(report.subject)
        state = self.fleet.states.get(subject.platform) if subject else None
        may_clear = state is not None and any(alarm.subject == report.subject for alarm in alarms_in(state.view))
        if self.book.revision != revision or (report.kind is Kind.WORKING and may_clear and not delayed):
            self._pass_on(report, now)

    def _pass_on(self, report: Observation, now: float) -> None:
        """A report on a vehicle's own part is believed here at once, and stands until the vehicle has taken it over."""
        if not self._relay.is_common(report):
            self._outbox.remove(lambda request: request.told is not None and key_of(request.told) == key_of(report))
            self._dispatch.ask(Request(self.model.subjects[report.subject].platform, now, report))

    def _load_on(self, platform: str, now: float) -> Load:
        if not platform:
            return Load(self._running, mission_start(self.model, self.fleet.cycles().values()), is_owned=False)
        launch = launched_at(self.model, self.fleet.last_flight(platform), now)
        return Load(launch is not None, launch, is_owned=platform in self.fleet.owned)

    def _told_withdrawal(self, observation: Observation, now: float, but_for: str | None = None) -> str:
        """It goes to each vehicle that has such an alarm, or is being told of one."""

        def is_voided(request: Request) -> bool:
            return request.told is not None and observation.voids(request.told._replace(at=observation.at))

        being_told = {request.platform for request in self._outbox.requests if is_voided(request)}
        holders = [
            platform
            for platform, state in self.fleet.states.items()
            if platform in being_told or any(covers(observation, alarm) for alarm in state.view)
        ]
        if not being_told.intersection(holders):  # or else our own alarm stands until the vehicle has it
            self.book.withdraw(observation)
            self._outbox.remove(is_voided)
        self.fleet.withdraw(observation, now)
        for platform in holders:
            if platform != but_for:
                self._outbox.remove_like(Request(platform, now, observation))
                self._dispatch.ask(Request(platform, now, observation))
        return self._answer(observation.words, holders, now)

    # What the vehicles send.

    def receive(self, sent: VehicleState, now: float, skew: float = 0.0) -> None:
        """`skew` is how far the message's stamp is ahead of our wall clock."""
        self._advance(now)
        platform = sent.cycle.platform
        before, owned = self.fleet.states.get(platform), self.fleet.owned.get(platform)
        was_silent = self.fleet.links[platform].is_silent(now)
        state = self.fleet.receive(sent, now, skew)
        if state is None:
            return
        self._settle(state, now)
        if owned or (before and before.memory != state.memory and before.cycle.is_under_way(self.model)):
            self._commit.reopen(platform)
        if owned:
            self._hand_over(owned.reinstated(), state, now)
        self._commit.note(state.cycle)
        self._starts.pass_on(before, state, now)
        has_restarted = before is not None and before.sequence.run != state.sequence.run
        if (was_silent or has_restarted) and state.cycle.stage is Stage.READY:
            self._catch_up(before, state, now)
        if not self.fleet.links[platform].is_silent(now):
            for request in filter(self._inbox.is_new, state.requests):
                self._inbox.acknowledge(request, self._forward(request, platform, now))

    def _settle(self, state: VehicleState, now: float) -> None:
        platform = state.cycle.platform
        done, dropped = self._outbox.settle(state.receipts, platform)
        for request in dropped:
            self._dropped(request, f"it no longer fits the state of {platform}", now)
        for subject in _alarmed(done) - _alarmed([*self._outbox.requests, *dropped]):
            self.book.hand_over(subject, now)
            self.batteries.hand_over(subject)
        self._changes += len(done)
        self._dispatch.answered(platform, now)

    def _hand_over(self, owned: LifeCycle, state: VehicleState, now: float) -> None:
        """A node has turned up for a platform that had none. One that has not flown takes all that we were told."""
        platform = owned.platform
        takes_all = state.cycle.stage is Stage.READY and owned.stage is not Stage.LANDED
        if owned.start is not None and owned.stage is Stage.FLYING:
            self._starts.offer(platform, owned.start, now)
        for event in owned.progress:
            assert not isinstance(event, WriteOff)
            try:
                if not takes_all and now - event.at > REQUEST_LIFE:
                    raise InputError("it is too old")
                self._dispatch.progress(platform, event, made=now if takes_all else event.at)
            except InputError as error:
                self._dropped(Request(platform, now, event.observation), str(error), now)

    def _catch_up(self, before: VehicleState | None, state: VehicleState, now: float) -> None:
        """A vehicle that was out of reach has missed the start, or has lost it with its memory."""
        platform = state.cycle.platform
        start = self.fleet.start_of_others(platform)
        if before and before.memory != state.memory and before.cycle.is_under_way(self.model):
            self.notice(f"{platform} came back without its journal, so its progress must be reported again", now)
            start = before.cycle.start
            self._tell_charges_again(before, state, now)
        if start is not None:
            self._starts.offer(platform, start, now)

    def _tell_charges_again(self, before: VehicleState, state: VehicleState, now: float) -> None:
        """To a vehicle that has forgotten them in flight."""
        known = {report.subject for report in charges_in(state.view)}
        for report in charges_in(before.view):
            if report.subject not in known and not self._relay.is_common(report):
                flown = 0.0 if report.label == PARKED else (now - report.at) / self.model.seconds
                charge = ChargeReport(now, report.subject, max(report.value - flown, 0.0), report.sd)
                self._told_charge(charge, now, delayed=False)

    def _forward(self, request: Request, origin: str, now: float) -> bool:
        """What a vehicle was told about the others."""
        try:
            if request.told is None or request.is_too_old(now):
                raise InputError("it is too old")
            match event := event_of(checked(self.model, request.told, now)):
                case WriteOff():
                    self._told_write_off(event, now, delayed=False)
                case Withdrawal():
                    self._count_alarms(now)
                    is_ours = request.memory == self.identity.run
                    if not is_ours or self._relay.has_news_of(event.subject, request.alarms_raised):
                        raise InputError("an alarm has been raised since")
                    self._told_withdrawal(event.observation._replace(at=now), now, but_for=origin)
                case _ if isinstance(event, Progress):
                    self._forward_progress(request, event)
        except InputError as error:
            self._dropped(request, str(error), now)
            return False
        return True

    def _forward_progress(self, request: Request, event: Progress) -> None:
        platforms = self._dispatch.taking_part(self._platforms_of(event))
        if request.platform not in platforms:
            return
        if isinstance(event, TakeBack) or (isinstance(event, Switch) and event.name != self._commit.name):
            self._note_commit(event, platforms)
        cycle = self._dispatch.expected(request.platform)
        order, last = self._dispatch.orders(event, [request.platform])[request.platform], cycle.last(Switch)
        if last and last.at > request.made and cycle.after(self.model, order) != cycle:
            raise InputError("the plan has changed since")
        self._dispatch.progress(request.platform, order, request.made)
        self._commit.note(self.fleet.last_flight(request.platform))

    # What follows from it all.

    def tick(self, now: float) -> None:
        super().tick(now)
        running = self._is_running()
        if running and not self._running:
            self.book.take_off()
        elif self._running and not running:
            self.book.land()
            self.fleet.write_offs.end_mission()
            self._commit.orders.clear()
            self._call_off_switches(now)
        self._running = running
        self.batteries.follow(now)

    def _call_off_switches(self, now: float) -> None:
        """The mission is over, also for a vehicle that was switched while it waited, and never took off."""
        for platform, state in self.fleet.states.items():
            if platform in self.model.plans and state.cycle.switch_lapses(self.model) < math.inf:
                self._dispatch.progress(platform, Finished(now, platform), now)

    def _is_running(self) -> bool:
        cycles = [state.cycle for state in self.fleet.states.values()] or self.fleet.owned.values()
        return any(cycle.is_under_way(self.model) for cycle in cycles)

    def inhibits(self, now: float) -> list[Inhibit]:
        starts = [cycle.start for cycle in self.fleet.owned.values() if cycle.start is not None]
        return [*self._inhibits(starts, now), *self.book.inhibits((), now), *self.fleet.inhibits(now)]

    def situation(self, now: float) -> Situation:
        self.tick(now)
        cycles, views = self.fleet.cycles(now), [self.view(now), *(state.view for state in self.fleet.states.values())]
        as_of = {name: now - link.age(now) for name, link in self.fleet.links.items() if not link.is_silent(now)}
        return replace(
            situation_of(self.model, cycles, views, now, as_of=as_of).warning(*self._fleet_warnings(now)),
            inhibits=tuple(self.inhibits(now)),
            idle=self.fleet.idle(cycles),
            committed=self._commit.name,
            acknowledged=self._commit.acknowledged(),
            pending=tuple(request.words for request in self._pending()),
            link_ages=self.fleet.link_ages(now),
        )

    def _fleet_warnings(self, now: float) -> list[str]:
        """Half a set may leave work that nobody does."""
        asked = {request.platform for request in self._pending() if request.kind is Kind.SWITCH}
        missing = {
            platform: f"{platform} has not taken {order.switch}, which was committed"
            for platform, order in self._commit.orders.items()
            if not (order.is_acknowledged or platform in asked or platform in self.fleet.write_offs.standing)
        }
        flights = {platform: self.fleet.last_flight(platform) for platform in self.model.platforms}
        undone = work_undone(self.model, flights, {*asked, *missing}) if self._running else []
        return [*self._warnings(now), *missing.values(), *undone, *self.fleet.write_offs.warnings()]

    def _own_concerns(self) -> Iterable[object]:
        return [*self.fleet.concerns(), *self.fleet.write_offs.records.values()]

    def change_key(self, verdict: Verdict, concerns: frozenset[object]) -> object:
        runs = tuple(state.sequence.run for state in self.fleet.states.values())
        views = [self.book.view(), self.fleet.forgotten(), *(state.view for state in self.fleet.states.values())]
        return (
            super().change_key(verdict, concerns),
            runs,
            self._relay.change_key(views),
            self.fleet.write_offs.standing,
        )

    def _count_alarms(self, now: float) -> None:
        views: dict[str | None, View] = {platform: state.view for platform, state in self.fleet.states.items()}
        self._relay.count({**views, None: (*self.view(now), *self.fleet.forgotten())})

    def state(self, sequence: SequenceHeader, verdict: Verdict) -> GroundState:
        self._count_alarms(sequence.sent)
        own = self.view(sequence.sent)
        cycles = self.fleet.cycles(sequence.sent)
        views = {platform: state.view for platform, state in self.fleet.states.items()}
        for observation in own:
            if not self._relay.is_common(observation):
                platform = self.model.subjects[observation.subject].platform
                if platform in self.fleet.owned:
                    views[platform] = (*views.get(platform, ()), observation)
        asked = [request for state in self.fleet.states.values() for request in state.requests]
        return GroundState(
            sequence,
            self.model.digest,
            self.identity.flight_name,
            mission_start(self.model, cycles.values()),
            tuple(filter(self._relay.is_common, (*own, *self.fleet.forgotten()))),
            self._relay.passed_on(cycles, views),
            self._relay.raised,
            tuple(self._outbox.requests),
            self._inbox.receipts_for(asked),
            self._memory,
            self._running,
            tuple(self.fleet.write_offs.standing),
        )

    def memory(self) -> Memory:
        memory = super().memory()
        self.fleet.remember(memory)
        memory.orders = dict(self._commit.orders)
        return memory

    def restore(self, memory: Memory) -> None:
        super().restore(memory)
        self.fleet.restore(memory)
        self._commit.orders = dict(memory.orders)
        self._running = self._is_running()


def _alarmed(requests: Iterable[Request]) -> set[str]:
    return {request.told.subject for request in requests if request.told and request.is_alarm}
