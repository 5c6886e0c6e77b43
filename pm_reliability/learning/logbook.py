"""Follow one platform through one file, and cut what is seen into flights."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace

from ..flight.events import PhaseReport, Switch
from ..flight.link.requests import REQUEST_LIFE
from ..flight.tracking.life_cycle import LifeCycle, Stage
from ..health.rules import TIMEOUT
from ..model.errors import InputError
from ..model.mission import Model
from ..model.observation import Kind, Observation, is_within
from . import spans
from .flight import Failure, LoggedFlight, Onset, Origin, Outcome, Witness
from .spans import Span, Spans

_EMPTY = 0.1  # of an endurance
_FIRST_READING = 1.0  # seconds into a log by which its sources have spoken


class Logbook:
    def __init__(self, model: Model, platform: str, origin: Origin) -> None:
        self._model, self.platform, self._origin = model, platform, origin
        self.to_wall: float | None = None
        self.vouched: set[str] = set()
        self.blind: set[str] = set()
        self._flights: list[LoggedFlight] = []
        self._failures: list[Failure] = []
        self._latest: dict[str, Failure] = {}  # by subject
        self._outlasted_node: set[str] = set()  # the subjects whose failure stood through a restart on the ground
        self._charges: dict[str, float] = {}  # by component: the seconds left, as last reported
        self._watched: dict[str, Spans] = defaultdict(list)  # since the last flight was closed
        self._first_watched: dict[str, float] = {}  # by component
        self._open: LoggedFlight | None = None

    def is_ours(self, subject: str) -> bool:
        """Also a shared component, and a name that the model no longer has."""
        owner = subject.partition(".")[0]
        return owner == self.platform or owner in self._model.shared or "." not in subject

    def watched(self, subject: str, begin: float, end: float) -> None:
        spans.extend(self._watched[subject], begin, end)
        self._first_watched.setdefault(self._whole(subject), begin)

    def _whole(self, subject: str) -> str:
        known = self._model.subjects.get(subject)
        return str(known._replace(part="")) if known else subject

    # The life cycle.

    def follow(self, cycle: LifeCycle, memory: int | None, now: float) -> None:
        flight = self._open
        if flight and flight.memory is None and memory is not None and not flight.has_landed:
            flight.memory, flight.number = memory, cycle.number  # its node has turned up
        is_same = flight is not None and (flight.memory, flight.number) == (memory, cycle.number)
        lift_off = self._lift_off(cycle)
        if lift_off is None or cycle.start is None:
            if is_same and flight and not flight.has_landed:  # it was started, but turns out to be on the ground
                self._open = None
            return
        end = now if cycle.landed_at is None else cycle.landed_at
        if flight is None or not is_same:
            self._close(cycle.start)
            flight = self._open = LoggedFlight(
                self._origin, self.platform, memory, cycle.number, cycle.start, self.to_wall
            )
        if not flight.flying or abs(cycle.start - flight.start) > _FIRST_READING:
            begin = max([lift_off, *(earlier.end for earlier in self._flights[-1:])])
            flight.start, flight.flying = cycle.start, [Span(begin, end)]
        elif flight.has_landed and cycle.landed_at is None:
            flight.flying.append(Span(now, now))
        elif not flight.has_landed:
            flight.flying[-1] = flight.flying[-1]._replace(end=end)
        flight.has_landed = cycle.landed_at is not None
        flight.has_autopilot |= cycle.airborne is not None
        flight.to_wall = self.to_wall

    def _lift_off(self, cycle: LifeCycle) -> float | None:
        """A plan may begin with a wait, and a reserve waits until it is given one. None if it has not flown."""
        if cycle.stage is Stage.READY or cycle.start is None:
            return None
        times = [event.at for event in cycle.progress if isinstance(event, PhaseReport)]
        own = self._model.plans.get(self.platform)
        if own and own.phases:
            times.append(cycle.start + own.start * self._model.seconds)
        elif cycle.airborne is not None:
            times.append(cycle.start)
        elif switch := cycle.last(Switch):
            with suppress(InputError, LookupError):  # the model may no longer have that alternative
                plan = cycle.plan(self._model)
                times += [switch.at + plan.start * self._model.seconds] if plan.phases else []
        return max(min(times), cycle.start) if times else None

    def _close(self, next_start: float) -> None:
        flight, self._open = self._open, None
        if flight is None:
            return
        flight.flying = spans.union(flight.flying)
        if flight.flying:
            flight.watched = {name: spans.within(seen, flight.flying) for name, seen in self._watched.items()}
            self._flights.append(flight)
        for name, seen in self._watched.items():
            self._watched[name] = [span for span in seen if span.end > next_start]

    def restarted(self, cycle: LifeCycle) -> None:
        """Its node was, into this. Unless it goes on flying, the vehicle may have been switched off to be mended."""
        if cycle.stage is not Stage.FLYING:
            self._outlasted_node |= {name for name, failure in self._latest.items() if failure.until == math.inf}

    # The failures.

    def note(self, known: Iterable[Observation], withdrawn: Mapping[str, float], now: float, unit: float) -> None:
        """`known` has all the failures that stand, and the charges in units of so many seconds."""
        standing: dict[str, float] = {}
        charges: dict[str, float] = {}
        for report in known:
            if report.kind is Kind.FAILED and self.is_ours(report.subject):
                standing[report.subject] = min(report.at, standing.get(report.subject, math.inf))
            elif report.kind is Kind.REMAINING:
                whole = self._whole(report.subject)
                charges[whole] = min(report.value * unit, charges.get(whole, math.inf))
        self._charges = charges
        for subject, since in standing.items():
            self._stands(subject, since)
        for subject, failure in self._latest.items():
            if failure.until == math.inf and subject not in standing:
                failure.until, failure.outcome = now, self._outcome(failure, withdrawn, now)

    def _stands(self, subject: str, since: float) -> None:
        last = self._latest.get(subject)
        if last and last.until == math.inf:
            return
        if last and last.outcome is not Outcome.ENDED and since <= last.until + TIMEOUT:
            last.until, last.outcome = math.inf, Outcome.STANDS  # its source went on reporting it
        elif last and since <= last.until:
            last.until, last.outcome = math.inf, Outcome.STANDS
        else:
            self._outlasted_node.discard(subject)
            self._latest[subject] = Failure(subject, since, ran_empty=self._is_empty(subject))
            self._failures.append(self._latest[subject])

    def _outcome(self, failure: Failure, withdrawn: Mapping[str, float], now: float) -> Outcome:
        earliest = max(failure.since, now - REQUEST_LIFE)
        if not any(is_within(failure.subject, name) and at >= earliest for name, at in withdrawn.items()):
            return Outcome.ENDED
        return Outcome.MENDED if failure.subject in self._outlasted_node else Outcome.WITHDRAWN

    def _is_empty(self, name: str) -> bool:
        subject = self._model.subjects.get(name)
        if subject is None or subject.is_gate:
            return False
        endurance = self._model.component(subject).endurance(subject.part)
        left = self._charges.get(self._whole(name), math.inf)
        return endurance is not None and left <= _EMPTY * endurance.mean * self._model.seconds

    # What it comes to.

    def flights(self) -> list[LoggedFlight]:
        """Call it once, at the end of the file."""
        self._close(math.inf)
        for flight in self._flights:
            flight.vouched, flight.blind = self.vouched, self.blind
        for failure in self._failures:
            flown = [flight for flight in self._flights if _is_flown_with(failure, flight)]
            earlier = [flight for flight in self._flights if flight.end <= failure.since]
            for flight in flown:
                onset = self._onset(failure, flight) if flight is flown[0] else Onset.CARRIED
                flight.failures.append(replace(failure, onset=onset))
            if earlier and not flown and failure.outcome is Outcome.STANDS:
                earlier[-1].failures.append(replace(failure, onset=Onset.AFTER))
        return self._flights

    def _onset(self, failure: Failure, flight: LoggedFlight) -> Onset:
        was_sound = self._first_watched.get(self._whole(failure.subject), math.inf) < failure.since
        first_look = flight.begin
        if self._origin.witness is Witness.LOG:
            first_look = max(first_look, self._origin.first_record + _FIRST_READING)
        if failure.since <= first_look and not was_sound:
            return Onset.FOUND
        return Onset.BEFORE if failure.since < flight.begin else Onset.IN_FLIGHT


def _is_flown_with(failure: Failure, flight: LoggedFlight) -> bool:
    """A failure may also be what ends a flight."""
    if failure.since == flight.end:
        return failure.outcome is not Outcome.ENDED
    return any(failure.since < span.end and failure.until > span.begin for span in flight.flying)
