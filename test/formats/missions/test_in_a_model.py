"""A mission file as a platform's plan, named or pasted."""

import json
import math

import pytest
from support.missions import BACK, LAND, SPEED, STEP, UNLIMITED, UP, at, go, item, qgc, wpl

from pm_reliability import Analyzer, InputError, load_model

ITEMS = UP, go(0, 4, hold=15), item(SPEED, 1, 2), go(3, 4), BACK
HEAD = """format: 1
time_unit: min
vehicles:
  quad:
    speed: 10 m/s
    components: {motors: {rate: 1e-3 /h}}
    tasks: {takeoff: motors, mission: motors, land: motors, cruise: motors}
platforms:
  uav1: {vehicle: quad}
  uav2: {vehicle: quad}
mission:
  threshold: 0.1
"""
NAMED = HEAD + "  plans:\n    uav1: {file: a.plan}\n"
DIVERT = """  alternatives:
    - {name: divert, roles: {x: quad}, plans: {x: {phases: [{task: cruise, route: {nearest: [home, rally]}}]}}}
"""


@pytest.fixture
def load(write):
    def load(text, **files):
        for name, content in {"a": qgc(*ITEMS), **files}.items():
            write(f"{name}.plan", content)
        return load_model(write("m.yaml", text))

    return load


def phases(model, platform="uav1", at=0, observations=()):
    return Analyzer(model).analyze(at, observations).platforms[platform].phases


def seconds(model, *arguments):
    return pytest.approx([60 * (phase.end - phase.start) for phase in phases(model, *arguments)], abs=0.01)


def expected(usual):
    return [30, 4 * STEP / usual, 15, 3 * STEP / 2, 5 * STEP / usual, 30]


@pytest.mark.parametrize(("form", "usual"), [(qgc, 5), (wpl, 10)])
def test_what_plan_prints_can_be_pasted(run, write, load, form, usual):
    model = load(HEAD + run("plan", write("a", form(*ITEMS)))[1])
    assert seconds(model) == expected(usual) and not model.warnings
    model = load(HEAD + run("plan", write("a", form(*ITEMS)), "--platform", "uav2", "--task", "cruise")[1])
    assert {phase.task for phase in phases(model, "uav2")} == {"cruise"}


def test_the_vehicles_speed_beats_the_ground_stations_estimate_but_not_a_command(load):
    assert seconds(load(NAMED)) == expected(10)
    assert seconds(load(NAMED.replace("    speed: 10 m/s\n", ""))) == expected(5)


@pytest.mark.parametrize(
    ("tasks", "flown"),
    [
        ("{}", "takeoff mission mission mission mission land"),
        ("cruise", "cruise cruise cruise cruise cruise cruise"),
        ("{mission: cruise}", "takeoff cruise cruise cruise cruise land"),
        ("{return: cruise, takeoff: land}", "land mission mission mission cruise land"),
    ],
)
def test_tasks(load, tasks, flown):
    model = load(NAMED.replace("a.plan", f"a.plan, tasks: {tasks}"))
    assert [phase.task for phase in phases(model)] == flown.split()


def test_one_report_covers_all_of_the_mission(load):
    ahead = phases(load(NAMED), at=5, observations=[{"at": 0.5, "platform": "uav1", "phase": "mission"}])
    assert [phase.name for phase in ahead] == ["mission", "land"]
    assert 60 * ahead[-1].end == pytest.approx(sum(expected(10)))


def test_a_report_of_a_landing_on_the_way_does_not_skip_the_rest(load):
    model = load(NAMED, a=qgc(UP, item(LAND, to=(0, 4)), UP, BACK))
    ahead = phases(model, at=1, observations=[{"at": 1, "platform": "uav1", "phase": "land"}])
    assert [phase.name for phase in ahead] == ["land", "takeoff", "mission", "land"]


def test_each_platform_has_the_home_and_the_rally_points_of_its_own_file(load):
    first = qgc(*ITEMS, rally=[(0, 5), (3, 5)])
    second = qgc(*ITEMS, rally=[(3, 5), (9, 9)], plannedHomePosition=[*at(0, 3), 400])
    model = load(NAMED + "    uav2: {file: b.plan}\n" + DIVERT, a=first, b=second)
    assert 60 * (phases(model, "uav2")[1].end - 0.5) == pytest.approx(STEP / 10)

    def way_out(model, platform, switch, north, east):
        said = [{"at": 1, "platform": platform, "position": at(north, east)}, {"at": 1, "switch": switch}]
        return seconds(model, platform, 1, said)

    assert way_out(model, "uav1", "divert(uav1)", 0, 5) == [3 * STEP / 10], "uav2 does not know the nearer one"
    assert way_out(model, "uav2", "divert(uav2)", 0, 5) == [2 * STEP / 10]
    own = load(NAMED + DIVERT.replace("roles: {x: quad}, ", "").replace("x:", "uav1:"), a=first)
    assert way_out(own, "uav1", "divert", 0, 4) == [STEP / 10]


def test_a_home_in_the_model_beats_the_files(load):
    model = load(NAMED + f"  places: {{home: {at(0, 1)}}}")
    assert seconds(model) == [30, 3 * STEP / 10, 15, 3 * STEP / 2, 18**0.5 * STEP / 10, 30]
    assert "m.yaml:14: the file's home is 111 m from" in str(model.warnings[0])


def test_until_a_home_is_reported_the_routes_last_as_from_the_files(load):
    model = load(NAMED + "  places: {home: reported}")
    assert seconds(model) == expected(10)
    said = [{"at": 0, "platform": "uav1", key: at(0, 4)} for key in ("home", "position")]
    assert seconds(model, "uav1", 0, said) == [30, 1, 15, 3 * STEP / 2, 3 * STEP / 10, 30]


def test_phases_follow_a_file_that_ends_in_the_air(load):
    assert "ends in the air" in str(load(NAMED, a=wpl(UP, go(0, 4))).warnings[0])
    model = load(NAMED.replace("a.plan", "a.plan, phases: [{task: cruise, route: home}]"), a=wpl(UP, go(0, 4)))
    assert seconds(model) == [30, 4 * STEP / 10, 4 * STEP / 10] and not model.warnings


def test_the_hash_follows_what_the_file_says_and_not_how(load):
    saved_again = json.dumps(json.loads(qgc(*ITEMS))).encode("utf-16")
    others = (
        qgc(*ITEMS, rally=[(1, 1)]),
        qgc(*ITEMS, plannedHomePosition=[*at(0, 1), 400]),
        qgc(UP, go(0, 4, hold=16), *ITEMS[2:]),
        qgc(*ITEMS[:3], go(3, 5), BACK),
    )
    assert load(NAMED, a=saved_again).digest == load(NAMED).digest
    assert len({load(NAMED, a=text).digest for text in (qgc(*ITEMS), *others)}) == 5


@pytest.mark.parametrize(
    ("old", "new", "file", "words"),
    [
        ("a.plan", "b.plan", None, r"m.yaml:14: \S*b.plan: cannot be read"),
        ("", "", wpl(UP, item(UNLIMITED)), r"a.plan:4: item 2 \(MAV_CMD_NAV_LOITER_UNLIM\)"),
        ("speed: 10 m/s", "", wpl(*ITEMS), "m.yaml:14: a route needs a speed"),
        ("mission: motors, ", "", None, "m.yaml:14: say which task of quad flies"),
        ("a.plan", "a.plan, tasks: cruse", None, "m.yaml:14: unknown task of quad 'cruse'; did you mean 'cruise'"),
        ("a.plan", "a.plan, tasks: {landing: land}", None, "m.yaml:14: unknown key 'landing'; did you mean 'land'"),
        ("uav1: {file", "uav3: {file", None, "m.yaml:14: unknown platform 'uav3'"),
        ("uav1: {vehicle: quad", "uav1: {vehicle: qad", None, "m.yaml:9: unknown vehicle"),
        ("a.plan}", "a.plan}\n    uav2: {file: a.plan}\n" + DIVERT, None, "m.yaml:17: rally: no rally point is in"),
    ],
)
def test_a_mistake_is_said_once(load, old, new, file, words):
    with pytest.raises(InputError, match=words) as raised:
        load(NAMED.replace(old, new), a=file or qgc(*ITEMS))
    assert len(raised.value.problems) == 1


def test_a_cover_takes_over_every_part_of_the_mission_but_the_return(load):
    cover = """    uav2: {file: a.plan}
  alternatives:
    - name: cover
      roles: {lame: quad, helper: quad}
      plans: {lame: {phases: []}, helper: {phases: [{rest_of: helper}, {rest_of: lame}]}}
"""
    model = load(NAMED + cover)
    halfway = (30 + 2 * STEP / 10) / 60
    flown = phases(model, "uav2", halfway, [{"at": halfway, "switch": "cover(uav1,uav2)"}])
    own = [2 * STEP / 10, 15, 3 * STEP / 2]
    back_to_the_other = math.hypot(3, 2) * STEP / 10
    taken_over = [back_to_the_other + own[0], *own[1:]]
    assert [60 * (phase.end - phase.start) for phase in flown[-6:]] == pytest.approx(own + taken_over, abs=0.01)
