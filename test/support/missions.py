"""Small mission files on a grid at the equator, where a step of 0.001 degrees is 111.195 m either way."""

import json
import math

STEP = 6_371_008.8 * math.radians(0.001)
WAYPOINT, UNLIMITED, TURNS, LOITER, RETURN, LAND, TAKEOFF = range(16, 23)
DELAY, JUMP, SPEED, TRANSITION = 93, 177, 178, 3000


def at(north, east):
    return [north / 1000, 10 + east / 1000]


def item(command, *params, to=None, height=0, frame=3):
    """`to` is in steps north and east of the home."""
    return command, frame, [*params, 0, 0, 0, 0][:4] + (at(*to) if to else [0, 0]) + [height]


def go(north, east, hold=0, height=30):
    return item(WAYPOINT, hold, to=(north, east), height=height)


UP, BACK = item(TAKEOFF, height=30), item(RETURN, frame=2)


def wpl(*items):
    rows = [item(WAYPOINT, to=(0, 0), height=400, frame=0), *items]
    lines = (
        "\t".join(map(str, [number, 0, frame, command, *(f"{value:.6f}" for value in params), 1]))
        for number, (command, frame, params) in enumerate(rows)
    )
    return "\n".join(["QGC WPL 110", *lines, ""])


def simple(entry, number):
    command, frame, params = entry
    return {"type": "SimpleItem", "command": command, "frame": frame, "params": params, "doJumpId": number}


def qgc(*items, rally=(), **settings):
    """A mapping among `items` is a complex item."""
    entries = [
        {"type": "ComplexItem", **entry} if isinstance(entry, dict) else simple(entry, number)
        for number, entry in enumerate(items, 1)
    ]
    mission = {"plannedHomePosition": [*at(0, 0), 400], "vehicleType": 2, "cruiseSpeed": 15, "hoverSpeed": 5}
    points = [[*at(*point), 30] for point in rally]
    plan = {"fileType": "Plan", "version": 1, "mission": {**mission, **settings, "items": entries, "version": 2}}
    return json.dumps({**plan, "rallyPoints": {"points": points}}, indent=4)
