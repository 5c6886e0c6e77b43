"""The ground station's copy of each vehicle's state. A later state replaces it, and nothing is merged."""

from __future__ import annotations

import math
from collections.abc import Iterable

from ...decision.decide import CONTINUE, UNKNOWN
from ...decision.inhibits import Code, Inhibit
from ...model.mission import Model
from ...model.observation import PARKED, Kind, Observation, is_within
from ..checks import fits, known_part
from ..events import Finished
from ..link.reception import Link
from ..link.state import VehicleState, alarm_keys, alarms_in, charges_in, without
from ..memory import Memory
from ..participant import Identity
from ..situation import is_idle, mission_start, outlook
from ..tracking.life_cycle import LifeCycle, Stage
from ..tracking.schedule import schedule_ends
from ..worst_case import View
from .write_offs import WriteOffs

_LESS_CHARGE, _MORE_CHARGE = 0.02, 0.1  # shares of what was left


class Fleet:
    def __init__(self, model: Model, identity: Identity, link_timeout: float) -> None:
        self._model, self._identity, self._timeout = model, identity, link_timeout
        self.revision = 0
        self.states: dict[str, VehicleState] = {}  # on our clock
        self.links = {platform: Link(link_timeout, identity.simulated) for platform in model.platforms}
        self.owned = {platform: LifeCycle(platform) for platform in model.platforms}  # until their nodes are heard
        self.flown: dict[str, LifeCycle] = {}  # landed in this mission, and restarted since
        self.called_up: set[str] = set()  # asked to fly, and not heard to have done so or to have refused
        self.write_offs = WriteOffs(model)
        self._forgotten: dict[str, View] = {}  # the failures that a vehicle lost with its memory
        self._strangers: dict[str, VehicleState] = {}  # on another flight, by its name
        self._remembered: dict[str, VehicleState] = {}  # as at its last change
        self._fitting: dict[str, LifeCycle] = {}  # as last sent, so that a repeat need not be checked
        self._change_keys: dict[str, list[object]] = {}

    def receive(self, sent: VehicleState, now: float, skew: float) -> VehicleState | None:
        """The state on our clock, unless it is old or not for us."""
        platform, link = sent.cycle.platform, self.links[sent.cycle.platform]
        if not link.accept(sent.sequence, now, skew):
            return None
        self._strangers.pop(platform, None)
        if sent.flight_name and self._identity.flight_name and sent.flight_name != self._identity.flight_name:
            self._strangers[platform] = sent
            return None
        state, before = self._in_our_model(sent).shifted(link.offset), self.states.get(platform)
        heard_at = -math.inf if link.is_silent(now) else now - link.age(now)
        state = state._replace(cycle=self.write_offs.applied(state.cycle, state.memory, heard_at))
        if before and before.cycle == state.cycle:  # what has been worked out from it is kept with that very object
            state = state._replace(cycle=before.cycle)
        if before:
            self._note_restart(before, state)
        if self._forgotten.get(platform):
            for report in (*sent.withdrawals, *_failures(state.view)):
                self._recall(platform, report.subject)
        self._keep(state)
        if before is None or (before.advice, before.inhibits) != (state.advice, state.inhibits):
            self.revision += 1
        if not any(other.cycle.is_under_way(self._model) for other in self.states.values()):
            self.flown.clear()
        return state

    def _in_our_model(self, state: VehicleState) -> VehicleState:
        view, cycle = known_part(self._model, state.view), state.cycle
        if cycle == self._fitting.get(cycle.platform) or fits(self._model, cycle):
            self._fitting[cycle.platform] = cycle
        else:
            ends = tuple(event for event in cycle.progress if isinstance(event, Finished))
            cycle = cycle._replace(progress=ends, positions=(), home=None, pauses=(), speeds=())
        if len(view) == len(state.view) and cycle == state.cycle:
            return state._replace(view=view)
        return state._replace(view=view, cycle=cycle, inhibits=(*state.inhibits, Code.UNKNOWN_NAMES.inhibit()))

    def _note_restart(self, before: VehicleState, state: VehicleState) -> None:
        platform, cycle = state.cycle.platform, state.cycle
        if cycle.stage is not Stage.READY or cycle.progress:
            self.flown.pop(platform, None)
        elif before.cycle.stage is Stage.LANDED and self.cycles()[platform].stage is Stage.LANDED:
            self.flown[platform] = before.cycle.recovered()
        if before.memory != state.memory and before.cycle.is_under_way(self._model):
            self._forgotten[platform] = (*self._forgotten.get(platform, ()), *_failures(before.view))

    def _recall(self, platform: str, subject: str) -> None:
        if forgotten := self._forgotten.get(platform):
            self._forgotten[platform] = tuple(report for report in forgotten if not is_within(report.subject, subject))

    def forgotten(self) -> View:
        return tuple(observation for failures in self._forgotten.values() for observation in failures)

    def _keep(self, state: VehicleState) -> None:
        platform = state.cycle.platform
        self.states[platform] = state
        self.owned.pop(platform, None)
        last = self._remembered.get(platform)
        if last is None or _substance(last) != _substance(state) or self._has_other_charge(last, state):
            self.revision += 1
            self._remembered[platform] = self._worth_remembering(state)
            alarms = ((platform, alarm) for alarm in alarm_keys(state.view))
            self._change_keys[platform] = [state.cycle.change_key, *alarms]

    def _has_other_charge(self, last: VehicleState, state: VehicleState) -> bool:
        """By so much that a restarted station must know of it, should the vehicle be silent then."""
        before = {report.subject: report for report in charges_in(last.view)}
        for report in charges_in(state.view):
            earlier = before.get(report.subject)
            if earlier is None or earlier.label != report.label:
                return True
            gain = report.value - earlier.value
            if report.label != PARKED:
                gain += (report.at - earlier.at) / self._model.seconds
            if not -_LESS_CHARGE * earlier.value <= gain <= _MORE_CHARGE * earlier.value:
                return True
        return False

    def _worth_remembering(self, state: VehicleState) -> VehicleState:
        """Of the reports of "working", only those that bracket an alarm."""
        subjects = self._model.subjects
        alarmed = {subjects[alarm.subject].whole for alarm in alarms_in(state.view) if alarm.subject in subjects}
        view = [one for one in state.view if one.kind is not Kind.WORKING or subjects[one.subject].whole in alarmed]
        return state._replace(view=tuple(view), inhibits=(), requests=(), receipts=())

    def withdraw(self, observation: Observation, now: float) -> None:
        """What a silent vehicle said of others, and of what they share, is void until it says so again."""
        subject = self._model.subjects.get(observation.subject)
        for platform, state in list(self.states.items()):
            self._recall(platform, observation.subject)
            if self.links[platform].is_silent(now) and not (subject and subject.platform == platform):
                self._keep(state._replace(view=without(state.view, observation)))
        self.revision += 1

    def own(self, cycle: LifeCycle) -> None:
        self.owned[cycle.platform] = cycle
        self.revision += 1

    def write_off(self, platform: str, at: float, now: float) -> None:
        state, is_heard = self.states.get(platform), not self.links[platform].is_silent(now)
        self.write_offs.add(state.cycle if state else self.owned[platform], at, state.memory if state else 0, is_heard)
        self.called_up.discard(platform)
        self._apply_write_offs(platform)

    def reinstate(self, platform: str) -> None:
        self.write_offs.withdraw(platform)
        self._apply_write_offs(platform)

    def _apply_write_offs(self, platform: str) -> None:
        self.flown.pop(platform, None)
        if state := self.states.get(platform):
            self._keep(state._replace(cycle=self.write_offs.applied(state.cycle, state.memory)))
        else:
            self.own(self.write_offs.applied(self.owned[platform]))

    def last_flight(self, platform: str) -> LifeCycle:
        return self.flown.get(platform) or self.owned.get(platform) or self.states[platform].cycle

    def cycles(self, now: float | None = None) -> dict[str, LifeCycle]:
        """The flight of each platform that the mission's advice is about."""
        silent = [platform for platform in self.states if now is not None and self.links[platform].is_silent(now)]
        absent = [platform for platform in silent if platform not in self.called_up]
        return outlook(self._model, {name: self.last_flight(name) for name in self._model.platforms}, absent)

    def start_of_others(self, platform: str) -> float | None:
        """Of the mission that other vehicles are flying."""
        others = [state.cycle for name, state in self.states.items() if name != platform]
        if any(cycle.is_under_way(self._model) for cycle in others):
            return mission_start(self._model, others)
        return None

    def idle(self, cycles: dict[str, LifeCycle]) -> frozenset[str]:
        """The platforms that surely have nothing to fly, so that an inhibit about one is only a warning."""
        idle = {platform for platform, cycle in cycles.items() if is_idle(self._model, cycle)}
        if len(idle) == len(cycles):  # CONTINUE would be taken for "go", so each platform with a plan counts again
            idle -= self._model.plans.keys()
        for platform in list(idle):
            state = self._strangers.get(platform) or self.states.get(platform)
            is_unlike = state and (platform in self._strangers or state.model_hash != self._model.digest)
            may_have_a_plan = state and is_unlike and state.cycle.stage is Stage.FLYING
            if may_have_a_plan or (state and any(inhibit.code is Code.UNSTARTED for inhibit in state.inhibits)):
                idle.remove(platform)
        return frozenset(idle - self.called_up)

    def inhibits(self, now: float) -> list[Inhibit]:
        found = []
        for platform in self._model.platforms:
            if self.last_flight(platform).is_written_off:
                continue
            own = [Code.OTHER_FLIGHT.inhibit()] if platform in self._strangers else self._inhibits_of(platform, now)
            if forgotten := self._forgotten.get(platform):
                own.append(Code.FORGOTTEN.inhibit(", ".join(report.subject for report in forgotten)))
            found += [inhibit._replace(platform=platform) for inhibit in own]
        return found

    def _inhibits_of(self, platform: str, now: float) -> list[Inhibit]:
        """By its latest state."""
        state, link = self.states.get(platform), self.links[platform]
        if state is None:
            return [Code.UNHEARD.inhibit()]
        found = list(state.inhibits)
        if link.is_new(now) and link.first_skew:
            found = [
                Code.SKEWED.inhibit(f"{abs(link.first_skew):.0f}", "ahead of" if link.first_skew > 0 else "behind")
            ]
        elif link.is_silent(now):
            found = [Code.JUST_HEARD.inhibit() if link.is_new(now) else Code.SILENT.inhibit()]
        if link.has_rival(now):
            found.append(Code.RIVAL.inhibit())
        if state.model_hash != self._model.digest:
            found.append(Code.OTHER_MODEL.inhibit())
        if not found and now >= schedule_ends(self._model, state.cycle) - 1e-5:
            found.append(Code.PAST_SCHEDULE.inhibit())
        if state.advice and state.advice != CONTINUE and not (state.advice == UNKNOWN and found):
            found.append(Code.DISSENT.inhibit(state.advice.upper()))
        return found

    def concerns(self) -> Iterable[object]:
        heard = [change_key for own in self._change_keys.values() for change_key in own]
        return [*(cycle.change_key for cycle in self.owned.values()), *heard, *self.called_up]

    def link_ages(self, now: float) -> dict[str, float]:
        ages = {platform: link.age(now) for platform, link in self.links.items()}
        return {platform: age for platform, age in ages.items() if age < math.inf}

    def remember(self, memory: Memory) -> None:
        memory.cycles, memory.vehicles = dict(self.owned), dict(self._remembered)
        memory.flown, memory.forgotten = dict(self.flown), dict(self._forgotten)
        memory.write_offs = dict(self.write_offs.records)
        memory.called_up = dict.fromkeys(sorted(self.called_up), True)

    def restore(self, memory: Memory) -> None:
        self.owned.update({platform: cycle for platform, cycle in memory.cycles.items() if platform in self.owned})
        self.flown, self._forgotten = dict(memory.flown), dict(memory.forgotten)
        self.called_up, self.write_offs.records = set(memory.called_up), dict(memory.write_offs)
        for platform, state in memory.vehicles.items():
            self.links[platform] = Link(self._timeout, self._identity.simulated, state.sequence)
            self._keep(state)


def _failures(view: View) -> View:
    return tuple(report for report in view if report.kind is Kind.FAILED)


def _substance(state: VehicleState) -> tuple[object, ...]:
    """Not what streams in, which the next advisory takes up anyway."""
    cycle = state.cycle._replace(positions=(), home=None)
    return state.memory, state.model_hash, cycle, alarms_in(state.view), state.alarms_raised
