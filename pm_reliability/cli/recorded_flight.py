"""The situations of a flight in a bag or an autopilot's log."""

from __future__ import annotations

import heapq
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from ..flight.replay import Entry, Replay, Told
from ..flight.situation import Situation
from ..formats import quantities
from ..formats.logs.entries import entries, node_topics, told_by_service
from ..formats.logs.recorded.opening import open_recording
from ..formats.logs.recorded.recording import Recording
from ..formats.rules_file import load_rules
from ..health.nearest import nearest_of
from ..model.errors import InputError, Problem
from ..model.mission import Model
from .common import bar, warn


def recorded_flight(path: Path, model: Model, scope: list[str], args: Namespace) -> Iterator[tuple[float, Situation]]:
    """Each with the seconds since the log's start."""
    rules = load_rules(args.health, model) if args.health else None
    warn(rules.warnings if rules else ())
    replay = Replay(model, {name: rules.platforms.get(name) if rules else None for name in scope})
    healths = {name: vehicle.health for name, vehicle in replay.vehicles.items()}
    feeds = [feed for health in healths.values() for feed in health.feeds]
    told_on, known_on = node_topics(model, "observations"), node_topics(model, "knowledge")
    definitions = [Path(folder) for folder in args.msg_path or ()]

    def is_read(topic: str) -> bool:
        return any(feed.is_on(topic) for feed in feeds)

    with open_recording(path, lambda topic: is_read(topic) or topic in told_on, definitions) as log:
        for health in healths.values():
            health.heard.topics(log.topics)
        if feeds and not any(map(is_read, log.topics)):
            warn(log.warnings)
            wanted = list(dict.fromkeys(feed.topic for feed in feeds))
            hint = "" if rules else "; say with --health which topics to read"
            raise InputError(Problem(_lacks(wanted, log) + hint, str(path)))
        told: list[Entry] = []
        if any(topic in known_on for topic in log.topics):
            with open_recording(path, known_on.__contains__, definitions) as states:
                told = told_by_service(states.messages, model, log.begins)
        told = _with_start(told, replay, log, model, args.start)
        in_order = heapq.merge(told, entries(log.messages, model), key=lambda entry: entry.time)
        with bar(log.ends - log.begins, "log") as shown:
            within = (entry for entry in in_order if entry.time <= log.ends)
            for situation in replay.situations(within, log.begins, log.ends):
                elapsed = situation.now - log.begins
                shown.update(max(elapsed - shown.n, 0))
                yield elapsed, situation
        warn(log.warnings)
    for name, health in healths.items():
        warn(f"the rule {rule} of {name} never matched" for rule in health.never_matched())
        if nearest := health.nearest():
            warn([f"some rules of {name} match nothing; {nearest}"])


def _lacks(wanted: list[str], log: Recording) -> str:
    has = nearest_of(wanted, set(log.topics))
    return f"has no messages on {', '.join(wanted)}" + (f"; it has {', '.join(has)}" if has else "")


def _with_start(told: list[Entry], replay: Replay, log: Recording, model: Model, option: str | None) -> list[Entry]:
    """A flight starts as --start says, or the recorded nodes, or the autopilot; and failing those, at once."""

    def is_start(entry: Entry) -> bool:
        return isinstance(entry.content, Told) and entry.content.observation is None

    has_autopilot = any(vehicle.health.tells_if_airborne(log.topics) for vehicle in replay.vehicles.values())
    if option and has_autopilot:
        warn(["--start has no effect while the autopilot says that it is on the ground, or once it has taken off"])
    if option:
        at = log.begins + quantities.time_argument("--start", option, model.seconds) * model.seconds
        told = [entry for entry in told if not (is_start(entry) and entry.time < at)]
        starts = [Entry(at, "", Told(name, at)) for name in replay.vehicles]
        return sorted([*starts, *told], key=lambda entry: entry.time)
    if has_autopilot or any(map(is_start, told)):
        return told
    return [Entry(log.begins, "", Told(None, log.begins)), *told]
