"""Mission files as ground stations, Windows and editors save them."""

import json
import re

import pytest
from pymavlink import mavwp
from support.missions import BACK, JUMP, STEP, UP, at, go, qgc, wpl
from support.missions import item as command

ITEMS = UP, go(0, 4, hold=2.5), go(3, 4), BACK
TEXT, PLAN = wpl(*ITEMS), qgc(*ITEMS)
ANY_FILE = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "blank lines": lambda text: f"\n{text}\r\n \r\n\t\r\n\x1a",
    "a comment": lambda text: f"// from the field\n{text}",
    "indented with tabs": lambda text: text.replace("    ", "\t"),
}
TEXT_ONLY = {
    "spaces": TEXT.replace("\t", "   "),
    "decimal commas": TEXT.replace(".", ","),
    "some decimal commas": TEXT.replace("2.500000", "2,5"),
    "commas": TEXT.replace("\t", ",").replace("110", "110,,,,,,,,,,,") + ",,,,,,,,,,,\n",
    "commas and spaces": TEXT.replace("\t", ", "),
    "semicolons": TEXT.replace(".", ",").replace("\t", ";"),
    "quoted decimal commas": re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', TEXT.replace("\t", ",")),
    "comments": TEXT.replace("\n1\t", "\n# wp count 5\n1\t").replace("\t1\n", "\t1  # é\n"),
    "nan": TEXT.replace("\t0.000000\t0.003000", "\tNaN\t0.003000"),
    "a row deleted": TEXT.replace("\n4\t", "\n7\t"),
}


def assert_is_the_mission(run, path, warning=""):
    status, output, errors = run("plan", path, "--json")
    assert status == 0 and (warning in errors if warning else not errors), errors
    plan = json.loads(output)
    assert plan["places"] == {"home": at(0, 0)} and plan["length"] == pytest.approx(12 * STEP)
    assert [phase["duration"] for phase in plan["phases"] if "duration" in phase] == [30, 2.5, 30]


@pytest.mark.parametrize("how", ANY_FILE)
@pytest.mark.parametrize(("name", "text"), [("A.PLAN", PLAN), ("A.WAYPOINTS", TEXT)], ids=["plan", "text"])
def test_either_format(run, write, name, text, how):
    assert_is_the_mission(run, write(name, ANY_FILE[how](text)))


@pytest.mark.parametrize("how", TEXT_ONLY)
def test_text(run, write, how):
    assert_is_the_mission(run, write("a.txt", TEXT_ONLY[how]))


def test_text_as_pymavlink_saves_it(run, write, tmp_path):
    loader = mavwp.MAVWPLoader()
    loader.load(str(write("a.txt", TEXT)))
    loader.save(str(tmp_path / "b.txt"))
    assert_is_the_mission(run, tmp_path / "b.txt")


@pytest.mark.parametrize(
    ("header", "home"),
    [("QGC WPL 120", ""), ("QGC WPL 110", ""), ("QGC WPL 110", "0 1 0 0 0 0 0 0 0 0 0 1")],
    ids=["120", "no home row", "an empty home row"],
)
def test_with_no_home_the_first_point_is_taken(run, write, header, home):
    rows = wpl(go(0, 0), *ITEMS[1:]).splitlines()[2:]
    assert_is_the_mission(run, write("a.txt", "\n".join([header, home, *rows])), "the file has no home")


def test_a_plan_of_an_older_version_keeps_the_coordinate_apart(run, write):
    plan = json.loads(PLAN)
    for entry in plan["mission"]["items"]:
        entry["params"], entry["coordinate"] = [*entry["params"][:3], None], entry["params"][4:]
    assert_is_the_mission(run, write("a.plan", json.dumps(plan)))


REFUSED = [
    ("", "a: is empty"),
    ("<kml/>", "a:1: is not a mission file"),
    ('{"fileType": "GeoFence"}', "a:1: is not a QGroundControl plan"),
    (PLAN[:300], "not valid JSON"),
    (PLAN.replace("2.5,", "2,5,"), "item 2: expected a command, a frame and 7 params"),
    (PLAN.replace("2.5,", '"soon",'), "'soon' is not a number"),
    (qgc(), "the mission has nothing to fly"),
    (wpl(), "a:1: the mission has nothing to fly"),
    (TEXT.replace("110", "100"), "a:1: QGC WPL 100 is not read"),
    (TEXT[:-22], "a:6: expected 12 values"),
    (TEXT.replace("2.500000", "1,200"), "a:4: param1: the comma in '1,200' could mark decimals or thousands"),
    (TEXT.replace("2.500000", "inf"), "a:4: param1: 'inf' is not a number"),
    (wpl(*ITEMS[:3], command(JUMP, 2, 1)).replace("\n3\t", "\n9\t"), "a:6: item 4 (MAV_CMD_DO_JUMP) cannot be timed"),
]


@pytest.mark.parametrize(("text", "words"), REFUSED, ids=[words for _, words in REFUSED])
def test_refusals(run, write, text, words):
    status, _, errors = run("plan", write("a", text))
    assert status == 2 and words in errors, errors
