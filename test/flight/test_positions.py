"""A vehicle that reports where it is, as a real one flies: late, with noise, cutting corners."""

import math
import random
from itertools import pairwise

import pytest
from support import model_of
from support.fleets import Fleet

from pm_reliability import InputError
from pm_reliability.flight.ground.station import GroundStation
from pm_reliability.flight.memory import Memory
from pm_reliability.formats.logs.plain_data import reader_of, to_plain

SPEED = 10.0
METRE = 360 / (2 * math.pi * 6_371_008.8)  # in degrees, at the equator
LANES = [(east, north) for lane in range(8) for north in [20 * lane] for east in (500, 900)[:: -1 if lane % 2 else 1]]


def degrees(east, north):
    return [1 + north * METRE, 30 + east * METRE / math.cos(math.radians(1))]


def route(*points, name="search"):
    return {"name": name, "task": "fly", "route": [degrees(*point) for point in points]}


def wait(seconds, name):
    return {"name": name, "task": "fly", "duration": seconds}


def model(*phases, home=None, back=None):
    back = {"name": "back", "task": "fly", "route": ["home"], **(back or {})}
    components = {"motors": {"rate": 1e-9}, "charge": {"endurance": {"mean": 3600, "sd": 180}}}
    return model_of(
        {
            "format": 1,
            "vehicles": {"v": {"speed": SPEED, "components": components, "tasks": {"fly": {"or": list(components)}}}},
            "platforms": {"p": {"vehicle": "v"}},
            "mission": {
                "threshold": 1e-3,
                "places": {"home": home or degrees(0, 0)},
                "plans": {"p": {"phases": list(phases)}},
                "alternatives": [{"name": "return", "plans": {"p": {"phases": [back]}}}],
            },
        }
    )


class Flight:
    def __init__(self, model, noise=0.0, start=True):
        self.fleet, self.here, self._noise = Fleet(model), (0.0, 0.0), noise
        self.vehicle, self._chance = self.fleet.nodes["p"], random.Random(1)
        self.report()
        if start:
            self.fleet.start("p")

    def report(self):
        seen = [metres + self._chance.gauss(0, self._noise) for metres in self.here]
        self.fleet.tell("p", "position", point=tuple(degrees(*seen)))

    def hover(self, seconds):
        for _ in range(seconds):
            self.fleet.time += 1
            self.report()

    def fly(self, *points, speed=SPEED, cut=0.0, seen=True):
        """It turns to the next point when it is `cut` metres from this one."""
        for point in points:
            while (left := math.dist(self.here, point)) > (cut if point != points[-1] else 0) + 1e-6:
                share = min(speed / left, 1)
                self.here = tuple(a + share * (b - a) for a, b in zip(self.here, point, strict=True))
                self.fleet.time += 1
                if seen:
                    self.report()

    def left(self, node="p", alternative=None):
        """The seconds of the plan that are left, as a node has it."""
        figures = self.fleet.figures(node)
        figures = figures.alternative(alternative) if alternative else figures
        return figures.flight.timeline["p"][-1].end - figures.flight.at


def seconds(*points):
    return sum(math.dist(*pair) for pair in pairwise(points)) / SPEED


@pytest.mark.parametrize("reported", [False, True])
@pytest.mark.parametrize(("speed", "cut", "noise"), [(10, 0, 0), (5, 12, 2), (14, 35, 1)])
def test_the_time_left_follows_the_real_flight(reported, speed, cut, noise):
    flight = Flight(model(route(*LANES), wait(60, "land")), noise)
    if reported:
        flight.fleet.tell("p", "phase", label="search")
    for flown in range(1, len(LANES) - 1, 2):  # to the middle of each lane
        middle = (700, LANES[flown][1])
        flight.fly(*LANES[max(flown - 2, 0) : flown], middle, speed=speed, cut=cut)
        planned, way_home = seconds(middle, *LANES[flown:]), seconds(middle, (0, 0))
        if speed >= SPEED:
            assert flight.left() == pytest.approx(planned + 60, abs=1.5)
            assert flight.left(alternative="return") == pytest.approx(way_home, abs=1)
        elif flown > 1:  # it has been slow both ways; only the short steps between the lanes are not known to be
            assert flight.left() == pytest.approx(planned * SPEED / speed + 60, rel=0.1)
            assert flight.left(alternative="return") == pytest.approx(way_home * SPEED / speed, rel=0.1)
    assert len(flight.vehicle.cycle.positions) <= 2


def test_the_ground_station_and_a_restart_have_the_same_time_left():
    flight = Flight(model(route((1000, 0)), wait(100, "inspect"), route((0, 0), name="inbound")))
    flight.fly((1000, 0), speed=4)
    flight.hover(30)
    flight.fleet.wait(1)
    assert flight.left() == pytest.approx(69 + 100, abs=6) and flight.left(None) == pytest.approx(flight.left())
    memory = reader_of(Memory)(to_plain(flight.vehicle.memory()))
    before, run = flight.left(), flight.vehicle.identity
    flight.fleet.launch("p")
    flight.fleet.nodes["p"].identity = run
    flight.fleet.nodes["p"].restore(memory)
    assert flight.left() == pytest.approx(before)


def test_it_hovers_a_little_way_from_the_end_of_a_route():
    flight = Flight(model(route((1000, 0)), wait(100, "inspect")))
    flight.fly((950, 40))
    flight.hover(60)
    assert flight.left() == pytest.approx(50, abs=3)


@pytest.mark.parametrize(("speed", "is_slow"), [(10, False), (8, False), (5, True), (0.5, False)])
def test_it_warns_when_it_is_much_slower_than_the_model(speed, is_slow):
    flight = Flight(model(route((2000, 0))), noise=1)
    flight.fly((40 * speed, 0), speed=speed)
    flight.fleet.wait(1)
    assert any("under the model's 10 m/s" in warning for warning in flight.fleet.advisory("p").warnings) == is_slow
    flight.fly((1000, 0))
    flight.fleet.wait(1)
    assert not flight.fleet.advisory("p").warnings


def test_a_skipped_part_and_a_part_flown_again():
    corners = [(1000, 0), (1000, 1000), (0, 1000), (0, 0)]
    flight = Flight(model(route(*corners)))
    flight.fly((300, 0), (900, 1000), (500, 1000))
    assert flight.left() == pytest.approx(150, abs=1)
    flight.fly((1000, 100), (1000, 400))
    assert flight.left() == pytest.approx(260, abs=1)


def test_it_is_followed_from_one_part_of_a_phase_to_any_other():
    parts = route((1000, 0)), wait(300, "search"), route((1000, 1000)), wait(200, "search"), route((0, 1000), (0, 0))
    flight = Flight(model(*parts))
    flight.fleet.tell("p", "phase", label="search")
    flight.fly((1000, 0))
    flight.hover(20)
    flight.fly((1000, 500))  # the hold is cut short
    assert flight.left() == pytest.approx(50 + 200 + 200, abs=1)
    flight.fly((700, 1000), (400, 1000))  # the next is skipped
    assert flight.left() == pytest.approx(140, abs=1)
    flight.fly((200, 0), (400, 0))  # the mission is begun again
    assert flight.left() == pytest.approx(60 + 300 + 100 + 200 + 200, abs=1)


def test_backing_up_on_the_way_out_is_not_the_way_back():
    flight = Flight(model(route((2000, 0), (0, 0))))
    flight.fly((800, 0), (700, 0), (900, 0))
    assert flight.left() == pytest.approx(310, abs=1)


def test_a_turn_that_is_cut_short_leads_on_to_the_next_route():
    flight = Flight(model(route((2000, 0)), route((0, 0), name="inbound")))
    flight.fly((1800, 0), (1000, 0))
    assert flight.left() == pytest.approx(100, abs=1)


def test_being_blown_back_far_from_the_end_of_a_route_does_not_finish_it():
    flight = Flight(model(route((3000, 0)), route((0, 0), name="inbound")))
    flight.fly((1000, 0), (400, 0))
    assert flight.left() == pytest.approx(260 + 300, abs=1)


def test_lanes_as_narrow_as_its_reach_are_flown_one_by_one():
    flight = Flight(model(route(*LANES), wait(60, "land")), noise=3.0)
    for flown in range(1, len(LANES), 2):
        middle = (700, LANES[flown][1])
        flight.fly(*LANES[max(flown - 2, 0) : flown], middle, speed=7)
        assert flight.vehicle.cycle.positions[-1].waypoint == flown + 1


def test_parts_of_one_phase_need_no_reports():
    flight = Flight(model(route((500, 0)), wait(40, "search"), route((500, 500)), wait(60, "land")))
    flight.fleet.tell("p", "phase", label="search")
    flight.fly((500, 0), speed=5)
    flight.hover(40)
    flight.fly((500, 200))
    flight.fleet.tell("p", "phase", label="search")
    assert flight.left() == pytest.approx(30 + 60, abs=1)


@pytest.mark.parametrize("phase", [route((3000, 0), (0, 0)), wait(900, "search")])
def test_a_lost_position_never_makes_the_way_home_shorter(phase):
    flight = Flight(model(phase))
    flight.fly((3000, 0), (2000, 0))
    assert flight.left(alternative="return") == pytest.approx(200, abs=1)
    flight.fly((1400, 0), seen=False)
    flight.fleet.wait(2)
    for node in ("p", None):
        assert flight.left(node, "return") == pytest.approx(262, abs=1)
        assert any("position of p is lost" in warning for warning in flight.fleet.advisory(node).warnings)
    flight.fly((1000, 0))
    assert flight.left(alternative="return") == pytest.approx(100, abs=1)


def test_a_lost_position_stops_the_progress_along_a_route():
    flight = Flight(model(route((1000, 0), (1000, 1000))))
    flight.fly((500, 0))
    flight.fly((1000, 0), (1000, 400), seen=False)
    assert flight.left() == pytest.approx(150, abs=1)
    flight.fly((1000, 420))
    assert flight.left() == pytest.approx(58, abs=1)


def test_one_position_is_flown_on_from():
    flight = Flight(model(route((1000, 0))))
    flight.fleet.time += 20
    flight.here = (100, 0)
    flight.report()
    flight.fleet.time += 30
    assert flight.left() == pytest.approx(60)


def test_a_home_that_only_the_vehicle_knows():
    generic = model(wait(900, "mission"), home="reported", back={"otherwise": 180})
    flight = Flight(generic)
    flight.fly((0, 700))
    assert flight.left(alternative="return") == pytest.approx(70, abs=0.1)
    flight.fleet.tell("p", "home", point=tuple(degrees(0, 300)))
    assert flight.left(alternative="return") == pytest.approx(40, abs=0.1)

    fleet = Fleet(generic)  # first heard in the air
    fleet.start("p")
    fleet.wait(5)
    fleet.tell("p", "position", point=tuple(degrees(0, 700)))
    figures = fleet.figures("p").alternative("return")
    assert figures.flight.timeline["p"][-1].end - figures.flight.at == pytest.approx(180)


def test_a_position_told_to_the_ground_station_reaches_the_vehicle():
    flight = Flight(model(wait(900, "mission")))
    flight.fleet.wait(10)
    flight.fleet.tell(None, "position", "p", point=tuple(degrees(400, 0)))
    flight.fleet.wait(3)
    assert flight.left("p", "return") == flight.left(None, "return") == pytest.approx(40, abs=0.1)


@pytest.mark.parametrize("point", [(0.0, 0.0), (math.nan, 8.0), (95.0, 8.0), ()])
def test_no_position(point):
    with pytest.raises(InputError, match="position of p"):
        Flight(model(wait(900, "mission"))).fleet.tell("p", "position", point=point)


def test_a_position_is_not_lost_between_two_states_of_a_vehicle_that_is_not_silent():
    flight = Flight(model(route((3000, 0))))
    ground = flight.fleet.nodes[None] = GroundStation(
        flight.fleet.model, flight.fleet.nodes[None].identity, link_timeout=60
    )
    flight.fly((500, 0))
    flight.fleet.wait(2)
    now = flight.fleet.now(None)
    assert not ground.situation(now + 10).unlocated
    assert ground.situation(now + 61).unlocated == {"p"}
