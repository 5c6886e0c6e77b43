"""A PX4 whose pilot pauses, flies by hand, launches elsewhere or meets a headwind. It flies 10 m/s, north of home."""

import pytest
import yaml
from support import CONFIG
from support.px4_flights import FULL, MISSION, RTL, Px4Flight, changes, north

from pm_reliability.deadline.cache import DeadlineCache

BY_HAND, HOLD = 2, 4
LANDING = 30  # seconds, from the file's 30 m


@pytest.fixture
def with_file(write):
    def flight(*waypoints, share=1.0, home=0):
        """Each waypoint is (metres north, seconds of hold)."""
        items = [(16, 0, home), (22, 0, home), *((16, hold, metres) for metres, hold in waypoints), (20, 0, home)]
        rows = [
            f"{number} 0 3 {command} {hold} 0 0 0 {north(metres)['lat']:.8f} 8 30 1"
            for number, (command, hold, metres) in enumerate(items)
        ]
        write("mission.waypoints", "\n".join(["QGC WPL 110", *rows]))
        model = yaml.safe_load((CONFIG / "px4_model.yaml").read_text())
        del model["mission"]["places"], model["mission"]["alternatives"][0]["plans"]["uav1"]["phases"][0]["otherwise"]
        model["mission"]["plans"]["uav1"] = {"file": "mission.waypoints", "tasks": {"mission": "navigate"}}
        return Px4Flight(share, write("model.yaml", yaml.safe_dump(model)))

    return flight


def go(flight, metres, mode=MISSION, speed=10):
    flight.mode = mode
    while flight.metres != metres:
        flight.metres += max(min(metres - flight.metres, speed), -speed)
        flight.share -= 1 / FULL
        flight.step()
    return flight


def hold(flight, seconds):
    flight.mode = HOLD
    return flight.wait(seconds)


def test_a_check_of_the_controls_is_not_the_last_leg(with_file):
    flight = with_file((3000, 0), (0, 0)).take_off()
    go(go(flight, 80, BY_HAND, speed=4), 0, BY_HAND, speed=4)
    assert flight.plan_left() >= 600 + LANDING
    assert go(flight, 10).plan_left() == pytest.approx(599 + LANDING, abs=2)


@pytest.mark.parametrize("paused_at", [1920, 2000])
def test_a_pause_does_not_use_up_a_hold(with_file, paused_at):
    flight = go(with_file((2000, 600)).take_off(), paused_at)
    hold(flight, 300)
    flight.mode = MISSION
    assert go(flight, 2000).wait(1).plan_left() == pytest.approx(600 + 200 + LANDING, abs=4)


def test_nor_does_the_way_back_to_it_after_a_return(with_file):
    flight = go(with_file((2000, 600)).take_off(), 2000).wait(20)
    go(go(flight, 500, RTL), 1500)
    assert flight.plan_left() == pytest.approx(50 + 600 + 200 + LANDING, abs=2)


def test_a_pause_that_goes_on_brings_a_return_while_that_is_possible(with_file):
    flight = go(with_file((3000, 0), share=0.42).take_off(), 2900)
    flight.mode = HOLD
    steps = changes(flight.fly(420, share=lambda flown: 0.42 - flown / FULL, every=5))
    (_, first), (turn, second), (too_late, third) = steps
    assert (first, second, third) == ("continue", "return_to_launch", "land_now") and too_late - turn >= 60


@pytest.mark.parametrize("speed", [10, 4, 0])
def test_the_deadline_allows_for_flying_on_where_the_plan_has_no_route(speed):
    def share(flown):
        return 0.4 - flown / FULL

    def metres(flown):
        return 1000 + speed * (flown - 101)

    flight = go(Px4Flight(0.4).take_off(), 1000)
    flight.fly(30, share, metres)
    until = flight.deadline(DeadlineCache(), 30, share, metres)
    steps = changes(flight.fly(700, share, metres, every=5))
    too_late = next(flown for flown, advice in steps if advice == "land_now")
    assert too_late - 90 < until <= too_late


def test_the_deadline_allows_for_standing_still_on_a_route(with_file):
    def share(flown):
        return 0.42 - flown / FULL

    flight = go(go(with_file((3000, 0), share=0.42).take_off(), 3000), 2900)
    flight.fly(30, share)
    until = flight.deadline(DeadlineCache(), 30, share)
    too_late = next(flown for flown, advice in changes(flight.fly(400, share, every=5)) if advice == "land_now")
    assert too_late - 90 < until <= too_late


def test_a_launch_far_from_where_the_file_was_planned(with_file):
    flight = with_file((3500, 0), home=3000).wait(7)
    assert go(flight.take_off(), 1000).plan_left() == pytest.approx(250 + 350 + LANDING, abs=2)


def test_parked_far_from_the_home_of_the_model(write):
    text = (CONFIG / "px4_model.yaml").read_text().replace("home: reported", f"home: [{north(3000)['lat']}, 8]")
    flight = Px4Flight(model=write("model.yaml", text)).wait(7)
    assert flight.warns("parked 3.0 km from the home that the model gives it")


@pytest.mark.parametrize(("speed", "advice"), [(10, "continue"), (5, "land_now")])
def test_a_return_into_a_headwind(speed, advice):
    flight = go(Px4Flight(0.44).take_off(), 4000)
    go(flight, 3600, RTL, speed)
    assert flight.plan_left() == pytest.approx(3600 / speed + 60, rel=0.01) and flight.advice() == advice
