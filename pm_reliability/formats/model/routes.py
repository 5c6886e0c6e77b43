"""Read places, homes and routes."""

from __future__ import annotations

from collections.abc import Sequence

from ...model.errors import unknown_name
from ...model.geography import Point, distance
from ...model.mission import Model, Phase, VehicleType
from ...model.route import HOME, Nearest, Places, Route, Stop
from ..document import Node, named
from .limits import POINT_LIMIT

REPORTED = "reported"
RALLY = "rally"  # the rally points of a platform's mission file
_FAR = 100e3  # metres


def read_point(node: Node) -> Point:
    what = node.key or "a point"
    if not isinstance(node.value, list) or len(node.value) != 2:
        node.refuse(f"{what}: expected [latitude, longitude], in degrees with a decimal point, and with no height")
        return Point(0.0, 0.0)
    point = Point(*(value.number(signed=True) for value in node.value))
    if not point.is_on_earth:
        node.refuse(f"{what}: the latitude comes first, within 90 degrees, and then the longitude, within 180")
        return Point(0.0, 0.0)
    return point


def read_places(node: Node) -> dict[str, Point | None]:
    return {
        name: None if place.value == REPORTED else read_point(place) for name, place in named(node, "place").items()
    }


def read_homes(platforms: Node, places: Places) -> dict[str, str]:
    homes = {}
    for name, node in platforms.entries().items():
        given = node["home"].value
        if isinstance(given, list) or (given == REPORTED and REPORTED not in places):
            node["home"].refuse("home: expected the name of a place; put this under the mission's places")
            homes[name] = ""
        elif node["home"]:
            homes[name] = node["home"].choice("place", places)
    return homes


def read_route(node: Node, model: Model, platforms: Sequence[str]) -> Route:
    """`platforms` are those that may fly it."""
    stops = [node] if isinstance(node.value, (str, dict)) else node.items()
    if not 1 <= len(stops) <= POINT_LIMIT:
        node.refuse(f"route: expected 1 to {POINT_LIMIT} points or places")
    elif _is_bare_point(node, model.places):
        return (HOME,)
    return tuple(_stop(stop, model, platforms) for stop in stops)


def _is_bare_point(node: Node, places: Places) -> bool:
    """Whether a list of stops is really one point, which is then refused."""
    values = [item.value for item in node.value] if isinstance(node.value, list) else []
    numbers = [value for value in values if isinstance(value, str) and not value.strip("+-.0123456789")]
    if len(values) != 2 or len(numbers) != 2 or any(number in places for number in numbers):
        return False
    node.refuse(f"{node.key}: a point is a list in the list, as in [[47.4, 8.54]]")
    return True


def _stop(node: Node, model: Model, platforms: Sequence[str]) -> Stop:
    if isinstance(node.value, dict):
        options = node.fields(("nearest",))["nearest"].one_or_more()
        if node["nearest"] and not options:
            node.refuse("nearest: expected at least one point or place")
        elif _is_bare_point(node["nearest"], model.places):
            return HOME
    elif _is_rally(node, model):
        options = [node]
    else:
        return _place(node, model, platforms)
    places: list[Point | str] = []
    for option in options:
        places += _rally(option, model, platforms) if _is_rally(option, model) else [_place(option, model, platforms)]
    return Nearest(tuple(places))


def _place(node: Node, model: Model, platforms: Sequence[str]) -> Point | str:
    if isinstance(node.value, list):
        point = read_point(node)
        if platforms:
            warn_if_mistyped(node, "this point", point, model.charts[platforms[0]].home)
        return point
    name = node.text(HOME)
    if name != HOME and name not in model.places:
        node.refuse(unknown_name("place", name, dict.fromkeys([HOME, *model.places])))
    return name


def _is_rally(node: Node, model: Model) -> bool:
    return node.value == RALLY and RALLY not in model.places


def _rally(node: Node, model: Model, platforms: Sequence[str]) -> list[str]:
    """A vehicle knows only its own, so a role has those that are in the files of all who can take it."""
    owned = [
        {point: name for name, point in model.places.items() if name.startswith(f"{platform}.{RALLY}_")}
        for platform in platforms
    ]
    if not owned:
        return [HOME]
    common = [name for point, name in owned[0].items() if all(point in points for points in owned)]
    if not common and len(platforms) == 1:
        node.refuse(f"{RALLY}: {platforms[0]} has no mission file with rally points, and no place has that name")
    elif not common:
        node.refuse(f"{RALLY}: no rally point is in the mission files of all of {', '.join(platforms)}")
    return common


def check_speed(node: Node, phase: Phase, vehicle: VehicleType) -> None:
    if vehicle.name and not (phase.speed or vehicle.speed):
        node.refuse(f"a route needs a speed: give the vehicle {vehicle.name} one, such as '12 m/s'")


def check_flyable(node: Node, phase: Phase, model: Model, platform: str) -> None:
    """That a platform can time this phase's route, before anything has been reported."""
    chart = model.charts[platform]
    check_speed(node, phase, model.platforms[platform])
    if not chart.home_name:  # the one that it names has been refused
        return
    if chart.home_name not in model.places:
        node.refuse(f"a route needs a start: add '{HOME}' to the mission's places, or give {platform} a home")
    elif chart.home is None and not phase.duration:
        node.refuse(f"the home of {platform} is {REPORTED}, so a route needs 'otherwise': its duration until then")
    for name in _names(phase.route):
        if name != chart.home_name and name in model.places and model.places[name] is None:
            node.refuse(f"the place {name!r} is {REPORTED}, but only its own home can be reported by {platform}")


def _names(route: Route) -> list[str]:
    options = (option for stop in route for option in (stop.options if isinstance(stop, Nearest) else [stop]))
    return [option for option in options if isinstance(option, str)]


def warn_of_places(places: Node, model: Model) -> None:
    home = next(filter(None, (chart.home for chart in model.charts.values())), None)
    for name, node in places.entries().items():
        if point := model.places[name]:
            warn_if_mistyped(node, name, point, home)


def warn_if_mistyped(node: Node, what: str, point: Point, home: Point | None) -> None:
    """Of a point that is far from home, and would be near but for a common slip."""
    if home is None or (given := distance(home, point)) < _FAR:
        return
    far = f"{what} is {given / 1000:,.0f} km from home"
    latitude, longitude = point
    slips = {
        Point(longitude, latitude): "the other way round; in both, the latitude comes first",
        Point(-latitude, longitude): "with the other sign of its latitude; south is negative",
        Point(latitude, -longitude): "with the other sign of its longitude; west is negative",
    }
    meant = min(slips, key=lambda other: distance(home, other))
    if point == (0, 0):
        node.warn(f"{far}, at 0, 0, as from a receiver with no fix")
    elif distance(home, meant) < min(given / 10, _FAR):
        node.warn(f"{far}, and {distance(home, meant) / 1000:.1f} km {slips[meant]}")
