"""The map, as the live page serves it. Lengths are checked with its own scale bar."""

import json
import math
import re
from xml.etree import ElementTree

import pytest
from support import CASES, SURVEY, model_of
from support.pages import moment, searchers, serving

from pm_reliability import load_model
from pm_reliability.decision.inhibits import Code
from pm_reliability.model.geography import Point
from pm_reliability.model.observation import Kind, Observation
from pm_reliability.views.trails import Trails

CORRIDOR = load_model(CASES / "corridor.yaml")
DEGREE = 111_195.08  # metres, along a great circle


class Drawing:
    def __init__(self, *moments, size=(700, 500)):
        with serving(moments[0].model) as page:
            for one in moments:
                page.show(one.advisory, one.situation, 2.0)
            self.has_map, text = json.loads(page.state())["has_map"], page.map(*size)
        self._parts = list(ElementTree.fromstring(text)) if text else []

    def find(self, kind):
        return [part for part in self._parts if kind in part.get("class", "").split()]

    def lines(self, kind):
        return [[numbers(pair) for pair in line.get("points").split()] for line in self.find(kind)]

    @property
    def labels(self):
        return {part.text for part in self._parts if part.tag.endswith("text")}

    @property
    def places(self):
        return {part[0].text: [float(part.get(axis)) + 4 for axis in "xy"] for part in self.find("place")}

    @property
    def vehicles(self):
        """By their titles: x, y and the heading."""
        return {part[-1].text: numbers(part.get("transform")) for part in self.find("vehicle")}

    def metres(self, start, end):
        """East and north."""
        length, unit = self.find("scale-name")[0].text.split()
        bar = float(re.search(r"h([\d.]+)", self.find("scale")[0].get("d"))[1])
        scale = float(length) * {"m": 1, "km": 1000}[unit] / bar
        return [(end[0] - start[0]) * scale, (start[1] - end[1]) * scale]


def numbers(text):
    return [float(number) for number in re.findall(r"-?[\d.]+", text)]


def out_and_back(places, outbound=None):
    back = {"name": "back", "task": "fly", "route": ["home"], "otherwise": 180}
    outbound = outbound or {"route": ["far"], "otherwise": 600}
    mission = {
        "threshold": 1e-3,
        "plans": {"p": {"phases": [{"task": "search", **outbound}, back]}},
        "alternatives": [{"name": "return", "plans": {"p": {"phases": [back]}}}],
        "places": places,
    }
    parts = {"motors": {"rate": 1e-12}, "camera": {"rate": 1e-12}}
    vehicle = {"speed": 10, "components": parts, "tasks": {"fly": "motors", "search": "camera"}}
    return model_of({"format": 1, "vehicles": {"v": vehicle}, "platforms": {"p": {"vehicle": "v"}}, "mission": mission})


@pytest.mark.parametrize("length", [50, 50_000])
@pytest.mark.parametrize("home", [(47.4, 8.54), (-16.8, 179.9999), (69.7, -0.0001)], ids=["alps", "fiji", "greenwich"])
def test_a_route_fills_the_map_to_scale_with_north_up(home, length):
    east, north = 0.8 * length, 0.6 * length
    narrowing = math.cos(math.radians(home[0] + north / 2 / DEGREE))
    far = [home[0] + north / DEGREE, math.remainder(home[1] + east / DEGREE / narrowing, 360)]
    drawing = Drawing(moment(out_and_back({"home": home, "far": far}), length / 40))
    start, end, (*vehicle, heading) = drawing.places["home"], drawing.places["far"], drawing.vehicles["p: estimated"]
    assert drawing.metres(start, end) == pytest.approx([east, north], rel=0.01)
    assert drawing.metres(start, vehicle) == pytest.approx([east / 4, north / 4], rel=0.02)
    assert heading == pytest.approx(53, abs=1) and math.dist(start, end) > 350
    assert drawing.lines("flown") == [[pytest.approx(start), vehicle]]
    assert drawing.lines("ahead") == [[vehicle, pytest.approx(end), pytest.approx(start)]]
    assert {"p", "home", "far", "N"} <= drawing.labels


def test_the_way_out_leads_from_the_vehicle_to_the_nearer_place():
    drawing = Drawing(moment(CORRIDOR, 500, [{"at": 500, "failed": "uav1.gps"}]))
    assert drawing.lines("way-out") == [
        [drawing.vehicles["uav1: estimated"][:2], pytest.approx(drawing.places["field"])]
    ]
    assert drawing.find("dropped") and not drawing.find("ahead")
    assert not Drawing(moment(CORRIDOR, 500)).find("way-out")


def test_a_helper_is_led_through_the_lanes_that_it_takes_over():
    model = model_of(searchers(["a", "b"]))
    before = Drawing(moment(model, 300))
    after = Drawing(moment(model, 300, [{"at": 300, "failed": "a.camera"}]))
    (own_a, own_b), (lame, helper) = before.lines("ahead"), after.lines("way-out")
    assert lame == [own_a[0], own_a[-1]] and helper == own_b[:-1] + own_a


def test_a_home_that_is_only_reported():
    model = out_and_back({"home": "reported"}, {"duration": 600})
    failed = [{"at": 50, "failed": "p.camera"}]
    nothing = Drawing(moment(model, 60, failed))
    assert not nothing.has_map and not nothing.labels

    seen = [*failed, {"at": 60, "platform": "p", "position": [10.01, 20]}]
    homeless = Drawing(moment(model, 60, seen))
    assert homeless.has_map and list(homeless.vehicles) == ["p: reported"] and not homeless.find("goal")

    drawing = Drawing(moment(model, 60, [{"at": 0, "platform": "p", "home": [10, 20]}, *seen]))
    ((vehicle, home),) = drawing.lines("way-out")
    assert home == pytest.approx(drawing.places["home"])
    assert drawing.metres(home, vehicle) == pytest.approx([0, 0.01 * DEGREE], abs=10)


def test_the_waypoints_show_before_the_vehicle_is_located():
    model = out_and_back({"home": "reported"}, {"route": [[10, 20], [10.01, 20]], "otherwise": 600})
    drawing = Drawing(moment(model, 0))
    assert drawing.has_map and not drawing.vehicles
    assert drawing.metres(*drawing.lines("ahead")[0]) == pytest.approx([0, 0.01 * DEGREE], abs=10)


def test_no_geography_no_map():
    drawing = Drawing(moment(load_model(SURVEY), 60))
    assert not drawing.has_map and not drawing.labels


def test_among_a_hundred_those_in_trouble_are_named():
    model = model_of(searchers([f"u{number}" for number in range(100)], columns=10))
    said = [
        {"at": 590, "platform": "u7", "position": [47.41, 8.62]},
        {"at": 600, "platform": "u55", "written_off": True},
    ]
    inhibits = (Code.SILENT.inhibit(platform="u81"),)
    drawing = Drawing(moment(model, 600, said, advise=False, unlocated=frozenset(["u7"]), inhibits=inhibits))
    assert len(drawing.vehicles) == 100
    assert {label for label in drawing.labels if label.startswith("u")} == {
        "u7: position lost",
        "u55: written off",
        "u81: silent",
    }


def test_the_trail_is_what_was_flown_and_a_lost_vehicle_is_where_it_was_last_seen():
    model = out_and_back({"home": [0, 20], "far": [0.05, 20]})
    detour = [(0, 0), (300, 0), (300, 300), (600, 300), (600, 600), (900, 600)]  # east and north
    seen = [
        {"at": 20 * step, "platform": "p", "position": [north / DEGREE, 20 + east / DEGREE]}
        for step, (east, north) in enumerate(detour)
    ]
    moments = [moment(model, said["at"], [seen[0], said], advise=False) for said in seen]
    drawing = Drawing(*moments, moment(model, 300, [seen[-1], {"at": 300, "platform": "p", "written_off": True}]))
    home, (trail,) = drawing.places["home"], drawing.lines("flown")
    assert [drawing.metres(home, pixel) for pixel in trail] == [pytest.approx(point, abs=5) for point in detour]
    assert drawing.vehicles["p: written off"][:2] == trail[-1]


def position(at, east, north):
    return Observation(at, Kind.POSITION, "p", point=Point(north / DEGREE, east / DEGREE))


def test_a_long_trail_keeps_its_corners_in_a_bounded_number_of_points():
    trails, corners = Trails(1.0), []
    for step in range(5000):
        lane, along = divmod(step, 250)
        said = position(step, 4 * (249 - along if lane % 2 else along), 50 * lane)
        trails.follow([said])
        if along in (0, 249):
            corners.append(said.point)
    kept = [fix.point for fix in trails.of("p").fixes]
    assert len(kept) <= 400 and set(corners) <= set(kept)


def test_one_position_that_is_repeated_is_no_stream_and_the_next_flight_starts_afresh():
    trails = Trails(1.0)
    for repeat in range(20):
        trails.follow([position(100 + repeat / 1000, 5, 5)])
    assert len(trails.of("p").fixes) == 1 and not trails.of("p").is_stream
    trails.follow([position(2, 0, 0)])
    assert [fix.at for fix in trails.of("p").fixes] == [2]
    trails.follow([])
    assert not trails.of("p").fixes
