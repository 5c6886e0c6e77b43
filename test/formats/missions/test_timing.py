"""What `plan` makes of each kind of item. A climb or a descent of 30 m takes 20 s, and 10 s more at the ground."""

import json
import math

import pytest
from pymavlink.dialects.v20 import all as mavlink
from support.missions import (
    BACK,
    DELAY,
    JUMP,
    LAND,
    LOITER,
    SPEED,
    STEP,
    TAKEOFF,
    TRANSITION,
    TURNS,
    UNLIMITED,
    UP,
    WAYPOINT,
    at,
    go,
    item,
    qgc,
    simple,
    wpl,
)

from pm_reliability.formats.missions.commands import INSTANT, UNTIMED, Command

both = pytest.mark.parametrize("form", [wpl, qgc])


@pytest.fixture
def plan(run, write):
    def plan(text, warning=""):
        status, output, errors = run("plan", write("mission", text), "--json")
        assert status == 0 and (warning in errors if warning else not errors), errors
        return json.loads(output)

    return plan


def outline(plan):
    return [phase.get("route") or pytest.approx(phase["duration"]) for phase in plan["phases"]]


def speeds(plan):
    return [phase.get("speed") for phase in plan["phases"] if "route" in phase]


@both
def test_waypoints_holds_and_a_return(plan, form):
    camera, region = item(206, 25, frame=2), item(195, to=(9, 9))
    loiter = item(LOITER, 60, to=(3, 4), height=30)
    read = plan(form(UP, go(0, 2), camera, go(0, 4, hold=15), region, loiter, item(DELAY, 5), BACK))
    assert outline(read) == [30, [at(0, 2), at(0, 4)], 15, [at(3, 4)], 65, ["home"], 30]
    assert [phase["name"] for phase in read["phases"]] == ["takeoff", *["mission"] * 5, "land"]
    assert read["places"] == {"home": at(0, 0)} and read["length"] == pytest.approx((4 + 3 + 5) * STEP)


@pytest.mark.parametrize(("form", "usual"), [(wpl, None), (qgc, 5)])
def test_a_speed_lasts_until_it_is_changed_or_the_return(plan, form, usual):
    slow, throttle, reset = item(SPEED, 1, 3), item(SPEED, 1, -1, 50), item(SPEED, 1, -2)
    read = plan(form(UP, go(0, 1), slow, go(0, 2), throttle, go(0, 3), reset, go(0, 4), slow, go(0, 5), BACK))
    assert speeds(read) == [usual, 3, usual, 3, usual] and read["phases"][2]["route"] == [at(0, 2), at(0, 3)]


@both
@pytest.mark.parametrize(
    ("items", "expected"),
    [
        ([go(0, 1, height=60), BACK], [50, [at(0, 1)], ["home"], 50]),
        ([item(TAKEOFF, height=430, frame=0), item(LAND, to=(0, 1))], [30, [at(0, 1)], 30]),
        ([item(TAKEOFF, to=(1, 0), height=30), go(0, 1, height=0), item(LAND)], [30, [at(1, 0), at(0, 1)], 30]),
        ([UP, item(WAYPOINT, 5, height=60), item(LAND)], [30, 25, 50]),
        ([UP, item(31, to=(0, 1), height=90), item(LAND)], [30, [at(0, 1)], 40, 70]),
        ([item(SPEED, 2, 3), item(SPEED, 3, 0.5), UP, item(LAND)], [20, 70]),
        ([UP, item(LAND, to=(0, 1)), item(DELAY, 100), UP, BACK], [30, [at(0, 1)], 30, 130, ["home"], 30]),
        ([UP, go(0, 1), item(179, 1), go(0, 2), BACK], [30, [at(0, 1), at(0, 2)], [at(0, 1)], 30]),
        ([UP, item(LAND, to=(0, 1)), item(189), go(5, 5), item(LAND)], [30, [at(0, 1)], 30]),
    ],
    ids=["no take-off", "above the sea", "zeros", "climb", "loiter up", "rates", "stop", "new home", "spare landing"],
)
def test_heights_and_landings(plan, form, items, expected):
    assert outline(plan(form(*items))) == expected


@both
@pytest.mark.parametrize(
    ("items", "easts"),
    [
        ([go(0, 1), go(0, 2), item(JUMP, 2, 2)], [1, 2] * 3),
        ([go(0, 1), go(0, 2), item(JUMP, 2, 0)], [1, 2]),
        ([go(0, 1), item(JUMP, 5, -1), item(UNLIMITED), go(0, 3)], [1, 3]),
        ([go(0, 1), go(0, 2), go(0, 3), item(JUMP, 3, 1), item(JUMP, 2, 1)], [1, 2, 3, 2, 3] * 2),
        ([go(0, 1), item(600, 7), go(0, 2), go(0, 3), item(601, 7, 1)], [1, 2, 3, 2, 3]),
    ],
    ids=["repeat", "none", "skip", "nested", "tag"],
)
def test_jumps(plan, form, items, easts):
    assert plan(form(UP, *items, BACK))["phases"][1]["route"] == [at(0, east) for east in easts]


@both
@pytest.mark.parametrize("radius", [50, -50])
def test_turns_are_as_long_as_their_circle_and_go_the_right_way(plan, form, radius):
    read = plan(form(UP, item(TURNS, 3, 0, radius, to=(0, 4), height=30), BACK))
    assert read["length"] == pytest.approx(2 * (4 * STEP - 50) + 3 * 2 * math.pi * 50, abs=1)
    second_latitude = read["phases"][1]["route"][1][0]
    assert second_latitude * radius > 0, "from the west, clockwise is northwards"


@pytest.mark.parametrize("kind", ["survey", "CorridorScan"])
def test_a_pattern_is_flown_by_the_items_that_it_carries(plan, kind):
    inner = [go(0, 1), item(206, 25, frame=2), item(4501, to=(7, 7)), go(2, 1, hold=4)]
    pattern = {"Items": [simple(entry, number) for number, entry in enumerate(inner, 2)]}
    read = plan(qgc(UP, {"complexItemType": kind, "TransectStyleComplexItem": pattern}, BACK, rally=[(1, 1), (2, 2)]))
    assert outline(read) == [30, [at(0, 1), at(2, 1)], 4, ["home"], 30]
    assert read["places"] == {"home": at(0, 0), "rally_1": at(1, 1), "rally_2": at(2, 2)}


@pytest.mark.parametrize("key", ["landingApproachCoordinate", "loiterCoordinate"])
def test_a_wing_cruises_does_not_hold_at_waypoints_and_lands_along_its_route(plan, key):
    landing = {"complexItemType": "fwLandingPattern", key: [*at(0, 3), 30], "landCoordinate": [*at(0, 1), 0]}
    landing |= {"useDoChangeSpeed": True, "finalApproachSpeed": 9}
    read = plan(qgc(UP, go(0, 9, hold=20, height=90), landing, vehicleType=1))
    assert outline(read) == [10, [at(0, 9)], [at(0, 3)], 40, [at(0, 1)], 10] and speeds(read) == [15, 9, 9]


def test_a_vtol_has_two_speeds(plan):
    hover, wing = item(TRANSITION, 3), item(TRANSITION, 4)
    items = item(84, height=30), go(0, 5), hover, go(0, 6, hold=8), wing, item(85, to=(0, 1))
    read = plan(qgc(*items, vehicleType=20))
    assert outline(read) == [30, [at(0, 5)], [at(0, 6)], 8, [at(0, 1)], 30] and speeds(read) == [15, 5, 15]


def test_more_holds_than_a_plan_can_have_phases_keep_their_time_and_path(plan):
    read = plan(wpl(UP, *(go(0, east, hold=4) for east in range(1, 601)), item(LAND)))
    assert len(read["phases"]) <= 500 and read["length"] == pytest.approx(600 * STEP)
    assert sum(phase.get("duration", 0) for phase in read["phases"]) == pytest.approx(60 + 600 * 4)


@both
@pytest.mark.parametrize(
    ("items", "warning", "steps"),
    [
        ([UP, go(0, 2)], "ends in the air", 2),
        ([UP, go(0, 2), BACK, go(0, 9)], "has ended before item 4 (MAV_CMD_NAV_WAYPOINT)", 4),
        ([UP, go(0, 2000), BACK], "item 2 (MAV_CMD_NAV_WAYPOINT) is 222 km from the point before it", 4000),
        ([item(TAKEOFF, height=900, frame=0), go(0, 1), BACK], "with a height of 500 m", 2),
    ],
)
def test_warnings(plan, form, items, warning, steps):
    assert plan(form(*items), warning)["length"] == pytest.approx(steps * STEP)


@both
@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (item(UNLIMITED), "(MAV_CMD_NAV_LOITER_UNLIM) cannot be timed: it goes on until"),
        (item(JUMP, 2, -1), "(MAV_CMD_DO_JUMP) cannot be timed: it repeats for ever"),
        (item(JUMP, 9, 1), "(MAV_CMD_DO_JUMP) cannot be timed: it leads to item 9"),
        (item(JUMP, 2, 1e9), "(MAV_CMD_DO_JUMP) cannot be timed: with its repeats"),
        (item(601, 9, 1), "(MAV_CMD_DO_JUMP_TAG) cannot be timed: it leads to tag 9"),
        (item(WAYPOINT, to=(1, 1), frame=1), "(MAV_CMD_NAV_WAYPOINT) cannot be timed: its frame, 1, is a local one"),
        (item(DELAY, -1, 12, 30), "(MAV_CMD_NAV_DELAY) cannot be timed: it waits for a time of day"),
        (item(TURNS, 2, to=(1, 1)), "(MAV_CMD_NAV_LOITER_TURNS) cannot be timed: its radius is left"),
        (item(92, 1), "(MAV_CMD_NAV_GUIDED_ENABLE) cannot be timed"),
        (item(208, 2), "(MAV_CMD_DO_PARACHUTE) cannot be timed"),
        (item(31000), "(command 31000) cannot be timed: this command is not known"),
        (item(WAYPOINT, to=(151_000, 0)), "(MAV_CMD_NAV_WAYPOINT): 151, 10 is not a latitude"),
    ],
)
def test_what_cannot_be_timed_is_refused_by_name(run, write, form, bad, words):
    text = form(UP, go(0, 1), bad, BACK)
    status, output, errors = run("plan", write("mission", text))
    assert (status, output, errors.count("\n")) == (2, "", 1) and f"item 3 {words}" in errors
    assert str(bad[0]) in text.splitlines()[int(errors.split(":")[2]) - 1]


@pytest.mark.parametrize("kind", ["StructureScan", "survey", "Spiral"])
def test_a_pattern_without_its_path_is_refused(run, write, kind):
    status, _, errors = run("plan", write("a.plan", qgc(UP, {"complexItemType": kind}, item(UNLIMITED))))
    assert status == 2 and f"item 2 ({kind}) cannot be timed" in errors and "LOITER_UNLIM" in errors


def test_in_a_loop_an_item_is_refused_once_and_the_points_have_a_limit(run, write):
    errors = run("plan", write("a", wpl(UP, item(UNLIMITED), item(JUMP, 2, 300))))[2]
    assert errors.count("\n") == 1 and "LOITER_UNLIM" in errors
    errors = run("plan", write("a", wpl(UP, item(TURNS, 250, 0, 50), item(JUMP, 2, 3000))))[2]
    assert "a:4: the route has more than 20,000 points" in errors


def test_the_numbers_are_those_of_mavlink():
    names = {number: entry.name.removeprefix("MAV_CMD_") for number, entry in mavlink.enums["MAV_CMD"].items()}
    ours = {**{command.value: command.name for command in Command}, **{n: name for n, (name, _) in UNTIMED.items()}}
    known = ours.keys() & names.keys()
    assert len(known) > 40 and all(ours[number] == names[number] for number in known)
    moving = ("WAYPOINT", "LOITER", "TAKEOFF", "NAV_LAND", "DELAY", "DO_JUMP", "CHANGE_SPEED", "FOLLOW")
    assert [names[number] for number in INSTANT & names.keys() if any(word in names[number] for word in moving)] == []
