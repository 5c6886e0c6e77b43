"""The table, the way back into a model, and bad input."""

import csv
import json
import tracemalloc

import pytest
from pytest import approx
from support import CASES, SURVEY
from support.flights import ERROR
from support.journals import Fleet, fleet_model, learnt

from pm_reliability import load_model

JOURNAL = CASES / "journal_format_2.jsonl"
RATE = {"rate": 1e-6}


def flown(folder, components, subjects):
    """36 s, which is 0.01 h, with the first subject failing half way."""
    rules = [{"status": f"status {place}", "subject": name} for place, name in enumerate(subjects)]
    return Fleet(folder, fleet_model(components), rules=rules).fly(18).fly(18, **{"status 0": ERROR}).park()


def rates_per_hour(model_file, vehicle="quad"):
    components = load_model(model_file).vehicles[vehicle].components
    return {name: [law.rate * 3600 for law in component.laws] for name, component in components.items()}


def test_names_stay_text_and_come_back_through_rates(run, tmp_path, write):
    names = ["=1+1", "007", "MAR1", "#3", "'quoted", "a, b", "hélice", "plain"]
    fleet = flown(tmp_path, dict.fromkeys(names, RATE), names)
    learnt(run, fleet.model_file, tmp_path, "-o", tmp_path / "rates.csv")
    header, *rows = csv.reader((tmp_path / "rates.csv").read_text("utf-8-sig").splitlines())
    assert header == ["Component", "Failures", "Exposure (h)"]
    assert [row[0] for row in rows] == ["'=1+1", "'007", "'MAR1", "'#3", "''quoted", "a, b", "hélice", "plain"]
    model = fleet_model(dict.fromkeys(names, RATE))
    model["vehicles"]["quad"] |= {"components": {}, "rates": "rates.csv"}
    expected = {name: [approx(0.5 / 0.01)] for name in names} | {"=1+1": [approx(1.5 / 0.005)]}
    assert rates_per_hour(write("learnt.json", json.dumps(model))) == expected


def test_no_law_is_lost_on_the_way_back(run, tmp_path, write):
    components = {
        "gps": {"modes": {"detected": RATE, "missed": RATE}},
        "battery": RATE | {"endurance": {"mean": 2000, "sd": 100}},
        "bearing": {"weibull": {"shape": 2, "scale": "100 h"}},
        "pump": {"cold_spare": {"main": 1e-6}},
    }
    fleet = flown(tmp_path, components, ["gps.detected", "battery", "bearing", "pump", "link"])
    model = fleet_model(components)
    model["vehicles"]["wing"] = {"components": {"battery": RATE}, "tasks": {"fly": "battery"}}
    model["platforms"]["c"] = {"vehicle": "wing"}
    _, data = learnt(run, write("two.json", json.dumps(model)), fleet.folder, "-o", tmp_path / "rates.csv")
    assert (tmp_path / "rates.csv").read_text().splitlines() == [
        "Vehicle,Component,Failure mode,Failures,Exposure (h)",
        "quad,gps,detected,1,0.005",
        "quad,battery,,0,0.01",
    ]
    said = "\n".join(data["warnings"])
    assert all(f"{name} is left out of the table" in said for name in ("quad.bearing", "quad.pump", "link"))
    assert all(f"only part of {name}" in said for name in ("quad.gps", "quad.battery"))
    model["vehicles"]["quad"]["rates"] = {"file": "rates.csv", "replace": True}
    rates = rates_per_hour(write("learnt.json", json.dumps(model)))
    assert (rates["gps"], rates["battery"]) == (approx([300, 0.0036]), approx([50]))
    assert load_model(tmp_path / "learnt.json").has_endurance


def test_bad_files_are_passed_over_and_named(run, tmp_path, write):
    bad = [
        write("empty.ulg", b""),
        write("noise.bag", b"noise" * 100),
        write("broken.jsonl.gz", b"\x1f\x8b" + b"noise" * 10),
        write("future.jsonl", JOURNAL.read_text().replace('"format": 2', '"format": 9')),
        write("stranger.jsonl", JOURNAL.read_text().replace("uav1", "uav9")),
    ]
    write("notes.txt", "It was windy.")
    found, data = learnt(run, SURVEY, tmp_path, JOURNAL, tmp_path / "missing.ulg")
    passed_over = [warning.partition(":")[0] for warning in data["warnings"] if warning.endswith("passed over")]
    assert found["scout.camera"] == (1, 900)
    assert sorted(passed_over) == sorted(map(str, [*bad, tmp_path / "missing.ulg"]))
    table = write("rates.csv", "as it was")
    status, _, errors = run("learn", SURVEY, *bad, "-o", table)
    assert (status, table.read_text()) == (2, "as it was") and "no journal or log could be read" in errors


@pytest.mark.parametrize("name", ["model.yaml", "flight.jsonl", "link", "other.jsonl", "vendor.csv", "no/folder.csv"])
def test_the_table_is_never_written_over_an_input(run, tmp_path, write, name):
    write("vendor.csv", "Component,Rate (/h)\nspare,1e-4\n")
    model = write("model.yaml", SURVEY.read_text().replace("    gates:", "    rates: vendor.csv\n    gates:"))
    journal, _ = write("flight.jsonl", JOURNAL.read_bytes()), write("other.jsonl", JOURNAL.read_bytes())
    (tmp_path / "link").symlink_to(journal)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, _, errors = run("learn", model, journal, "-o", tmp_path / name)
    assert status == 2 and f"error: {tmp_path / name}: " in errors
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_its_own_table_is_renewed_unless_the_model_would_lose_a_row(run, write):
    model = write("model.yaml", SURVEY.read_text().replace("    gates:", "    rates: own.csv\n    gates:"))
    table = write("own.csv", "Component,Failures,Exposure (h)\ncamera,0,1\n")
    assert run("learn", model, JOURNAL, "-o", table)[0] == 0
    assert table.read_text() == "Component,Failures,Exposure (h)\ncamera,1,0.25\n"
    write("own.csv", table.read_text() + "spare,0,1\n")
    status, _, errors = run("learn", model, JOURNAL, "-o", table)
    assert status == 2 and "would lose spare" in errors and "spare" in table.read_text()


def test_memory_does_not_grow_with_a_journal(run, write):
    def peak(count):
        line = b'{"record":"changed","at":%d,"tables":{"working":{"uav1.gps":%d}}}' + b" " * 4000 + b"\n"
        lines = b"".join(line % (at, at) for at in range(1010, 1010 + count))
        path = write("long.jsonl", JOURNAL.read_bytes() + lines)
        del lines
        tracemalloc.start()
        learnt(run, SURVEY, path, JOURNAL)
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(50) + 300_000 > peak(400)


def test_too_little_exposure_is_named(run, tmp_path):
    fleet = flown(tmp_path, {"failing": RATE, "good": RATE, "poor": {"rate": 0.01}}, ["failing", "good", "poor"])
    errors = run("learn", fleet.model_file, tmp_path, "-o", tmp_path / "rates.csv")[2]
    assert "flown too little: each learnt rate is over 10 times the model's: quad.good\n" in errors
