"""Read places, homes and routes."""

from __future__ import annotations

from ...model.errors import unknown_name
from ...model.geography import Point
from ...model.mission import Model, Phase
from ...model.route import HOME, Nearest, Places, Route, Stop
from ..document import Node, named

POINT_LIMIT = 5000
REPORTED = "reported"


def read_point(node: Node) -> Point:
    if not isinstance(node.value, list) or len(node.value) != 2:
        node.refuse(f"{node.key}: expected [latitude, longitude], in degrees and with no height")
        return Point(0.0, 0.0)
    point = Point(*(value.number(signed=True) for value in node.value))
    if not point.is_on_earth:
        node.refuse(f"{node.key}: the latitude comes first, within 90 degrees, and then the longitude, within 180")
    return point


def read_places(node: Node) -> dict[str, Point | None]:
    return {
        name: None if place.value == REPORTED else read_point(place) for name, place in named(node, "place").items()
    }


def read_homes(platforms: Node, places: Places) -> dict[str, str]:
    nodes = {name: node["home"] for name, node in platforms.entries().items() if node["home"]}
    return {name: node.choice("place", places, HOME) for name, node in nodes.items()}


def read_route(node: Node, places: Places) -> Route:
    stops = [node] if isinstance(node.value, (str, dict)) else node.items()
    if not 1 <= len(stops) <= POINT_LIMIT:
        node.refuse(f"route: expected 1 to {POINT_LIMIT} points or places")
    elif len(stops) == 2 and all(_is_bare_number(stop, places) for stop in stops):
        node.refuse("route: a point is a list in the list, as in [[47.4, 8.54]]")
        return (HOME,)
    return tuple(_stop(stop, places) for stop in stops)


def _is_bare_number(node: Node, places: Places) -> bool:
    return isinstance(node.value, str) and node.value not in places and node.value.strip("+-.0123456789") == ""


def _stop(node: Node, places: Places) -> Stop:
    if not isinstance(node.value, dict):
        return _place(node, places)
    options = node.fields(("nearest",))["nearest"].one_or_more()
    if node["nearest"] and not options:
        node.refuse("nearest: expected at least one point or place")
    return Nearest(tuple(_place(option, places) for option in options))


def _place(node: Node, places: Places) -> Point | str:
    if isinstance(node.value, list):
        return read_point(node)
    name = node.text(HOME)
    if name != HOME and name not in places:
        node.refuse(unknown_name("place", name, places))
    return name


def check_flyable(node: Node, phase: Phase, model: Model, platform: str) -> None:
    """That a platform can time this phase's route, before anything has been reported."""
    chart, vehicle = model.charts[platform], model.platforms[platform]
    if vehicle.name and not (phase.speed or vehicle.speed):
        node.refuse(f"a route needs a speed: give the vehicle {vehicle.name} one, such as '12 m/s'")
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
