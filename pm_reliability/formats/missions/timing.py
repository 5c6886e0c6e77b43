"""Fly through a mission's items, and note where the vehicle goes and how long it stays."""

from __future__ import annotations

import math

from ...model.geography import Point, distance, east_north, moved
from .commands import INSTANT, LANDINGS, LOITERS, TAKE_OFFS, UNTIMED, WAYPOINTS, Command
from .items import ABOVE_SEA, GLOBAL_FRAMES, Airframe, Item, Mission
from .stretches import LAND, MISSION, RETURN, TAKEOFF, Stretch

VERTICAL_SPEED = 1.5  # metres a second: by default, that of PX4's take-off, and of its and ArduCopter's descent
ON_THE_GROUND = 10.0  # seconds more, to spin up or to touch down
_SAME_POINT = 0.01  # metres
_STRAIGHT_UP = 1.0  # metres over the ground, within which a move is only a climb
_LIKELY_HEIGHT = 400.0  # metres
_LIKELY_LEG = 200e3  # metres
_POINTS_A_TURN = 16
_TURN_LIMIT = 255  # ArduPilot's own
_CLIMB, _DESCENT = 2, 3  # values of SPEED_TYPE
_USUAL_SPEED = -2
_ON_THE_WING = 4  # MAV_VTOL_STATE_FW
_RELEASE = 2  # PARACHUTE_RELEASE


class Timer:
    def __init__(self, mission: Mission, home: Point, point_limit: int) -> None:
        self._mission, self._point_limit = mission, point_limit
        self.stretches: list[Stretch] = []
        self.points = 0  # of all their routes
        self._here = self._home = self._planned_home = home
        self._height = 0.0  # above the home
        self._is_flying = False
        self._waited = 0.0  # on the ground, before the next take-off
        self._is_on_the_wing = mission.airframe is Airframe.WING
        self._speed = 0.0  # as commanded
        self._up = self._down = VERTICAL_SPEED

    def fly(self, item: Item) -> None:
        if item.pattern:
            item.refuse("its path is not in the file; upload the plan, download it again and save that")
        elif item.command in UNTIMED:
            item.refuse(UNTIMED[item.command][1])
        elif item.command in (*TAKE_OFFS, *LANDINGS, *WAYPOINTS, *LOITERS):
            self._navigate(item)
        elif item.command == Command.NAV_RETURN_TO_LAUNCH:
            self._return(item)
        elif item.command in (Command.NAV_DELAY, Command.CONDITION_DELAY):
            self._delay(item)
        elif item.command == Command.CONDITION_CHANGE_ALT:
            self._climb(self._height_of(item))
        elif item.command not in INSTANT:
            self._set(item)

    # The items that take time.

    def _navigate(self, item: Item) -> None:
        if item.frame not in GLOBAL_FRAMES:
            item.refuse(f"its frame, {item.frame}, is a local one, not of latitudes and longitudes")
            return
        point, height = item.point or self._here, self._height_of(item)
        if (leg := distance(self._here, point)) > _LIKELY_LEG:
            item.node.warn(f"{item} is {leg / 1000:,.0f} km from the point before it; are both right?")
        if not self._is_flying:
            self._take_off(item, height)
        if item.command == Command.NAV_VTOL_TAKEOFF:
            self._transition(True)
        if item.command in LANDINGS:
            self._go((point,))
            self._land(item, item.command == Command.NAV_VTOL_LAND)
            return
        is_straight_up = leg < _STRAIGHT_UP or item.command == Command.NAV_LOITER_TO_ALT
        self._go(self._circles(item, point) if item.command == Command.NAV_LOITER_TURNS else (point,))
        if is_straight_up:
            self._climb(height)
        self._height = height
        if item.command == Command.NAV_LOITER_TIME or (item.command in WAYPOINTS and not self._is_on_the_wing):
            self._delay(item)

    def _circles(self, item: Item, centre: Point) -> tuple[Point, ...]:
        """From the near side, as a polygon that is as long as the turns."""
        turns, radius = item.param(1), item.param(3)
        if turns == 0:
            return (centre,)
        if radius == 0:
            item.refuse("its radius is left to the autopilot; give it one")
        elif not 0 < turns <= _TURN_LIMIT or abs(radius) > _LIKELY_LEG:
            item.refuse(f"expected at most {_TURN_LIMIT} turns, with a radius in metres")
        else:
            sides = math.ceil(turns * _POINTS_A_TURN)
            angle = math.copysign(2 * math.pi * turns / sides, radius)  # a positive radius is clockwise
            reach = abs(radius) * (angle / 2) / math.sin(angle / 2)
            entry = math.atan2(*east_north(centre, self._here))
            bearings = (entry + side * angle for side in range(sides + 1))
            return tuple(moved(centre, reach * math.sin(bearing), reach * math.cos(bearing)) for bearing in bearings)
        return (centre,)

    def _delay(self, item: Item) -> None:
        seconds = item.param(1)
        if seconds < 0:
            item.refuse("it waits for a time of day" if item.command == Command.NAV_DELAY else "its time is negative")
        elif self._is_flying:
            self._hold(seconds)
        else:
            self._waited += seconds

    def _return(self, item: Item) -> None:
        """A change of mode, which ends a commanded speed."""
        if not self._is_flying:
            return
        self._speed = 0.0
        goes_home = self._home == self._planned_home
        self.stretches.append(Stretch(RETURN, (self._home,), speed=self._own_speed, goes_home=goes_home))
        self._here = self._home
        self._land(item, self._mission.airframe is Airframe.VTOL)

    def _take_off(self, item: Item, height: float) -> None:
        """Also before a first waypoint, where the file has no take-off."""
        climb = 0.0 if self._is_on_the_wing else self._checked(item, height - self._height) / self._up
        self.stretches.append(Stretch(TAKEOFF, seconds=self._waited + ON_THE_GROUND + climb))
        self._is_flying, self._height, self._waited = True, height, 0.0

    def _land(self, item: Item, is_vertical: bool) -> None:
        """A wing comes down along its route."""
        if is_vertical:
            self._transition(False)
        descent = 0.0 if self._is_on_the_wing else self._checked(item, self._height) / self._down
        self.stretches.append(Stretch(LAND, seconds=ON_THE_GROUND + descent))
        self._is_flying, self._height = False, 0.0

    def _checked(self, item: Item, metres: float) -> float:
        if metres > _LIKELY_HEIGHT:
            item.node.warn(f"{item} is timed with a height of {metres:,.0f} m; is the home's altitude right?")
        return max(metres, 0.0)

    def _height_of(self, item: Item) -> float:
        """A height above the terrain counts as one above the home. An altitude of 0 keeps the height."""
        altitude = item.param(7)
        if altitude == 0 or item.command in LANDINGS or self._mission.airframe is Airframe.SURFACE:
            return self._height
        if item.frame not in ABOVE_SEA:
            return altitude
        if math.isnan(self._mission.home_altitude):
            self._mission.root.warn("altitudes above the sea are not timed, since that of the home is not given")
            return self._height
        return altitude - self._mission.home_altitude

    # The items that change how later ones are flown.

    def _set(self, item: Item) -> None:
        first = item.param(1)
        if item.command == Command.DO_CHANGE_SPEED:
            self._change_speed(first, item.param(2))
        elif item.command == Command.DO_VTOL_TRANSITION:
            self._transition(first == _ON_THE_WING)
        elif item.command == Command.DO_SET_HOME:
            self._home = self._here if first else item.point or self._home
        elif item.command == Command.NAV_GUIDED_ENABLE:
            if first > 0.5:
                item.refuse("it hands the vehicle to another computer")
        elif item.command == Command.DO_PARACHUTE:
            if first == _RELEASE:
                item.refuse("it releases the parachute")
        else:
            item.refuse("this command is not known")

    def _change_speed(self, kind: float, speed: float) -> None:
        if speed <= 0 and speed != _USUAL_SPEED:  # only the throttle changes
            return
        speed = max(speed, 0.0)
        if kind == _CLIMB:
            self._up = speed or VERTICAL_SPEED
        elif kind == _DESCENT:
            self._down = speed or VERTICAL_SPEED
        else:
            self._speed = speed

    def _transition(self, to_the_wing: bool) -> None:
        if self._mission.airframe is Airframe.VTOL and to_the_wing != self._is_on_the_wing:
            self._is_on_the_wing = to_the_wing
            self._speed = self._speed if to_the_wing else 0.0

    @property
    def _own_speed(self) -> float:
        is_hovering_vtol = self._mission.airframe is Airframe.VTOL and not self._is_on_the_wing
        return self._speed or (self._mission.hover_speed if is_hovering_vtol else 0.0)

    # The stretches.

    def _go(self, points: tuple[Point, ...]) -> None:
        for point in points:
            if distance(self._here, point) < _SAME_POINT:
                continue
            last, self._here = self.stretches[-1], point
            self.points += 1
            if 0 < len(last.route) < self._point_limit and last.speed == self._own_speed:
                self.stretches[-1] = last._replace(route=(*last.route, point))
            else:
                self.stretches.append(Stretch(MISSION, (point,), speed=self._own_speed))

    def _climb(self, height: float) -> None:
        if self._is_flying:
            rise = height - self._height
            self._hold(rise / self._up if rise > 0 else -rise / self._down)
            self._height = height

    def _hold(self, seconds: float) -> None:
        last = self.stretches[-1]
        if last.stage == MISSION and not last.route:
            self.stretches[-1] = last._replace(seconds=last.seconds + seconds)
        elif seconds > 0:
            self.stretches.append(Stretch(MISSION, seconds=seconds))
