"""Turn a recording into what a replay takes: health messages, and what the recorded nodes were told."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from ...health.messages import Message, seconds, stamp_of
from ...health.stamps import seen_at
from ...model.errors import InputError
from ...model.geography import Point
from ...model.mission import Model
from ...model.observation import POSITION_AND_HOME, PROGRESS, TRACKING, Kind, Observation
from ...model.route import Work
from ..topic_names import topic_name
from .recorded.recording import Recorded


class Told(NamedTuple):
    """What a node was told: an observation or, with none, a start."""

    platform: str | None  # None for the ground station
    at: float
    observation: Observation | None = None


class Entry(NamedTuple):
    time: float
    topic: str
    content: Message | Told | InputError


def node_topics(model: Model, leaf: str) -> dict[str, str | None]:
    """One topic of each node, with its platform."""
    return {topic_name(platform, leaf): platform for platform in (None, *model.platforms)}


def entries(messages: Iterable[Recorded], model: Model) -> Iterator[Entry]:
    told_on = node_topics(model, "observations")
    for time, topic, content, instance in messages:
        if topic not in told_on:
            yield Entry(time, topic, Message(topic, content, stamp_of(content), instance))
        elif observation := _observation(content, seen_at(stamp_of(content), time)):
            yield Entry(
                time,
                topic,
                Told(
                    told_on[topic],
                    observation.at,
                    observation._replace(label="") if observation.kind is Kind.SWITCH else observation,
                ),
            )
        else:
            yield Entry(time, topic, InputError("it is not a kind of observation"))


def told_by_service(messages: Iterable[Recorded], model: Model, begins: float) -> list[Entry]:
    """Starts, switches, phases and withdrawals show only in the nodes' knowledge. Each is put at its own time."""
    platforms = node_topics(model, "knowledge")
    found: dict[object, Entry] = {}
    written_off: set[str] = set()
    for time, topic, state, _ in messages:
        if not hasattr(state, "model_hash"):
            continue
        if platforms[topic] is None:
            for name in written_off.symmetric_difference(getattr(state, "written_off", ())):
                change = Observation(time, Kind.WITHDRAW if name in written_off else Kind.WRITTEN_OFF, name)
                found[time, change] = Entry(time, topic, Told(None, time, change))
            written_off = set(getattr(state, "written_off", ()))
        sent = seconds(state.header.stamp)
        own_clock = getattr(state, "elapsed", sent) - sent  # on it, an event keeps its time when the wall clock is set
        events: list[tuple[float, Observation | None]] = [(seconds(state.start), None)] if state.started else []
        for message in (*state.observations, *(request.observation for request in _requests(state))):
            observation = _observation(message, 0.0)
            if observation and (
                observation.kind in PROGRESS or (observation.kind is Kind.WITHDRAW and not observation.source)
            ):
                events.append((seconds(message.header.stamp), observation))
        for stamp, observation in events:
            at = round(time - (sent - stamp), 6)
            told = Told(platforms[topic], at, observation and observation._replace(at=at))
            found.setdefault((topic, round(stamp + own_clock, 3), observation), Entry(max(at, begins), topic, told))
    return sorted(_each_once(list(found.values()), platforms), key=lambda entry: entry.time)


def _requests(state: Any) -> list[Any]:
    return [request for request in getattr(state, "requests", ()) if request.platform]


def _each_once(found: list[Entry], platforms: dict[str, str | None]) -> list[Entry]:
    """A vehicle's own word counts. The ground station's is used for a platform whose node was not recorded."""
    recorded = {platforms[entry.topic] for entry in found} - {None}
    return [entry for entry in found if not (isinstance(entry.content, Told) and _is_hearsay(entry.content, recorded))]


def _is_hearsay(told: Told, recorded: set[str | None]) -> bool:
    observation = told.observation
    if observation is None:
        return told.platform is None and bool(recorded)
    if observation.kind is Kind.WRITTEN_OFF or (observation.kind is Kind.WITHDRAW and observation.subject in recorded):
        return False
    if observation.kind is Kind.WITHDRAW:
        return told.platform is None and observation.subject.partition(".")[0] in recorded
    about = observation.label if observation.kind is Kind.SWITCH else observation.subject
    if not about:  # a switch that does not name its platform
        return told.platform is None and bool(recorded)
    return about != told.platform and about in recorded


def _observation(message: Any, at: float) -> Observation | None:
    for kind in Kind:
        if getattr(message, kind.name, None) == getattr(message, "kind", 0):
            return observation_in(message, kind, at)
    return None


def observation_in(message: Any, kind: Kind, at: float) -> Observation:
    """From an Observation message. One of the first release has none of the fields that the later kinds need."""
    observation = Observation(at, kind, message.subject, message.value, message.label[:200], message.source[:200])
    if kind in POSITION_AND_HOME or kind in TRACKING:
        delay = message.sd if 0 < message.sd < math.inf else 0.0
        return observation._replace(
            point=() if kind is Kind.PAUSE else (message.latitude, message.longitude), delay=delay
        )
    if kind is Kind.REMAINING:
        return observation._replace(sd=message.sd)
    return (
        observation._replace(work=tuple(map(_work, getattr(message, "work", ()))))
        if kind is Kind.SWITCH
        else observation
    )


def _work(message: Any) -> Work:
    degrees = [float(value) for value in message.lead]
    lead = tuple(map(Point, degrees[::2], degrees[1::2]))
    return Work(message.platform, message.phase, message.duration, message.waypoint, lead)
