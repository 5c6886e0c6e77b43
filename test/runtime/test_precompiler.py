"""What a node compiles between advisories is what the next fault needs."""

import math

import pytest
import yaml
from support import SURVEY, model_of
from support.fleets import Fleet
from support.flights import ERROR, MODEL, OK, diagnostics, rules_of

from pm_reliability.analysis.engine import Engine
from pm_reliability.decision.advisor import Advisor
from pm_reliability.flight.participant import Identity
from pm_reliability.flight.situation import situation_of
from pm_reliability.flight.tracking.life_cycle import LifeCycle
from pm_reliability.flight.vehicle.vehicle import Vehicle
from pm_reliability.model.observation import Kind, Observation
from pm_reliability.runtime.precompiler import Precompiler


class Watched:
    """A vehicle or its ground station, and what that node's threads do. `fix` completes the rule on that status."""

    def __init__(self, name, fix):
        self.fleet, self._name = Fleet(MODEL), name
        rules = rules_of("{status: camera, subject: camera}", f"{{status: fix, {fix}}}")
        self.fleet.nodes["uav1"] = Vehicle(MODEL, "uav1", rules, Identity(run=9))
        self.fleet.start("uav1")
        engine = Engine(MODEL, [name] if name else None)
        self._advisor, self.store = Advisor(engine), engine.store("uav1")
        self._precompiler = Precompiler(engine, self.fleet.nodes[name].gates)

    def advise(self, seconds, **levels):
        """Returns the advisory, and how many diagrams were built for it."""
        fleet = self.fleet
        fleet.time += seconds
        fleet.nodes["uav1"].hear(diagnostics(levels or {"camera": OK, "fix": OK}), fleet.now("uav1"))
        fleet.wait(0.2, 0.1)
        before = len(self.store.diagrams)
        advice = self._advisor.advise(fleet.nodes[self._name].situation(fleet.now(self._name)))
        built = len(self.store.diagrams) - before
        self._precompiler.follow(advice.verdict.figures.flight)
        while self._precompiler.compile_needed() or self._precompiler.compile_spare():
            pass
        return advice.advisory, built


@pytest.mark.parametrize(
    ("name", "fix", "has_switched"),
    [("uav1", "subject: navigation, vouches: false", False), (None, "subject: navigation", True)],
    ids=["named by a rule", "heard of by the ground station"],
)
def test_a_fault_on_a_gate_builds_no_diagram(name, fix, has_switched):
    node = Watched(name, fix)
    node.advise(700)
    if has_switched:
        node.fleet.tell("uav1", "switch", "return_home")
        node.advise(1)
    result, built = node.advise(1, fix=ERROR)
    assert "uav1.navigation failed" in result.faults[0] and result.lost
    assert not built


def test_a_fault_that_comes_with_a_switch_builds_no_diagram():
    node = Watched("uav1", "subject: gps")
    node.advise(700)
    node.fleet.tell("uav1", "switch", "land_now")
    result, built = node.advise(1, fix=ERROR)
    assert result.faults and not built


def test_the_gates_diagrams_of_a_phase_go_once_it_is_well_past(monkeypatch):
    def kept_at_the_end(idle):
        monkeypatch.setattr("pm_reliability.diagram.store._IDLE", idle)
        node = Watched("uav1", "subject: navigation")
        for seconds in (10, 700, 1800, 520):  # one advisory in each phase
            node.advise(seconds)
        assert node.advise(1, fix=ERROR)[1] == 0
        return set(node.store.diagrams)

    soon, never = kept_at_the_end(0.0), kept_at_the_end(math.inf)
    assert soon < never
    assert all("navigation" in [check.tree for check in checks] for checks, _ in never - soon)


@pytest.mark.parametrize(("failed_at", "moved"), [(97.5, {"navigation": 98.0}), (99.0, {})])
def test_gates_that_are_heard_by_turns_count_as_heard_together(failed_at, moved):
    """But for one that is no longer heard; and never across a fault, which a later report helps to locate."""
    data = yaml.safe_load(SURVEY.read_text())
    data["vehicles"]["scout"]["gates"] |= {name: {"or": ["gps", "camera"]} for name in ("eyes", "stale", "broken")}
    heard = {"navigation": 99.5, "eyes": 98.0, "stale": 20.0, "broken": 97.0}
    view = [Observation(at, Kind.WORKING, f"uav1.{gate}") for gate, at in heard.items()]
    view.append(Observation(failed_at, Kind.FAILED, "uav1.broken"))
    situation = situation_of(model_of(data), {"uav1": LifeCycle("uav1", start=0.0)}, [tuple(view)], 100.0)
    working = {said.subject[5:]: said.at for said in situation.observations if said.kind is Kind.WORKING}
    assert working == {**heard, **moved}
