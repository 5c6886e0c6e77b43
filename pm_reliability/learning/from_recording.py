"""The flights in a bag or an autopilot's log, as the health rules see them."""

from __future__ import annotations

import hashlib
from bisect import insort
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path

from ..flight.vehicle.vehicle import Vehicle
from ..formats.logs.copies import is_round
from ..formats.logs.entries import Entry
from ..formats.logs.recorded.opening import is_bag, is_onboard_log
from ..health.messages import Message
from ..health.rules import PlatformRules
from ..model.errors import InputError, Problem
from ..runtime.monitor import Monitor, Settings
from ..runtime.playback import Playback
from ..runtime.replay import Replay
from .flight import LoggedFlight, Origin
from .listening import ListeningHealth
from .logbook import Logbook

_DATED = 1e9  # seconds; an earlier time is not of a wall clock that has been set
_MARKS = 64


class _Fingerprint:
    """Of a bag's messages, whichever recorder took them and however it stored them."""

    def __init__(self) -> None:
        self.digest = hashlib.sha256()
        self.marks: list[int] = []  # the lowest hashes, so two bags that overlap choose some of the same messages

    def taking(self, entries: Iterable[Entry]) -> Iterator[Entry]:
        for entry in entries:
            if isinstance(entry.content, Message):
                stamp = entry.content.stamp or entry.time
                self._take(f"{stamp:.6f} {entry.topic} {entry.content.content!r}", stamp)
            elif entry.topic:
                self._take(repr(entry), entry.time)
            yield entry

    def _take(self, text: str, stamp: float) -> None:
        own = hashlib.blake2b(text.encode(errors="replace"), digest_size=8).digest()
        self.digest.update(own)
        if not is_round(stamp):
            insort(self.marks, int.from_bytes(own, "big"))
            del self.marks[_MARKS:]


def flights_in_recording(
    path: Path,
    origin: Origin,
    playback: Playback,
    rules: Mapping[str, PlatformRules | None],
    done: Callable[[float], None],
) -> list[LoggedFlight]:
    """`rules` has the platforms to read it for. `done` is told the share that has been read."""
    model, is_onboard, of_ros = playback.model, is_onboard_log(path), is_bag(path)
    replay = Replay(model, rules)
    logbooks = {platform: Logbook(model, platform, origin) for platform in rules}
    healths = {name: ListeningHealth(model, rules[name], logbooks[name], is_onboard) for name in rules}
    for platform, vehicle in replay.vehicles.items():
        vehicle.health = healths[platform]
    fingerprint = _Fingerprint()
    with playback.opened(path, replay) as (log, entries):
        readers = [name for name in rules if any(f.is_on(topic) for f in healths[name].feeds for topic in log.topics)]
        if len(readers) > 1 and not of_ros:
            raise InputError(Problem(f"may be of {' or '.join(readers)}; say which with --platform", str(path)))
        for logbook in logbooks.values():
            logbook.to_wall = 0.0 if log.begins > _DATED and not is_onboard else None
        monitor, entries = Monitor(replay, replay.clock, Settings()), fingerprint.taking(entries) if of_ros else entries
        for situation in replay.play(entries, log.begins, log.ends, lambda force: monitor.poll(force)[1]):
            for platform, vehicle in replay.vehicles.items():
                _note(logbooks[platform], vehicle, situation.now)
            done((situation.now - log.begins) / max(log.ends - log.begins, 1.0))
    origin.first_record, origin.last_record = log.begins, log.ends
    if of_ros:
        origin.digest, origin.marks = fingerprint.digest.digest(), frozenset(fingerprint.marks)
    flights = []
    for platform, logbook in logbooks.items():
        logbook.blind = healths[platform].blind()
        own = logbook.flights()
        if len(rules) == 1 or healths[platform].readings or any(flight.failures for flight in own):
            flights += own  # a start reaches every platform, also those that the log knows nothing of
    return flights


def _note(logbook: Logbook, vehicle: Vehicle, now: float) -> None:
    book = vehicle.book
    logbook.follow(vehicle.cycle, None, now)
    known = [*(alarm.observation for alarm in book.alarms.values()), *vehicle.batteries.view(now)]
    logbook.note(known, book.withdrawn, now, vehicle.model.seconds)
