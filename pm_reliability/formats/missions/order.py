"""The order in which the items are flown: through the jumps, and as far as the last landing."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from .commands import LANDINGS, MOVES, TAKE_OFFS, Command
from .items import Item

STEP_LIMIT = 10_000
_JUMPS = (Command.DO_JUMP, Command.DO_JUMP_TAG)


def as_flown(items: Sequence[Item]) -> list[Item]:
    """Without the jumps themselves."""
    places = _to_the_end(items, _through_jumps(items))
    left = items[max(places, default=-1) + 1 :]
    first = next((item for item in left if item.command in (*MOVES, Command.DO_LAND_START) or item.pattern), None)
    if first and first.command != Command.DO_LAND_START:  # a spare landing sequence is meant to stand there
        first.node.warn(f"the flight has ended before {first}, so that and what follows are left out")
    return [items[place] for place in places if items[place].command not in _JUMPS]


def _through_jumps(items: Sequence[Item]) -> list[int]:
    """A loop inside another runs in full each time. Some autopilots run it only once, which is shorter."""
    targets = _targets(items)
    places: list[int] = []
    taken: Counter[int] = Counter()
    place = 0
    while place < len(items):
        item = items[place]
        places.append(place)
        if item.command == Command.NAV_RETURN_TO_LAUNCH or _is_last_landing(items, place):
            break
        count = item.param(2)
        if item.command not in _JUMPS or count == 0:
            place += 1
            continue
        target = targets.get((item.command, item.param(1)))
        if why := _why_not(item, place, target, taken[place], len(places)):
            item.refuse(why)
            break
        assert target is not None
        if count < 0 or taken[place] < int(count):
            taken[place] += 1
            place = target
            continue
        if target <= place:
            taken[place] = 0
        place += 1
    return places


def _targets(items: Sequence[Item]) -> dict[tuple[int, float], int]:
    """The place that each kind of jump leads to, by its first parameter."""
    targets: dict[tuple[int, float], int] = {}
    for place, item in enumerate(items):
        targets.setdefault((Command.DO_JUMP, item.number), place)
        if item.command == Command.JUMP_TAG:
            targets.setdefault((Command.DO_JUMP_TAG, item.param(1)), place)
    return targets


def _why_not(jump: Item, place: int, target: int | None, taken: int, steps: int) -> str:
    if target is None:
        what = "item" if jump.command == Command.DO_JUMP else "tag"
        return f"it leads to {what} {jump.param(1):g}, which the mission does not have"
    if jump.param(2) < 0 and target <= place and taken:
        return "it repeats for ever; give it a count"
    if steps > STEP_LIMIT:
        return f"with its repeats the mission has more than {STEP_LIMIT:,} items, which is the limit"
    return ""


def _is_last_landing(items: Sequence[Item], place: int) -> bool:
    """Unless a take-off follows, or a jump that may lead to one."""
    return items[place].command in LANDINGS and _next_of(items, place, (*MOVES, *_JUMPS)) not in (*TAKE_OFFS, *_JUMPS)


def _to_the_end(items: Sequence[Item], places: list[int]) -> list[int]:
    flown = [items[place] for place in places]
    for step, item in enumerate(flown):
        if item.command in LANDINGS and _next_of(flown, step, tuple(MOVES)) not in TAKE_OFFS:
            return places[: step + 1]
    return places


def _next_of(items: Sequence[Item], place: int, commands: tuple[int, ...]) -> int | None:
    later = (items[other].command for other in range(place + 1, len(items)))
    return next((command for command in later if command in commands), None)
