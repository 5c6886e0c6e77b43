"""Bring together the accounts that several files give of one flight."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from ..flight.tracking.life_cycle import SAME_START
from ..model.observation import is_within
from . import spans
from .flight import Failure, LoggedFlight, Onset, Outcome, Witness
from .spans import Span

_SLACK = 5.0  # seconds by which two witnesses may differ on when something happened
_SHARED_MARKS = 2


def merged(accounts: Iterable[LoggedFlight]) -> list[LoggedFlight]:
    """Each flight once. Its most trusted and longest account is added to from the others."""
    by_platform: dict[str, list[LoggedFlight]] = defaultdict(list)
    for account in sorted(accounts, key=_rank):
        flights = by_platform[account.platform]
        shifts = _matches(account, flights)
        for place, shift in shifts.items():
            flights[place] = _with_account(flights[place], account, shift)
        if not shifts:
            flights.append(account)
    return [flight for flights in by_platform.values() for flight in flights]


def _rank(account: LoggedFlight) -> tuple[object, ...]:
    seen = sum(map(spans.length, account.watched.values()))
    return account.origin.witness, account.memory is None, -account.origin.last_record, -seen, account.origin.file


def _matches(account: LoggedFlight, flights: list[LoggedFlight]) -> dict[int, float]:
    """The places of the flights that it is about, each with what its times must be shifted by."""
    others = {place: flight for place, flight in enumerate(flights) if _may_be_same(flight, account)}
    same = {place: flight.start - account.start for place, flight in others.items() if _is_same(flight, account)}
    if same:
        nearest = min(same, key=lambda place: abs(same[place]))
        return {nearest: same[nearest]}
    # A bag that cannot tell the ground from the air may span several flights.
    return {
        place: (account.to_wall or 0.0) - (flight.to_wall or 0.0)
        for place, flight in others.items()
        if _is_at_same_time(flight, account)
    }


def _may_be_same(first: LoggedFlight, second: LoggedFlight) -> bool:
    names = {first.origin.flight_name, second.origin.flight_name} - {""}
    return first.origin is not second.origin and len(names) < 2


def _is_same(first: LoggedFlight, second: LoggedFlight) -> bool:
    """By what they hold. `first` is the more trusted."""
    one, other = first.origin, second.origin
    if Witness.LOG in (one.witness, other.witness):
        return bool(one.digest) and one.digest == other.digest and first.number == second.number
    if first.memory is not None and second.memory is not None:
        if (first.memory, first.number) != (second.memory, second.number):
            return False
        if other.witness is Witness.GROUND:
            return True
        is_same_run = bool(one.marks & other.marks) or one.is_damaged or other.is_damaged
        return is_same_run and _overlap(first.flying, second.flying) > 0 and not _contradict(first, second)
    is_same_start = abs(first.start - second.start) <= SAME_START
    return is_same_start and (one.witness is not other.witness or not _contradict(first, second))


def _contradict(first: LoggedFlight, second: LoggedFlight) -> bool:
    """Simulated flights may begin alike. A damaged journal may have lost any of its lines."""
    if first.origin.is_damaged or second.origin.is_damaged:
        return False
    for one, other in ((first, second), (second, first)):
        if one.has_landed and other.end > one.end + _SLACK:
            return True
        for failure in one.failures:
            is_seen = other.origin.first_record <= failure.since < other.end
            if is_seen and not any(_is_same_onset(failure, theirs) for theirs in other.failures):
                return True
    return False


def _is_same_onset(first: Failure, second: Failure) -> bool:
    return first.subject == second.subject and abs(first.since - second.since) <= SAME_START


def _is_at_same_time(first: LoggedFlight, second: LoggedFlight) -> bool:
    """One platform cannot fly twice at once. But several vehicles may go by its name, so two of one kind need more."""
    one, other = first.on_the_wall, second.on_the_wall
    if first.origin.witness is Witness.LOG and second.origin.witness is Witness.LOG:
        shares_messages = len(first.origin.marks & second.origin.marks) >= _SHARED_MARKS
        return shares_messages and _overlap(first.flying, second.flying) > 0
    if one is None or other is None or second.origin.witness is Witness.VEHICLE:
        return False
    if first.memory is not None and second.memory is not None:
        return False
    return _overlap([one], [other]) > min(spans.length([one]), spans.length([other])) / 2


def _overlap(first: spans.Spans, second: spans.Spans) -> float:
    return spans.length(spans.within(first, second))


def _with_account(flight: LoggedFlight, account: LoggedFlight, shift: float) -> LoggedFlight:
    """The flight keeps its take-off and its landing, if it saw them."""
    saw_take_off = flight.origin.witness is not Witness.LOG or flight.begin > flight.origin.first_record + _SLACK
    limits = Span(flight.begin if saw_take_off else -math.inf, flight.end if flight.has_landed else math.inf)
    gained = spans.within(spans.shifted(account.flying, shift), [limits])
    usable = gained
    if account.origin.witness is Witness.GROUND and flight.origin.witness is not Witness.GROUND:
        usable = spans.without(gained, [Span(flight.origin.first_record, flight.end)])  # it knows less well
    watched = dict(flight.watched)
    for subject, seen in account.watched.items():
        more = spans.within(spans.shifted(seen, shift), usable)
        watched[subject] = spans.union([*watched.get(subject, ()), *more])
    failures = list(flight.failures)
    for failure in account.failures:
        failure = failure.shifted(shift)
        if failure.since <= limits.end + _SLACK and failure.until > limits.begin:
            _add_failure(failures, failure, flight, is_before=failure.since < limits.begin - _SLACK)
    to_wall = flight.to_wall
    if account.origin.witness is Witness.GROUND and account.to_wall is not None:
        to_wall = account.to_wall - shift  # one clock for the whole fleet
    return replace(
        flight,
        flying=spans.union([*flight.flying, *spans.without(gained, [Span(flight.begin, flight.end)])]),
        has_landed=flight.has_landed or account.has_landed,
        has_autopilot=flight.has_autopilot or account.has_autopilot,
        to_wall=to_wall,
        watched=watched,
        vouched=flight.vouched | account.vouched,
        blind=flight.blind | account.blind,
        failures=failures,
    )


def _add_failure(failures: list[Failure], new: Failure, flight: LoggedFlight, is_before: bool) -> None:
    for place, known in enumerate(failures):
        is_related = is_within(known.subject, new.subject) or is_within(new.subject, known.subject)
        if is_related and new.since <= known.until + _SLACK and known.since <= new.until + _SLACK:
            if known.outcome is Outcome.STANDS and new.until > flight.origin.last_record:
                known = replace(known, until=new.until, outcome=new.outcome)
            if known.onset is Onset.FOUND and new.onset is Onset.IN_FLIGHT and not is_before:
                known = replace(known, since=new.since, onset=new.onset)
            failures[place] = known
            return
    failures.append(replace(new, onset=Onset.FOUND) if is_before and new.onset is Onset.IN_FLIGHT else new)
