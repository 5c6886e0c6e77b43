"""Bags and autopilots' logs. Each expected figure is read off what was written into them."""

import json
import lzma
import math
import shutil

import pytest
from pytest import approx
from support import CONFIG
from support.flights import ERROR, OK, WARN
from support.journals import Fleet, learnt
from support.logs import EPOCH, compress, standard_types, storage_file, write_bag, write_bin, write_ulog
from support.px4_flights import FLAGS

from pm_reliability.learning import spans

PX4 = CONFIG / "px4_model.yaml", "--health", CONFIG / "px4_health.yaml"
MOTORS = "multicopter.motors"


def px4(path, seconds, state=lambda second: {}, jitter=0.0):
    """At 1 Hz, from 0 to `seconds`. A state of None is silence."""
    rows = []
    for second in range(seconds + 1):
        now, samples = state(second), {"cpuload": {"load": 0.3}}
        if now is not None:
            flags = dict.fromkeys([*FLAGS.split(), "fd_motor_failure"], False) | {"battery_warning": 0}
            samples["vehicle_status"] = {"arming_state": 1 if now.get("parked") else 2, "nav_state": 3}
            samples["failsafe_flags"] = {name: now.get(name, usual) for name, usual in flags.items()}
            samples["battery_status"] = {"connected": True, "remaining": now.get("remaining", 0.9)}
            samples["cpuload"]["load"] = now.get("load", 0.3)
        rows.append((second + jitter, samples))
    return write_ulog(path, rows)


def after(time, **fields):
    return lambda second: fields if second >= time else {}


def px4_counts(run, *logs):
    return learnt(run, PX4[0], *logs, *PX4[1:])[0]


def test_flights_in_a_px4_log(run, tmp_path):
    def state(second):
        return {
            "parked": second < 10 or 40 <= second < 50,
            "fd_critical_failure": 3 <= second < 5,  # tilted in the hand
            "global_position_invalid": second < 13,  # a late fix
            "fd_motor_failure": 30 <= second < 35,
            "local_position_invalid": 20 <= second < 24,
        }

    found = px4_counts(run, px4(tmp_path / "log.ulg", 80, lambda second: None if 60 < second < 70 else state(second)))
    assert (found[MOTORS], found["multicopter.attitude_control"]) == ((1, 20), (0, 50))
    assert found["multicopter.global_position"] == (0, approx(47, abs=1))
    assert found["multicopter.local_position"] == (1, approx(46, abs=1))


def test_a_part_that_is_already_failed_in_the_next_logs_failed_once(run, tmp_path):
    later = [px4(tmp_path / f"{n}.ulg", 5, after(0, fd_motor_failure=True, load=n / 10)) for n in (1, 2)]
    first = px4(tmp_path / "first.ulg", 12, after(8, fd_motor_failure=True))
    assert (px4_counts(run, first, *later)[MOTORS], px4_counts(run, *later)[MOTORS]) == ((1, 8), (1, 0))


@pytest.mark.parametrize(("remaining", "failures"), [(0.04, 0), (0.6, 1)])
def test_an_empty_battery_is_the_endurances_matter(run, tmp_path, remaining, failures):
    log = px4(tmp_path / "log.ulg", 20, lambda second: {"remaining": remaining, "battery_warning": 3 * (second >= 15)})
    assert px4_counts(run, log)["multicopter.battery"] == (failures, 15)


def test_copies_count_once_and_flights_that_look_alike_do_not(run, tmp_path, write):
    whole = px4(tmp_path / "whole.ulg", 20, after(15, fd_motor_failure=True)).read_bytes()
    write("renamed.dat", whole)
    write("archived.ulg.xz", lzma.compress(whole))
    write("archived.ulg.zst", compress("zstd", whole))
    write("cut.ulg", whole[:-301])
    write("cut_between_records.ulg", whole[:-18])
    write("zeroed.ulg", whole[:900].ljust(len(whole), b"\0"))
    assert px4_counts(run, tmp_path, tmp_path / "whole.ulg")[MOTORS] == (1, 15)
    px4(tmp_path / "alike.ulg", 20, after(15, fd_motor_failure=True, load=0.4))
    px4(tmp_path / "shorter.ulg", 10)
    assert px4_counts(run, tmp_path)[MOTORS] == (2, 15 + 15 + 10)


def test_a_real_log_that_another_begins_with_is_a_copy_wherever_it_is_cut(run, tmp_path):
    logs = [px4(tmp_path / f"{seconds}.ulg", seconds, jitter=0.000123) for seconds in (6, 12)]
    assert px4_counts(run, *logs)[MOTORS] == (0, approx(12))


def test_an_autopilots_log_is_of_one_platform(run, tmp_path, write):
    fleet, log = Fleet(tmp_path / "fleet"), px4(tmp_path / "log.ulg", 3)
    own = {"rules": [{"log": "failsafe_flags", "field": "fd_motor_failure", "failed_if": True, "subject": "motor"}]}
    rules = write("rules.json", json.dumps({"format": 1, "platforms": {"a": own, "b": own}}))
    status, _, errors = run("learn", fleet.model_file, log, "--health", rules)
    assert status == 2 and f"error: {log}: may be of a or b; say which with --platform" in errors
    assert learnt(run, fleet.model_file, log, "--health", rules, "--platform", "b")[0]["quad.motor"] == (0, 3)


def test_events_are_watched_in_a_log_that_has_none(run, tmp_path):
    def log(name, crash):
        rows = [(second, {"STAT": {"Armed": 1, "isFlying": 1}}) for second in range(21)]
        rows += [(20, {"ERR": {"Subsys": 25, "ECode": 1}})] if crash else []
        return write_bin(tmp_path / name, [(0, {"PM": {"Load": int(crash)}}), *rows])

    logs = log("sound.bin", False), log("crash.bin", True)
    found, _ = learnt(run, CONFIG / "ardupilot_model.yaml", *logs, "--health", CONFIG / "ardupilot_health.yaml")
    assert next(figures for name, figures in found.items() if name.endswith(".motors")) == (1, 40)


def bag(path, seconds, levels, airborne=lambda second: True, late=0.0, jitter=0.0, **options):
    types, rows = standard_types(), []
    for second in seconds:
        stamp = {"sec": EPOCH + second, "nanosec": round(jitter * 1e9)}
        statuses = [{"name": name, "hardware_id": "a", "level": level} for name, level in levels(second).items()]
        samples = {"/airborne": types.make("std_msgs/msg/Bool", data=airborne(second))}
        samples["/diagnostics"] = types.make(
            "diagnostic_msgs/msg/DiagnosticArray", header={"stamp": stamp}, status=statuses
        )
        rows.append((second + jitter + late, samples))
    return write_bag(path, rows, **options)


def motor_fails(at):
    return lambda second: {"motor": ERROR if second >= at else OK, "gps": WARN if second % 20 > 5 else OK}


def bag_counts(run, fleet, *logs):
    return learnt(run, fleet.model_file, *logs, "--health", fleet.rules_file, "--platform", "a")[0]


def test_a_bag_counts_once_however_it_is_stored(run, tmp_path):
    fleet, folder = Fleet(tmp_path / "fleet"), tmp_path / "bags"
    folder.mkdir()
    first = bag(folder / "first", range(21), motor_fails(15))
    bag(folder / "packed", range(21), motor_fails(15), kind="sqlite3", compression="message")
    shutil.copytree(first, folder / "copy")
    (folder / "cut.mcap").write_bytes(storage_file(first).read_bytes()[:4000])
    found = bag_counts(run, fleet, folder, storage_file(first))
    assert (found["quad.motor"], found["quad.gps"], found["quad.esc"]) == ((1, 15), (0, 20), (0, 0))
    bag(folder / "alike", range(21), motor_fails(10))
    assert bag_counts(run, fleet, folder)["quad.motor"] == (2, 25)


def test_two_recorders_of_one_flight(run, tmp_path):
    fleet = Fleet(tmp_path / "fleet")
    on_board = bag(tmp_path / "on_board", range(21), motor_fails(25), jitter=0.000123)
    on_ground = bag(tmp_path / "on_ground", range(10, 31), motor_fails(25), jitter=0.000123, late=0.05)
    other = bag(tmp_path / "other_vehicle", range(21), motor_fails(25), jitter=0.000456)
    assert bag_counts(run, fleet, on_board, on_ground)["quad.motor"] == (1, approx(25, abs=0.1))
    assert bag_counts(run, fleet, on_board, other)["quad.motor"] == (0, approx(40))


def test_a_flight_in_a_journal_and_in_a_bag(run, tmp_path):
    fleet = Fleet(tmp_path / "fleet").fly(20).fly(10, motor=ERROR).fly(10, motor=OK)
    fleet.hosts["a"].tell("withdraw", "motor")
    fleet.fly(10, gps=ERROR).park()

    def levels(second):
        return {"motor": ERROR if 28 <= second < 38 else OK, "gps": ERROR if second >= 48 else OK}

    found = bag_counts(run, fleet, fleet.folder, bag(tmp_path / "bag", range(62), levels, range(8, 58).__contains__))
    assert (found["quad.motor"], found["quad.gps"]) == ((0, 50), (1, 40))


def test_a_flickering_source_keeps_its_exposure_in_bounded_memory():
    kept = []
    for number in range(400):
        spans.extend(kept, 10.0 * number, 10.0 * number + 3)
    assert len(kept) <= 128 and math.isclose(spans.length(kept), 1200)
