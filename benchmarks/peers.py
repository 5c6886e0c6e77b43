"""Against RePyability, the BOI paper's Model 3, and SCRAM on a plant's fault trees."""

from __future__ import annotations

import json
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import surpyval
from measure import MODELS, Row, agree, faster, median, seconds, timed
from repyability import FaultTree, PhasedMission

from pm_reliability import Analyzer, load_model
from pm_reliability.analysis.engine import Engine
from pm_reliability.analysis.figures import assess
from pm_reliability.analysis.prepare import compile_each, improve_order, needed
from pm_reliability.diagram.search import scheme_order
from pm_reliability.model import tree
from pm_reliability.model.mission import Model
from pm_reliability.model.observation import Kind, Observation
from pm_reliability.reference.phase_bdd import ForwardBdd, platform_unreliability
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
        observations = [Observation(at, Kind.FAILED, "uav1.s1c2"), Observation(at, Kind.SWITCH, "detour")]
        return assess(engine, at, observations).unreliability

    fault = Observation(2000.0, Kind.FAILED, "uav1.s1c2")
    ends = (Observation(2000.0, Kind.SWITCH, "detour"), Observation(2000.0, Kind.FINISHED, "uav1"))
    worlds = [World(model, 2000.0, [fault, end]) for end in ends]

    def theirs(scheme: int) -> float:
        order = scheme_order(engine.store("uav1"), scheme)
        whole, past = (platform_unreliability(world, "uav1", ForwardBdd, order) for world in worlds)
        return (whole - past) / (1 - past)

    best = min((2, 4, 6, 7), key=lambda scheme: timed(lambda: theirs(scheme))[0])  # give it its quickest scheme
    agree("sar's detour", ours(0), theirs(best))
    times = median(lambda number: ours(number + 1), 200), median(lambda _: theirs(best), 5)
    yield faster("sar: an alternative after a fault, against Model 3 built anew", *times, 100)


def against_scram(path: Path) -> Iterator[Row]:
    """Every top gate of one Open-PSA file, such as those of openpra-org/generic-pwr-model."""

    def output(*words: str | Path) -> bytes:
        return subprocess.run(words, capture_output=True, check=True).stdout

    ours, answer = timed(lambda: output("pm-reliability", "tree", path, "--json"))
    theirs, report = timed(lambda: output("scram", "--bdd", "--probability", "true", "-l", "1", path))
    solved = {gate["name"]: gate["probability"] for gate in json.loads(answer)["trees"]}
    expected = {
        result.attrib["name"]: float(result.attrib["probability"])
        for result in ElementTree.fromstring(report).iter("sum-of-products")
        if "initiating-event" not in result.attrib
    }
    if solved.keys() != expected.keys():
        raise SystemExit(f"{path.name}: the top gates differ: {sorted(solved)} and {sorted(expected)}")
    for name, probability in expected.items():
        agree(name, solved[name], probability, 1e-5)
    yield Row(
        f"{path.stem}: {len(solved)} top gates, whole processes, against SCRAM",
        f"{ours / theirs:.2f}× ({seconds(ours)}, {seconds(theirs)})",
        "2×",
        ours <= 2 * theirs,
    )
