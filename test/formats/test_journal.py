import os
import resource
import time

import pytest
from support import CASES, SURVEY

from pm_reliability import load_model
from pm_reliability.advice.monitor import Advisor, Monitor
from pm_reliability.analysis.engine import Engine
from pm_reliability.formats.logs.journal import Header, Observed, Started
from pm_reliability.formats.logs.journal_file import Journal
from pm_reliability.model.observation import Kind, Observation

MODEL = load_model(SURVEY)
SAID = [
    Observation(999.0, Kind.WORKING, "uav1.camera"),
    Observation(1000.0, Kind.FAILED, "uav1.camera"),
    Observation(1005.0, Kind.SWITCH, "return_home"),
]


def opened(path, now, flight=""):
    monitor = Monitor(MODEL)
    journal = Journal(path, Header(MODEL.digest, "uav1", flight, 0.1), monitor)
    journal.open(now)
    return journal, monitor


def fly(path, said=SAID, flight=""):
    journal, monitor = opened(path, 100.0, flight)
    advisor, monitor.start = Advisor(Engine(MODEL)), 100.0
    journal.write(Started(100.0))
    for observation in said:
        if monitor.observe(observation):
            journal.write(Observed(monitor.revision, observation))
        situation = monitor.situation(observation.at)
        journal.checkpoint(situation, advisor.advise(situation), advisor.unacceptable)
    journal.close()
    return path.read_bytes()


def test_cut_off_at_any_byte_it_gives_back_every_whole_line(tmp_path):
    whole = fly(tmp_path / "whole.jsonl")
    for length in range(0, len(whole) + 1, 3):
        path = tmp_path / f"{length}.jsonl"
        path.write_bytes(whole[:length])
        journal, monitor = opened(path, 1010.0)
        complete = whole[: whole.rfind(b"\n", 0, length + 1) + 1]
        want = [
            one for one in SAID if f'"at": {one.at}, "kind"'.encode() in complete or f"[[{one.at}".encode() in complete
        ]
        assert list(monitor.situation(1010.0).believed) == want
        assert bool(journal.warnings) == (
            length not in (len(complete), len(complete) - 1) or 0 < length == whole.index(b"\n")
        )
        journal.write(Observed(99, Observation(1011.0, Kind.FAILED, "uav1.vio")))
        journal.close()
        assert opened(path, 1012.0)[1].situation(1012.0).believed[-1].subject == "uav1.vio"


def test_good_news_does_not_grow_it_without_bound(tmp_path):
    def lines(days):
        said = [Observation(100.0 + step * 30, Kind.WORKING, "uav1.gps") for step in range(400)]
        said += [Observation(13_000 + step * days * 432.0, Kind.WORKING, "uav1.gps") for step in range(200)]
        return fly(tmp_path / f"{days}.jsonl", said).count(b"\n")

    assert lines(1) <= lines(365) < 230


@pytest.mark.parametrize(
    ("now", "idle", "flight", "resumed"),
    [(1010, 0, "", True), (1010, 400, "", False), (50, 0, "", False), (1700, 0, "", False), (1700, 400, "x", True)],
)
def test_which_journals_are_this_flights(tmp_path, now, idle, flight, resumed):
    path = tmp_path / "j.jsonl"
    before = fly(path, flight=flight)
    os.utime(path, (time.time() - idle,) * 2)
    journal, monitor = opened(path, now, flight)
    assert (monitor.start == 100) == resumed
    assert resumed or ("an earlier flight" in journal.warnings[0] and (tmp_path / "j.1.jsonl").read_bytes() == before)


@pytest.mark.parametrize("content", [b"my notes\n", b'{"journal": "pm_reliability", "format": 2}\n'])
def test_a_file_that_is_not_ours_to_write_is_left_alone(write, content):
    path = write("j.jsonl", content)
    journal, _ = opened(path, 1.0)
    journal.write(Started(1.0))
    assert path.read_bytes() == content and "no journal is kept" in journal.warnings[0]


def test_two_nodes_do_not_share_a_journal(tmp_path):
    first, _ = opened(tmp_path / "j.jsonl", 1.0)
    assert "another node is using it" in opened(tmp_path / "j.jsonl", 1.0)[0].warnings[0] and not first.warnings


def test_what_a_full_disk_refused_is_written_later(tmp_path):

    journal, _ = opened(tmp_path / "j.jsonl", 100.0)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, ((tmp_path / "j.jsonl").stat().st_size + 10, limits[1]))
    try:
        journal.write(Observed(1, SAID[1]))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert "cannot be written" in journal.warnings[0]
    journal.write(Started(100.0))
    journal.close()
    again, monitor = opened(tmp_path / "j.jsonl", 1001.0)
    assert not journal.warnings and not again.warnings and monitor.situation(1001.0).believed == (SAID[1],)


def test_a_journal_of_format_1_still_opens(run):
    """journal_format_1.jsonl is kept as it was written. It must never be regenerated."""
    status, output, errors = run("replay", SURVEY, CASES / "journal_format_1.jsonl")
    assert (status, errors) == (0, "")
    assert [line.split()[2] for line in output.splitlines()] == ["CONTINUE", "RECONFIGURE", "CONTINUE"]
    assert load_model(SURVEY).digest in (CASES / "journal_format_1.jsonl").read_text()
