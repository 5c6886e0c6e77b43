import pytest
from support import CASES, SURVEY
from support.rig import CONTINUE, ERROR, RECONFIGURE, UNKNOWN, eventually, status


def essence(advisory):
    return (
        advisory.advice,
        advisory.recommended,
        advisory.mission_time,
        advisory.platforms[0].phase,
        list(advisory.faults),
    )


def test_a_killed_node_comes_back_the_same(rig, tmp_path):
    journal = tmp_path / "journals" / "uav1.jsonl"
    parameters = {"start": "now", "use_sim_time": True, "journal": journal}
    rig.clock, rig.statuses = 100.0, [status("gps"), status("vio")]
    node = rig.vehicle(SURVEY, **parameters)
    rig.advisory(CONTINUE)
    rig.at(300.0)
    assert rig.call("report_phase", phase="search").success
    rig.at(400.0), rig.advisory(CONTINUE)
    size = journal.stat().st_size
    for _ in range(1000):
        rig.diagnose(*rig.statuses)
    rig.advisory(), rig.advisory(), rig.advisory(CONTINUE)
    assert journal.stat().st_size == size  # good news is not recorded as it comes
    rig.statuses = [status("gps", ERROR), status("vio")]
    before = rig.advisory(RECONFIGURE)
    rig.statuses = []

    for damage in (b"", b'{"record": "observed", "rev'):
        node.kill(), node.wait()
        with journal.open("ab") as file:
            file.write(damage)
        node = rig.vehicle(SURVEY, **parameters)
        after = rig.advisory(where=lambda one: one.started and one.platforms)
        assert (
            essence(after) == essence(before) == (RECONFIGURE, "land_now", 300, "search", ["uav1.gps failed at 300 s"])
        )
        assert after.unreliability == pytest.approx(before.unreliability, rel=1e-12)
        assert any("was cut off" in text for text in after.warnings) == bool(damage)
        assert any("resumed from the journal" in text for text in after.warnings)
        eventually(lambda node=node: "resumed from the journal" in node.log.read_text())


def test_another_flights_journal_is_kept_aside_and_its_failure_stands(rig, tmp_path, write):
    journal = tmp_path / "uav1.jsonl"
    other = write("other.yaml", SURVEY.read_text().replace("4e-4", "5e-4"))
    rig.statuses = [status("vio")]
    for number, (model, flight, why) in enumerate(
        [(SURVEY, "a", ""), (SURVEY, "b", "an earlier flight"), (other, "b", "another model")]
    ):
        node = rig.vehicle(model, start="now", journal=journal, flight=flight)
        advisory = rig.advisory(RECONFIGURE if why else CONTINUE, lambda one: "no diagnostics" not in one.reason)
        if why:
            assert "the failure of uav1.gps stands from an earlier flight" in advisory.warnings[1]
            assert rig.call("withdraw", subject="gps").success
            rig.advisory(CONTINUE)
            assert f"is from {why}; it is kept as {tmp_path}/uav1.{number}.jsonl" in advisory.warnings[0]
            assert "uav1.gps" in (tmp_path / f"uav1.{number}.jsonl").read_text()
        rig.diagnose(status("gps", ERROR))
        rig.advisory(RECONFIGURE)
        node.terminate(), node.wait()


def test_a_source_that_was_heard_before_a_restart_is_missed_after_it(rig, tmp_path):
    rig.statuses = [status("gps"), status("camera")]
    node = rig.vehicle(SURVEY, journal=tmp_path / "uav1.jsonl")
    rig.advisory(CONTINUE), rig.advisory(CONTINUE)
    node.kill(), node.wait()
    rig.statuses = [status("gps")]
    rig.vehicle(SURVEY, journal=tmp_path / "uav1.jsonl")
    rig.advisory(UNKNOWN, lambda one: "continue: camera has never been heard." in one.reason)


def test_advice_goes_on_when_the_disk_is_full(rig):
    rig.statuses = [status("gps")]
    rig.vehicle(SURVEY, start="now", journal="/dev/full")
    rig.advisory(CONTINUE, lambda one: any("No space left on device" in text for text in one.warnings))
    rig.diagnose(status("gps", ERROR))
    rig.advisory(RECONFIGURE)


def test_a_killed_ground_station_remembers_what_only_it_was_told(rig, tmp_path):
    parameters = {"start": "now", "use_sim_time": True, "journal": tmp_path / "ground.jsonl"}
    rig.clock = 100.0
    node = rig.ground(CASES / "handover.yaml", **parameters)
    rig.at(100.0, ""), rig.at(1900.0, "")
    rig.observe("FAILED", "lead.sensor", platform="")
    rig.advisory(RECONFIGURE, platform="")
    assert rig.call("commit", "", alternative="hand_over").success
    before = rig.advisory(where=lambda one: not one.lost, platform="")
    node.kill(), node.wait()
    rig.ground(CASES / "handover.yaml", **parameters)
    after = rig.advisory(where=lambda one: one.started and one.platforms, platform="")
    assert essence(after) == essence(before) and after.mission_time == 0.5 and after.platforms[0].phase == "land"
    assert after.unreliability == pytest.approx(0.007968085162939372)
