"""The journals in test/cases are kept as they were written. They must never be regenerated."""

import json
import os
import resource
import shutil

import pytest
from support import CASES, SURVEY
from support.flights import MODEL

from pm_reliability import load_model
from pm_reliability.analysis.engine import Engine
from pm_reliability.decision.advisor import Advisor
from pm_reliability.flight.ground.station import GroundStation
from pm_reliability.flight.participant import Identity
from pm_reliability.flight.vehicle.vehicle import Vehicle
from pm_reliability.formats.logs.journal import Header
from pm_reliability.formats.logs.journal_keeper import Journal
from pm_reliability.formats.logs.restart import Anchor
from pm_reliability.model.observation import Kind, Observation

WALL = 1.7e9  # less the uptime
SAID = [
    Observation(999.0, Kind.WORKING, "uav1.camera"),
    Observation(1000.0, Kind.FAILED, "uav1.camera"),
    Observation(1005.0, Kind.SWITCH, "return_home"),
]


class Node:
    """A vehicle and its journal. Until the computer reboots, its clock is the uptime."""

    def __init__(self, path, uptime, flight="", model=MODEL, platform="uav1", boot=1, wall=WALL, own=None):
        identity = Identity(run=round(uptime) + 1)
        self.state = Vehicle(model, platform, None, identity) if platform else GroundStation(model, identity)
        self._path, self._advisor, self.boot, self.wall = path, Advisor(Engine(model)), boot, wall
        header = Header(model.digest, platform, flight, 0.1, False)
        self.journal = Journal(path, header, self.state, Anchor(own or uptime, boot, uptime, wall + uptime))
        self.now = self.journal.comeback.now

    def tell(self, said):
        self.state.tell(said, said.at)
        return self.advise(said.at)

    def advise(self, now):
        self.now = now
        self.journal.note(Anchor(now, self.boot, now, self.wall + now), self.state.concerns(now))
        situation = self.state.situation(now)
        result = self._advisor.advise(situation).advisory
        self.journal.advised(situation, result, self._advisor.last.unacceptable, now)
        return result

    def stop(self):
        self.journal.close()
        os.utime(self._path, (self.wall + self.now,) * 2)
        return self._path.read_bytes()

    def known(self):
        return [(said.at, said.kind.value) for said in self.state.situation(self.now).observations]


def fly(path, said=SAID, flight=""):
    node = Node(path, 100.0, flight)
    node.state.start(100.0)
    node.advise(100.0)
    for observation in said:
        node.tell(observation)
    return node


def test_cut_off_at_any_byte_it_gives_back_every_whole_line(tmp_path):
    whole = fly(tmp_path / "whole.jsonl").stop()
    for length in range(0, len(whole) + 1, 29):
        path = tmp_path / f"{length}.jsonl"
        path.write_bytes(whole[:length])
        os.utime(path, (WALL + 1005,) * 2)
        lines = whole[: whole.rfind(b"\n", 0, length + 1) + 1].splitlines()
        changes = b"".join(line for line in lines if b'"advised"' not in line)
        node = Node(path, 1010.0)
        assert {kind for _, kind in node.known()} == {
            kind for kind in ("working", "failed", "switch") if f'"{kind}"'.encode() in changes
        }
        node.tell(Observation(1011.0, Kind.FAILED, "uav1.vio"))
        node.stop()
        again = Node(path, 1012.0)
        assert "uav1.vio failed" in " ".join(again.advise(1012.0).faults)
        again.stop()


def test_a_damaged_line_is_named_and_what_makes_no_sense_is_left_out(tmp_path):
    path = tmp_path / "j.jsonl"
    lines = fly(path).stop().replace(b"return_home", b"return_hole").splitlines(keepends=True)
    path.write_bytes(b"".join([*lines[:3], b"\0\0\0\n", *lines[3:]]))
    os.utime(path, (WALL + 1005,) * 2)
    node = Node(path, 1010.0)
    assert "j.jsonl:4: this line of the journal is damaged" in node.journal.warnings[0]
    assert "camera failed" in node.advise(1010.0).reason


def test_good_news_does_not_grow_it_without_bound(tmp_path):
    def lines(days):
        node = Node(tmp_path / f"{days}.jsonl", 100.0)
        for step in range(400):
            node.tell(Observation(100.0 + step * 31, Kind.WORKING, "uav1.gps"))
        for step in range(200):
            node.tell(Observation(13_000 + step * days * 432.0, Kind.WORKING, "uav1.gps"))
        return node.stop().count(b'"advised"')

    assert lines(1) <= lines(365) < 230


def test_a_stream_of_rates_keeps_to_its_allowance_but_a_fault_in_it_is_recorded_at_once(tmp_path):
    node = fly(tmp_path / "j.jsonl", [])
    for tenth in range(6000):
        now = 100 + tenth / 10
        node.state.tell(Observation(now, Kind.RATE, "gps", 1e-9 * (1 + tenth % 7)), now)
        node.journal.note(Anchor(now, 1, now, WALL + now), node.state.concerns(now))
    node.state.tell(Observation(now, Kind.FAILED, "camera"), now)
    node.journal.note(Anchor(now, 1, now, WALL + now), node.state.concerns(now))
    node.now = now
    assert len(node.stop()) < 600 * 120 + 25_000
    assert Node(tmp_path / "j.jsonl", now).known() == node.known()


@pytest.mark.parametrize(
    ("uptime", "boot", "wall_moved", "flight", "mission_time"),
    [
        (1010, 1, 0, "", 910),
        (1010, 1, 7200, "", 910),  # the clock was set while the node was down
        (1010, 1, -7200, "", 910),
        (1400, 1, 0, "", None),  # down for too long
        (1400, 1, -395, "", None),
        (1400, 1, 0, "x", 1300),  # but a named flight goes on
        (20, 2, 1015, "", 935),  # a reboot, which took 30 s by the wall clock
        (20, 2, -1e9, "", 925),  # with no clock, it took at least its uptime
    ],
)
def test_which_journals_are_this_flights(tmp_path, uptime, boot, wall_moved, flight, mission_time):
    path = tmp_path / "j.jsonl"
    before = fly(path, flight=flight).stop()
    node = Node(path, uptime, flight, boot=boot, wall=WALL + wall_moved, own=5e8)
    situation = node.state.situation(node.now)
    assert (situation.at if situation.started else None) == mission_time
    assert ("resumed from the journal" in node.journal.warnings[0]) == (mission_time is not None)
    assert mission_time or (tmp_path / "j.1.jsonl").read_bytes() == before
    assert "failed" in [kind for _, kind in node.known()]  # it was latched in flight, so it stands either way


def test_a_clock_that_was_set_in_flight_changes_nothing_at_a_restart(tmp_path):
    node = fly(tmp_path / "j.jsonl")
    node.wall -= 7200
    node.advise(1100.0), node.stop()
    again = Node(tmp_path / "j.jsonl", 1350.0, wall=node.wall)
    assert again.journal.warnings[0].endswith("after 250 s") and again.now == 1350


def test_a_fault_on_the_bench_is_not_carried_into_another_day(tmp_path):
    node = Node(tmp_path / "j.jsonl", 100.0)
    node.tell(Observation(101.0, Kind.FAILED, "gps")), node.stop()
    assert Node(tmp_path / "j.jsonl", 90_000.0).known() == []


@pytest.mark.parametrize("content", [b"my notes\n", b'{"journal": "pm_reliability", "format": 4}\n'])
def test_a_file_that_is_not_ours_to_write_is_left_alone(write, content):
    path = write("j.jsonl", content)
    node = fly(path)
    assert path.read_bytes() == content and "no journal is kept" in node.journal.warnings[0]


def test_two_nodes_do_not_share_a_journal(tmp_path):
    fly(tmp_path / "j.jsonl").stop()
    first = Node(tmp_path / "j.jsonl", 9000.0)  # it begins anew, in another file
    assert "another node is using it" in Node(tmp_path / "j.jsonl", 9000.0).journal.warnings[0]
    first.stop()


def test_what_a_full_disk_refused_is_written_later(tmp_path):
    node = fly(tmp_path / "j.jsonl", [])
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, ((tmp_path / "j.jsonl").stat().st_size + 10, limits[1]))
    try:
        node.tell(SAID[1])
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert "cannot be written" in node.journal.warnings[0]
    node.advise(1001.0), node.stop()
    again = Node(tmp_path / "j.jsonl", 1002.0)
    assert not node.journal.warnings and len(again.journal.warnings) == 1 and again.known() == [(900, "failed")]


def test_replay_shows_what_became_known_after_the_last_advisory(run, tmp_path):
    node = fly(tmp_path / "j.jsonl", [])
    node.state.tell(SAID[1], 1000.0)
    node.journal.note(Anchor(1000.0, 1, 1000.0, WALL + 1000), node.state.concerns(1000.0))
    node.stop()
    last = run("replay", SURVEY, tmp_path / "j.jsonl")[1].splitlines()[-1]
    assert "RECONFIGURE" in last and "camera failed at 900 s" in last and "the journal ends here" in last


STORED = [
    ("journal_format_1.jsonl", "survey.yaml", "uav1", 1010.0, "transit"),
    ("journal_format_2.jsonl", "survey.yaml", "uav1", 1010.0, "transit"),
    ("ground_journal_format_1.jsonl", "handover.yaml", "", 1915.0, "land"),
    ("charge_journal_format_2.jsonl", "corridor.yaml", "uav1", 342.0, "outbound"),
    ("charge_journal_format_3.jsonl", "corridor.yaml", "uav1", 342.0, "outbound"),
    ("ground_journal_format_2.jsonl", "corridor.yaml", "", 342.0, None),
    ("ground_journal_format_3.jsonl", "corridor.yaml", "", 342.0, None),
]


@pytest.mark.parametrize(("name", "model"), [stored[:2] for stored in STORED])
def test_a_stored_journal_replays_as_it_was_flown(run, name, model):
    status, output, errors = run("replay", CASES / model, CASES / name, "--json")
    flown = [record for record in map(json.loads, (CASES / name).read_text().splitlines()) if "advice" in record]
    replayed = [json.loads(line) for line in output.splitlines()]
    assert (status, errors) == (0, "") and "reconfigure" in [record["advice"] for record in flown]
    assert [(line["advice"], line["recommended"], line["unreliability"]) for line in replayed] == [
        (record["advice"], record["recommended"], pytest.approx(record["unreliability"])) for record in flown
    ]


@pytest.mark.parametrize(("name", "model", "platform", "now", "phase"), STORED)
def test_a_stored_journal_resumes(tmp_path, name, model, platform, now, phase):
    path = shutil.copy(CASES / name, tmp_path / "j.jsonl")
    os.utime(path, (WALL + now - 5,) * 2)
    for _ in range(2):
        node = Node(path, now, model=load_model(CASES / model), platform=platform)
        advisory = node.advise(node.now)
        assert node.journal.comeback.resumed and node.now == now
        assert any("failed" in fault for fault in advisory.faults) and not advisory.lost
        assert next(iter(advisory.platforms.values())).phase == phase
        node.stop()
    assert "format_3" in name or (tmp_path / "j.1.jsonl").read_bytes() == (CASES / name).read_bytes()


@pytest.mark.parametrize("journal_format", [2, 3])
@pytest.mark.parametrize(("name", "platform"), [("charge", "uav1"), ("ground", "")])
def test_a_stored_charge_and_write_off_outlast_an_upgrade(tmp_path, journal_format, name, platform):
    """The charge was reported as 800 s at 326 s. Later the ground station wrote the vehicle off."""
    path = shutil.copy(CASES / f"{name}_journal_format_{journal_format}.jsonl", tmp_path / "j.jsonl")
    os.utime(path, (WALL + 337,) * 2)
    node = Node(path, 426.0, model=load_model(CASES / "corridor.yaml"), platform=platform)
    if not platform:
        assert node.advise(426.0).warnings[-1] == "uav1 is written off, and does not count"
        node.tell(Observation(426.0, Kind.WITHDRAW, "uav1"))
    assert "uav1 has about 12 min of charge left" in node.advise(426.0).reason
    node.stop()


def test_the_words_of_a_stored_inhibit_become_its_code(run):
    output = run("replay", CASES / "corridor.yaml", CASES / "ground_journal_format_2.jsonl", "--json")[1]
    assert [code for line in output.splitlines() for code in json.loads(line)["inhibits"]] == ["just_heard", "silent"]
