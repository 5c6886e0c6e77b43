"""Each expected figure is read off the script that was flown."""

import gzip
import json
import math
import random

import pytest
from pytest import approx
from support import CASES, SURVEY
from support.flights import ERROR, OK, WARN
from support.journals import PARTS, RULES, Fleet, fleet_model, learnt

STEP = 2  # seconds between readings


@pytest.fixture
def counts(run):
    def counts(fleet, *logs, rules=False):
        health = ["--health", fleet.rules_file] if rules else []
        return learnt(run, fleet.model_file, *(logs or [fleet.folder]), *health)[0]

    return counts


def near(failures, exposure, within=STEP):
    return failures, approx(exposure, abs=within)


@pytest.mark.parametrize(
    "names", [["journal_format_1"], ["journal_format_2"], ["journal_format_1", "journal_format_2"]]
)
def test_the_released_journals_of_one_flight(run, names):
    found, data = learnt(run, SURVEY, *(CASES / f"{name}.jsonl" for name in names))
    assert found["scout.camera"] == (1, 900) and found["scout.gps"] == (0, 0)
    assert data["flights"] == 1 and "scout.gps" in data["unwatched"]


def test_the_released_ground_journal_is_counted_in_the_models_hours(run):
    found, _ = learnt(run, CASES / "handover.yaml", CASES / "ground_journal_format_1.jsonl")
    assert found == {"uav.sensor": (1, 0.5), "uav.gear": (0, 0), "link": (0, 0)}


def test_two_first_format_flights_that_start_alike_are_two(run, write):
    text = (CASES / "journal_format_1.jsonl").read_text()
    earlier = write("earlier.jsonl", text.replace("999.0", "499.0").replace("1000.0", "500.0"))
    assert learnt(run, SURVEY, CASES / "journal_format_1.jsonl", earlier)[0]["scout.camera"] == (2, 900 + 400)


@pytest.mark.parametrize(("source", "failures"), [("", 0), ("uav1: camera", 1)])
def test_in_the_first_format_a_rule_withdrew_what_had_recovered(run, write, source, failures):
    text = (CASES / "journal_format_1.jsonl").read_text()
    failure = text.splitlines()[3]
    sourced = json.loads(failure) | {"source": "uav1: camera"}
    withdrawal = sourced | {"at": 1010.0, "revision": 3, "kind": "withdraw", "source": source}
    journal = write("journal.jsonl", text.replace(failure, json.dumps(sourced)) + json.dumps(withdrawal) + "\n")
    assert learnt(run, SURVEY, journal)[0]["scout.camera"][0] == failures


def test_a_simulated_flight_among_real_ones_is_named(run, write):
    text = (CASES / "journal_format_2.jsonl").read_text()
    other = write("sim.jsonl", text.replace('"simulated": false', '"simulated": true').replace(":101", ":102"))
    found, data = learnt(run, SURVEY, CASES / "journal_format_2.jsonl", other)
    assert found["scout.camera"] == (2, 1800)
    assert any(f"{other} ran on simulated time" in warning for warning in data["warnings"])


def test_only_time_in_the_air_counts_and_a_standing_failure_counts_once(tmp_path, counts):
    fleet = Fleet(tmp_path).park(20, motor=ERROR).park(20, motor=OK)
    fleet.fly(40).fly(20, motor=ERROR).park(30, motor=OK).fly(50).park()
    found = counts(fleet)
    assert (found["quad.motor"], found["quad.gps"], found["quad.chute"]) == ((1, 40), (0, 110), (0, 0))


def test_a_withdrawn_alarm_is_no_failure_unless_its_source_insists(tmp_path, counts):
    fleet = Fleet(tmp_path).fly(20).fly(10, motor=ERROR).fly(10, motor=OK)
    fleet.hosts["a"].tell("withdraw", "motor")
    fleet.fly(20).fly(10, link=ERROR)
    fleet.hosts["a"].tell("withdraw", "link")
    found = counts(fleet.fly(30).park())
    assert (found["quad.motor"], found["link"]) == ((0, 100), (1, 60))


@pytest.mark.parametrize("journals", ["a*.jsonl", "*.jsonl", "ground.jsonl"])
def test_a_failure_that_is_withdrawn_once_mended_still_counts(tmp_path, counts, journals):
    fleet = Fleet(tmp_path, ground=True).fly(40).fly(10, motor=ERROR).park().restart(after=10).park(10, motor=OK)
    fleet.ground.tell("withdraw", "a.motor")
    fleet.park(6).fly(30).park()
    assert (tmp_path / "a.1.jsonl").exists()
    assert counts(fleet, *tmp_path.glob(journals))["quad.motor"] == near(1, 70)


def test_a_failure_that_stands_into_the_next_journal_counts_once_with_or_without_the_first(tmp_path, counts):
    fleet = Fleet(tmp_path).fly(40).fly(10, motor=ERROR).park().restart(after=10).park(8).fly(30).park()
    assert counts(fleet)["quad.motor"] == (1, 40)
    assert counts(fleet, tmp_path / "a.jsonl")["quad.motor"] == (1, 0)


@pytest.mark.parametrize("rules", [False, True])
def test_silence_and_downtime_are_not_watched(tmp_path, counts, rules):
    fleet = Fleet(tmp_path).fly(40)
    del fleet.levels["a"]["gps"]
    fleet.fly(40).fly(20, gps=OK).restart(after=30).fly(40).fly(10, motor=ERROR).park()
    found = counts(fleet, rules=rules)
    assert found["quad.gps"] == near(0, 40 + 20 + 50, within=4 * STEP) and found["quad.gps"][1] <= 110
    assert found["quad.motor"] == near(1, 100 + 40, within=3 * STEP) and found["quad.motor"][1] <= 140


def test_a_degraded_or_suspect_part_is_sound_and_one_that_recovers_has_failed(tmp_path, counts):
    fleet = Fleet(tmp_path).fly(20).fly(80, motor=WARN)
    fleet.hosts["a"].tell("probability", "link", 0.9)
    found = counts(fleet.fly(10, gps=ERROR).fly(70, gps=OK).park())
    assert (found["quad.motor"], found["link"], found["quad.gps"]) == ((0, 180), (0, 180), (1, 170))


def test_a_flag_that_vouches_for_nothing_needs_the_rules(tmp_path, counts):
    fleet = Fleet(tmp_path).fly(60).park()
    assert (counts(fleet)["quad.esc"], counts(fleet, rules=True)["quad.esc"]) == ((0, 0), (0, 60))


def test_a_failure_of_a_part_that_nothing_watches_is_counted_but_gives_no_row(tmp_path, run):
    fleet = Fleet(tmp_path).fly(20)
    fleet.hosts["a"].tell("failed", "chute")
    found, data = learnt(run, fleet.park().model_file, tmp_path, "-o", tmp_path / "rates.csv")
    assert found["quad.chute"] == (1, 0) and "chute" not in (tmp_path / "rates.csv").read_text()
    assert any("no exposure: quad.chute (1)" in warning for warning in data["warnings"])


def test_vehicles_and_their_ground_station_count_each_flight_and_the_shared_link_once(tmp_path, counts):
    fleet = Fleet(tmp_path, flying="ab", ground=True).fly(20).fly(20, "b").fly(20, motor=ERROR).park(20)
    fleet.levels["a"]["link"] = ERROR
    fleet.fly(20, "b", link=ERROR).park(platform="b")
    for journals in ("*.jsonl", "[ab].jsonl", "[ag]*.jsonl", "ground.jsonl"):
        found = counts(fleet, *tmp_path.glob(journals))
        assert (found["quad.motor"], found["quad.gps"], found["link"]) == (near(1, 120), near(0, 140), near(1, 80))


def test_the_ground_station_does_not_watch_a_silent_vehicle_and_fills_in_for_a_lost_journal(tmp_path, counts):
    fleet = Fleet(tmp_path, ground=True).fly(20)
    fleet.cut_off.add("a")
    fleet.fly(40).cut_off.clear()
    salvaged = tmp_path / "salvaged.jsonl"
    salvaged.write_bytes(fleet.fly(20).hosts["a"].path.read_bytes())
    fleet.fly(20).fly(20, motor=ERROR).park()
    assert counts(fleet, fleet.ground.path)["quad.motor"] == near(1, 60, within=2 * STEP)
    assert counts(fleet, salvaged, fleet.ground.path)["quad.motor"] == near(1, 100)


def test_a_vehicle_that_comes_down_and_is_mended_has_failed_and_was_not_watched_meanwhile(tmp_path, counts):
    fleet = Fleet(tmp_path, ground=True).fly(20).fly(4, motor=ERROR)
    fleet.hosts["a"].node = None
    fleet.park(20, motor=OK).hosts["a"].path.unlink()
    fleet.restart(after=0).park(8).ground.tell("withdraw", "a.motor")
    found = counts(fleet.park(4).fly(20).park(), fleet.ground.path)
    assert (found["quad.motor"], found["quad.gps"]) == (near(1, 40), near(0, 22 + 20))


def test_a_withdrawal_on_the_vehicle_is_known_from_its_journal_or_from_the_rules(tmp_path, counts):
    fleet = Fleet(tmp_path, ground=True).fly(20).fly(10, motor=ERROR).fly(10, motor=OK)
    fleet.hosts["a"].tell("withdraw", "motor")
    fleet.fly(20).park()
    assert counts(fleet)["quad.motor"] == (0, 60)
    assert counts(fleet, fleet.ground.path, rules=True)["quad.motor"] == near(0, 60)
    assert counts(fleet, fleet.ground.path)["quad.motor"][0] == 1


def test_copies_of_a_journal_count_once(tmp_path, counts):
    fleet = Fleet(tmp_path).fly(30).fly(10, gps=ERROR).fly(20, gps=OK).restart(after=0).fly(20).fly(10, motor=ERROR)
    whole = fleet.park().hosts["a"].path.read_bytes()
    expected = counts(fleet)
    header, *lines = whole.splitlines(keepends=True)
    copies = {
        "same.txt": whole,
        "archived.jsonl.gz": gzip.compress(whole),
        "cut.jsonl": whole[: len(whole) // 2],
        "windows.jsonl": whole.replace(b"\n", b"\r\n"),
        "compacted.jsonl": header + whole[whole.rindex(b'{"record":"snapshot"') :],
        "damaged.jsonl": b"".join([header, *(b"?\n" if b'"failed"' in line else line for line in lines)]),
    }
    for name, content in copies.items():
        (tmp_path / name).write_bytes(content)
    assert counts(fleet) == {name: near(*figures) for name, figures in expected.items()}
    assert (expected["quad.gps"][0], expected["quad.motor"][0]) == (1, 1)


def test_flights_at_the_same_times_by_other_nodes_are_not_merged(tmp_path, counts):
    fleets = [Fleet(tmp_path / str(seed), seed=seed).fly(30).park() for seed in range(3)]
    assert counts(fleets[0], tmp_path)["quad.gps"] == (0, 90)


@pytest.mark.parametrize("journal", ["a.jsonl", "ground.jsonl"])
def test_a_journal_of_an_earlier_model_counts_by_name(tmp_path, run, write, journal):
    fleet = Fleet(tmp_path, ground=True).fly(36).fly(36, motor=ERROR)
    fleet.hosts["a"].tell("failed", "chute")
    fleet.fly(36).park()
    later = fleet_model({"motor": {"rate": 0.5}, "gps": {"rate": 0.1}}, unit="h")
    found, data = learnt(run, write("later.json", json.dumps(later)), tmp_path / journal)
    assert (found["quad.motor"], found["quad.gps"]) == ((1, approx(0.01)), (0, approx(0.03)))
    assert any("no such part: a.chute" in warning for warning in data["warnings"])


def test_failures_of_gates(tmp_path, run):
    gates = {"both": {"and": ["esc", "chute"]}, "either": {"or": ["motor", "gps"]}}
    fleet = Fleet(tmp_path, fleet_model(gates=gates)).fly(20)
    fleet.hosts["a"].tell("failed", "both")
    fleet.hosts["a"].tell("failed", "either")
    found, data = learnt(run, fleet.fly(20).park().model_file, tmp_path)
    assert (found["quad.esc"][0], found["quad.chute"][0], found["quad.motor"]) == (1, 1, (0, 20))
    assert any(warning.endswith("too low: a.either (1)") for warning in data["warnings"])


def test_modes_compete_and_a_failure_of_no_mode_is_charged_to_each(tmp_path, run):
    modes = {"modes": {"stalls": {"rate": 1e-6}, "burns": {"rate": 1e-6}}}
    rules = [{"status": "motor", "subject": "motor.stalls"}, *RULES[1:2]]
    fleet = Fleet(tmp_path, fleet_model(PARTS | {"motor": modes, "gps": modes}), rules=rules)
    fleet.fly(20).fly(20, motor=ERROR).fly(20, gps=ERROR).park()
    found = learnt(run, fleet.model_file, tmp_path)[1]["components"]
    figures = {"failures": 1, "exposure": 20}
    assert found["quad.motor"] == figures | {"modes": {"stalls": figures, "burns": {"failures": 0, "exposure": 0}}}
    figures = {"failures": 1, "exposure": 40}
    assert found["quad.gps"] == figures | {"modes": {"stalls": figures, "burns": figures}}


def fly_with_known_rates(folder, seed, flights, rates, seconds=40):
    """Each flight is a vehicle's first. Returns the failures and the exposure that really were."""
    chance, truth = random.Random(seed), {part: [0, 0] for part in rates}
    for number in range(flights):
        fleet = Fleet(folder / str(number), ground=number % 4 == 0, seed=chance.random())
        fleet.time += number * 1000
        lives = {part: STEP * math.ceil(chance.expovariate(rate) / STEP) for part, rate in rates.items()}
        for flown in range(0, seconds, STEP):
            fleet.fly(STEP, **{part: ERROR for part, life in lives.items() if life == flown})
        fleet.park()
        for part, life in lives.items():
            truth[part][0] += life < seconds
            truth[part][1] += min(life, seconds)
    return fleet, truth


def test_simulated_flights_give_back_their_rates(tmp_path, run):
    rates = {"motor": 1 / 20, "gps": 1 / 80}
    fleet, truth = fly_with_known_rates(tmp_path, seed=1, flights=30, rates=rates)
    found, data = learnt(run, fleet.model_file, tmp_path)
    assert data["flights"] == 30
    for part, rate in rates.items():
        failures, exposure = found[f"quad.{part}"]
        assert [failures, exposure] == truth[part]
        assert abs(failures - rate * exposure) < 3 * math.sqrt(rate * exposure)
