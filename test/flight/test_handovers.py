"""Work that is handed over between nodes: the right work, however late or wherever it is committed, and none lost."""

import pytest
from support import CASES, CONFIG, model_of
from support.fleets import flying

from pm_reliability import Analyzer, InputError, load_model

TEXT = (CASES / "patrol.yaml").read_text()
PATROL = model_of(TEXT)
UNDONE = "b is not flying cover(a,b), so the work that a left is not done"
DEGREE = 111195.0  # metres


def with_a_blind(model=PATROL):
    """At 302 s, when 898 s of a's search are left."""
    fleet = flying(model)
    fleet.wait(297, step=99)
    fleet.tell("a", "failed", "camera")
    fleet.wait(2)
    return fleet


def commit(fleet, name, node=None):
    fleet.tell(node, "switch", name)
    fleet.wait(3)


def taken_over(fleet, helper):
    legs = [leg for leg in fleet.figures(helper).flight.timeline[helper] if leg.in_force and leg.phase.work]
    return [(leg.phase.name, leg.end - leg.start) for leg in legs if leg.phase.work.platform != helper]


@pytest.mark.parametrize("node", [None, "a", "b"])
def test_the_route_is_handed_over_from_where_the_vehicle_really_left_it(node):
    text = TEXT.replace("  quad:\n", "  quad:\n    speed: 10 m/s\n").replace(
        "  plans:\n    a: {phases: [{task: search, duration: 20 min}",
        "  places: {home: [47, 8]}\n  plans:\n    a: {phases: [{task: search, route: [[47.02, 8], [47.06, 8]]}",
    )
    fleet = flying(model_of(text))
    fleet.tell("a", "phase", label="search")
    for second in range(1, 66):
        fleet.tell("a", "position", "a", point=(47 + 6 * min(second, 60) / DEGREE, 8.0))
        if second == 60:
            fleet.tell(node, "switch", "cover(a,b)")
        fleet.wait(1)
    to_its_start = 360  # b has no route of its own, so it is at home
    assert taken_over(fleet, "b") == [("search", pytest.approx((to_its_start + 0.06 * DEGREE - 360) / 10, abs=1))]
    assert fleet.nodes["b"].cycle.progress[-1].work[0].lead[0][0] == pytest.approx(47 + 360 / DEGREE, abs=2e-4)


@pytest.mark.parametrize("has_landed", [False, True])
def test_a_vehicle_that_has_turned_home_already_hands_over_the_search_that_it_left(has_landed):
    fleet = with_a_blind()
    commit(fleet, "home", "a")
    if has_landed:
        fleet.tell("a", "finished")
        fleet.wait(2)
    commit(fleet, "cover(a,b)")
    assert taken_over(fleet, "b") == [("search", pytest.approx(898, abs=1))]


def test_a_second_helper_gets_the_search_that_the_first_never_took():
    fleet = with_a_blind()
    fleet.cut = {"b"}
    commit(fleet, "cover(a,b)")
    fleet.wait(40, step=10)
    commit(fleet, "cover(a,c)")
    assert taken_over(fleet, "c") == [("search", pytest.approx(898, abs=2))]


def test_a_cover_is_refused_once_the_search_is_over():
    fleet = flying(PATROL)
    fleet.wait(1030, step=515)
    with pytest.raises(InputError, match=r"cover\(c,a\) is for the search of c, which is not being flown"):
        fleet.tell(None, "switch", "cover(c,a)")


def test_a_cover_is_refused_if_the_helper_has_landed():
    fleet = with_a_blind()
    fleet.tell("b", "finished")
    fleet.wait(2)
    with pytest.raises(InputError, match="b has landed"):
        fleet.tell(None, "switch", "cover(a,b)")


def test_half_a_cover_that_was_committed_out_of_reach_is_warned_of():
    fleet = with_a_blind()
    fleet.cut = {"a"}
    commit(fleet, "cover(a,b)", "a")
    fleet.wait(40, step=10)
    fleet.cut = set()
    fleet.wait(3)
    assert UNDONE in fleet.advisory().warnings


def test_a_helper_that_has_lost_its_memory_is_warned_of_whatever_is_committed_next():
    fleet = with_a_blind()
    commit(fleet, "cover(a,b)")
    assert not fleet.advisory().warnings
    fleet.launch("b")
    fleet.wait(5)
    assert "b has not taken cover(a,b), which was committed" in fleet.advisory().warnings
    commit(fleet, "home(c)")
    assert UNDONE in fleet.advisory().warnings


@pytest.mark.parametrize(
    ("at", "kind", "subject", "is_undone"),
    [
        (400, "switch", "home(b)", True),
        (400, "written_off", "b", True),
        (400, "switch", "cover(b,c)", True),  # c gets only b's own search
        (1150, "switch", "home(b)", True),
        (1150, "switch", "cover(b,c)", False),  # by now b is flying a's
        (2100, "switch", "home(b)", False),
    ],
)
def test_a_helper_that_leaves_is_warned_of_only_if_work_is_left(at, kind, subject, is_undone):
    fleet = with_a_blind()
    commit(fleet, "cover(a,b)")
    fleet.wait(at - 305, step=at - 305)
    fleet.tell(None, kind, subject)
    fleet.wait(3)
    assert (UNDONE in fleet.advisory().warnings) == is_undone


def test_a_helper_is_told_by_its_own_node_what_it_would_drop():
    fleet = with_a_blind()
    commit(fleet, "cover(a,b)")
    fleet.tell("b", "failed", "camera")
    fleet.wait(2)
    assert "b drops the search that it took over from a" in fleet.advisory("b").reason


def test_a_set_that_only_the_helper_has_taken_is_advised_again_and_drops_nothing():
    fleet = with_a_blind()
    fleet.cut = {"a"}
    commit(fleet, "cover(a,b)")
    assert fleet.advisory().recommended == "cover(a,b)" and "drops" not in fleet.advisory().reason


def test_a_free_helper_is_preferred_to_one_that_would_drop_work():
    text = TEXT.replace("  c: {vehicle: quad}\n", "  c: {vehicle: quad}\n  d: {vehicle: quad}\n")
    own_plan = "    d: {phases: [{task: search, duration: 18 min}, *back]}\n"
    fleet = with_a_blind(model_of(text.replace("  alternatives:\n", own_plan + "  alternatives:\n")))
    commit(fleet, "cover(a,b)")
    fleet.tell("c", "failed", "camera")
    fleet.wait(2)
    assert fleet.advisory().recommended == "cover(c,d)"


def test_a_helper_that_has_not_begun_its_own_search_is_said_to_drop_it():
    demo = Analyzer(load_model(CONFIG / "search_and_rescue.yaml"))
    advisory = demo.analyze(at=152, observations=[{"at": 150, "failed": "uav1.computer"}], summary=True)
    assert advisory.recommended == "cover(uav1,uav2)" and "uav2 drops its own search" in advisory.reason


def test_in_the_demo_only_a_vehicle_that_cannot_fly_is_told_to_ditch():
    demo = Analyzer(load_model(CONFIG / "search_and_rescue.yaml"))
    advisory = demo.analyze(at=602, observations=[{"at": 600, "failed": "uav3.motor_1"}], summary=True)
    assert advisory.switches == ["home(uav1)", "home(uav2)", "relay_ditch(uav3)"]


def test_a_vehicle_that_the_least_risky_plan_would_lose_is_told_what_might_save_it():
    model = model_of(
        """
        format: 1
        vehicles:
          quad:
            components: {motors: {rate: 4e-4 /h}, parachute: {probability: 0.02}}
            tasks: {fly: motors, ditch: parachute}
        platforms: {a: {vehicle: quad}}
        mission:
          threshold: 3e-3
          platform_threshold: 3e-3
          plans: {a: {phases: [{task: fly, duration: 600}]}}
          alternatives:
            - {name: home, plans: {a: {phases: [{task: fly, duration: 60, required: false}]}}}
            - {name: ditch, plans: {a: {phases: [{task: ditch, duration: 30}]}}}
        """
    )
    advisory = Analyzer(model).analyze(at=100, observations=[{"at": 100, "failed": "a.motors"}], summary=True)
    assert advisory.recommended == "home" and "The least bad for a is ditch (2.00e-02)." in advisory.reason
