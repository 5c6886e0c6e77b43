"""The numbers of MAVLink's MAV_CMD, by what they mean for the time that a mission takes."""

from __future__ import annotations

from enum import IntEnum


class Command(IntEnum):
    """Those whose parameters are read."""

    NAV_WAYPOINT = 16
    NAV_LOITER_TURNS = 18
    NAV_LOITER_TIME = 19
    NAV_RETURN_TO_LAUNCH = 20
    NAV_LAND = 21
    NAV_TAKEOFF = 22
    NAV_LOITER_TO_ALT = 31
    NAV_SPLINE_WAYPOINT = 82
    NAV_VTOL_TAKEOFF = 84
    NAV_VTOL_LAND = 85
    NAV_GUIDED_ENABLE = 92
    NAV_DELAY = 93
    CONDITION_DELAY = 112
    CONDITION_CHANGE_ALT = 113
    DO_JUMP = 177
    DO_CHANGE_SPEED = 178
    DO_SET_HOME = 179
    DO_LAND_START = 189
    DO_PARACHUTE = 208
    JUMP_TAG = 600
    DO_JUMP_TAG = 601
    DO_VTOL_TRANSITION = 3000
    NAV_RALLY_POINT = 5100


TAKE_OFFS = frozenset({Command.NAV_TAKEOFF, Command.NAV_VTOL_TAKEOFF})
LANDINGS = frozenset({Command.NAV_LAND, Command.NAV_VTOL_LAND})
WAYPOINTS = frozenset({Command.NAV_WAYPOINT, Command.NAV_SPLINE_WAYPOINT})
LOITERS = frozenset({Command.NAV_LOITER_TURNS, Command.NAV_LOITER_TIME, Command.NAV_LOITER_TO_ALT})
MOVES = frozenset({*TAKE_OFFS, *LANDINGS, *WAYPOINTS, *LOITERS, Command.NAV_RETURN_TO_LAUNCH})

INSTANT = frozenset(
    {
        *(80, 195, 196, 197, 198, 201),  # regions of interest
        *(114, 115, 213, 4501),  # conditions and turns, which are met on the way
        *(Command.DO_LAND_START, 188, Command.JUMP_TAG),  # markers
        *(181, 182, 183, 184, 187, 211, 216, 405, 406, 42600),  # relays, servos and other payloads
        *(200, 202, 203, 206, 214, 260, *range(521, 535), *range(2000, 2006), 2010, *range(2500, 2506)),  # cameras
        *(204, 205, 220, 1000, 1001),  # gimbals
        *(81, 180, 186, 194, 207, 210, 215, 217, 218, 222, 223, 400, 2510, 2511, 2520, 2600),  # settings
        *(*range(5000, 5006), Command.NAV_RALLY_POINT),  # fences and rally points
        *range(31005, 31015),  # user commands that the vehicle does not fly to
    }
)

_ENDLESS = "it goes on until someone ends it"
_LOCAL = "its position is not a latitude and a longitude"
_ELSEWHERE = "the file does not say where the vehicle then flies"
_ENDS_FLIGHT = "it ends the flight in a way that the file does not describe"
UNTIMED = {
    17: ("NAV_LOITER_UNLIM", f"{_ENDLESS}; give it a time with NAV_LOITER_TIME"),
    23: ("NAV_LAND_LOCAL", _LOCAL),
    24: ("NAV_TAKEOFF_LOCAL", _LOCAL),
    25: ("NAV_FOLLOW", _ELSEWHERE),
    30: ("NAV_CONTINUE_AND_CHANGE_ALT", _ELSEWHERE),
    32: ("DO_FOLLOW", _ELSEWHERE),
    33: ("DO_FOLLOW_REPOSITION", _ELSEWHERE),
    34: ("DO_ORBIT", "it leaves the mission; use NAV_LOITER_TURNS"),
    35: ("DO_FIGURE_EIGHT", _ENDLESS),
    36: ("NAV_ARC_WAYPOINT", "arcs are not read; use waypoints"),
    83: ("NAV_ALTITUDE_WAIT", "it waits for a height"),
    94: ("NAV_PAYLOAD_PLACE", "it descends until the payload touches the ground"),
    176: ("DO_SET_MODE", _ELSEWHERE),
    185: ("DO_FLIGHTTERMINATION", _ENDS_FLIGHT),
    190: ("DO_RALLY_LAND", _ENDS_FLIGHT),
    191: ("DO_GO_AROUND", _ELSEWHERE),
    192: ("DO_REPOSITION", "it leaves the mission; use a waypoint"),
    193: ("DO_PAUSE_CONTINUE", _ENDLESS),
    212: ("DO_AUTOTUNE_ENABLE", _ELSEWHERE),
    224: ("DO_SET_MISSION_CURRENT", "it jumps with no count; use DO_JUMP"),
    42702: ("NAV_SCRIPT_TIME", _ELSEWHERE),
    42703: ("NAV_ATTITUDE_TIME", _ELSEWHERE),
}

_NAMES = {
    **{command.value: command.name for command in Command},
    **{number: name for number, (name, _) in UNTIMED.items()},
}


def name_of(command: int) -> str:
    return f"MAV_CMD_{_NAMES[command]}" if command in _NAMES else f"command {command}"
