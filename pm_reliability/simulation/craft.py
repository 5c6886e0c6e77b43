"""Where a platform flies in Gazebo's world: along the model's routes at the script's heights, or along the script's."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..formats.script_file import Script, Waypoint
from ..model.geography import Point, east_north, moved
from ..model.leg import Leg
from ..model.mission import Model, Plan
from ..model.observation import plans_of
from ..model.roles import switches_called
from .sortie import Sortie
from .steering import FlightPath, Vector, eased

_LOWEST, _APART = 30.0, 10.0  # metres: the first platform's default height, and the step to each next one's


class Craft:
    def __init__(self, model: Model, script: Script, sortie: Sortie, pad: Vector) -> None:
        """`pad` is where it stands at first, which is taken to be its home."""
        self.sortie, self.position, self._pad, self._script = sortie, pad, pad, script
        self.course: FlightPath | None = None
        self.is_on_script = False  # it is flying a route of the script's
        self.inherited: dict[int, list[Waypoint]] = {}  # by places in its plan: what it flies in place of such routes
        self._seconds = model.seconds
        self._climb = self._steered_at = 0.0  # of the last command
        self._is_timed = True  # its phase lasts its planned time, and not until a route is flown
        platform = sortie.platform
        has_routes = any(phase.route for plan in plans_of(model, platform) for phase in plan.phases)
        self._height = script.heights.get((platform, ""))  # None where the script's routes give every height
        if self._height is None and (has_routes or all(name != platform for name, _ in script.routes)):
            self._height = _LOWEST + _APART * list(model.platforms).index(platform)

    def steer(self, position: Vector, now: float) -> Vector | None:
        """The velocity to fly at, once it has had a phase."""
        self.position, home = position, self.sortie.chart.home
        if home:
            self.sortie.point = moved(home, position[0] - self._pad[0], position[1] - self._pad[1])
        steered_at, self._steered_at = self._steered_at, now
        if self.course is None:
            return None
        velocity = eased(self.course.velocity(position, now), self._climb, now - steered_at)
        self._climb = velocity[2]
        if self.sortie.waypoint and self.sortie.phase:
            self.sortie.waypoint = min(self.course.passed + 1, len(self.sortie.phase.route))
        return velocity

    def is_done(self, at: float) -> bool:
        """With its phase, at this time of the mission."""
        leg = self.sortie.leg
        has_arrived = self.course is None or not self.course.left
        if leg is None or not self._is_timed:
            return has_arrived
        return has_arrived and at >= leg.end

    def enter(self, now: float) -> None:
        """Set out on the sortie's new phase. After the last it keeps its course, which holds it on the ground."""
        leg = self.sortie.leg
        if leg is None:
            return
        key = self.sortie.platform, leg.phase.name
        scripted = self.inherited.pop(self.sortie.index, self._script.routes.get(key))
        self.is_on_script = bool(scripted)
        if scripted:
            self.sortie.waypoint = 0
        start = self.course.end if self.course and not self.course.left else self.position
        points = _resolved(start, scripted or self._from_model(leg))
        if scripted and self._height is not None and points[-1][2] > 0:
            self._height = points[-1][2]
        self._is_timed = not (scripted or self.sortie.waypoint or (points and points[-1][2] <= 0))
        speed = (leg.phase.speed or self.sortie.chart.speed) if self.sortie.waypoint else 0.0
        self.course = FlightPath(self.position, points, now, (leg.end - leg.start) * self._seconds, speed)

    def stay(self, now: float) -> None:
        """While it waits for a new plan to begin."""
        if self.course and self.course.left:
            self.course = FlightPath(self.position, [], now, 0.0)

    def _from_model(self, leg: Leg) -> list[Waypoint]:
        """A plan ends on the ground, unless the script gives its last phase a height."""
        given = self._script.heights.get((self.sortie.platform, leg.phase.name))
        self._height = given or self._height
        lands = given == 0 or (given is None and self._height is not None and self.sortie.is_in_last_phase)
        route = leg.path.points[1:] if leg.path else ()
        waypoints: list[Waypoint] = [(*self._in_world(point), self._height) for point in route]
        if lands:
            waypoints.append((None, None, 0.0))
        elif not route and self._height is not None:
            waypoints.append((None, None, self._height))
        return waypoints

    def _in_world(self, point: Point) -> tuple[float, float]:
        east, north = east_north(self.sortie.chart.home or point, point)
        return self._pad[0] + east, self._pad[1] + north


def _resolved(start: Vector, waypoints: Sequence[Waypoint]) -> list[Vector]:
    points = [start]
    for waypoint in waypoints:
        east, north, up = (last if value is None else value for value, last in zip(waypoint, points[-1], strict=True))
        points.append((east, north, up))
    return points[1:]


class _Rest(NamedTuple):
    """What is left of a route of the script's."""

    phase: str
    own: list[Waypoint]
    for_another: list[Waypoint]  # from where it was left, and at the height that the other is flying at


def hand_over(model: Model, switches: str, plans: Mapping[str, Plan], crafts: Mapping[str, Craft]) -> None:
    """Pass on what is left of the script's routes. Call it before the sorties switch to `plans`.

    A `rest_of` takes it. Without one, a platform whose new plan begins with the phase that it is in goes on with its
    route. If the phase that an alternative's `when` names is dropped, the first platform to have a phase of that name
    flies what was left.
    """
    rests = {}
    for platform, craft in crafts.items():
        if craft.is_on_script and craft.course and craft.course.left and craft.sortie.phase:
            level = [(east, north, None) for east, north, _ in (craft.position, *craft.course.left)]
            rests[platform] = _Rest(craft.sortie.phase.name, [*craft.course.left], [*level])
    names = {platform: [phase.name for phase in plan.phases] for platform, plan in plans.items()}
    for platform, plan in plans.items():
        inherited = crafts[platform].inherited = {}
        if platform in rests and names[platform][:1] == [rests[platform].phase]:
            inherited[0] = rests[platform].own
        for place, phase in enumerate(plan.phases):
            if phase.work and (rest := rests.get(phase.work.platform)):
                inherited[place] = rest.own if phase.work.platform == platform else rest.for_another
    taken = {phase.work.platform for plan in plans.values() for phase in plan.phases if phase.work}
    for switch in switches_called(model, switches):
        for lame, name in switch.when:
            is_dropped = lame in rests and rests[lame].phase == name and name not in names.get(lame, [name])
            helper = next((platform for platform in switch.plans if name in names[platform]), None)
            if is_dropped and helper and lame not in taken:
                inherited, place = crafts[helper].inherited, names[helper].index(name)
                inherited[place] = [*inherited.get(place, []), *rests[lame].for_another]
