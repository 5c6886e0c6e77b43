"""Less knowledge, or a slower vehicle, never makes the rest of the plan shorter."""

import pytest
from support.driven import ARMED, GAUGE, MODE, Driven, out_and_back, place
from support.fleets import flying

LANDING = 30


def launched(**options):
    node = Driven(**options)
    node.east = 0.0
    return node.fly(2).start()


def on_the_way_back(speed, **options):
    """After a minute at that speed, of the model's 10 m/s."""
    return launched(**options).fly(300, speed=10).fly(300).fly(60, speed=-speed)


@pytest.mark.parametrize("speed", [8, 3, 1.5, 0.8])
def test_the_measured_speed_times_the_way_home_in_the_alternative_too(speed):
    node = on_the_way_back(speed)
    true = node.east / speed + LANDING
    assert node.time_left() == pytest.approx(true, rel=0.04)
    assert node.time_left("return_home") == pytest.approx(true, rel=0.04)


def test_a_slower_vehicle_never_gets_better_advice():
    node = on_the_way_back(3)
    advice = {node.fly(5, speed=-speed).advice() for speed in (3, 1.5, 0.4, 0, -2) for _ in range(10)}
    assert advice == {"land_now"}


def test_a_headwind_on_the_way_out_does_not_slow_the_way_back():
    node = launched().fly(100, speed=5)
    assert node.time_left() == pytest.approx(2500 / 5 + 300 + 300 + LANDING, rel=0.01)
    assert node.time_left("return_home") == pytest.approx(50 + LANDING, abs=1)


def test_the_speed_outlasts_a_gap_and_a_restart_until_a_faster_one_is_seen(tmp_path):
    node = on_the_way_back(3, journal=tmp_path / "journal.jsonl")
    east, node.east = node.east, None
    assert node.fly(8).restart().advice() == "land_now"
    node.east = east - 30
    assert {node.fly(2, speed=-3).advice() for _ in range(20)} == {"land_now"}
    assert node.fly(40, speed=-10).time_left() == pytest.approx(node.east / 10 + LANDING, rel=0.04)
    assert node.advice() == "continue"


@pytest.mark.parametrize("seconds", [4, 60])
def test_a_phase_that_wrong_positions_seemed_to_finish_is_opened_again(seconds):
    node = launched().fly(50, speed=10)
    node.east += 2500
    node.fly(seconds)
    node.east += 10 * seconds - 2500
    node.fly(10, speed=10)
    assert node.advisory().platforms["uav1"].phase == "outbound"
    assert node.time_left() == pytest.approx((3000 - node.east) / 10 + 600 + LANDING, abs=2)


def unseen(node, seconds, metres):
    """It moves so far east while no position is heard."""
    east, node.east = node.east, None
    node.fly(seconds).east = east + metres
    return node


def test_a_gap_does_not_finish_a_route_that_the_vehicle_is_still_on():
    node = unseen(launched().fly(100, speed=10), 520, metres=1700).fly(1, speed=3)
    assert node.advisory().platforms["uav1"].phase == "outbound" and node.time_left() > 600
    assert node.fly(20, speed=3).advisory().platforms["uav1"].phase == "outbound"


def test_after_a_gap_the_way_back_is_told_from_the_way_out_by_its_direction():
    node = unseen(launched().fly(100, speed=10), 600, metres=1000).fly(5, speed=-10)
    assert node.advisory().platforms["uav1"].phase == "inbound"
    assert node.time_left() == pytest.approx(195 + LANDING, abs=1)


@pytest.mark.parametrize("seconds", [60, 400])
def test_a_way_home_that_is_committed_with_the_position_lost_gets_no_shorter(seconds):
    node = launched().fly(100, speed=10)
    node.east = None
    node.fly(10).tell("switch", "return_home").fly(seconds)
    assert node.time_left() == pytest.approx(110 + LANDING, abs=1) and "position_lost" in node.advisory().inhibits


@pytest.mark.parametrize("has_positions", [False, True])
def test_a_pause_stops_a_timed_phase(has_positions):
    node = Driven(flight=[ARMED, MODE])
    node.streams, node.east = {"/armed": False, "/mode": "AUTO"}, 0.0 if has_positions else None
    node.fly(2).streams["/armed"] = True
    node.fly(300, speed=10).fly(20).streams["/mode"] = "HOLD"
    node.fly(400).streams["/mode"] = "AUTO"
    assert node.fly(1).time_left() == pytest.approx(280 + 300 + LANDING, abs=4)
    assert node.tell("failed", "camera").advice() == "return_home"


@pytest.mark.parametrize("seconds", [600, 7200])
def test_a_vehicle_that_waits_on_its_pad_uses_no_charge_and_flies_no_plan(seconds):
    node = launched().fly(seconds)
    assert node.advice() == "continue"
    assert node.fly(20, speed=10).charge_left() == pytest.approx(1780, abs=4)
    assert node.time_left() == pytest.approx(910, abs=2) and node.advice() == "continue"


def test_one_that_hovers_over_its_pad_uses_charge():
    node = Driven(measures=[GAUGE])
    node.streams, node.east = {"/bms": 1.0}, 0.0
    node.fly(5).start()
    for _ in range(900):
        node.streams["/bms"] -= 1 / 1800
        node.fly(1)
    assert node.charge_left() == pytest.approx(900, abs=30) and node.advice() != "continue"


def test_a_late_start_does_not_put_the_home_in_the_air():
    node = Driven(out_and_back(home="reported"))
    node.east = 0.0
    node.fly(5).fly(120, speed=10).start().fly(2, speed=10)
    assert node.time_left("return_home") == pytest.approx(122 + LANDING, abs=2)
    assert node.charge_left() == pytest.approx(1800 - 122, abs=10)


def test_nor_does_a_gap_that_covers_the_take_off():
    node = Driven(out_and_back(home="reported"))
    node.east = 0.0
    unseen(node.fly(5), 50, metres=500).fly(100, speed=10).start().fly(2, speed=10)
    assert node.time_left("return_home") == pytest.approx(152 + LANDING, abs=2)


def test_a_launch_before_the_planned_start_uses_charge():
    node = launched(model=out_and_back(start=300)).fly(200, speed=10)
    assert node.charge_left() == pytest.approx(1600, abs=3) and node.time_left() == pytest.approx(730, abs=3)


def test_a_first_fix_on_the_pad_undoes_what_the_clock_took_to_be_flown():
    node = Driven(measures=[GAUGE])
    node.streams = {"/bms": 1.0}
    node.fly(5).start().fly(320).east = 0.0
    node.fly(20).fly(50, speed=10)
    assert node.time_left() == pytest.approx(880, abs=2) and node.charge_left() == pytest.approx(1750, abs=5)


def test_a_fix_that_wanders_off_the_pad_is_no_launch():
    node = launched().fly(30)
    node.north = 25.0
    node.fly(3).north = 0.0
    assert node.fly(900).charge_left() == pytest.approx(1800, abs=5)


def test_a_slow_climb_out_is_no_headwind():
    node = launched()
    assert {node.fly(5, speed=speed).advice() for speed in [2] * 8 + [10] * 8} == {"continue"}


def test_the_wind_of_one_flight_does_not_time_the_next():
    node = on_the_way_back(3).tell("finished")
    node.east = 0.0
    node.fly(400).tell("remaining", "battery", 1800).start().fly(300, speed=10).fly(300)
    assert node.fly(6, speed=-4).time_left() == pytest.approx(node.east / 10 + LANDING, abs=1)


def test_gusts_are_averaged():
    node = launched().fly(300, speed=10).fly(300)
    for _ in range(5):
        node.fly(15, speed=-1).fly(6, speed=-8)
    assert node.time_left() == pytest.approx(node.east / 3 + LANDING, rel=0.15)


@pytest.mark.parametrize("interval", [3, 8, 60])
def test_a_slow_stream_is_timed_and_missed_at_its_own_pace(interval):
    node = Driven().start()
    for count in range(1, 300 // interval + 1):
        node.fly(interval).tell("position", point=tuple(place(5 * interval * count)))
    assert node.time_left() == pytest.approx((3000 - 5 * interval * count) / 5 + 600 + LANDING, rel=0.02)
    assert node.fly(2 * interval).advisory().inhibits == []
    assert node.fly(2 * interval).advisory().inhibits == ["position_lost"]


@pytest.mark.parametrize("interruption", ["none", "hover", "restart"])
def test_work_that_is_resumed_elsewhere_takes_the_flight_back_to_it(tmp_path, interruption):
    node = launched(journal=tmp_path / "journal.jsonl").fly(300, speed=10).fly(100)
    node.tell("switch", "return_home").fly(200, speed=-10).tell("withdraw", "return_home").fly(5, speed=10)
    if interruption == "hover":
        node.fly(40)
    elif interruption == "restart":
        node.restart()
    assert node.fly(5, speed=10).time_left() == pytest.approx(190 + 200 + 300 + LANDING, abs=10)
    assert node.fly(190, speed=10).fly(50).time_left() == pytest.approx(150 + 300 + LANDING, abs=15)


def test_a_timed_take_off_waits_while_a_gauge_shows_that_it_is_held():
    node = Driven(out_and_back(climb=40), measures=[GAUGE])
    node.streams, node.east = {"/bms": 1.0}, 0.0
    assert node.fly(5).start().fly(360).advisory().platforms["uav1"].phase == "climb"
    assert node.charge_left() == pytest.approx(1800)


@pytest.mark.parametrize("interruption", ["gap", "commit"])
def test_wrong_positions_strike_no_phase_whatever_comes_next(interruption):
    node = launched().fly(50, speed=10)
    node.east += 2500
    node.fly(4).east -= 2500
    if interruption == "gap":
        unseen(node, 70, metres=700)
    else:
        node.tell("switch", "return_home").tell("withdraw", "return_home")
    assert node.fly(10, speed=10).advisory().platforms["uav1"].phase == "outbound"


def test_a_jump_that_no_further_position_bears_out_is_undone():
    node = launched().fly(50, speed=10)
    node.east = 3000.0
    node.fly(2).east = None
    assert node.fly(60).advisory().platforms["uav1"].phase == "outbound" and node.time_left() == pytest.approx(880)


def test_a_route_that_ends_in_a_short_gap_ends_when_it_is_seen_to():
    node = unseen(launched().fly(290, speed=10), 40, metres=100).fly(1)
    assert node.time_left() == pytest.approx(600 + LANDING, abs=1)


def test_a_way_home_that_wrong_positions_finished_is_opened_again_after_a_restart(tmp_path):
    node = on_the_way_back(10, journal=tmp_path / "journal.jsonl")
    east, node.east = node.east, 0.0
    node.fly(40).restart().east = east - 420
    assert node.fly(35, speed=-10).time_left() == pytest.approx(node.east / 10 + LANDING, abs=2)


def test_a_vehicle_that_flies_on_after_finished_counts_at_the_station():
    fleet = flying(out_and_back(["uav1", "uav2"]))
    fleet.tell("uav1", "finished")
    for second in range(15):
        fleet.tell("uav1", "position", point=tuple(place(10 * second)))
        fleet.wait(1)
    assert "unstarted" in fleet.advisory().inhibits
