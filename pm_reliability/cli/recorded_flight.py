"""The advice on a flight in a bag or an autopilot's log."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from ..decision.advisory import Advice
from ..formats.rules_file import load_rules
from ..model.mission import Model
from ..runtime.monitor import Settings
from ..runtime.playback import Playback
from ..runtime.replay import Replay
from ..runtime.runtime import Runtime
from .common import bar, warn
from .inputs import engine_of


def recorded_flight(path: Path, model: Model, scope: list[str], args: Namespace) -> Iterator[tuple[float, Advice]]:
    """Each with the seconds since the log's start."""
    rules = load_rules(args.health, model) if args.health else None
    warn(rules.warnings if rules else ())
    replay = Replay(model, {name: rules.platforms.get(name) if rules else None for name in scope})
    runtime = Runtime(replay, engine_of(model, args, scope), replay.clock, Settings())
    if not args.json:
        runtime.deadlines = lambda _: {}
    playback = Playback(model, rules is not None, [Path(folder) for folder in args.msg_path or ()], warn, args.start)
    with playback.opened(path, replay) as (log, entries), bar(log.ends - log.begins, "log") as shown:
        for advice in replay.play(entries, log.begins, log.ends, runtime.step):
            elapsed = advice.verdict.situation.now - log.begins
            shown.update(max(elapsed - shown.n, 0))
            yield elapsed, advice
    for name, vehicle in replay.vehicles.items():
        warn(f"the rule {rule} of {name} never matched" for rule in vehicle.health.never_matched())
        if nearest := vehicle.health.nearest():
            warn([f"some rules of {name} match nothing; {nearest}"])
