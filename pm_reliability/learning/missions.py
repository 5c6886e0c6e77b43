"""Which flights were in the air together, and so depended on the same shared components."""

from __future__ import annotations

from collections.abc import Iterable

from . import spans
from .flight import Failure, LoggedFlight
from .spans import Span, Spans


def missions(flights: Iterable[LoggedFlight]) -> list[list[LoggedFlight]]:
    found: list[list[LoggedFlight]] = []
    under_way: list[list[LoggedFlight]] = []
    for flight in sorted(flights, key=_clock_and_span):
        under_way = [mission for mission in under_way if _in_the_air(mission, flight)]
        joined = next((mission for mission in under_way if flight.platform not in _in_the_air(mission, flight)), None)
        if joined:
            joined.append(flight)
        else:
            found.append([flight])
            under_way.append(found[-1])
    return found


def _clock_and_span(flight: LoggedFlight) -> tuple[str, Span]:
    """On the wall clock, or else on its file's."""
    span = flight.on_the_wall
    return ("", span) if span else (flight.origin.file, Span(flight.begin, flight.end))


def _in_the_air(mission: list[LoggedFlight], later: LoggedFlight) -> set[str]:
    """The platforms that are, when a later flight begins."""
    clock, span = _clock_and_span(later)
    others = ((flight.platform, *_clock_and_span(flight)) for flight in mission)
    return {platform for platform, own_clock, own in others if own_clock == clock and own.end > span.begin}


def on_one_clock(mission: list[LoggedFlight]) -> tuple[dict[str, Spans], list[Failure], float]:
    """When each subject was watched by any of them, all their failures, and when the last landed."""
    watched: dict[str, Spans] = {}
    failures: list[Failure] = []
    for flight in mission:
        for subject, seen in flight.watched.items():
            watched[subject] = spans.union([*watched.get(subject, ()), *spans.shifted(seen, flight.to_wall or 0.0)])
        failures += [failure.shifted(flight.to_wall or 0.0) for failure in flight.failures]
    return watched, failures, max(flight.end + (flight.to_wall or 0.0) for flight in mission)
