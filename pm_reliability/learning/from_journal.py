"""The flights in a vehicle's or a ground station's journal. Its model may be an earlier one, so names count."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from pathlib import Path

from ..decision.situation import Situation
from ..flight.tracking.life_cycle import LifeCycle, Stage
from ..formats.logs import journal, journal_v1
from ..formats.logs.journal import Header, Step, Tables, Warn
from ..health.rules import PlatformRules
from ..model.errors import InputError, Problem, unknown_name
from ..model.mission import SECONDS, Model
from ..model.observation import ALARMS, Kind, Observation
from .flight import LoggedFlight, Origin, Witness
from .listening import can_fail
from .logbook import Logbook
from .signs_of_life import SignsOfLife

_MOST_MARKS = 64


def flights_in_journal(
    path: Path, name: str, model: Model, rules: Mapping[str, PlatformRules], warn: Warn, done: Callable[[float], None]
) -> list[LoggedFlight]:
    """`done` is told the share that has been read."""
    size = path.stat().st_size
    with path.open("rb") as file:
        header = journal.read_header(file.readline(4096), name)
        if header.platform and header.platform not in model.platforms:
            raise InputError(Problem(unknown_name("platform", header.platform, model.platforms), name, 1))
        witness = Witness.VEHICLE if header.platform else Witness.GROUND
        origin = Origin(name, witness, header.flight, is_simulated=bool(header.simulated))

        def damaged(problem: Problem) -> None:
            origin.is_damaged = True
            warn(problem)

        if header.format == 1:
            steps = journal_v1.steps(file, name, header, model, damaged)
        else:
            steps = journal.steps(file, name, header, damaged)
        platforms = [header.platform] if header.platform else list(model.platforms)
        followers = [_Follower(model, header, origin, platform, rules.get(platform)) for platform in platforms]
        strangers: set[str] = set()
        for step in steps:
            for follower in followers:
                follower.take(step)
            origin.first_record = min(origin.first_record, step.at)
            origin.last_record = max(origin.last_record, step.at)
            strangers |= {*step.tables.vehicles, *step.tables.cycles}.difference(model.platforms)
            if (anchor := step.tables.clock.get("anchor")) and len(origin.marks) < _MOST_MARKS:
                origin.marks |= {hash(anchor)}
            done(file.tell() / size)
    for stranger in sorted(strangers):
        warn(Problem(f"the model has no platform {stranger}, so its flights are not counted", name))
    return [flight for follower in followers for flight in follower.flights()]


class _Follower:
    """One platform's part of a journal."""

    def __init__(
        self, model: Model, header: Header, origin: Origin, platform: str, rules: PlatformRules | None
    ) -> None:
        self._header, self._platform = header, platform
        self._logbook = Logbook(model, platform, origin)
        self._signs = SignsOfLife(self._logbook, rules)
        self._unit = model.seconds  # of the model that flew
        self._is_our_model = header.model == model.digest
        self._unlatched = None  # in a ground station's journal: the subjects whose failures may end by themselves
        if rules and not header.platform:
            self._unlatched = {rule.subject for rule in rules.rules if can_fail(rule) and not rule.latch}
        self._now = -math.inf
        self._run: int | None = None  # of a vehicle's node, as the ground station hears it
        self._memory: int | None = None
        self._failed: set[str] = set()

    def take(self, step: Step) -> None:
        tables, logbook = step.tables, self._logbook
        state = tables.vehicles.get(self._platform)
        run = state.sequence.run if state else None
        if step.has_restarted or self._now == -math.inf:
            self._signs.end(self._now)
            self._signs.begin(step.at)
        cycle = state.cycle if state else tables.cycles.get(self._platform)
        has_restarted = step.has_restarted if self._header.platform else self._run not in (None, run)
        if cycle and has_restarted:
            logbook.restarted(cycle)
        self._now, self._run = max(self._now, step.at), run
        anchor = tables.clock.get("anchor")
        logbook.to_wall = anchor.wall - anchor.at if anchor else 0.0
        memory = state.memory if state else None
        if self._header.platform:
            memory = tables.counters.get("memory")
        known = [report for report in self._known(tables) if logbook.is_ours(report.subject)]
        if step.advised:
            self._advised(step.advised, tables, known)
        self._note_failures(known, tables, cycle, memory)
        if cycle:
            logbook.follow(cycle, memory, self._now)

    def _known(self, tables: Tables) -> list[Observation]:
        known = [*(alarm.observation for alarm in tables.alarms.values()), *tables.charges.values()]
        for subject, pack in tables.packs.items():
            known += [
                Observation(one.at, Kind.REMAINING, subject, one.left / self._unit) for one in pack.readings.values()
            ]
        if state := tables.vehicles.get(self._platform):
            known += state.view
        return [*known, *tables.forgotten.get(self._platform, ())]

    def _note_failures(
        self, known: list[Observation], tables: Tables, cycle: LifeCycle | None, memory: int | None
    ) -> None:
        failures = [report for report in known if report.kind is Kind.FAILED]
        for report in failures:
            if report.subject not in self._failed and (
                self._is_of_rule(report) or report.subject in self._logbook.vouched
            ):
                self._signs.failed(report.subject, report.at)
        before, self._failed = self._failed, {report.subject for report in failures}
        asked = (request.told for request in tables.requests.values() if request.told)
        withdrawn = {
            **tables.withdrawn,
            **{report.subject: self._now for report in asked if report.kind is Kind.WITHDRAW},
        }
        is_flying = cycle is not None and cycle.stage is Stage.FLYING
        if self._unlatched is not None and is_flying and memory == self._memory:
            # The ground station only sees an alarm go. In flight, nothing but a withdrawal ends one that latches.
            withdrawn |= dict.fromkeys(before - self._failed - self._unlatched, self._now)
        self._memory = memory
        self._logbook.note(known, withdrawn, self._now, self._unit)

    def _is_of_rule(self, report: Observation) -> bool:
        return report.source.startswith(f"{self._platform}: ")

    def _advised(self, situation: Situation, tables: Tables, known: list[Observation]) -> None:
        if not self._is_our_model:
            self._unit = _unit_of(situation, tables) or self._unit
        seen = dict(tables.working)
        if self._platform in tables.vehicles:
            seen = self._seen_from_the_ground(situation)
        inhibits = [inhibit for inhibit in situation.inhibits if inhibit.platform in (None, self._platform)]
        alarmed = {report.subject for report in known if report.kind in ALARMS}
        lists_statuses = bool(self._header.platform) and self._header.format > 1
        self._signs.advised(situation.now, seen, alarmed, inhibits, lists_statuses and not tables.statuses)

    def _seen_from_the_ground(self, situation: Situation) -> dict[str, float]:
        """A report from before a platform's start is given as made at it, so its age is lost."""
        start = situation.delays.get(self._platform, 0.0)
        reports = (report for report in situation.observations if report.kind is Kind.WORKING and report.at > start)
        return {report.subject: situation.now - (situation.at - report.at) * self._unit for report in reports}

    def flights(self) -> list[LoggedFlight]:
        self._signs.end(self._now)
        flights = self._logbook.flights()
        if self._header.platform:
            return flights
        # A ground station starts every platform, also those of which it then hears nothing.
        return [flight for flight in flights if flight.memory or flight.failures or any(flight.watched.values())]


def _unit_of(situation: Situation, tables: Tables) -> float | None:
    """A journal does not name its time unit, but it has the mission's time both in that and in seconds."""
    cycles = [*tables.cycles.values(), *(state.cycle for state in tables.vehicles.values())]
    elapsed = [situation.now - cycle.start for cycle in cycles if cycle.start is not None]
    for unit in SECONDS.values() if situation.at > 0 else ():
        if any(math.isclose(situation.at * unit, seconds, rel_tol=0.01) for seconds in elapsed):
            return unit
    return None
