"""The plan command: a ground station's mission file, as a model would have it."""

from __future__ import annotations

import json
import re
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..formats.missions.mission_file import ENDS_IN_THE_AIR, load_mission
from ..formats.missions.stretches import FlightPlan, Stretch
from ..model.errors import Problem
from ..model.geography import Point
from ..model.route import HOME
from ..views.text import as_json, clock
from .common import warn

_POINTS_A_LINE = 3


def plan(args: Namespace) -> None:
    warnings: list[Problem] = []
    flight = load_mission(Path(args.file), warnings)
    if not flight.lands:
        warnings.append(Problem(f"{ENDS_IN_THE_AIR}; add them as phases", args.file))
    warn(warnings)
    if args.json:
        phases = [_data(name, stretch, flight) for name, stretch in zip(flight.names, flight.stretches, strict=True)]
        print(as_json({"places": flight.places, "phases": phases, "length": sum(flight.lengths)}))
    else:
        print("\n".join(_yaml(flight, args.platform, args.task)))


def _data(name: str, stretch: Stretch, flight: FlightPlan) -> dict[str, Any]:
    if not stretch.route:
        return {"name": name, "duration": stretch.seconds}
    phase = {"name": name, "route": [HOME] if stretch.goes_home else stretch.route}
    speed = stretch.speed or flight.speed
    return {**phase, "speed": speed} if speed else phase


def _yaml(flight: FlightPlan, platform: str, task: str) -> Iterator[str]:
    """Indented to stand under `mission:`, and with units, so that it suits any model."""
    yield f"  # {_summary(flight)}"
    yield "  places:"
    for name, point in flight.places.items():
        yield f"    {name}: {_point(point)}"
    yield "  plans:"
    yield f"    {_name(platform)}:"
    yield "      phases:"
    for name, stretch in zip(flight.names, flight.stretches, strict=True):
        yield from _phase(f"name: {name}, task: {_name(task or name)}", stretch, stretch.speed or flight.speed)


def _phase(keys: str, stretch: Stretch, speed: float) -> Iterator[str]:
    if not stretch.route:
        yield f"        - {{{keys}, duration: {stretch.seconds:.6g} s}}"
        return
    if speed:
        keys += f", speed: {speed:.6g} m/s"
    stops = [HOME] if stretch.goes_home else [_point(point) for point in stretch.route]
    if len(stops) < _POINTS_A_LINE:
        yield f"        - {{{keys}, route: [{', '.join(stops)}]}}"
        return
    yield f"        - {{{keys}, route: ["
    rows = [", ".join(stops[first : first + _POINTS_A_LINE]) for first in range(0, len(stops), _POINTS_A_LINE)]
    yield "            " + ",\n            ".join(rows) + "]}"


def _summary(flight: FlightPlan) -> str:
    length, seconds = sum(flight.lengths), 0.0
    for stretch, metres in zip(flight.stretches, flight.lengths, strict=True):
        speed = stretch.speed or flight.speed
        if stretch.route and not speed:
            return f"{length:,.0f} m. The vehicle needs a speed, as the file does not give one for all of it."
        seconds += metres / speed if stretch.route else stretch.seconds
    return f"{length:,.0f} m in {clock(seconds)}."


def _point(point: Point) -> str:
    """To a centimetre, as MAVLink carries it."""
    return "[" + ", ".join(re.sub(r"(?<=\d)0+$", "", f"{degrees:.7f}") for degrees in point) + "]"


def _name(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z][\w-]*", name) and name.lower() != "null" else json.dumps(name)
