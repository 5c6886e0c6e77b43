import math
import signal

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.srv import DescribeParameters, ListParameters
from support import BENCH, SURVEY, expected
from support.rig import CONTINUE, ERROR, OK, RECONFIGURE, UNKNOWN, eventually, status

from pm_reliability import Analyzer, load_model, msg


def test_a_fault_in_diagnostics_becomes_the_exact_advisory(rig):
    rig.clock = 100.0
    rig.vehicle(SURVEY, start="now", use_sim_time=True)
    rig.statuses = [status("gps"), status("gps", ERROR, hardware_id="another")]
    first = rig.advisory(CONTINUE)
    assert first.unreliability == pytest.approx(expected("survey.yaml", "initial")["unreliability"], rel=1e-9)

    rig.at(999.0)
    rig.advisory(CONTINUE)
    rig.statuses = []
    rig.at(999.0)
    rig.at(1000.0)
    rig.diagnose(status("navigator: gps", ERROR), stamp=1000.0)
    advisory, want = rig.advisory(RECONFIGURE), expected("survey.yaml", "redundancy lost")
    assert (advisory.mission_time, advisory.recommended, advisory.platforms[0].phase) == (900, "land_now", "search")
    assert advisory.unreliability == pytest.approx(want["unreliability"], rel=1e-9)
    assert {one.name: one.unreliability for one in advisory.alternatives} == pytest.approx(
        {one["name"]: one["unreliability"] for one in want["alternatives"]}, rel=1e-9
    )
    assert "Switch to land_now" in advisory.reason and "uav1.gps failed at 900 s" in advisory.reason
    assert "uav1.vio" in [one.name for one in advisory.contributors]


def test_missing_or_stale_health_is_never_continue_and_nor_is_a_stopped_node(rig):
    own = rig.listen("/diagnostics", DiagnosticArray)
    node = rig.vehicle(SURVEY, start="now")
    rig.statuses = [status("gps", OK, hardware_id="", message="Node starting up")]
    rig.advisory(UNKNOWN, lambda one: "no diagnostics have been heard" in one.reason)
    assert {one.advice for one in rig.advisories()} == {UNKNOWN}
    rig.statuses = [status("gps"), status("camera")]
    rig.advisory(CONTINUE)
    rig.statuses = [status("gps")]
    rig.advisory(UNKNOWN, lambda one: "camera is stale" in one.reason)
    rig.statuses = [status("gps"), status("camera")]
    rig.advisory(CONTINUE)
    reports = [one for array in own for one in array.status if one.hardware_id == "pm_reliability"]
    assert any(one.level == b"\x01" and "camera is stale" in one.message for one in reports)
    assert any(one.level == b"\x00" for one in reports)

    node.send_signal(signal.SIGINT)
    assert node.wait(20) == 0
    eventually(lambda: "the node has stopped" in rig.advisories()[-1].reason)
    assert rig.advisories()[-1].advice == UNKNOWN


def test_advice_does_not_chatter_around_the_threshold(rig):
    def risk(rate):
        return (
            Analyzer(load_model(SURVEY)).analyze(0, [{"at": 0, "component": "uav1.camera", "rate": rate}]).unreliability
        )

    over, just_under, well_under = 3.9e-7, 3.5e-7, 2.5e-7
    assert risk(over) > 1e-3 > risk(just_under) > 0.9e-3 > risk(well_under)
    rig.statuses = [status("gps")]
    rig.vehicle(SURVEY)
    rig.advisory(CONTINUE)
    steps = [(just_under, CONTINUE), (over, RECONFIGURE), (just_under, RECONFIGURE), (well_under, CONTINUE)]
    for rate, advice in steps:
        rig.observe("RATE", "camera", rate)
        assert (
            rig.advisory(where=lambda one, rate=rate: one.unreliability == pytest.approx(risk(rate))).advice == advice
        )


def test_a_mission_manager_starts_reports_and_commits(rig):
    rig.clock, rig.statuses = 50.0, [status("threat")]
    rig.vehicle(SURVEY, use_sim_time=True)
    assert not rig.at(100.0).started
    assert "not started" in rig.call("report_phase", phase="outbound").message
    assert rig.call("start").success and rig.call("report_phase", phase="outbound").success

    rig.at(100.0 + 700)
    late = rig.advisory(CONTINUE)
    assert late.platforms[0].phase == "outbound" and "past the planned end of outbound" in late.warnings[0]
    assert "did you mean 'search'" in rig.call("report_phase", phase="serach").message
    assert rig.call("report_phase", phase="search").success
    stretched = SURVEY.read_text().replace(
        "outbound, task: transit, duration: 10 min", "outbound, task: transit, duration: 700"
    )
    (rig.folder / "late.yaml").write_text(stretched)
    want = Analyzer(load_model(rig.folder / "late.yaml")).analyze(700)
    assert rig.advisory(where=lambda one: one.platforms[0].phase == "search").unreliability == pytest.approx(
        want.unreliability
    )

    rig.at(100.0 + 900)
    rig.observe("FAILED", "camera")
    assert rig.advisory(RECONFIGURE).lost
    assert not rig.call("commit", alternative="go_home").success
    assert rig.call("commit", alternative="return_home").success
    assert rig.advisory(CONTINUE).platforms[0].phase == "transit"
    assert rig.call("report_phase", finished=True).success
    landed = rig.advisory(UNKNOWN, lambda one: "another flight would not be within the thresholds" in one.reason)
    assert landed.started and not landed.platforms[0].flying
    assert rig.call("withdraw", subject="camera").success
    rig.advisory(CONTINUE, lambda one: one.unreliability == 0 and "No phase is left" in one.reason)


def test_a_planner_asks_for_a_new_plan_and_an_operator_what_if(rig):
    rig.statuses = [status("gps")]
    rig.vehicle(SURVEY)
    rig.advisory(CONTINUE)
    phases = [msg.Phase(task="transit", duration=600.0), msg.Phase(task="land", duration=60.0)]
    answer = rig.call("evaluate_plan", plans=[msg.Plan(phases=phases)])
    assert answer.success and answer.acceptable
    assert answer.unreliability == pytest.approx(expected("survey.yaml", "initial")["alternatives"][0]["unreliability"])
    for phase, message in [
        (msg.Phase(task="lnad", duration=1.0), "did you mean 'land'"),
        (msg.Phase(task="land", duration=math.nan), "'nan' is not a time"),
    ]:
        answer = rig.call("evaluate_plan", plans=[msg.Plan(phases=[phase])])
        assert not answer.success and not answer.acceptable and message in answer.message

    gps = next(one for one in rig.call("what_if").failures if one.component == "uav1.gps")
    assert (gps.advice, gps.recommended) == (RECONFIGURE, "land_now")
    assert gps.unreliability == pytest.approx(expected("survey.yaml", "dispatch with a known fault")["unreliability"])


def test_a_node_goes_on_advising_while_it_works_on_slow_requests(rig):
    rig.statuses = [status("s1c2")]
    rig.vehicle(BENCH / "large.yaml", start="now")
    rig.advisory(CONTINUE)
    tasks = ["loiter", "detect", "relay", "land", "search", "climb", "takeoff", "descend"]
    plan = msg.Plan(
        phases=[msg.Phase(task=task, duration=100.0, required=index < 8) for index, task in enumerate(tasks * 2)]
    )
    rig.call("what_if"), rig.call("evaluate_plan")
    answers = [rig.ask("what_if") for _ in range(3)] + [rig.ask("evaluate_plan", plans=[plan])]
    rig.statuses = [status("s1c2", ERROR)]
    rig.advisory(where=lambda one: one.faults)
    assert not all(answer.done() for answer in answers)
    eventually(lambda: all(answer.done() for answer in answers))
    assert all(answer.result().success for answer in answers)
    rig.observe("FAILED", "s7a")
    rig.advisory(where=lambda one: len(one.faults) == 2)


@pytest.mark.parametrize(
    ("executable", "more"),
    [
        ("vehicle_node", "health platform status_text status_text_topic"),
        ("ground_station_node", "link_timeout page_host page_port"),
    ],
)
def test_every_parameter_is_described(rig, executable, more):
    rig.start(executable, model=SURVEY)
    rig.advisory(platform="uav1" if executable == "vehicle_node" else "")

    def call(kind, leaf, **fields):
        client = rig.node.create_client(kind, f"/{executable}/{leaf}")
        eventually(client.service_is_ready)
        answer = client.call_async(kind.Request(**fields))
        eventually(answer.done)
        return answer.result()

    names = f"model start period hysteresis flight journal resume_within cache {more}".split()
    assert set(call(ListParameters, "list_parameters").result.names) - {
        "use_sim_time",
        "start_type_description_service",
    } == set(names)
    assert all(
        len(one.description) > 10 for one in call(DescribeParameters, "describe_parameters", names=names).descriptors
    )


def test_bad_parameters_are_refused_clearly(rig, write):
    broken = write("broken.yaml", SURVEY.read_text().replace("threshold", "treshold"))
    cases = [
        ({}, "the parameter model must be set"),
        ({"model": broken}, "broken.yaml:21: unknown key 'treshold'"),
        ({"model": SURVEY, "platform": "uav2"}, "did you mean 'uav1'"),
        ({"model": SURVEY, "period": 0}, "the parameter period must be a number"),
        ({"model": SURVEY, "status_text": "please"}, "the parameter status_text must be true or false"),
    ]
    for node, message in [(rig.start("vehicle_node", **parameters), message) for parameters, message in cases]:
        assert node.wait(60) == 2
        assert message in node.log.read_text()
