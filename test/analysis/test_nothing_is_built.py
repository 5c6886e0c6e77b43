import json
from itertools import chain, product

import pytest
import yaml
from support import BENCH, CASES, CONFIG, SURVEY, model_of

from pm_reliability import Analyzer, load_model
from pm_reliability.analysis import reachable
from pm_reliability.analysis.engine import Engine
from pm_reliability.analysis.figures import assess
from pm_reliability.analysis.prepare import compile_ahead, compile_each, needed
from pm_reliability.deadline.until import with_until
from pm_reliability.decision.decide import decide
from pm_reliability.diagram import bdd
from pm_reliability.model.observation import Kind, Observation


@pytest.fixture
def managers(monkeypatch):
    """Every BDD node belongs to a manager, and none outlives its diagram's build."""
    made, real = [], bdd.BDDManager
    monkeypatch.setattr(bdd, "BDDManager", lambda *arguments: made.append(arguments) or real(*arguments))
    return made


@pytest.mark.parametrize(
    "path",
    [SURVEY, CASES / "handover.yaml", CASES / "storm.yaml", BENCH / "sar.yaml", CONFIG / "search_and_rescue.yaml"],
    ids=lambda path: path.stem,
)
def test_a_tick_or_a_component_fault_builds_no_bdd_node(path, managers):
    model = load_model(path)
    analyzer = Analyzer(model)
    analyzer.compile()
    assert managers
    managers.clear()
    names = [name for name, subject in model.subjects.items() if not subject.is_gate and not subject.part]
    # A report of `threat` after the search means that the search was not survived. A fact dropped from the middle of
    # the flight is the one kind of fault whose diagram is built on demand.
    names = [name for name in names if not name.endswith("threat")]
    ends = [
        leg.end
        for platform in analyzer.analyze(summary=True).platforms
        for leg in assess(analyzer._engine, 0.0).flight.timeline[platform]
    ]
    lost = 0
    steps = 30 // len(model.platforms)
    for step, at in enumerate([*(model.duration * i / steps for i in range(steps + 3)), *ends]):
        analyzer.analyze(at, summary=True)
        analyzer.analyze(at, [{"at": at / 2, "component": names[0], "rate": 1e-4}], summary=True)
        for name in names[step % (1 + len(names) // 3) :: 1 + len(names) // 3]:
            lost += analyzer.analyze(at, [{"at": at, "failed": name}], summary=True).lost
            analyzer.analyze(at, [{"at": at * 0.999, "working": name}, {"at": at, "failed": name}], summary=True)
    assert not managers
    assert lost or path.stem == "sar"  # faults that fail the task being flown are among them


def test_a_position_or_a_charge_report_builds_no_bdd_node(managers):
    """Nor do the alternatives that follow from it, or the search for their deadlines."""
    model = load_model(CASES / "corridor.yaml")
    analyzer = Analyzer(model)
    analyzer.compile()
    assert managers
    managers.clear()
    deadlines = set()
    for at in range(0, 1400, 150):
        for north, left in ((47.40, 2000), (47.45, 700), (47.42, 100), (47.41, 0)):
            written = [
                {"at": at * 0.9, "platform": "uav1", "position": [north, 8.56]},
                {"at": at, "component": "uav1.charge", "remaining": left},
            ]
            figures = analyzer._figures(at, written)
            deadlines.update(
                other.until for other in with_until(analyzer.analyze(at, written, summary=True), figures).alternatives
            )
    assert not managers
    assert len(deadlines) > 20


def test_the_first_fault_after_a_switch_builds_no_bdd_node(managers):
    model = load_model(SURVEY)
    analyzer = Analyzer(model)
    analyzer.compile()
    managers.clear()
    names = [name for name, subject in model.subjects.items() if not subject.is_gate and not subject.part]
    lost = 0
    for step, switched_at in enumerate(model.duration * share for share in (0.01, 0.3, 0.6)):
        for other in analyzer.analyze(switched_at, summary=True).alternatives:
            for at in (switched_at + 1, switched_at + model.duration / 10):
                for name in (name for name in names[step::3] if not name.endswith("threat")):
                    seen = [{"at": switched_at, "switch": other.name}, {"at": at - 0.5, "working": name}]
                    lost += analyzer.analyze(at, [*seen, {"at": at, "failed": name}], summary=True).lost
    assert not managers
    assert lost


@pytest.mark.parametrize("is_reported_working", [True, False])
def test_a_fault_on_a_gate_that_a_rule_names_builds_no_bdd_node(is_reported_working, managers):
    """As a node does it: whenever the outlook has changed, the spare diagrams are built before the next fault."""
    data = yaml.safe_load(SURVEY.read_text())
    scout = data["vehicles"]["scout"]
    scout["components"] |= {name: {"rate": 1e-6} for name in ("gimbal", "radio", "modem")}
    scout["gates"] |= {"eyes": {"or": ["camera", "gimbal"]}, "link": {"and": ["radio", "modem"]}}
    scout["tasks"]["search"]["or"].append("eyes")
    scout["tasks"]["transit"]["or"].append({"and": ["link", "vio"]})
    model = model_of(data)
    engine = Engine(model)
    gates = [subject for subject in model.subjects.values() if subject.is_gate]
    list(chain(compile_each(needed(engine)), compile_ahead(assess(engine, 0.0).flight, gates)))

    def advised(at, heard, *fault):
        """`fault` is a gate, when it last worked, and when it failed."""
        observations = [Observation(heard, Kind.WORKING, str(gate)) for gate in gates if (gate,) != fault[:1]]
        observations += [Observation(time, Kind.WORKING, str(fault[0])) for time in fault[1:2]]
        observations = observations if is_reported_working else []
        observations += [Observation(time, Kind.FAILED, str(fault[0])) for time in fault[2:]]
        managers.clear()
        figures = assess(engine, at, observations)
        decide(figures)
        assert not managers, (at, heard, fault)
        return figures.flight

    lost, kept = 0, []
    for leg in assess(engine, 0.0).flight.timeline["uav1"]:
        flight = advised(leg.start + 0.2, max(leg.start - 0.2, 0.1 if leg.start == 0 else 0))
        list(compile_ahead(flight, gates))
        kept.append(len(engine.store("uav1").diagrams))
        at = (leg.start + leg.end) / 2
        advised(at, at - 0.5)
        for gate, heard in product(gates, (at - 3, at - 2, at - 1.5, at - 1, at - 0.5)):
            lost += advised(at, heard, gate, at - 2, at - 1).lost
    assert lost
    assert kept[-1] < max(kept)  # what the earlier phases did not use has been dropped


def test_a_gate_observation_is_built_once(managers):
    analyzer = Analyzer(load_model(SURVEY))
    analyzer.compile()
    counts = [len(managers)]
    for at in (700, 800):
        analyzer.analyze(
            at, [{"at": at - 1, "working": "uav1.navigation"}, {"at": at, "failed": "uav1.gps"}], summary=True
        )
        counts.append(len(managers))
    assert counts[0] < counts[1] == counts[2]


def test_a_fault_re_evaluates_only_its_platform_and_platforms_share_diagrams():
    engine = Engine(load_model(BENCH / "fleet_10.yaml"))
    assess(engine, 900.0)
    before = engine.worked_out
    assess(engine, 900.0, [Observation(900.0, Kind.FAILED, "uav7.s1c2")])
    assert (before, engine.worked_out) == (10, 11)
    assert len(engine.stores["uav"].diagrams) < 5


def _two_kinds_of_work(size):
    """Each flies a survey and a search, in either order, and the lame one may be in any phase."""
    data = yaml.safe_load((CASES / "patrol.yaml").read_text())
    data["vehicles"]["quad"]["components"]["lidar"] = {"rate": "1e-4 /h"}
    data["vehicles"]["quad"]["tasks"]["survey"] = {"or": ["motors", "lidar"]}
    cover, home, _ = data["mission"]["alternatives"]
    del cover["when"]
    orders = [["search", "survey", "fly"], ["survey", "search", "fly"]]
    plans = {f"u{n}": {"phases": [{"task": t, "duration": 300 + n} for t in orders[n % 2]]} for n in range(size)}
    data["platforms"] = {name: {"vehicle": "quad"} for name in plans}
    data["mission"].update(plans=plans, alternatives=[cover, home])
    return json.dumps(data)


@pytest.mark.parametrize("scope", [None, ["u1"]])
def test_offering_taking_and_flying_an_instance_builds_no_bdd_node(managers, write, scope):
    engine = Engine(load_model(write("fleet.json", _two_kinds_of_work(3))), scope)
    list(compile_each(needed(engine)))
    managers.clear()
    for at in (0.0, 100.0, 301.0, 450.0, 700.0):
        decide(assess(engine, at, [Observation(at, Kind.FAILED, "u0.camera")]))
        for name in ("cover(u0,u1)", "cover(u1,u2)", "cover(u2,u0) + home(u1)"):
            for later in range(0, 800, 130):
                figures = assess(engine, at + later, [Observation(at, Kind.SWITCH, name)])
                assert decide(figures).advice == "continue"
    assert not managers


def test_the_diagrams_to_compile_do_not_grow_with_the_number_of_pairs(write, monkeypatch):
    asked, real = [], reachable.structure
    monkeypatch.setattr(reachable, "structure", lambda *arguments: asked.append(1) or real(*arguments))
    counts = []
    for size in (2, 60):
        asked.clear()
        counts.append((len(needed(Engine(load_model(write("fleet.json", _two_kinds_of_work(size)))))), len(asked)))
    assert counts[0] == counts[1]
