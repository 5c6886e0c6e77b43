"""Add flights up to failures and exposure, for each component of each vehicle type."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from ..model import tree
from ..model.lifetime import Component
from ..model.mission import Model, Subject
from . import spans
from .flight import Failure, LoggedFlight, Onset, Outcome
from .missions import missions, on_one_clock
from .spans import Span, Spans

_SAME_FAILURE = 5.0  # seconds by which two vehicles may differ on a shared component


@dataclass
class Count:
    failures: int = 0
    exposure: float = 0.0


@dataclass
class Tally(Count):
    """Of one component of a vehicle type."""

    modes: dict[str, Count] = field(default_factory=dict)  # if it has named ones
    # Among the failures.
    recovered: int = 0
    mended: int = 0
    of_unknown_mode: int = 0
    # Not among them.
    withdrawn: int = 0
    withdrawn_after_landing: int = 0  # some of those
    ran_empty: int = 0
    on_the_ground: int = 0
    found_failed: int = 0  # flights that began with it failed
    # Of its exposure.
    is_vouched: bool = False
    is_blind: bool = False  # for some of it, no source could have reported a failure


@dataclass
class Counts:
    tallies: dict[tuple[str, str], Tally]  # by vehicle type, "" for a shared component, and name
    of_gates: Counter[str] = field(default_factory=Counter)  # failures that no component can be named for
    of_unknown: Counter[str] = field(default_factory=Counter)  # those of names that the model does not have


def components_of(model: Model) -> dict[tuple[str, str], Component]:
    owners = {**{name: vehicle.components for name, vehicle in model.vehicles.items()}, "": model.shared}
    return {(owner, name): component for owner, own in owners.items() for name, component in own.items()}


def count(model: Model, flights: list[LoggedFlight]) -> Counts:
    counter = _Counter(model)
    flights = [counter.with_gates_resolved(flight) for flight in flights]
    for flight in flights:
        counter.add(flight.platform, flight.watched, flight.failures, flight.end)
        counter.note_sources(flight)
    for mission in missions(flights) if model.shared else ():
        counter.add("", *on_one_clock(mission))
    return counter.finished()


class _Counter:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._counts = Counts(
            {
                key: Tally(modes={mode: Count() for mode in component.modes if mode})
                for key, component in components_of(model).items()
            }
        )
        self._found: dict[Subject, Failure] = {}  # by component
        self._left_failed: set[Subject] = set()  # by a flight in which the failure was counted

    def _tally(self, subject: Subject) -> Tally:
        return self._counts.tallies[
            self._model.platforms[subject.platform].name if subject.platform else "", subject.name
        ]

    def with_gates_resolved(self, flight: LoggedFlight) -> LoggedFlight:
        """A gate's failure is that of each part without which it cannot fail. The others are not known to be sound."""
        subjects, watched = self._model.subjects, dict(flight.watched)
        real = [failure for failure in flight.failures if failure.outcome is not Outcome.WITHDRAWN]
        self._counts.of_unknown.update(f.subject for f in real if f.subject not in subjects and _is_new(f))
        failures = [failure for failure in flight.failures if failure.subject in subjects]
        of_parts = [failure for failure in failures if not subjects[failure.subject].is_gate]
        gates = self._model.platforms[flight.platform].gates
        for failure in real:
            gate = subjects.get(failure.subject)
            if gate is None or not gate.is_gate:
                continue
            failed = {subjects[other.subject].name for other in of_parts if _is_during(other, failure)}
            if _fails(gates, gate.name, failed):
                continue
            below = set(tree.components(gates, [gate.name]))
            needed = {name for name in below if not _fails(gates, gate.name, below - {name})}
            for name in sorted(needed - failed):
                of_parts.append(replace(failure, subject=str(self._model.subject(name, flight.platform))))
            if not _fails(gates, gate.name, failed | needed):
                self._counts.of_gates[failure.subject] += _is_new(failure)
                for name in watched:
                    if name in subjects and subjects[name].name in below:
                        watched[name] = spans.without(watched[name], [failure.span])
        return replace(flight, watched=watched, failures=of_parts)

    def note_sources(self, flight: LoggedFlight) -> None:
        for name, seen in flight.watched.items():
            subject = self._model.subjects.get(name)
            if seen and subject and not subject.is_gate:
                self._tally(subject).is_vouched |= name in flight.vouched
                self._tally(subject).is_blind |= name in flight.blind

    def add(self, platform: str, watched: Mapping[str, Spans], failures: Iterable[Failure], end: float) -> None:
        """One flight for a platform's own components or, for "", one mission for the shared ones."""
        for name in self._model.components(platform):
            whole = Subject(platform, name)
            tally = self._tally(whole)
            own = [failure for failure in failures if self._model.subjects[failure.subject].whole == whole.whole]
            real = [failure for failure in own if failure.outcome is not Outcome.WITHDRAWN]
            failed = [failure.span for failure in real]
            seen = watched.get(str(whole), [])
            by_mode = {mode: [*seen, *watched.get(f"{whole}.{mode}", ())] for mode in tally.modes}
            for mode, of_mode in by_mode.items():
                tally.modes[mode].exposure += _sound_time(of_mode, failed)
            tally.exposure += _sound_time([span for each in (seen, *by_mode.values()) for span in each], failed)
            slack = 0.0 if platform else _SAME_FAILURE
            for failure in _each_once(real, slack):
                self._add_failure(whole, failure, end)
            for failure in _each_once([failure for failure in own if failure not in real], slack):
                tally.withdrawn += _is_new(failure)
                tally.withdrawn_after_landing += _is_new(failure) and failure.until > end

    def _add_failure(self, whole: Subject, failure: Failure, end: float) -> None:
        tally, lasted = self._tally(whole), failure.until >= end
        if failure.onset is Onset.CARRIED:
            return
        if failure.onset is Onset.AFTER:
            tally.on_the_ground += 1
        elif failure.onset is not Onset.IN_FLIGHT and not lasted:
            return  # as a fix that comes just after the take-off
        elif failure.ran_empty or self._is_of_endurance_alone(failure):
            tally.ran_empty += 1
        elif failure.onset is Onset.FOUND:
            tally.found_failed += 1
            self._found.setdefault(whole, failure)
        else:
            self._charge(failure)
            tally.recovered += not lasted
            if lasted:
                self._left_failed.add(whole)

    def _is_of_endurance_alone(self, failure: Failure) -> bool:
        """A mode that is nothing but the end of a charge."""
        subject = self._model.subjects[failure.subject]
        component = self._model.component(subject)
        if subject.part not in component.modes or not subject.part:
            return False
        law = component.laws[component.modes.index(subject.part)]
        return law.endurance is not None and not (law.rate or law.weibull or law.cdf)

    def _charge(self, failure: Failure) -> None:
        """If its mode is not known, each mode is charged with it."""
        subject = self._model.subjects[failure.subject]
        tally = self._tally(subject)
        tally.failures += 1
        tally.mended += failure.outcome is Outcome.MENDED
        tally.of_unknown_mode += len(tally.modes) > 1 and not subject.part
        for mode, own in tally.modes.items():
            own.failures += subject.part in ("", mode)

    def finished(self) -> Counts:
        """Flights that began with a part failed show one failure, unless one that was counted may be the same."""
        for whole, failure in self._found.items():
            if whole not in self._left_failed:
                self._charge(failure)
        self._counts.of_gates = +self._counts.of_gates
        return self._counts


def _is_new(failure: Failure) -> bool:
    return failure.onset not in (Onset.CARRIED, Onset.AFTER)


def _is_during(other: Failure, failure: Failure) -> bool:
    is_real = other.outcome is not Outcome.WITHDRAWN
    return is_real and other.since <= failure.since + _SAME_FAILURE and other.until > failure.since


def _fails(gates: tree.Gates, gate: str, components: set[str]) -> bool:
    failed = {event for event in tree.events(gates, [gate]) if tree.component_of(event) in components}
    return gate in tree.true_nodes(gates, [gate], failed)


def _sound_time(watched: Iterable[Span], failed: Iterable[Span]) -> float:
    return spans.length(spans.without(watched, failed))


def _each_once(failures: Iterable[Failure], slack: float) -> list[Failure]:
    """A part that has failed cannot fail again. A later report may tell the mode."""
    kept: list[Failure] = []
    for failure in sorted(failures, key=lambda failure: (failure.since, failure.onset is not Onset.CARRIED)):
        if not kept or failure.since > kept[-1].until + slack:
            kept.append(failure)
            continue
        first = kept[-1]
        subject = failure.subject if failure.subject.startswith(f"{first.subject}.") else first.subject
        onset = failure.onset if first.onset is Onset.AFTER else first.onset  # another vehicle was still flying
        kept[-1] = replace(first, subject=subject, onset=onset, until=max(first.until, failure.until))
    return kept
