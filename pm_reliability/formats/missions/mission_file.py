"""Read a mission file of either format, which its content tells."""

from __future__ import annotations

import re
from pathlib import Path

from ...model.errors import InputError, LimitError, Problem
from ...model.geography import Point
from ..document import Node, Source, collector_paused
from ..model.limits import PHASE_LIMIT, POINT_LIMIT
from ..text import read_text
from .commands import MOVES, Command
from .items import GLOBAL_FRAMES, Airframe, Item, Mission
from .order import as_flown
from .qgc_plan import read_qgc_plan
from .stretches import TAKEOFF, FlightPlan, Stretch, with_fewer_holds
from .timing import Timer
from .wpl import HEADER, content_lines, read_wpl

ENDS_IN_THE_AIR = "the mission ends in the air, so no way home and no landing are counted"
_ALL_POINTS_LIMIT = 20_000


def load_mission(path: Path, warnings: list[Problem], home: Point | None = None) -> FlightPlan:
    """Raises `InputError` with every item that cannot be timed. `home` is for a file that has none."""
    text, of_encoding = read_text(path)
    source = Source(str(path), warnings=of_encoding)
    with collector_paused():
        mission = _read(text, source)
    source.finish()
    plan = _timed(mission, home)
    warnings += dict.fromkeys(source.warnings)
    return plan


def _read(text: str, source: Source) -> Mission:
    text = re.sub(r"(?m)^[ \t]*//.*", "", text)  # comments, as editors allow them in JSON
    lines = content_lines(text)
    if not lines:
        raise InputError(Problem("is empty", source.file))
    number, first = lines[0]
    if first.startswith("{"):
        return read_qgc_plan(text, source)
    if HEADER.fullmatch(first):
        return read_wpl(text, source)
    expected = "expected a QGroundControl plan, or text that begins with 'QGC WPL 110'"
    raise InputError(Problem(f"is not a mission file: {expected}, found {first[:30]!r}", source.file, number))


def _timed(mission: Mission, other_home: Point | None) -> FlightPlan:
    items = as_flown(mission.items)
    home = mission.home or other_home or _first_point(mission, items)
    timer = Timer(mission, home or Point(0.0, 0.0), POINT_LIMIT)
    if waits := next((item for item in items[:-1] if item.command in MOVES and not item.continues), None):
        waits.node.warn(f"{waits} is set not to continue by itself; no wait is counted at such items")
    _fly(timer, items, mission.root)
    if all(stretch.stage == TAKEOFF for stretch in timer.stretches):
        raise InputError(mission.root.problem("the mission has nothing to fly"))
    if home is None:
        raise InputError(mission.root.problem("the mission has no home and no point with a position"))
    speed = mission.hover_speed if mission.airframe is Airframe.ROTOR else mission.cruise_speed
    return FlightPlan(home, mission.rally, _within_limit(mission, timer.stretches), speed)


def _fly(timer: Timer, items: list[Item], root: Node) -> None:
    """An item that is repeated is refused only once."""
    problems, refused = root.source.problems, set()
    for item in items:
        before = len(problems)
        if item.node not in refused:
            timer.fly(item)
        if len(problems) > before:
            refused.add(item.node)
        if timer.points > _ALL_POINTS_LIMIT:
            raise LimitError(item.node.problem(f"the route has more than {_ALL_POINTS_LIMIT:,} points, the limit"))
    root.source.finish()


def _first_point(mission: Mission, items: list[Item]) -> Point | None:
    for item in items:
        is_placed = item.command in MOVES and item.command != Command.NAV_RETURN_TO_LAUNCH
        if is_placed and item.frame in GLOBAL_FRAMES and item.point:
            item.node.warn(f"the file has no home, so the position of {item} is taken for it")
            return item.point
    return None


def _within_limit(mission: Mission, stretches: list[Stretch]) -> tuple[Stretch, ...]:
    """A survey that hovers for each photograph has more holds than a plan can have phases."""
    while len(stretches) > PHASE_LIMIT:
        fewer = with_fewer_holds(stretches, POINT_LIMIT)
        if len(fewer) == len(stretches):
            too_many = f"its speed changes and holds make {len(fewer)} phases, and the limit is {PHASE_LIMIT}"
            raise LimitError(mission.root.problem(too_many))
        stretches = fewer
    return tuple(stretches)
