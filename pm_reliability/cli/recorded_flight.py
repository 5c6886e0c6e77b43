"""The situations of a flight in a bag or an autopilot's log."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from ..flight.situation import Situation
from ..formats.rules_file import load_rules
from ..model.mission import Model
from ..runtime.playback import Playback
from ..runtime.replay import Replay
from .common import bar, warn


def recorded_flight(path: Path, model: Model, scope: list[str], args: Namespace) -> Iterator[tuple[float, Situation]]:
    """Each with the seconds since the log's start."""
    rules = load_rules(args.health, model) if args.health else None
    warn(rules.warnings if rules else ())
    replay = Replay(model, {name: rules.platforms.get(name) if rules else None for name in scope})
    playback = Playback(model, rules is not None, [Path(folder) for folder in args.msg_path or ()], warn, args.start)
    with playback.opened(path, replay) as (log, entries), bar(log.ends - log.begins, "log") as shown:
        for situation in replay.situations(entries, log.begins, log.ends):
            elapsed = situation.now - log.begins
            shown.update(max(elapsed - shown.n, 0))
            yield elapsed, situation
    for name, vehicle in replay.vehicles.items():
        warn(f"the rule {rule} of {name} never matched" for rule in vehicle.health.never_matched())
        if nearest := vehicle.health.nearest():
            warn([f"some rules of {name} match nothing; {nearest}"])
