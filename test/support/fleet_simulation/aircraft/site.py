"""The places, the plans and the aircraft's data sheet. Points are complex: metres east and north of the home."""

import cmath
import math
from typing import NamedTuple

SPEED = 10.0  # metres a second, both through the air and as the most over the ground
ENDURANCE, SPREAD = 400.0, 0.08  # a full pack's seconds, and their deviation as a share
MOTOR_RATE = 1e-8  # a second
THRESHOLD = 1e-3
HOME = 0j
WAYS_OUT = ("return_home", "divert")  # the preferred one first


class Leg(NamedTuple):
    """A straight line to `point` or, with none, a stay of so many `seconds`."""

    phase: str
    point: complex | None = None
    seconds: float = 0.0


_LANDING = Leg("land", seconds=6.0)


class Site(NamedTuple):
    corner: complex
    mast: complex
    field: complex

    def plan(self, way_out=None):
        """The mission's own, if no way out is named."""
        if way_out:
            return [Leg("leave", HOME if way_out == "return_home" else self.field), _LANDING]
        outbound = [Leg("out", self.corner), Leg("out", self.mast)]
        return [*outbound, Leg("inspect", seconds=20.0), Leg("back", HOME), _LANDING]


SITES = (
    Site(corner=300j, mast=60 + 520j, field=200 + 380j),  # nearly straight out and back
    Site(corner=380 + 0j, mast=380 + 200j, field=480 + 300j),  # the field lies beyond the mast
    Site(corner=-250 - 250j, mast=100 - 400j, field=-120 - 200j),  # a triangle around the field
)


def ground_speed(course, wind):
    """`course` is a step in the direction of flight, and `wind` the air's velocity."""
    along = wind / (course / abs(course))
    return min(SPEED, along.real + math.sqrt(SPEED**2 - along.imag**2))


def degrees_between(course, other):
    return abs(math.degrees(cmath.phase(course / other)))


def seconds_for(legs, point, speed_along):
    """To fly those legs from that point. `speed_along` gives the speed on a course."""
    seconds = 0.0
    for leg in legs:
        if leg.point is None:
            seconds += leg.seconds
        elif leg.point != point:
            seconds += abs(leg.point - point) / speed_along(leg.point - point)
            point = leg.point
    return seconds


def flown_on(legs, point, speed_along, seconds):
    """The legs that are left after so long, and the point that has been reached."""
    for place, leg in enumerate(legs):
        lasts = seconds_for([leg], point, speed_along)
        if lasts > seconds and leg.point is None:
            return [leg._replace(seconds=lasts - seconds), *legs[place + 1 :]], point
        if lasts > seconds:
            return legs[place:], point + (leg.point - point) * seconds / lasts
        seconds -= lasts
        point = point if leg.point is None else leg.point
    return [], point
