"""Mistakes in places, routes, endurance and roles: each has its file, line and cause."""

import json

import pytest
from support import CASES, model_of

CORRIDOR, PATROL = ((CASES / name).read_text() for name in ("corridor.yaml", "patrol.yaml"))
BEND, ROUTE, CHARGE = "[47.420, 8.550]", "[bend, far]", "{mean: 30 min, sd: 2 min}"
# the model, what to replace, with what; something on the line of the message, if not that; and some of its words
ERRORS = [
    (CORRIDOR, "12 m/s", "12 m", "", "'12 m' is not a speed, such as '12 m/s'; the units are m/s, km/h, kn, mph"),
    (CORRIDOR, "12 m/s", "0 m/s", "", "speed must be more than 0"),
    (CORRIDOR, "speed: 12 m/s", "", "outbound", "a route needs a speed: give the vehicle quad one"),
    (CORRIDOR, BEND, "[147.4, 8.5]", "", "bend: the latitude comes first"),
    (CORRIDOR, BEND, "[47,42, 8,55]", "", "with a decimal point"),
    (CORRIDOR, BEND, "[47.42, 8.55, 50]", "", "with no height"),
    (CORRIDOR, BEND, "[47.42N, 8.55]", "", "'47.42N' is not a number"),
    (CORRIDOR, BEND, "reported", "outbound", "only its own home can be reported"),
    (CORRIDOR, "[47.400, 8.540]", "reported", "outbound", "a route needs 'otherwise'"),
    (CORRIDOR, "home: [47.400, 8.540]", "", "outbound", "a route needs a start"),
    (CORRIDOR, ROUTE, "[bent, far]", "", "unknown place 'bent'; did you mean 'bend'?"),
    (CORRIDOR, ROUTE, "[]", "", "route: expected 1 to 5000"),
    (CORRIDOR, ROUTE, "[47.4, 8.5]", "", "route: a point is a list in the list"),
    (CORRIDOR, ROUTE, "far, duration: 3", "", "a route takes the place of a duration"),
    (CORRIDOR, f", route: {ROUTE}", "", "outbound", "'duration' is missing, or a 'route'"),
    (CORRIDOR, "duration: 40", "duration: 40, speed: 3", "", "speed goes with a route"),
    (CORRIDOR, "[home, field]", "[47.4, 8.5]", "", "nearest: a point is a list in the list"),
    (CORRIDOR, "[home, field]", "[]", "", "nearest: expected at least one"),
    (CORRIDOR, "[home, field]", "[home, rally]", "", "uav1 has no mission file with rally points"),
    (CORRIDOR, "vehicle: quad", "vehicle: quad, home: feld", "", "did you mean 'field'?"),
    (CORRIDOR, "vehicle: quad", "vehicle: quad, home: [47.4, 8.5]", "", "home: expected the name of a place"),
    (CORRIDOR, CHARGE, "30 min", "", "expected a mean and its deviation"),
    (CORRIDOR, "sd: 2 min", "std: 2 min", "", "did you mean 'sd'?"),
    (CORRIDOR, "sd: 2 min", "sd: 0", "", "sd must be more than 0"),
    (CORRIDOR, "{phases: [*land]}", "{phases: }", "", "to give the platform up, write []"),
    (CORRIDOR, "{phases: [*land]}", "{file: a.plan}", "", "an alternative cannot have one"),
    (CORRIDOR, "{phases: [*land]}", "{phases: [], tasks: hover}", "", "tasks goes with a file"),
    (PATROL, "x: quad", "a: quad", "", "the role 'a' has the name of a platform"),
    (PATROL, "x: quad", "x: qad", "", "unknown vehicle 'qad'; did you mean 'quad'?"),
    (PATROL, "{x: quad}", "[x]", "", "roles: expected a mapping"),
    (PATROL, "x: quad", "x: quad, y: quad", "", "the role 'y' is in no plan"),
    (PATROL, "rest_of: lame", "rest_of: lam", "", "did you mean 'lame'?"),
    (PATROL, "rest_of: lame", "restof: lame", "", "did you mean 'rest_of'?"),
    (PATROL, "task: search, duration: 19 min", "rest_of: a", "", "rest_of belongs in an alternative"),
    (PATROL, "lame.search", "lame.serch", "", "did you mean 'lame.search'?"),
    (PATROL, "name: home", "name: go (home)", "x: quad", "cannot have any of (),+"),
    (PATROL, "name: all_home", "name: home(a)", "", "looks like an instance of home"),
]
WARNINGS = [
    (CORRIDOR, "12 m/s", "1200", "", "means 4,320 km/h"),
    (CORRIDOR, BEND, "[8.55, 47.42]", "", "2.3 km the other way round"),
    (CORRIDOR, BEND, "[47.42, -8.55]", "", "west is negative"),
    (CORRIDOR, BEND, "[0, 0]", "", "as from a receiver with no fix"),
    (CORRIDOR, ROUTE, "[[-47.42, 8.55]]", "", "south is negative"),
    (CORRIDOR, CHARGE, "{mean: 30, sd: 2}", "", "an endurance of 30 means 30 s"),
    (CORRIDOR, "sd: 2 min", "sd: 3", "", "an sd of 3 means 3 s"),
    (CORRIDOR, CHARGE, f"{CHARGE}, age: 5 min", "", "age does not shorten an endurance"),
    (CORRIDOR, "name: divert\n", "name: return_home + land_now\n", "+", "also the name of a set"),
]
ROWS = [*(("error", *row) for row in ERRORS), *(("warning", *row) for row in WARNINGS)]


@pytest.mark.parametrize(("level", "base", "old", "new", "mark", "words"), ROWS, ids=[row[-1] for row in ROWS])
def test_model(run, write, level, base, old, new, mark, words):
    text = base.replace(old, new, 1)
    line = 1 + (text[: text.index(mark)] if mark else base[: base.index(old)]).count("\n")
    path = write("bad.yaml", text)
    status, _, errors = run("check", path)
    assert status == (2 if level == "error" else 0)
    assert any(said.startswith(f"{level}: {path}:{line}: ") and words in said for said in errors.splitlines()), errors


@pytest.mark.parametrize(
    ("speed", "metres_a_second"),
    [("12", 12), ("36 km/h", 10), ("36KPH", 10), ("10 kt", 5.14444), ("1 knot", 0.514444), ("10 mph", 4.4704)],
)
def test_units_of_speed(speed, metres_a_second):
    model = model_of(CORRIDOR.replace("12 m/s", speed).replace("format: 1", "format: 1\ntime_unit: min"))
    assert model.vehicles["quad"].speed == pytest.approx(metres_a_second, rel=1e-5)


@pytest.mark.parametrize(
    ("level", "said", "words"),
    [
        ("warning", "platform: uav1, position: [8.55, 47.41]", "1.3 km the other way round"),
        ("warning", "platform: uav1, home: [0, 0]", "no fix"),
        ("error", "platform: uav1, position: [147, 8]", "the latitude comes first"),
        ("error", "platform: uav1, position: bend", "expected [latitude, longitude]"),
        ("error", "position: [47.41, 8.55]", "the key 'platform' is missing"),
        ("error", "platform: uav1, position: [47.41, 8.55], waypoint: 0", "waypoint must be more than 0"),
        ("error", "platform: uav1, position: [47.41, 8.55], waypoint: 1.5", "must be a whole number"),
        ("error", "platform: uav1, position: [47.41, 8.55], waypoint: 7", "has only 2 points"),
        ("error", "platform: uav1, phase: outbound, waypoint: 2", "waypoint goes with position"),
        ("error", "component: uav1.charge, remaining: 40%", "'40%' is not a time"),
        ("error", "component: uav1.gps, remaining: 100", "has no endurance in the model"),
        ("error", "component: uav1.charge, rate: 1, sd: 100", "sd goes with remaining"),
        ("error", "platform: uav1, written_off: false", "written_off can only be true"),
        ("error", "switch: return_home + land_now", "gives uav1 two plans"),
    ],
)
def test_observation(run, write, level, said, words):
    path = write("o.yaml", f"- {{at: 0, working: uav1.gps}}\n- {{at: 100, {said}}}")
    status, _, errors = run("analyze", CASES / "corridor.yaml", "--at", 100, "--observations", path, "--summary")
    assert status == (2 if level == "error" else 0) and errors.startswith(f"{level}: {path}:2: ") and words in errors


def test_an_export_gives_an_endurance_its_probability_at_the_planned_end(run, write):
    text = CORRIDOR.replace("route: [bend, far]", "duration: 1100").replace("route: [bend, home]", "duration: 120")
    path = write("out.xml", "")
    errors = run("export", write("m.yaml", text), "quad.hover", "--to", "openpsa", "-o", path)[2]
    (tree,) = json.loads(run("tree", path, "--mission-time", 0, "--json")[1])["trees"]
    assert "charge: no such law" in errors
    assert tree["probability"] == pytest.approx(0.158655, rel=1e-5), "28 min is one deviation short of the mean"
