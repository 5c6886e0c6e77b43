"""The reason tells each vehicle what to do."""

from support import CASES, CONFIG

from pm_reliability import Analyzer, load_model

CAMERAS = [{"at": 300, "failed": "a.camera"}, {"at": 300, "failed": "b.camera"}]


def advised(path, at, observations):
    return Analyzer(load_model(path)).analyze(at, observations, summary=True)


def test_it_is_in_the_words_of_the_model():
    reason = advised(CASES / "patrol.yaml", 310, CAMERAS).reason
    assert reason.startswith("Switch to cover(b,c) + home(a) (risk ")
    assert (
        "). a: go home. b: go home. c: finish your search, then take over b's, then go home. a can no longer" in reason
    )


def test_routes_are_told_by_where_they_lead():
    reason = advised(CONFIG / "search_and_rescue.yaml", 700, [{"at": 700, "failed": "uav2.computer"}]).reason
    assert (
        "take over uav2's, then fly to hut, then inspect, then go home, then land. uav2: go home, then land." in reason
    )


def test_with_one_vehicle_lost_it_says_what_the_set_is_for():
    reason = advised(CASES / "pair.yaml", 310, [CAMERAS[0], {"at": 300, "failed": "b.motors"}]).reason
    assert reason.startswith("No plan can save the mission; a_home leaves the fewest platforms at risk. a: go home.")


def test_a_pack_that_lasts_for_no_plan_is_still_told_the_least_bad():
    def with_charge(seconds, *more):
        return advised(
            CASES / "corridor.yaml", 400, [{"at": 400, "component": "uav1.charge", "remaining": seconds}, *more]
        )

    assert (with_charge(50).advice, with_charge(50).recommended) == ("no_safe_option", "land_now")
    assert with_charge(5).recommended is None and "The least bad is land_now" in with_charge(5).reason
    assert "least bad" not in with_charge(5, {"at": 400, "failed": "uav1.motors"}).reason


def test_work_is_not_handed_to_a_lost_vehicle_without_a_word():
    lost = [CAMERAS[0], {"at": 300, "failed": "b.motors"}]
    assert advised(CASES / "patrol.yaml", 310, lost).recommended == "cover(a,c)"
    both = advised(CASES / "patrol.yaml", 310, [*lost, {"at": 300, "platform": "c", "written_off": True}])
    assert both.recommended == "cover(a,b)" and "b (certain to fail, yet handed work): finish" in both.reason
