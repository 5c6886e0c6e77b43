import pytest
from support.flights import ERROR, MODEL, OK, WARN, Flown

from pm_reliability import Analyzer, InputError

STATE = "topic: /state, type: a/msg/B"
AUTOPILOT = [
    f"{{{STATE}, field: armed, flying_if: true, where: {{connected: true}}}}",
    f"{{{STATE}, field: mode, phases: {{search: auto}}, alternatives: {{return_home: rtl, land_now: land}}}}",
]


def autopilot(flown, now, armed=True, mode="auto", connected=True, **levels):
    flown.publish(now, "/state", armed=armed, mode=mode, connected=connected)
    flown.send(now, **levels)
    return flown.advisory(now)


def phase(advisory):
    return advisory.platforms["uav1"].phase


def test_past_its_schedule_it_is_still_in_its_last_phase():
    flown = Flown()
    assert [flown.advisory(now).advice for now in (3059, 3060, 9000)] == ["continue", "unknown", "unknown"]
    flown.tell(9001, "failed", "battery")
    assert (flown.advisory(9001).advice, phase(flown.advisory(9001))) == ("no_safe_option", "land")


def test_a_reported_last_phase_does_not_last_for_ever():
    flown = Flown()
    flown.tell(100, "phase", label="land")
    assert [flown.advisory(now).advice for now in (339, 341)] == ["continue", "unknown"]


def test_a_vehicle_that_came_home_with_no_commit_is_not_sent_up_again():
    flown = Flown()
    flown.tell(1000, "failed", "camera")
    assert flown.advisory(1000).recommended == "return_home"
    flown.tell(1300, "finished")
    advisory = flown.advisory(1301)
    assert (advisory.advice, advisory.recommended, advisory.switches, advisory.lost) == ("unknown", None, [], True)
    assert advisory.reason.startswith("The flight is over")


@pytest.mark.parametrize("by", ["start", "its first phase"])
def test_the_next_flight_has_the_whole_plan_ahead(by):
    flown = Flown()
    flown.tell(100, "switch", "land_now"), flown.tell(200, "finished")
    assert flown.vehicle.start(5000) if by == "start" else flown.tell(5000, "phase", label="outbound")
    advisory = flown.advisory(5000)
    assert (advisory.at, advisory.unreliability) == (0, pytest.approx(Analyzer(MODEL).analyze().unreliability))


@pytest.mark.parametrize(
    ("settings", "level", "cleared", "stands"),
    [
        ("", ERROR, True, True),
        (", swapped: true", ERROR, True, False),
        (", swapped: true", ERROR, False, True),
        (", degraded_if: WARN, rate: 1", WARN, True, False),
        (", degraded_if: WARN, rate: 1", WARN, False, True),
    ],
)
def test_what_stands_in_the_next_flight(settings, level, cleared, stands):
    flown = Flown(f"{{status: s, subject: battery{settings}}}")
    flown.send(1, s=level), flown.send(2, s=OK)
    assert flown.advisory(2).faults
    flown.send(3, s=level), flown.tell(4, "finished"), flown.send(5, s=level)
    flown.send(6, s=OK if cleared else level)
    assert (flown.advisory(6).advice == "continue") != stands
    flown.vehicle.start(7)
    assert bool(flown.advisory(7).faults) == stands


def test_on_the_ground_nothing_latches_and_nothing_is_recommended():
    flown = Flown("{status: s, subject: gps}", flight=AUTOPILOT)
    flown.send(0, s=ERROR)  # before the autopilot is heard
    parked = autopilot(flown, 1, armed=False, s=ERROR)
    assert (parked.advice, parked.recommended, phase(parked)) == ("no_safe_option", None, None)
    assert "on the ground" in flown.vehicle.start(1.5)
    assert autopilot(flown, 2, armed=False, s=OK).advice == "continue"
    autopilot(flown, 3, s=ERROR)
    assert autopilot(flown, 4, s=OK).advice == "reconfigure"


def test_a_failure_that_began_in_the_air_latches_though_it_is_confirmed_on_the_ground():
    flown = Flown("{status: s, subject: gps, debounce: 2}", flight=AUTOPILOT)
    for now, armed, level in [(1, True, OK), (2, True, ERROR), (3, False, ERROR), (4, False, ERROR), (5, False, OK)]:
        autopilot(flown, now, armed, s=level)
    assert autopilot(flown, 9, False, s=OK).reason.startswith("Do not launch")


def test_a_return_that_is_called_off_resumes_the_plan_where_it_was_left():
    flown = Flown(flight=AUTOPILOT)
    modes = [(0, "auto"), (500, "rtl"), (550, "by hand"), (560, "land"), (600, "auto"), (601, "by hand")]
    phases = [phase(autopilot(flown, now, mode=mode)) for now, mode in modes]
    assert phases == ["search", "transit", "transit", "land", "search", "search"]
    assert flown.vehicle.cycle.progress[-1].remaining == 1800 - 500


def test_a_lost_link_is_not_a_landing():
    flown = Flown(flight=AUTOPILOT)
    autopilot(flown, 0)
    assert autopilot(flown, 9, armed=False, connected=False).advice == "unknown"
    assert autopilot(flown, 10).at == 10
    with pytest.raises(InputError, match="says that it is flying"):
        flown.tell(11, "finished")


def test_a_commit_that_the_vehicle_does_not_fly_is_doubted():
    flown = Flown(flight=AUTOPILOT)
    autopilot(flown, 0), flown.tell(1, "switch", "return_home")
    assert [autopilot(flown, now).advice for now in (3, 12)] == ["continue", "unknown"]
    assert autopilot(flown, 13, mode="rtl").advice == "continue"

    flown = Flown()
    flown.tell(1, "switch", "return_home")
    for now, advice in [(2, "continue"), (3, "unknown")]:
        with pytest.raises(InputError, match="no such phase"):
            flown.tell(now, "phase", label="search")
        assert flown.advisory(now).advice == advice


def test_the_alternative_in_force_is_listed_but_not_recommended_and_a_repeat_changes_nothing():
    flown = Flown()
    flown.tell(0, "rate", "battery", 1e-6), flown.tell(1, "switch", "return_home")
    flown.tell(2, "phase", value=5000.0, label="transit"), flown.tell(3, "switch", "return_home")
    advisory = flown.advisory(3)
    assert [alternative.acceptable for alternative in advisory.alternatives] == [True, True]
    assert advisory.recommended == "land_now"


def test_its_progress_does_not_grow_with_the_flight():
    flown = Flown()
    for second in range(1, 700):
        flown.tell(second, "phase", value=5000.0 - 2 * second, label="outbound" if second < 350 else "search")
    assert [event.at for event in flown.vehicle.cycle.progress] == [1, 349, 350, 699]

    flown = Flown(flight=AUTOPILOT)
    for second in range(200):
        advisory = autopilot(flown, second, mode="auto" if second % 2 else "rtl")
        assert (advisory.advice, phase(advisory)) == ("continue", "search" if second % 2 else "transit")
    assert len(flown.vehicle.cycle.progress) <= 12


def test_the_mode_that_ended_the_last_flight_is_not_the_plan_of_the_next():
    flown = Flown(flight=AUTOPILOT)
    steps = [(True, "rtl"), (False, "rtl"), (True, "rtl"), (True, "by hand"), (True, "rtl")]
    phases = [phase(autopilot(flown, now, armed, mode)) for now, (armed, mode) in enumerate(steps)]
    assert phases == ["transit", None, "outbound", "outbound", "transit"]


@pytest.mark.parametrize("ending", ["take-off", "finished", "time"])
def test_a_switch_on_the_ground_is_for_a_take_off_soon(ending):
    flown = Flown(flight=AUTOPILOT)
    autopilot(flown, 0, armed=False), flown.tell(1, "switch", "return_home")
    assert "the plan for the next flight is return_home" in autopilot(flown, 2, armed=False).warnings[0]
    if ending == "finished":
        flown.tell(3, "finished")
    now = 700 if ending == "time" else 4
    autopilot(flown, now, armed=False)
    assert phase(autopilot(flown, now + 1, mode="by hand")) == ("transit" if ending == "take-off" else "outbound")
