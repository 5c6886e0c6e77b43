"""Against RePyability, and against the BOI paper's Model 3."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import surpyval
from measure import MODELS, Row, agree, faster, median, timed
from repyability import FaultTree, PhasedMission

from pm_reliability import Analyzer, load_model
from pm_reliability.analysis.engine import Engine
from pm_reliability.analysis.figures import assess
from pm_reliability.analysis.prepare import compile_each, improve_order, needed
from pm_reliability.diagram.search import scheme_order
from pm_reliability.model import tree
from pm_reliability.model.mission import Model
from pm_reliability.model.observation import Kind, Observation
from pm_reliability.reference.phase_bdd import Model3, platform_unreliability
from pm_reliability.reference.world import World


def convert(model: Model, changed: dict[str, float]) -> list[tuple[str, float, Any]]:
    """RePyability's phases. Each task is converted once."""
    vehicle, phases = model.platforms["uav1"], model.plans["uav1"].phases
    rates = {name: changed.get(name, one.laws[0].rate) for name, one in vehicle.components.items()}
    laws = {name: surpyval.Exponential.from_params([rate]) for name, rate in rates.items()}
    diagrams = {}
    for task in {phase.task for phase in phases}:
        nodes = tree.walk(vehicle.gates, [vehicle.tasks[task]])
        gates = {
            n: (vehicle.gates[n].kind, list(dict.fromkeys(vehicle.gates[n].inputs)))
            for n in nodes
            if n in vehicle.gates
        }
        diagrams[task] = FaultTree(gates, {name: laws[name] for name in nodes if name in laws}).to_rbd()
    return [(f"{number}", phase.duration, diagrams[phase.task]) for number, phase in enumerate(phases)]


def against_repyability() -> Iterator[Row]:
    path = MODELS / "single_mode.yaml"
    model = load_model(path)

    def ours(_: int = 0) -> float:
        return Analyzer(load_model(path), cache=MODELS).analyze(summary=True).unreliability  # no cache is there

    def theirs(_: int = 0) -> float:
        return PhasedMission(convert(model, {})).unreliability()

    agree("single_mode", ours(), theirs())
    yield faster("single_mode: model to first answer, against RePyability", median(ours, 7), median(theirs, 3), 10)

    engine, phases = Engine(model), convert(model, {"s0c0": 1e-5})

    def changed(number: int) -> float:
        return assess(engine, 0.0, [Observation(0.0, Kind.RATE, "uav1.s0c0", 1e-5 * (1 + number))]).unreliability

    agree("single_mode with a new rate", changed(0), PhasedMission(phases).unreliability())
    rebuilt = median(lambda _: PhasedMission(phases).unreliability(), 3)
    yield faster(
        "single_mode: one rate changes, against a new PhasedMission",
        median(lambda n: changed(n + 1), 300),
        rebuilt,
        500,
    )


def against_model_3() -> Iterator[Row]:
    model = load_model(MODELS / "sar.yaml")
    engine = Engine(model)
    improve_order(engine, engine.store("uav1"))
    list(compile_each(needed(engine)))

    def ours(number: int) -> float:
        at = 2000.0 + number
        said = [Observation(at, Kind.FAILED, "uav1.s1c2"), Observation(at, Kind.SWITCH, "detour")]
        return assess(engine, at, said).unreliability

    fault = Observation(2000.0, Kind.FAILED, "uav1.s1c2")
    ends = (Observation(2000.0, Kind.SWITCH, "detour"), Observation(2000.0, Kind.FINISHED, "uav1"))
    worlds = [World(model, 2000.0, [fault, end]) for end in ends]

    def theirs(scheme: int) -> float:
        order = scheme_order(engine.store("uav1"), scheme)
        whole, past = (platform_unreliability(world, "uav1", Model3, order) for world in worlds)
        return (whole - past) / (1 - past)

    best = min((2, 4, 6, 7), key=lambda scheme: timed(lambda: theirs(scheme))[0])  # give it its quickest scheme
    agree("sar's detour", ours(0), theirs(best))
    times = median(lambda number: ours(number + 1), 200), median(lambda _: theirs(best), 5)
    yield faster("sar: an alternative after a fault, against Model 3 built anew", *times, 100)
