"""Simulation and the papers' own methods agree with the engine, and with the enumerated cases."""

import json

import pytest
from support import CASES, expected, model_of, random_routes, single
from support.random_missions import mission

from pm_reliability import load_model
from pm_reliability.analysis.engine import Engine
from pm_reliability.analysis.figures import assess
from pm_reliability.cli.main import main
from pm_reliability.formats.model.observations import observations_from
from pm_reliability.model import route
from pm_reliability.model.observation import Contradiction
from pm_reliability.reference.monte_carlo import simulate
from pm_reliability.reference.paths import mission_unreliability
from pm_reliability.reference.phase_bdd import MODELS, platform_unreliability
from pm_reliability.reference.world import World

GIVEN = [case for case in json.loads((CASES / "expected.json").read_text()) if case["command"] == "analyze"]


@pytest.mark.parametrize("seed", range(80))
def test_the_papers_methods_on_random_missions(seed):
    model = model_of(mission(seed)[0])
    figures, world = assess(Engine(model), 0.0), World(model)
    assert mission_unreliability(world) == pytest.approx(figures.unreliability, rel=1e-9, abs=1e-14)
    for method in MODELS.values():
        assert platform_unreliability(world, "p", method) == pytest.approx(figures.platforms["p"], rel=1e-9, abs=1e-14)


@pytest.mark.parametrize("name", ["two_modes.yaml", "storm.yaml", "survey.yaml"])
@pytest.mark.parametrize("method", MODELS.values())
def test_the_papers_models_on_the_cases(name, method):
    model = load_model(CASES / name)
    got = platform_unreliability(World(model), next(iter(model.plans)), method)
    assert got == pytest.approx(expected(name, "initial")["unreliability"], rel=1e-8)


@pytest.mark.parametrize("case", GIVEN, ids=lambda case: f"{case['model']}: {case['title']}")
def test_simulation_brackets_each_case(case):
    model = load_model(CASES / case["model"])
    world = World(model, case["at"], observations_from(case["observations"], model))
    low, high = simulate(world, 40_000, seed=1, confidence=0.9999).interval
    assert low <= case["expect"]["unreliability"] <= high
    assert high - low < 0.05


@pytest.mark.parametrize(("missions", "count"), [(mission, 80), (random_routes.mission, 30)], ids=["timed", "routes"])
def test_simulation_on_random_missions(missions, count):
    compared = 0
    for seed in range(count):
        data, at, written = missions(seed)
        model = model_of(data)
        observations = observations_from(written, model)
        try:
            figures = assess(Engine(model), at, observations)
        except Contradiction:
            continue
        estimate = simulate(World(model, at, observations), 20_000, seed, confidence=0.99999)
        assert estimate.lost == figures.flight.lost, seed
        assert estimate.interval[0] <= figures.unreliability <= estimate.interval[1], seed
        compared += 1
    assert compared > 0.75 * count


def test_with_no_failures_the_interval_is_the_rule_of_three():
    estimate = simulate(World(model_of(single({"a": {"rate": 1e-12}}, {"t": "a"}, [("t", 1)]))), 1000, seed=0)
    assert (estimate.failures, estimate.unreliability) == (0, 0)
    assert estimate.interval == pytest.approx((0, 1 - 0.025 ** (1 / 1000)))


def test_a_seed_repeats_its_estimate():
    world = World(load_model(CASES / "four_phase.yaml"))
    assert simulate(world, 5000, seed=3) == simulate(world, 5000, seed=3) != simulate(world, 5000, seed=4)


def test_a_rare_failed_gate_is_still_simulated():
    parts = {"a": {"rate": 1e-6}, "b": {"rate": 3e-6}, "c": {"rate": 1e-6}, "d": {"rate": 0.2}}
    gates = {"g": {"and": [{"or": ["a", "b"]}, "c"]}}
    model = model_of(single(parts, {"idle": "d", "work": "a"}, [("idle", 1), ("work", 1)], gates))
    world = World(model, 1.0, observations_from([{"at": 1, "failed": "p.g"}], model))
    low, high = simulate(world, 40_000, seed=0, confidence=0.999).interval
    assert low < 0.25 < high < low + 0.06  # a explains one part in four


def test_verify_finds_a_fault_in_the_geometry(monkeypatch, capsys):
    def verdict():
        main(["verify", str(CASES / "corridor.yaml"), "--samples", "1000", "--json"])
        return {row["method"]: row["agrees"] for row in json.loads(capsys.readouterr().out)["checks"]}["Own geometry"]

    assert verdict() is True
    monkeypatch.setattr(route, "SHORTEST", 1000.0)
    assert verdict() is False
