"""Less knowledge never brings more charge. The plan takes 930 s, and a full pack lasts 1,800 s."""

import pytest
from support import model_of
from support.driven import ARMED, GAUGE, OUT_AND_BACK, Driven
from support.fleets import flying

FULL = 1800


def report(node, seconds, source="bms"):
    return node.tell("remaining", "battery", seconds, source=source)


def parked(share, journal=None):
    node = Driven(flight=[ARMED], measures=[GAUGE], journal=journal)
    node.streams = {"/armed": False, "/bms": share}
    return node.fly(6)


def drain(node, seconds, pace=1.0):
    node.streams["/armed"] = True
    for _ in range(seconds):
        node.streams["/bms"] -= pace / FULL
        node.fly(1)
    return node


def test_the_least_source_counts_though_a_fuller_one_spoke_long_before_the_start():
    node = report(Driven(), FULL, "preflight").fly(1200)
    report(node, 720).start().fly(600)
    assert node.charge_left() == pytest.approx(120) and node.advisory().recommended == "land_now"


def test_a_withdrawal_leaves_it_alone():
    node = report(Driven().start().fly(10), 600)
    assert node.fly(10).tell("withdraw", "battery").charge_left() == pytest.approx(590)
    assert node.advice() == "return_home"


@pytest.mark.parametrize("is_restarted", [False, True])
def test_it_outlasts_a_landing_with_the_gauge_dead(tmp_path, is_restarted):
    node = drain(parked(0.6, tmp_path / "journal.jsonl"), 100)
    del node.streams["/bms"]
    node.fly(200).streams["/armed"] = False
    node.fly(600)
    if is_restarted:
        node.restart(after=3600).fly(10)
    assert node.charge_left() == pytest.approx(0.6 * FULL - 300, abs=10) and node.advice() == "no_safe_option"


def test_one_gap_does_not_make_a_gauge_a_slow_one():
    node = drain(parked(1.0), 20)
    for silence in (40, 13):
        share = drain(node, 1).streams.pop("/bms")
        node.fly(silence).streams["/bms"] = share - silence / FULL
        assert node.advisory().inhibits == ["charge_lost"]


def test_a_restart_in_flight_goes_on_counting_it_down(tmp_path):
    node = report(Driven(journal=tmp_path / "journal.jsonl").start(), 1000).fly(100)
    assert node.restart(after=50).fly(10).charge_left() == pytest.approx(840)


def test_a_pack_that_nothing_reads_is_not_full_again_after_a_landing():
    node = Driven().start().fly(900).tell("finished").fly(60).start().fly(10)
    assert node.charge_left() == pytest.approx(FULL - 910)
    assert node.advice() != "continue" and any("after a swap" in text for text in node.advisory().warnings)


def test_a_swap_drops_all_that_was_known_of_the_old_pack():
    node = report(drain(parked(0.9), 500, pace=2.0), 200, "crew")
    node.streams["/armed"] = False
    assert node.fly(20).advice() == "no_safe_option"
    node.streams["/bms"] = 1.0
    assert node.fly(10).charge_left() == pytest.approx(FULL) and node.advice() == "continue"


def test_a_pack_that_recovers_a_little_at_rest_is_still_the_same_pack():
    node = report(drain(parked(0.8), 100), 200, "crew")
    node.streams |= {"/armed": False, "/bms": 0.82}
    assert node.fly(60).charge_left() == pytest.approx(200, abs=2)


def test_a_quick_pace_outlasts_a_landing():
    node = drain(parked(1.0), 450, pace=2.0)
    node.streams["/armed"] = False
    assert node.fly(60).charge_left() == pytest.approx(450, rel=0.15)


def test_a_reading_in_flight_is_no_swap():
    node = report(Driven().start().fly(10), 300, "coulombs")
    assert report(node.fly(10), FULL, "voltage").charge_left() == pytest.approx(290)


def test_a_swap_counts_though_it_comes_before_the_flight_is_reported_finished():
    node = Driven(measures=[GAUGE])
    node.streams = {"/bms": 1.0}
    report(drain(node.fly(5).start(), 800), 500, "crew").streams["/bms"] = 1.0
    assert node.fly(120).charge_left() == pytest.approx(380)
    assert node.tell("finished").fly(10).charge_left() == pytest.approx(FULL)


def test_a_gauge_that_died_early_still_shows_a_swap():
    node = drain(parked(1.0), 50)
    del node.streams["/bms"]
    report(node.fly(50), 1700, "crew").fly(800).streams["/armed"] = False
    node.fly(60).streams["/bms"] = 1.0
    assert node.fly(10).charge_left() == pytest.approx(FULL)


def test_a_gauge_that_is_stuck_shows_no_swap_after_a_restart(tmp_path):
    node = parked(1.0, tmp_path / "journal.jsonl")
    node.streams["/armed"] = True
    node.fly(900).streams["/armed"] = False
    assert node.fly(10).restart(after=60).fly(10).charge_left() == pytest.approx(900, abs=15)


def test_a_gauge_that_reads_nothing_as_it_boots_shows_no_swap():
    node = report(parked(0.95), 800, "crew")
    for share in (0.0, 0.95):
        node.streams["/bms"] = share
        assert node.fly(10).advice() == "no_safe_option"
    assert any("report from 'crew' holds the charge" in text for text in node.advisory().warnings)


def test_a_counter_that_is_reset_in_flight_refills_nothing():
    node = drain(parked(0.55), 100)
    node.streams["/bms"] = 1.0
    assert drain(node, 400).charge_left() == pytest.approx(0.55 * FULL - 500, abs=20)
    node.streams["/armed"] = False
    assert node.fly(30).charge_left() == pytest.approx(0.55 * FULL - 500, abs=20)


def test_a_time_left_with_no_load_refills_nothing():
    node = Driven(flight=[ARMED], measures=[GAUGE.replace("share_left", "time_left")])
    node.streams = {"/armed": True, "/bms": 600.0}
    node.fly(10).streams = {"/armed": False, "/bms": 12_000.0}
    assert node.fly(30).charge_left() == pytest.approx(590, abs=5)


@pytest.mark.parametrize(("downtime", "left"), [(2, FULL - 900), (3600, FULL)])
def test_a_pack_that_nothing_reads_outlasts_a_restart_but_not_a_long_break(tmp_path, downtime, left):
    node = Driven(journal=tmp_path / "journal.jsonl").start().fly(900).tell("finished").fly(5)
    assert node.restart(after=downtime).fly(5).charge_left() == pytest.approx(left)


def test_a_restarted_station_keeps_the_charge_of_a_silent_vehicle():
    fleet = flying(OUT_AND_BACK)
    fleet.tell("uav1", "remaining", "battery", 600)
    fleet.wait(2)
    fleet.cut, station = {"uav1"}, fleet.nodes[None]
    fleet.launch(None)
    fleet.nodes[None].identity = station.identity
    fleet.nodes[None].restore(station.memory())
    fleet.wait(10)
    assert fleet.advisory().recommended == "return_home"


def test_a_vehicle_that_comes_back_without_its_journal_is_told_its_charge():
    fleet = flying(OUT_AND_BACK)
    fleet.tell("uav1", "remaining", "battery", 600)
    fleet.wait(2)
    fleet.launch("uav1")
    fleet.wait(10)
    assert [fleet.advisory(node).recommended for node in fleet.nodes] == ["return_home"] * 2


def test_a_vehicle_hears_the_shared_charge_that_runs_out_first():
    """That is the oldest report, though the two newer ones give a smaller figure."""
    plan = {"phases": [{"task": "fly", "duration": 1500}]}
    fleet = flying(
        model_of(
            {
                "format": 1,
                "shared": {"relay": {"endurance": {"mean": 3000, "sd": 30}}},
                "vehicles": {"quad": {"components": {"motors": {"rate": 1e-9}}, "tasks": {"fly": "relay"}}},
                "platforms": {key: {"vehicle": "quad"} for key in "abcd"},
                "mission": {"threshold": 1e-3, "plans": dict.fromkeys("abcd", plan)},
            }
        )
    )
    fleet.tell("a", "remaining", "relay", 1450)
    fleet.wait(400, step=4)
    for name in "bc":
        fleet.tell(name, "remaining", "relay", 1300)
    fleet.wait(3)
    assert fleet.advisory("d").advice == "no_safe_option"
