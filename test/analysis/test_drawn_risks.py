"""Draws that go through the diagrams in batches, against the plain engine with each draw's rates written in."""

import copy
import os

import numpy as np
import pytest
from support import figures_of, model_of, single
from support.random_missions import mission

from pm_reliability.analysis.uncertainty import risks
from pm_reliability.analysis.uncertainty.laws import Factors, UnsureLaws
from pm_reliability.analysis.uncertainty.risks import DrawnRisks
from pm_reliability.model.observation import Contradiction

SEEDS = int(os.environ.get("PM_RELIABILITY_SEEDS", "20"))


def components_of(data):
    return [*data.get("shared", {}).values(), *data["vehicles"]["v"]["components"].values()]


def laws_of(component):
    """The law of each mode. The two of a Markov module are empty."""
    return [{}, {}] if "markov" in component else list(component.get("modes", {"": component}).values())


def written_in(data, factors):
    data = copy.deepcopy(data)
    laws = [law for component in components_of(data) for law in laws_of(component)]
    for law, on_rate, on_probability in zip(laws, *factors, strict=True):
        if "rate" in law:
            law["rate"] *= on_rate
        if "rate_in" in law:
            law["rate_in"] = {task: rate * on_rate for task, rate in law["rate_in"].items()}
        if "probability" in law:
            law["probability"] *= on_probability
    return data


def plans_of(data, at, observations):
    figures = figures_of(model_of(data), at, observations)
    return [figures, *figures.alternatives.values()]


@pytest.mark.parametrize("seed", range(SEEDS))
def test_random_missions(seed):
    data, at, observations = mission(seed)
    data["shared"]["spare"], data["vehicles"]["v"]["components"]["extra"] = (
        {"rate": 0.1, "error_factor": 3} for _ in range(2)
    )
    try:
        plans = plans_of(data, at, observations)
    except Contradiction:
        return
    rng, modes = np.random.default_rng(seed), [len(laws_of(component)) for component in components_of(data)]
    # A cause's rate or a reported one divides among the modes as the point rates do, so there the modes move together.
    if data["mission"]["causes"] or any("rate" in observation for observation in observations):
        on_rates = rng.lognormal(0, 1, (2, len(modes))).repeat(modes, 1)
    else:
        on_rates = rng.lognormal(0, 1, (2, sum(modes)))
    factors = Factors(on_rates, rng.uniform(0.2, 3, on_rates.shape))
    engine = plans[0].flight.engine
    kept = engine.worked_out
    drawn = DrawnRisks(UnsureLaws(engine.model), plans)(factors)
    assert engine.worked_out == kept
    for draw, own in enumerate(drawn.T):
        plain = plans_of(written_in(data, factors.of(draw)), at, observations)
        assert own == pytest.approx([plan.unreliability for plan in plain], rel=1e-8, abs=1e-14)


def unsure_pair(at=0, observations=()):
    components = {name: {"rate": 0.01, "error_factor": 3} for name in "ab"}
    figures = figures_of(model_of(single(components, {"t": {"and": ["a", "b"]}}, [("t", 2)])), at, observations)
    return DrawnRisks(UnsureLaws(figures.flight.engine.model), [figures])


def test_batches_keep_their_order(monkeypatch):
    monkeypatch.setattr(risks, "_SCENARIOS_AT_ONCE", 5)
    on_rates = np.random.default_rng(0).lognormal(0, 1, (13, 2))
    expected = np.expm1(-0.02 * on_rates).prod(1)
    assert unsure_pair()(Factors(on_rates, np.ones((13, 2))))[0] == pytest.approx(expected, rel=1e-12)


def test_a_rate_drawn_as_zero_does_not_deny_a_failure():
    drawn = unsure_pair(1, [{"at": 1, "failed": "p.a"}])(Factors(np.array([[0.0, 2], [1, 3]]), np.ones((2, 2))))
    assert drawn[0] == pytest.approx(-np.expm1([-0.02, -0.03]), rel=1e-9)


def test_a_draw_that_makes_the_past_unlikely_keeps_its_digits():
    data = single({"a": {"rate": 1, "error_factor": 3}}, {"t": "a"}, [("t", 1.001)])
    for name in "qrst":
        data["platforms"][name], data["mission"]["plans"][name] = {"vehicle": "v"}, data["mission"]["plans"]["p"]
    figures, on_rates = figures_of(model_of(data), 1), np.array([[1.0], [100], [149], [190]])
    drawn = DrawnRisks(UnsureLaws(figures.flight.engine.model), [figures])(Factors(on_rates, np.ones((4, 1))))
    assert drawn[0] == pytest.approx(-np.expm1(-5e-3 * on_rates[:, 0]), rel=1e-9)
