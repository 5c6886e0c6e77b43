"""Each inhibit is raised as it would be in flight, and then cleared as the table says.

A case yields two advisories: one with its inhibit, and one after that has been cleared.
"""

import json
from unittest.mock import patch

import pytest
from support import CASES, ROOT, SURVEY
from support.driven import ARMED, GAUGE, Driven, out_and_back
from support.fleets import Fleet, flying
from support.flights import ERROR, MODEL, OK, Flown, rules_of

from pm_reliability import InputError, load_model
from pm_reliability.decision.advisory import Advisory
from pm_reliability.decision.inhibits import Code, inhibit_called
from pm_reliability.flight.link.state import SequenceHeader
from pm_reliability.flight.participant import Identity
from pm_reliability.flight.vehicle.vehicle import Vehicle
from pm_reliability.model.observation import Kind, Observation
from pm_reliability.runtime.clock import Clock

GPS = "{status: gps, subject: gps%s}"
LINK = "{status: link, name: link%s}"
CASE_OF = {}


def case(function):
    CASE_OF[Code[function.__name__.upper()]] = function


# Health data.


@case
def no_data():
    flight = Flown()
    flight.vehicle = Vehicle(MODEL, "uav1", None, Identity(1))
    yield flight.advisory(1)
    flight.tell(2, "working", "gps")
    yield flight.advisory(2)


@case
def never_heard():
    flight = Flown(GPS % "")
    yield flight.advisory(1)
    flight.send(2, gps=OK)
    yield flight.advisory(2)


@case
def stale():
    flight = Flown(GPS % "")
    flight.send(1, gps=OK)
    yield flight.advisory(7)
    flight.send(8, gps=OK)
    yield flight.advisory(8)


@case
def starting():
    flight = Flown(GPS % ", grace: 30")
    flight.send(1, gps=ERROR)
    yield flight.advisory(2)
    flight.send(3, gps=OK)
    yield flight.advisory(3)


@case
def fault():
    flight = Flown(LINK % "")
    flight.send(1, link=ERROR)
    yield flight.advisory(1)
    flight.send(2, link=OK)
    yield flight.advisory(2)


@case
def flapping():
    flight = Flown(GPS % ", debounce: 3")
    for second in range(1, 30):
        flight.send(second, gps=ERROR if second % 3 else OK)
    yield flight.advisory(29)
    for second in range(30, 60):
        flight.send(second, gps=OK)
    yield flight.advisory(59)


@case
def gating():
    flight = Flown("{status: vio, name: vio, subject: vio, latch: false}", GPS % ", only_while: vio")
    flight.send(1, vio=OK, gps=OK)
    flight.send(2, vio=ERROR, gps=OK)
    yield flight.advisory(2)
    flight.send(3, vio=OK, gps=OK)
    yield flight.advisory(3)


@case
def still_reported():
    flight = Flown("{status: camera, subject: camera}")
    flight.send(1, camera=ERROR)
    flight.tell(2, "withdraw", "camera")
    yield flight.advisory(2)
    flight.send(3, camera=OK)
    yield flight.advisory(3)


@case
def ignored():
    """A second such message, of another kind, clears nothing."""
    flight = Flown()
    for second, kind in ((1, "failed"), (2, "working")):
        with pytest.raises(InputError) as refusal:
            flight.tell(second, kind, "camrea")
        flight.vehicle.ignored("observations", str(refusal.value), second)
    yield flight.advisory(60)
    yield flight.advisory(63)


@case
def contradiction():
    flight = Flown(model=load_model(CASES / "two_modes.yaml"))
    for mode in ("A.one", "A.two"):  # a part fails in only one of its modes
        flight.tell(0, "failed", mode)
    yield flight.advisory(0)
    flight.tell(0, "withdraw", "A")
    yield flight.advisory(0)


# Charge and progress.


@case
def charge_lost():
    node = Driven(measures=[GAUGE])
    node.streams = {"/bms": 1.0}
    node.fly(5).start().fly(10)
    node.streams = {}
    yield node.fly(13).advisory()
    node.streams = {"/bms": 0.98}
    yield node.fly(4).advisory()


@case
def charge_unsettled():
    node = Driven(measures=[GAUGE]).start().fly(1)
    node.streams = {"/bms": 0.2}
    yield node.fly(1).advisory()
    node.streams = {"/bms": 0.9}
    yield node.fly(4).advisory()


def _on_its_way():
    node = Driven()
    node.east = 0.0
    return node.fly(2).start().fly(30, speed=10)


@case
def position_lost():
    node = _on_its_way()
    node.east = None
    yield node.fly(6).advisory()
    node.east = 360.0
    yield node.fly(1, speed=10).advisory()


@case
def position_jumped():
    node = _on_its_way()
    node.east += 2000
    yield node.fly(2, speed=10).advisory()
    node.east -= 2000
    yield node.fly(1, speed=10).advisory()


@case
def no_progress():
    node = _on_its_way()
    yield node.fly(40).advisory()
    yield node.fly(12, speed=10).advisory()


# The plan being flown.


@case
def past_schedule():
    flight = Flown()
    yield flight.advisory(3100)
    flight.tell(3101, "phase", "uav1", label="land")
    yield flight.advisory(3101)


@case
def unstarted():
    node = Driven()
    node.east = 0.0
    yield node.fly(5).fly(20, speed=10).advisory()
    yield node.start().fly(1, speed=10).advisory()


@case
def no_plan():
    node = Driven(out_and_back(["uav1", "uav2"], reserves=["uav1"]), flight=[ARMED])
    node.streams = {"/armed": True}
    yield node.fly(2).advisory()
    yield node.tell("switch", "land_now").advisory()


@case
def other_phase():
    node = Driven().start().tell("switch", "return_home")
    for _ in range(2):
        with pytest.raises(InputError):
            node.fly(1).tell("phase", label="outbound")
    yield node.advisory()
    yield node.tell("withdraw", "return_home").advisory()


@case
def next_flight():
    node = Driven().start().fly(10).tell("failed", "camera").tell("finished")
    yield node.advisory()
    yield node.fly(1).tell("withdraw", "camera").advisory()


# A vehicle, as the ground station sees it.


def _then_as_it_should_be(fleet, seconds=3):
    yield fleet.advisory()
    fleet.launch("uav1")
    fleet.wait(seconds)
    yield fleet.advisory()


@case
def unheard():
    yield from _then_as_it_should_be(Fleet(absent=["uav1"]))


@case
def silent():
    fleet = flying()
    fleet.cut = {"uav1"}
    fleet.wait(7)
    yield fleet.advisory()
    fleet.cut = set()
    fleet.wait(2)
    yield fleet.advisory()


@case
def just_heard():
    fleet = Fleet(absent=["uav1"])
    fleet.launch("uav1")
    fleet.wait(2)
    yield fleet.advisory()
    fleet.wait(1)
    yield fleet.advisory()


def _send(fleet, vehicle, skew=0.0, **changes):
    """One more state of a vehicle, with those fields changed. Returns the station's advisory."""
    fleet.time += 0.5
    now = fleet.now("uav1")
    sequence = SequenceHeader(1, vehicle.identity.run, round(fleet.time * 1e6), now)
    state = vehicle.state(sequence, fleet.advice["uav1"].verdict)._replace(**changes)
    fleet.nodes[None].receive(state, fleet.now(None), skew)
    return fleet.advise(None).advisory


def _then_heard_as_usual(fleet, advisory, seconds=2):
    yield advisory
    fleet.wait(seconds)
    yield fleet.advisory()


@case
def skewed():
    fleet = Fleet()
    fleet.launch(None)
    yield from _then_heard_as_usual(fleet, _send(fleet, fleet.nodes["uav1"], skew=600.0), seconds=7)


@case
def rival():
    fleet = Fleet()
    _send(fleet, Vehicle(MODEL, "uav1", rules_of(), Identity(99)))
    yield from _then_heard_as_usual(fleet, _send(fleet, fleet.nodes["uav1"]), seconds=7)


@case
def other_flight():
    fleet = Fleet()
    fleet.launch(None, flight_name="today")
    fleet.launch("uav1", flight_name="yesterday")
    fleet.wait(3)
    yield from _then_as_it_should_be(fleet)


@case
def other_model():
    fleet = Fleet()
    yield from _then_heard_as_usual(fleet, _send(fleet, fleet.nodes["uav1"], model_hash="another"))


@case
def unknown_names():
    fleet = Fleet()
    view = (Observation(fleet.now("uav1"), Kind.FAILED, "uav1.winch"),)
    yield from _then_heard_as_usual(fleet, _send(fleet, fleet.nodes["uav1"], view=view))


@case
def forgotten():
    fleet = flying()
    fleet.tell("uav1", "failed", "camera")
    fleet.wait(2)
    fleet.launch("uav1")
    fleet.wait(5)
    yield fleet.advisory()
    fleet.tell(None, "withdraw", "uav1.camera")
    fleet.wait(2)
    yield fleet.advisory()


@case
def dissent():
    fleet = flying()
    yield from _then_heard_as_usual(fleet, _send(fleet, fleet.nodes["uav1"], advice="reconfigure"))


@case
def other():
    fleet, of_a_later_release = flying(), inhibit_called("icing", None, ("left wing",))
    advisory = _send(fleet, fleet.nodes["uav1"], advice="unknown", inhibits=(of_a_later_release,))
    assert "icing left wing" in advisory.reason
    yield from _then_heard_as_usual(fleet, advisory)


# The node itself.


class SimulatedClock(Clock):
    simulated, uptime = True, 50.0

    def real(self):
        return self.uptime


@case
def no_clock():
    node = Driven(clock=SimulatedClock(0.0))
    yield node.advisory()
    yield node.fly(1).advisory()


@case
def clock_still():
    node = Driven(clock=SimulatedClock(10.0))
    node.advisory()
    node.clock.uptime += 6
    yield node.advisory()
    yield node.fly(1).advisory()


@case
def clock_back():
    node = Driven(clock=SimulatedClock(100.0)).start()
    node.clock.time = 90.0
    yield node.advisory()
    yield node.fly(11).advisory()


@case
def catching_up(tmp_path):
    node = Driven(journal=tmp_path / "journal.jsonl").start().fly(5).restart()
    yield node.advisory()
    yield node.fly(2).advisory()


@case
def overloaded():
    node = Driven()
    node.runtime.monitor.note_lateness()
    yield node.advisory()
    yield node.fly(1).advisory()


@case
def compiling():
    node = Driven()
    node.runtime.busy_since = node.clock.real()
    node.fly(2).runtime.stand_in()
    yield node.published[-1]
    yield node.advisory()


@case
def analysis_failed():
    node = Driven()
    with patch("pm_reliability.decision.advisor.assess", side_effect=MemoryError):
        yield node.advisory()
    yield node.advisory()


def _after_a_slow_analysis(seconds):
    """The timer's advisory, and then the analysis's own."""
    node = Driven()
    node.advisory()

    def take_long(_):
        node.clock.time += seconds
        node.runtime.stand_in()
        return {}

    with patch.object(node.runtime, "deadlines", take_long):
        node.advisory()
    return node, *node.published[-2:]


@case
def still_working():
    _, meanwhile, afterwards = _after_a_slow_analysis(1.5)
    yield meanwhile
    yield afterwards


@case
def out_of_date():
    node, _, afterwards = _after_a_slow_analysis(10)
    yield afterwards
    yield node.advisory()


@case
def stopped(tmp_path):
    node = Driven(journal=tmp_path / "journal.jsonl").start().fly(5).restart()
    yield node.published[-1]
    node.advisory()
    yield node.fly(2).advisory()


@case
def journal_ends(tmp_path, run):
    def last_replayed():
        row = json.loads(run("replay", SURVEY, tmp_path / "journal.jsonl", "--json")[1].splitlines()[-1])
        return Advisory(0.0, row["advice"], None, row["reason"], 0.0, inhibits=row["inhibits"])

    node = Driven(MODEL, journal=tmp_path / "journal.jsonl").start()
    node.advisory()
    node.fly(5).tell("phase", label="search")
    yield last_replayed()
    node.runtime.stop()
    yield last_replayed()


@pytest.mark.parametrize("code", Code, ids=str)
def test_it_is_raised_and_cleared(code, request):
    function = CASE_OF[code]
    fixtures = function.__code__.co_varnames[: function.__code__.co_argcount]
    raised, cleared = function(*map(request.getfixturevalue, fixtures))
    assert raised.advice != "continue" and str(code) in raised.inhibits, raised.reason
    assert (cleared.advice, cleared.inhibits) == ("continue", []), cleared.reason


def test_the_manual_has_the_same_table():
    rows = [line for line in (ROOT / "docs" / "decision.md").read_text().splitlines() if line.startswith("| `")]
    words = {code: code.words.replace("{platform}", "P").replace("{}", "…") for code in Code}
    assert rows == [f"| `{code}` | {words[code]} | {code.cleared_by} |" for code in Code]
