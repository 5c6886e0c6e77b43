"""Read a journal of format 1: a list of observations, with what each advisory rested on besides."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from ...decision.inhibits import Code, Inhibit
from ...decision.situation import Situation
from ...flight.alarms import AlarmBook, Latching
from ...flight.checks import checked
from ...flight.events import Progress, Switch, event_of
from ...flight.link.state import SequenceHeader, VehicleState
from ...flight.memory import memory_of
from ...flight.situation import is_idle
from ...flight.tracking.life_cycle import LifeCycle, Stage, time_since
from ...flight.worst_case import worst_case
from ...model.errors import InputError, Problem
from ...model.mission import Model
from ...model.observation import PROGRESS, Kind, Observation
from .journal import Header, Step, Tables, Warn, records
from .journal_v2 import inhibit_in
from .plain_data import reader_of

_number = reader_of(float)


class _Started(NamedTuple):
    at: float


class _Observed(NamedTuple):
    at: float
    revision: int
    observation: Observation


class _Advised(NamedTuple):
    at: float
    revision: int  # it rested on the observations up to this one
    start: float | None
    working: tuple[Observation, ...]
    inhibits: tuple[Inhibit, ...]
    delays: dict[str, float]
    unacceptable: tuple[str, ...]


def _record(data: dict[str, Any]) -> _Started | _Observed | _Advised:
    at = _number(data["at"])
    if data["record"] == "started":
        return _Started(at)
    if data["record"] == "observed":
        texts = str(data["label"]), str(data["source"])
        observation = Observation(at, Kind(data["kind"]), str(data["subject"]), _number(data["value"]), *texts)
        return _Observed(at, int(data["revision"]), observation)
    return _Advised(
        at,
        int(data["revision"]),
        None if data["start"] is None else _number(data["start"]),
        tuple(
            Observation(_number(time), Kind.WORKING, str(name), source=str(by)) for time, name, by in data["working"]
        ),
        tuple(inhibit_in(str(text), str(platform) or None) for text, platform in data["doubts"]),
        {str(name): _number(delay) for name, delay in data["delays"].items()},
        tuple(map(str, data["unacceptable"])),
    )


class _Past:
    """What the observations come to."""

    def __init__(self, model: Model, name: str, warn: Warn) -> None:
        self._model, self._name, self._warn = model, name, warn
        self.start: float | None = None
        self.delays: dict[str, float] = {}
        self.progress: list[Observation] = []
        self.book = AlarmBook(model)
        self.sources: set[str] = set()

    def observe(self, observations: Iterable[Observation]) -> None:
        for observation in observations:
            try:
                event = checked(self._model, observation, math.inf)
            except InputError as error:
                self._warn(Problem(f"an observation in the journal does not fit the model: {error}", self._name))
                continue
            self.sources.add(event.source)
            if event.kind in PROGRESS:
                self.progress.append(event)
            elif event.kind is Kind.WITHDRAW:
                self.book.withdraw_earlier(event)
            else:
                stage = Stage.READY if self.start is None else Stage.FLYING
                self.book.tell(event, Latching(stage), event.at, delayed=event.kind is Kind.WORKING)

    def cycle(self, platform: str) -> LifeCycle:
        model, cycle = self._model, LifeCycle(platform)
        if self.start is not None:
            cycle = cycle.started(model, self.start + self.delays.get(platform, 0.0) * model.seconds, own=True)
        for event in map(event_of, sorted(self.progress, key=lambda observation: observation.at)):
            named = model.alternatives[event.name].plans if isinstance(event, Switch) else [event.observation.subject]
            if platform in named and isinstance(event, Progress):
                with suppress(InputError):
                    cycle = cycle.after(model, event)
        return cycle

    def situation(self, now: float, inhibits: Iterable[Inhibit]) -> Situation:
        """As the flight was advised: by the schedule, also past its end."""
        start, model = self.start, self._model

        def mission_time(time: float) -> float:
            return time_since(model, start, min(time, now))

        cycles = {platform: self.cycle(platform) for platform in model.platforms}
        idle = {platform for platform, cycle in cycles.items() if is_idle(model, cycle)}
        known = sorted([*worst_case(model, [self.book.view()]), *self.progress], key=lambda observation: observation.at)
        return Situation(
            now,
            mission_time(now),
            started=start is not None,
            observations=tuple(observation._replace(at=mission_time(observation.at)) for observation in known),
            delays=self.delays,
            flying=frozenset(platform for platform, cycle in cycles.items() if cycle.is_under_way(model)),
            plans=(str(sum(event.kind is Kind.SWITCH for event in self.progress)),),
            inhibits=tuple(inhibits),
            idle=frozenset(idle),
            warnings=tuple(self.book.warnings()),
        )


def situations(lines: Iterable[bytes], name: str, model: Model, warn: Warn) -> Iterator[Situation]:
    """What each recorded advisory rested on; and last, whatever was observed after them all."""
    past, now = _Past(model, name, warn), 0.0
    waiting: list[_Observed] = []
    for record in records(lines, name, warn, _record):
        now = max(now, record.at)
        if isinstance(record, _Observed):
            waiting.append(record)
        elif isinstance(record, _Started):
            past.start = record.at
        else:  # the analysis takes time, so later observations may stand before its record
            known = [observed.observation for observed in waiting if observed.revision <= record.revision]
            waiting = [observed for observed in waiting if observed.revision > record.revision]
            past.start, past.delays = record.start, record.delays
            past.book.forget_working_after(record.at + 1.0)
            past.observe([*known, *record.working])
            yield past.situation(record.at, record.inhibits)
    if waiting:
        past.observe(observed.observation for observed in waiting)
        yield past.situation(now, [Code.JOURNAL_ENDS.inhibit()])


def steps(lines: Iterable[bytes], name: str, header: Header, model: Model, warn: Warn) -> Iterator[Step]:
    """With the tables of a node that owns each platform which it advises on, and of a situation only its inhibits."""
    past, now = _Past(model, name, warn), -math.inf
    working: dict[str, float] = {}
    withdrawn: dict[str, float] = {}
    for record in records(lines, name, warn, _record):
        now, advised = max(now, record.at), None
        if isinstance(record, _Started):
            past.start = record.at
        elif isinstance(record, _Observed):
            observation = record.observation
            past.observe([observation])
            is_of_rule = observation.source.partition(": ")[0] in model.platforms  # which so told of a recovery
            if observation.kind is Kind.WITHDRAW and not is_of_rule:
                withdrawn[observation.subject] = observation.at
        else:
            past.start = past.start if record.start is None else record.start
            past.delays = record.delays
            working.update({observation.subject: observation.at for observation in record.working})
            advised = Situation(now, 0.0, inhibits=record.inhibits)
        cycles = {platform: past.cycle(platform) for platform in model.platforms if header.platform in ("", platform)}
        alarms = memory_of(past.book).alarms
        yield Step(now, Tables(cycles=cycles, alarms=alarms, working=working, withdrawn=withdrawn), advised)


def read_tables(content: bytes, name: str, header: Header, model: Model, warn: Warn) -> tuple[Tables, float]:
    """As a journal of today would have them, and the time of its last record."""
    past, last = _Past(model, name, warn), 0.0
    advised: _Advised | None = None
    for record in records(content.splitlines(keepends=True)[1:], name, warn, _record):
        last = max(last, record.at)
        if isinstance(record, _Started):
            past.start = record.at
            past.book.take_off()
        elif isinstance(record, _Observed):
            past.observe([record.observation])
        else:
            advised, past.delays = record, record.delays
            past.observe(record.working)
    tables = Tables(**vars(memory_of(past.book)))
    tables.unacceptable = dict.fromkeys(advised.unacceptable if advised else (), True)
    # The name of a rule's source begins with its platform's. Those nodes held each other's alarms too.
    for platform in model.platforms:
        prefix = f"{platform}: "
        statuses = [source.removeprefix(prefix) for source in past.sources if source.startswith(prefix)]
        if platform == header.platform:
            tables.cycles[platform], tables.statuses = past.cycle(platform), dict.fromkeys(statuses, True)
        elif header.platform or statuses:
            _move_to_its_vehicle(tables, past, platform, header, model)
        else:
            tables.cycles[platform] = past.cycle(platform)
    return tables, last


def _move_to_its_vehicle(tables: Tables, past: _Past, platform: str, header: Header, model: Model) -> None:
    def is_its(observation: Observation) -> bool:
        subject = model.subjects.get(observation.subject)
        return observation.source.startswith(f"{platform}: ") or (subject is not None and subject.platform == platform)

    alarms = [alarm.observation for alarm in tables.alarms.values() if is_its(alarm.observation)]
    tables.alarms = {key: alarm for key, alarm in tables.alarms.items() if not is_its(alarm.observation)}
    if not header.platform:
        view = tuple(observation._replace(source="") for observation in alarms)
        tables.vehicles[platform] = VehicleState(
            SequenceHeader(0, 0, 0, 0.0), header.model, "", 0, past.cycle(platform), view
        )
