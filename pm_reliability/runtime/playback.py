"""Open a bag or an autopilot's log for a `Replay`, with all that the recorded nodes were told."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ..formats import quantities
from ..formats.logs.entries import Entry, Told, entries, node_topics, told_by_service
from ..formats.logs.recorded.opening import open_recording
from ..formats.logs.recorded.recording import Recording
from ..health.nearest import nearest_of
from ..model.errors import InputError, Problem
from ..model.mission import Model
from .replay import Replay


class Playback(NamedTuple):
    model: Model
    has_rules: bool
    definitions: Sequence[Path]  # folders of .msg files
    warn: Callable[[Iterable[object]], None]
    start: str | None = None  # as given with --start

    @contextmanager
    def opened(self, path: Path, replay: Replay) -> Iterator[tuple[Recording, Iterator[Entry]]]:
        """The log, and its entries in order. Raises `InputError`."""
        model = self.model
        feeds = [feed for vehicle in replay.vehicles.values() for feed in vehicle.health.feeds]
        told_on, known_on = node_topics(model, "observations"), node_topics(model, "knowledge")

        def is_read(topic: str) -> bool:
            return any(feed.is_on(topic) for feed in feeds)

        with open_recording(path, lambda topic: is_read(topic) or topic in told_on, self.definitions) as log:
            for vehicle in replay.vehicles.values():
                vehicle.health.heard.topics(log.topics)
            if feeds and not any(map(is_read, log.topics)):
                self.warn(log.warnings)
                wanted = list(dict.fromkeys(feed.topic for feed in feeds))
                hint = "" if self.has_rules else "; say with --health which topics to read"
                raise InputError(Problem(_lacks(wanted, log) + hint, str(path)))
            told: list[Entry] = []
            if any(topic in known_on for topic in log.topics):
                with open_recording(path, known_on.__contains__, self.definitions) as states:
                    told = told_by_service(states.messages, model, log.begins)
            told = self._with_start(told, replay, log)
            in_order = heapq.merge(told, entries(log.messages, model), key=lambda entry: entry.time)
            yield log, (entry for entry in in_order if entry.time <= log.ends)
            self.warn(log.warnings)

    def _with_start(self, told: list[Entry], replay: Replay, log: Recording) -> list[Entry]:
        """A flight starts as --start says, or the recorded nodes, or the autopilot; and failing those, at once."""
        has_autopilot = any(vehicle.health.tells_if_airborne(log.topics) for vehicle in replay.vehicles.values())
        if self.start and has_autopilot:
            self.warn(
                ["--start has no effect while the autopilot says that it is on the ground, or once it has taken off"]
            )
        if self.start:
            at = log.begins + quantities.time_argument("--start", self.start, self.model.seconds) * self.model.seconds
            told = [entry for entry in told if not (_is_start(entry) and entry.time < at)]
            starts = [Entry(at, "", Told(name, at)) for name in replay.vehicles]
            return sorted([*starts, *told], key=lambda entry: entry.time)
        if has_autopilot or any(map(_is_start, told)):
            return told
        return [Entry(log.begins, "", Told(None, log.begins)), *told]


def _is_start(entry: Entry) -> bool:
    return isinstance(entry.content, Told) and entry.content.observation is None


def _lacks(wanted: list[str], log: Recording) -> str:
    has = nearest_of(wanted, set(log.topics))
    return f"has no messages on {', '.join(wanted)}" + (f"; it has {', '.join(has)}" if has else "")
