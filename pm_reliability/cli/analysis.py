"""The commands that analyse a model at one moment."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import asdict

from ..analysis import breakdown
from ..analysis.failure_modes import failure_modes
from ..analysis.importance import importance as measure_importance
from ..deadline.until import with_until
from ..decision.advisory import advisory, with_breakdown
from ..decision.next_failure import next_failures
from ..views import terminal
from ..views.text import as_json
from .common import progress
from .inputs import figures_of


def analyze(args: Namespace) -> None:
    with figures_of(args) as figures:
        result = advisory(figures)
        if not args.summary:
            result = with_until(with_breakdown(result, figures, progress), figures, progress)
    unit = figures.flight.engine.model.time_unit
    data = {**asdict(result), "time_unit": unit}
    if args.summary:
        del data["segments"], data["expected_loss"]
        for platform in data["platforms"].values():
            del platform["phases"]
    print(as_json(data) if args.json else terminal.analysis(result, unit))


def importance(args: Namespace) -> None:
    with figures_of(args) as figures:
        measures = measure_importance(figures, args.platform, progress)
    segments = [{"start": start, "end": end} for start, end in breakdown.spans(figures.flight)]
    data = {"unreliability": figures.unreliability, "segments": segments, "components": measures}
    print(as_json(data) if args.json else terminal.importance(measures))


def modes(args: Namespace) -> None:
    with figures_of(args) as figures:
        flight = figures.flight
        platforms = progress(flight.engine.scope, "platforms")
        phases = [
            (platform, *pair)
            for platform, ahead in zip(platforms, breakdown.phases(flight, flight.engine.scope), strict=True)
            for pair in zip(ahead, failure_modes(flight, platform, args.top), strict=True)
        ]
    data = {
        "expected_loss": breakdown.expected_loss(flight, [phase for _, phase, _ in phases]),
        "phases": [{"platform": platform, **asdict(phase), "modes": found} for platform, phase, found in phases],
    }
    print(as_json(data) if args.json else terminal.failure_modes(phases, flight.engine.model.time_unit))


def what_if(args: Namespace) -> None:
    with figures_of(args) as figures:
        rows = next_failures(figures, args.platform, progress)
    print(as_json({"failures": rows}) if args.json else terminal.next_failures(rows))
