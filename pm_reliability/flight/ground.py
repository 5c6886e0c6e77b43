"""What the ground station knows. It asks, and a vehicle's state answers; it owns only a platform that has no node."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from ..model.errors import InputError
from ..model.mission import Model
from ..model.observation import PROGRESS, Kind, Observation
from . import doubts
from .advisor import Advice
from .alarms import Latching, key_of
from .checks import checked
from .doubts import Doubt
from .fleet import Fleet
from .gravest import View
from .life_cycle import LifeCycle, Stage
from .link import LINK_TIMEOUT
from .memory import Memory
from .participant import Identity, Participant
from .relay import Relay
from .requests import REQUEST_LIFE, Request
from .situation import Situation, is_grounded, mission_start, sits_out, situation_of
from .state import GroundState, Postmark, VehicleState, alarms_in, covers

_SAME_START = 1.0  # seconds by which a start may seem to move as it crosses links


class Ground(Participant):
    def __init__(self, model: Model, identity: Identity, link_timeout: float = LINK_TIMEOUT) -> None:
        super().__init__(model, identity, None)
        self.fleet = Fleet(model, identity, link_timeout)
        self._relay = Relay(model)
        self._running = False  # whether any platform is under way

    @property
    def revision(self) -> int:
        return super().revision + self.fleet.revision

    def _expected(self, platform: str) -> LifeCycle:
        """Its life cycle once the requests that are pending have been carried out."""
        if platform in self.fleet.owned:
            return self.fleet.owned[platform]
        cycle = self.fleet.states[platform].cycle
        for request in self._outbox.requests:
            with suppress(InputError):
                if request.platform == platform and request.told is None:
                    cycle = cycle.started(self.model, request.start, own=False)
                elif request.platform == platform and request.told and request.told.kind in PROGRESS:
                    cycle = cycle.after(self.model, request.told)
        return cycle

    def _ask(self, request: Request) -> None:
        """It names what we know of the vehicle now."""
        if state := self.fleet.states.get(request.platform):
            request = request._replace(memory=state.memory, alarms_raised=state.alarms_raised)
        self._outbox.add(request)
        self._changes += 1
        if request.kind in (None, Kind.SWITCH, Kind.PHASE) and self._expected(request.platform).is_under_way(
            self.model
        ):
            self.fleet.called_up.add(request.platform)  # it may hear us, even if we never hear that it did

    def _answer(self, words: str, platforms: Iterable[str], now: float) -> str:
        platforms = list(platforms)
        asked = [name for name in platforms if any(request.platform == name for request in self._pending())]
        silent = [name for name in platforms if self.fleet.links[name].is_silent(now)]
        if asked:
            words += f"; pending until it is acknowledged by {', '.join(asked)}"
        if silent:
            words += f"; {', '.join(silent)} {'is' if len(silent) == 1 else 'are'} silent"
        return words

    # Starts.

    def start(self, now: float) -> str:
        deciding = [self._expected(platform) for platform in self.model.platforms]
        if any(cycle.stage is Stage.LANDED for cycle in deciding):  # one that is silent may never report its end
            heard = [cycle for cycle in deciding if not self.fleet.links[cycle.platform].is_silent(now)]
            deciding = heard or deciding
        is_running = any(cycle.is_under_way(self.model) for cycle in deciding)
        reached = [name for name in self.model.platforms if self._offer_start(name, now, now, not is_running)]
        if reached:
            return self._answer("the mission has started", reached, now)
        if is_running:
            return "the mission had started already"
        return "the autopilots say that they are on the ground; each flight starts when it takes off"

    def is_flying(self) -> bool:
        return any(self._expected(platform).is_under_way(self.model) for platform in self.model.platforms)

    def _offer_start(self, platform: str, at: float, now: float, is_new_mission: bool) -> bool:
        """A start reaches every platform that waits. One that has flown starts again only with a new mission."""
        cycle = self._expected(platform)
        if cycle.airborne is False:
            return False
        if cycle.stage is Stage.READY:
            if platform in self.fleet.flown or now > at + max(self.model.duration * self.model.seconds, REQUEST_LIFE):
                return False
        else:
            is_free = platform in self.fleet.owned or not cycle.is_under_way(self.model)
            is_later = at >= cycle.landed_at if cycle.landed_at is not None else at > (cycle.start or 0) + _SAME_START
            if not (is_new_mission and is_free and is_later and now - at <= REQUEST_LIFE):
                return False
            cycle = cycle.next_flight()
        started = cycle.started(self.model, at, own=False)
        if platform in self.fleet.owned:
            self._own(started)
        else:
            self._ask(Request(platform, now, start=at, flight_number=started.number))
        return True

    def _own(self, cycle: LifeCycle) -> None:
        self.fleet.owned[cycle.platform] = cycle
        self._changes += 1

    # What its operator tells it.

    def _told_progress(self, said: Observation, now: float, delayed: bool) -> str:
        platforms = self._taking_part(said)
        refusals = []
        for platform in platforms:
            if delayed and not self._expected(platform).is_news(said):
                continue
            try:
                self._progress(platform, said, made=said.at if delayed else now)
            except InputError as error:
                refusals.append(str(error))
        if len(refusals) == len(platforms):
            raise InputError(refusals[0])
        return "; ".join([self._answer(said.words, platforms, now), *refusals])

    def _taking_part(self, said: Observation) -> list[str]:
        named = self._platforms_of(said)
        is_starting = {request.platform for request in self._outbox.requests if request.told is None}
        return [
            name for name in named if name in is_starting or not sits_out(self.model, self.fleet.last_flight(name))
        ] or named

    def _progress(self, platform: str, said: Observation, made: float) -> None:
        cycle = self._expected(platform)
        after = cycle.after(self.model, said)
        if after == cycle:
            return
        if platform in self.fleet.owned:
            self._own(after)
            return
        earlier = [request for request in self._outbox.requests if request.platform == platform and request.told]
        if said.kind is Kind.PHASE and [request.words for request in earlier[-2:]] == [said.words] * 2:
            self._outbox.remove(lambda request: request == earlier[-1])  # a stream of times remaining
        self._ask(Request(platform, made, said, flight_number=cycle.number, switches=cycle.switches))

    def _told_report(self, said: Observation, now: float, delayed: bool) -> None:
        """It is believed at once. One about a vehicle's own part stands here until the vehicle has taken it over."""
        revision, is_common = self.book.revision, self._relay.is_common(said)
        latching = Latching(Stage.FLYING)  # a vehicle may be flying without our knowing
        if is_common and not self._running:
            latching = Latching(Stage.READY, grounded=is_grounded(self.model, self.fleet.cycles(now).values()))
        self.book.tell(said, latching, now, delayed)
        if is_common:
            return
        platform = self.model.subjects[said.subject].platform
        state = self.fleet.states.get(platform)
        may_clear = state is not None and any(alarm.subject == said.subject for alarm in alarms_in(state.view))
        if self.book.revision == revision and not (said.kind is Kind.WORKING and may_clear and not delayed):
            return
        self._outbox.remove(lambda request: request.told is not None and key_of(request.told) == key_of(said))
        self._ask(Request(platform, now, said))

    def _told_withdrawal(self, said: Observation, now: float, but_for: str | None = None) -> str:
        subject = self.model.subjects.get(said.subject)
        owner = subject.platform if subject else ""
        handed_over = any(request.told and covers(said, request.told) for request in self._outbox.requests)
        holders = [
            platform
            for platform, state in self.fleet.states.items()
            if any(covers(said, alarm) for alarm in state.view) or (platform == owner and handed_over)
        ]
        if not (handed_over and owner in holders):
            self.book.withdraw(said)
            self._outbox.remove(
                lambda request: request.told is not None and said.voids(request.told._replace(at=said.at))
            )
        self.fleet.withdraw(said, now)
        for platform in holders:
            if platform != but_for:
                self._outbox.remove_like(Request(platform, now, said))
                self._ask(Request(platform, now, said))
        return self._answer(said.words, holders, now)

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
        if owned:
            self._hand_over(owned, state, now)
        self._pass_start_on(before, state, now)
        has_restarted = before is not None and before.postmark.run != state.postmark.run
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
        self._changes += len(done)
        is_asked = any(request.platform == platform and not request.is_report for request in self._outbox.requests)
        if not is_asked and not self.fleet.links[platform].is_silent(now):
            self.fleet.called_up.discard(platform)

    def _hand_over(self, owned: LifeCycle, state: VehicleState, now: float) -> None:
        """A node has turned up for a platform that had none. One that has not flown takes all that we were told."""
        platform = owned.platform
        takes_all = state.cycle.stage is Stage.READY and owned.stage is not Stage.LANDED
        if owned.start is not None and owned.stage is Stage.FLYING:
            self._offer_start(platform, owned.start, now, is_new_mission=False)
        for event in owned.progress:
            try:
                if not takes_all and now - event.at > REQUEST_LIFE:
                    raise InputError("it is too old")
                self._progress(platform, event, made=now if takes_all else event.at)
            except InputError as error:
                self._dropped(Request(platform, now, event), str(error), now)

    def _pass_start_on(self, before: VehicleState | None, state: VehicleState, now: float) -> None:
        cycle = state.cycle
        if cycle.stage is not Stage.FLYING or cycle.start is None:
            return
        if before and before.cycle.stage is not Stage.READY:
            is_same = (before.memory, before.cycle.number) == (state.memory, cycle.number)
            if is_same or not cycle.is_under_way(self.model):
                return
        is_alone = self.fleet.start_of_others(cycle.platform) is None
        is_new_mission = before is not None and cycle.is_under_way(self.model) and is_alone
        for platform, owned in self.fleet.owned.items():  # it follows the first vehicle to start
            if owned.start is not None and cycle.start < owned.start - _SAME_START and not owned.progress:
                self.fleet.owned[platform] = owned._replace(start=cycle.start)
        for platform in self.model.platforms:
            if platform != cycle.platform:
                self._offer_start(platform, cycle.start, now, is_new_mission)

    def _catch_up(self, before: VehicleState | None, state: VehicleState, now: float) -> None:
        """A vehicle that was out of reach has missed the start, or has lost it with its memory."""
        platform = state.cycle.platform
        start = self.fleet.start_of_others(platform)
        if before and before.memory != state.memory and before.cycle.is_under_way(self.model):
            self.notice(f"{platform} came back without its journal, so its progress must be reported again", now)
            start = before.cycle.start
        if start is not None:
            self._offer_start(platform, start, now, is_new_mission=False)

    def _forward(self, request: Request, origin: str, now: float) -> bool:
        """What a vehicle was told about the others."""
        try:
            if request.told is None or request.is_too_old(now):
                raise InputError("it is too old")
            said = checked(self.model, request.told, now)
            if said.kind is Kind.WITHDRAW:
                self._count_alarms()
                if request.memory != self.identity.run or self._relay.has_news_of(said.subject, request.alarms_raised):
                    raise InputError("an alarm has been raised since")
                self._told_withdrawal(said._replace(at=now), now, but_for=origin)
            elif said.kind in PROGRESS and request.platform in self._taking_part(said):
                cycle = self._expected(request.platform)
                switches = [event for event in cycle.progress if event.kind is Kind.SWITCH]
                if switches and switches[-1].at > request.made and cycle.after(self.model, said) != cycle:
                    raise InputError("the plan has changed since")
                self._progress(request.platform, said, request.made)
        except InputError as error:
            self._dropped(request, str(error), now)
            return False
        return True

    # What follows from it all.

    def tick(self, now: float) -> None:
        super().tick(now)
        running = self._is_running()
        if running and not self._running:
            self.book.take_off()
        elif self._running and not running:
            self.book.land()
            self._call_off_switches(now)
        self._running = running

    def _call_off_switches(self, now: float) -> None:
        """The mission is over, also for a vehicle that was switched while it waited, and never took off."""
        for platform, state in self.fleet.states.items():
            if platform in self.model.plans and state.cycle.switch_lapses(self.model) < math.inf:
                self._progress(platform, Observation(now, Kind.FINISHED, platform), now)

    def _is_running(self) -> bool:
        cycles = [state.cycle for state in self.fleet.states.values()] or self.fleet.owned.values()
        return any(cycle.is_under_way(self.model) for cycle in cycles)

    def doubts(self, now: float) -> list[Doubt]:
        times = [alarm.said.at for alarm in self.book.alarms.values()]
        times += [cycle.start for cycle in self.fleet.owned.values() if cycle.start is not None]
        return [
            *self._noticed_doubts(),
            *doubts.of_withdrawals(self.book, now),
            *self.fleet.doubts(now),
            *doubts.of_records(times, now),
        ]

    def situation(self, now: float) -> Situation:
        self.tick(now)
        views = [self.book.view(), *(state.view for state in self.fleet.states.values())]
        return replace(
            situation_of(self.model, self.fleet.cycles(now), views, now),
            doubts=tuple(self.doubts(now)),
            warnings=tuple(self._warnings(now)),
            pending=tuple(request.words for request in self._pending()),
            link_ages=self.fleet.link_ages(now),
        )

    def _own_concerns(self) -> Iterable[object]:
        return self.fleet.concerns()

    def gist(self, advice: Advice, concerns: frozenset[object]) -> object:
        runs = tuple(state.postmark.run for state in self.fleet.states.values())
        views = [self.book.view(), self.fleet.forgotten(), *(state.view for state in self.fleet.states.values())]
        return super().gist(advice, concerns), runs, self._relay.gist(views)

    def _count_alarms(self) -> None:
        views: dict[str | None, View] = {platform: state.view for platform, state in self.fleet.states.items()}
        self._relay.count({**views, None: (*self.book.view(), *self.fleet.forgotten())})

    def state(self, postmark: Postmark, advice: Advice) -> GroundState:
        self._count_alarms()
        own = self.book.view()
        cycles = self.fleet.cycles(postmark.sent)
        views = {platform: state.view for platform, state in self.fleet.states.items()}
        for said in own:
            if not self._relay.is_common(said):
                platform = self.model.subjects[said.subject].platform
                if platform in self.fleet.owned:
                    views[platform] = (*views.get(platform, ()), said)
        asked = [request for state in self.fleet.states.values() for request in state.requests]
        return GroundState(
            postmark,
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
        )

    def memory(self) -> Memory:
        memory = super().memory()
        self.fleet.remember(memory)
        return memory

    def restore(self, memory: Memory) -> None:
        super().restore(memory)
        self.fleet.restore(memory)
        self._running = self._is_running()


def _alarmed(requests: Iterable[Request]) -> set[str]:
    return {request.told.subject for request in requests if request.told and request.is_alarm}
