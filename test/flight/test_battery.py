"""Less knowledge never brings more charge. The plan takes 930 s, and a full pack lasts 1,800 s."""

import pytest
from support import model_of
from support.driven import ARMED, GAUGE, Driven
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
