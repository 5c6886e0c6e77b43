"""Routes on the equator and its meridians, where a degree is a 360th of the circle."""

import math

import pytest
from support import model_of

from pm_reliability import InputError
from pm_reliability.formats.model.observations import observations_from
from pm_reliability.model.geography import Point, between, distance
from pm_reliability.model.timeline import timeline

DEGREE = 2 * math.pi * 6_371_008.8 / 360  # metres
STEP = DEGREE / 100 / 10  # seconds for a hundredth of a degree, at 10 m/s


def fly(name, *stops, **more):
    return {"name": name, "task": "fly", "route": list(stops), **more}


MODEL = model_of(
    {
        "format": 1,
        "vehicles": {"v": {"speed": "10 m/s", "components": {"motor": {"rate": 1e-9}}, "tasks": {"fly": "motor"}}},
        "platforms": {"a": {"vehicle": "v"}, "b": {"vehicle": "v", "home": "field"}},
        "mission": {
            "threshold": 0.5,
            "places": {"home": [0, 10], "field": [0, 10.05]},
            "plans": {
                "a": {
                    "phases": [fly("out", [0, 10.02], [0, 10.04]), {"task": "fly", "duration": 60}, fly("in", "home")]
                },
                "b": {"phases": [fly("still", "field"), fly("slow", [0.01, 10.05], speed="5 m/s")]},
            },
            "alternatives": [
                {"name": "divert", "plans": {"a": {"phases": [fly("divert", {"nearest": ["home", "field"]})]}}},
                {"name": "relieve", "plans": {"a": {"phases": []}, "b": {"phases": [{"rest_of": "a"}]}}},
            ],
        },
    }
)


def durations(platform, at=0.0, *said):
    legs = timeline(MODEL, observations_from(said, MODEL), at, {})[platform]
    return [leg.end - max(leg.start, at) for leg in legs if leg.end > at]


def test_great_circles():
    assert distance(Point(0, 179.5), Point(0, -179.5)) == pytest.approx(DEGREE)
    assert distance(Point(89, 0), Point(89, 180)) == pytest.approx(2 * DEGREE)
    assert distance(Point(0, 0), Point(0, 180)) == pytest.approx(180 * DEGREE)
    assert between(Point(0, 179), Point(0, -179), 0.75) == pytest.approx((0, -179.5))


def test_a_route_lasts_its_length_over_the_speed_and_at_least_a_second():
    assert durations("a") == pytest.approx([4 * STEP, 60, 4 * STEP])
    assert durations("b") == pytest.approx([1, 2 * STEP])


@pytest.mark.parametrize(("flown", "left"), [(1, 1), (2.4, 2.4), (2.6, 2.4), (3.5, 1.5)])
def test_an_alternative_starts_where_the_platform_is(flown, left):
    at = flown * STEP
    assert durations("a", at, {"at": at, "switch": "divert"}) == pytest.approx([left * STEP])


def test_a_position_moves_the_rest_of_the_route():
    seen = {"at": 10, "platform": "a", "position": [0, 10.03]}
    assert durations("a", 10, seen)[0] == pytest.approx(3 * STEP)
    assert durations("a", 20, {**seen, "waypoint": 2})[0] == pytest.approx(STEP - 10)
    with pytest.raises(InputError, match="only 2 points"):
        durations("a", 10, {**seen, "waypoint": 3})


def test_a_position_in_a_phase_without_a_route_moves_only_what_follows():
    at = 4 * STEP + 10
    assert durations("a", at, {"at": at, "platform": "a", "position": [0, 10.06]}) == pytest.approx([50, 6 * STEP])


def test_work_is_taken_over_from_where_it_was_left():
    at = 3 * STEP  # b has finished, a hundredth of a degree north of the field
    way_there = math.hypot(1, 2) * STEP
    assert durations("b", at, {"at": at, "switch": "relieve"}) == pytest.approx([way_there + STEP], rel=1e-6)
    assert durations("a", at, {"at": at, "switch": "relieve"}) == []
