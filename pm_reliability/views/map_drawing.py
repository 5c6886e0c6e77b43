"""A scene as SVG, for the live page and the report alike. templates/map.css styles it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import TypeVar
from xml.etree.ElementTree import Element, SubElement, tostring

from ..model.geography import Point, east_north
from .map_labels import FAR, NEAR, Box, Room, width_of
from .scene import TROUBLES, Course, Line, Scene, Status
from .text import printable, shortened

Pixel = tuple[float, float]
Thing = TypeVar("Thing")
HUES = 6  # a fleet of up to this many has a colour for each platform
_CROWD = 12  # in a larger fleet, the platforms that need no attention are drawn small
_NAMED = 40  # and in one larger than this, without their names
_LETTERS = 22  # of the names in one label
_MARGIN = 38.0  # pixels, like those below
_ROW = 20.0  # of the key
_TOGETHER = 12.0  # marks that are this close share a label
_LEADER = 28.0  # a label that is further off is joined to its marker
_ARROW_SPACING = 110.0
_SMALLEST = 50.0  # metres across the map
_POINTER, _DOT = "M0,-12L9,10L0,5L-9,10Z", "M-7,0a7,7 0 1,0 14,0a7,7 0 1,0 -14,0"
_CROSS = "M-8,-8L8,8M8,-8L-8,8"


def hue(place: int, count: int) -> str:
    """The class that colours one of `count` platforms."""
    return f"hue{place if count <= HUES else 0}"


def draw(scene: Scene, width: int, height: int) -> str:
    """Empty if nothing has a place yet."""
    points = list(_points(scene))
    if not points:
        return ""
    svg = Element("svg", {"xmlns": "http://www.w3.org/2000/svg", "viewBox": f"0 0 {width} {height}", "role": "img"})
    svg.attrib.update({"class": "map crowded" if len(scene.courses) > _CROWD else "map", "aria-label": "Map"})
    land = _add(svg, "rect", "land", width=width)
    bottom = height - _draw_key(svg, scene, width, height)
    land.set("height", f"{bottom:g}")
    frame = _Frame(points, Box(0, 0, width, bottom))
    room = Room(Box(2, 2, width - 2, bottom - 2))
    _draw_scale_and_north(svg, frame, room, width, bottom)
    hues = {course.platform: hue(place, len(scene.courses)) for place, course in enumerate(scene.courses)}
    _draw_routes(svg, frame, room, scene.courses, hues)
    places = [(name, frame.pixel(point)) for name, point in scene.places]
    for name, (x, y) in places:
        _add(_add(svg, "rect", "place", x=x - 4, y=y - 4, width=8, height=8), "title", text=shortened(name, 200))
    vehicles = [(course, frame.pixel(course.point)) for course in scene.courses if course.point]
    vehicles.sort(key=lambda vehicle: not _stands_out(vehicle[0]))
    for course, pixel in reversed(vehicles):
        _draw_vehicle(svg, course, pixel, hues[course.platform])
        if _stands_out(course) or len(vehicles) <= _NAMED:
            room.keep_clear(*pixel, 12 if _stands_out(course) or len(vehicles) <= _CROWD else 6)
    _draw_labels(svg, room, vehicles, places, hues)
    return tostring(svg, encoding="unicode")


def _points(scene: Scene) -> Iterator[Point]:
    yield from (point for _, point in scene.places)
    for course in scene.courses:
        if course.point:
            yield course.point
        for line in (*course.flown, course.ahead, course.later, course.way_out or ()):
            yield from line


def _stands_out(course: Course) -> bool:
    return course.status in TROUBLES or course.way_out is not None


class _Frame:
    """Fits points into a box, with north up and one scale for both directions."""

    def __init__(self, points: Sequence[Point], box: Box) -> None:
        latitudes = [point.latitude for point in points]
        origin = Point((min(latitudes) + max(latitudes)) / 2, points[0].longitude)
        self._metres = {point: east_north(origin, point) for point in set(points)}
        easts, norths = zip(*self._metres.values(), strict=True)
        self._middle = (min(easts) + max(easts)) / 2, (min(norths) + max(norths)) / 2
        self._centre = (box.left + box.right) / 2, (box.top + box.bottom) / 2
        across = max(box.right - box.left - 2 * _MARGIN, _MARGIN) / max(max(easts) - min(easts), _SMALLEST)
        up = max(box.bottom - box.top - 2 * _MARGIN, _MARGIN) / max(max(norths) - min(norths), _SMALLEST)
        self.scale = min(across, up)  # pixels to a metre

    def pixel(self, point: Point) -> Pixel:
        east, north = self._metres[point]
        x, y = self._centre
        return x + (east - self._middle[0]) * self.scale, y - (north - self._middle[1]) * self.scale

    def pixels(self, line: Line) -> list[Pixel]:
        """Without the points that would not show."""
        kept: list[Pixel] = []
        for pixel in map(self.pixel, line):
            if not kept or math.dist(pixel, kept[-1]) >= 1:
                kept.append(pixel)
        return kept


def _add(parent: Element, tag: str, kind: str = "", text: str | None = None, **attributes: float | str) -> Element:
    written = {name: value if isinstance(value, str) else f"{value:.1f}" for name, value in attributes.items()}
    element = SubElement(parent, tag, {"class": kind, **written} if kind else written)
    element.text = text
    return element


def _add_line(parent: Element, kind: str, pixels: Sequence[Pixel]) -> None:
    if len(pixels) > 1:
        _add(parent, "polyline", kind, points=" ".join(f"{x:.1f},{y:.1f}" for x, y in pixels))


def _placed(pixel: Pixel, heading: float = 0.0) -> str:
    return f"translate({pixel[0]:.1f} {pixel[1]:.1f}) rotate({heading:.0f})"


def _draw_routes(svg: Element, frame: _Frame, room: Room, courses: Sequence[Course], hues: dict[str, str]) -> None:
    ways_out = {course.platform: frame.pixels(course.way_out) for course in courses if course.way_out}
    for pixels in ways_out.values():
        _add_line(svg, "glow", pixels)
        _add(svg, "circle", "goal", cx=pixels[-1][0], cy=pixels[-1][1], r=16)
        room.rather_avoid(pixels)
        room.keep_clear(*pixels[-1], 12)
    for course in courses:
        colour = hues[course.platform]
        for line in course.flown:
            _add_line(svg, f"flown {colour}", frame.pixels(line))
        _add_line(svg, "later", frame.pixels(course.later))
        ahead = frame.pixels(course.ahead)
        _add_line(svg, f"{'ahead' if course.way_out is None else 'dropped'} {colour}", ahead)
        if len(courses) <= _CROWD:
            room.rather_avoid(ahead)
    for platform, pixels in ways_out.items():
        _add_line(svg, f"way-out {hues[platform]}", pixels)
        for pixel, heading in _arrows(pixels):
            _add(svg, "path", f"arrow {hues[platform]}", d="M0,-6L5,5L-5,5Z", transform=_placed(pixel, heading))


def _arrows(pixels: Sequence[Pixel]) -> Iterator[tuple[Pixel, float]]:
    """In the middle of stretches that are long enough, and not too close together."""
    since = math.inf
    for (x, y), (next_x, next_y) in pairwise(pixels):
        length = math.hypot(next_x - x, next_y - y)
        since += length
        if length >= 36 and since >= _ARROW_SPACING:
            since = 0.0
            yield ((x + next_x) / 2, (y + next_y) / 2), math.degrees(math.atan2(next_x - x, y - next_y))


def _draw_marker(parent: Element, status: Status, heading: float | None, pixel: Pixel, colour: str) -> Element:
    marker = _add(parent, "g", f"vehicle {status.name.lower()} {colour}", transform=_placed(pixel, heading or 0.0))
    if status is Status.WRITTEN_OFF:
        _add(marker, "path", d=_CROSS)
        return marker
    if status in TROUBLES:
        _add(marker, "circle", r=14)
    _add(marker, "path", d=_DOT if heading is None else _POINTER)
    return marker


def _draw_vehicle(svg: Element, course: Course, pixel: Pixel, colour: str) -> None:
    marker = _draw_marker(svg, course.status, course.heading, pixel, colour + (" noted" if _stands_out(course) else ""))
    _add(marker, "title", text=f"{shortened(course.platform, 200)}: {course.status.value}")


def _draw_labels(
    svg: Element,
    room: Room,
    vehicles: Sequence[tuple[Course, Pixel]],
    places: Sequence[tuple[str, Pixel]],
    hues: dict[str, str],
) -> None:
    """Those that matter most come first, as some may find no room."""
    for _, pixel in places:
        room.keep_clear(*pixel, 5)
    for courses, pixel in _together(vehicles, _label_kind):
        first = courses[0]
        text = _listed([course.platform for course in courses])
        kind = hues[first.platform] if len(courses) == 1 else ""
        if first.status in TROUBLES:
            text, kind = f"{text}: {first.status.value}", "trouble"
        if _stands_out(first) or len(vehicles) <= _CROWD:
            _draw_label(svg, room, f"name {kind}", text, pixel, FAR)
        elif len(vehicles) <= _NAMED:
            _draw_label(svg, room, f"name minor {kind}", text, pixel, NEAR)
    for names, pixel in _together(places, lambda _: None):
        _draw_label(svg, room, "place-name", _listed(names), pixel, FAR if len(places) <= _CROWD else NEAR)


def _listed(names: Sequence[str]) -> str:
    if len(names) <= 3 and sum(map(len, names)) <= _LETTERS:
        return ", ".join(map(printable, names))
    return shortened(names[0], _LETTERS) + (f" and {len(names) - 1} more" if len(names) > 1 else "")


def _label_kind(course: Course) -> tuple[Status | None, bool]:
    return course.status if course.status in TROUBLES else None, _stands_out(course)


def _together(marks: Sequence[tuple[Thing, Pixel]], kind: Callable[[Thing], object]) -> list[tuple[list[Thing], Pixel]]:
    """Things of one kind that are drawn on top of each other."""
    groups: list[tuple[list[Thing], Pixel]] = []
    for thing, pixel in marks:
        for things, there in groups:
            if math.dist(pixel, there) < _TOGETHER and kind(things[0]) == kind(thing):
                things.append(thing)
                break
        else:
            groups.append(([thing], pixel))
    return groups


def _draw_label(svg: Element, room: Room, kind: str, text: str, pixel: Pixel, gaps: tuple[float, ...]) -> None:
    x, y = pixel
    box = room.take(text, x, y, gaps)
    if box is None:
        return
    nearest = min(max(x, box.left), box.right), min(max(y, box.top), box.bottom)
    if math.dist(nearest, pixel) > _LEADER:
        _add_line(svg, "leader", [pixel, nearest])
    anchor = "start" if box.left >= x else "end" if box.right <= x else "middle"
    _add(svg, "text", kind, text, x=nearest[0], y=box.bottom - 3).set("text-anchor", anchor)


def _draw_scale_and_north(svg: Element, frame: _Frame, room: Room, width: float, bottom: float) -> None:
    most = min(130.0, width / 4) / frame.scale
    power = 10.0 ** math.floor(math.log10(most))
    metres = max(step * power for step in (1, 2, 5) if step == 1 or step * power <= most)
    length = metres * frame.scale
    _add(svg, "path", "scale", d=f"M12,{bottom - 15:.1f}v6h{length:.1f}v-6")
    words = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
    _add(svg, "text", "scale-name", words, x=18 + length, y=bottom - 7)
    for x in range(12, round(18 + length + width_of(words)), 16):
        room.keep_clear(x, bottom - 11, 8)
    _add(svg, "path", "north", d="M0,-9L5,8L0,4L-5,8Z", transform=_placed((width - 16, 30)))
    _add(svg, "text", "scale-name", "N", x=width - 16, y=17).set("text-anchor", "middle")
    room.keep_clear(width - 16, 22, 18)


def _draw_key(svg: Element, scene: Scene, width: float, height: float) -> float:
    """Of what is on the map, along the bottom. Returns its height."""
    courses = scene.courses
    routed = [course for course in courses if len(set(course.ahead)) > 1]
    entries = [
        (("flown",), "flown", any(len(set(line)) > 1 for course in courses for line in course.flown)),
        (("ahead",), "ahead", any(course.way_out is None for course in routed)),
        (("glow", "way-out"), "recommended", any(course.way_out for course in courses)),
        (("dropped",), "present plan", any(course.way_out is not None for course in routed)),
        (("later",), "flown later", any(len(set(course.later)) > 1 for course in courses)),
        ((), "position by the plan", any(course.status is Status.ESTIMATED and course.point for course in courses)),
    ]
    key, x, y = _add(svg, "g", "key"), 4.0, _ROW * 0.7
    for kinds, words, is_shown in entries:
        if not is_shown:
            continue
        needed = 46 + width_of(words) * 0.85
        if x > 4 and x + needed > width:
            x, y = 4.0, y + _ROW
        for kind in kinds:
            _add_line(key, kind, [(x + 3, y), (x + 25, y)])
        if not kinds:
            _add(key, "circle", "hollow", cx=x + 20, cy=y, r=5)
        _add(key, "text", text=words, x=x + 34, y=y + 4)
        x += needed
    taken = y + _ROW / 2 if len(key) else 0.0
    key.set("transform", _placed((0, height - taken)))
    return taken
