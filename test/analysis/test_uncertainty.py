"""Bands and shares of the variance, against closed forms and quadrature."""

import json
import math
from statistics import NormalDist

import numpy as np
import pytest
from scipy.special import gammaincc, gammaincinv
from support import figures_of, model_of, single
from support.openpsa import TIME, call, document, event, over

from pm_reliability import load_model
from pm_reliability.analysis.uncertainty.bands import uncertainty
from pm_reliability.analysis.uncertainty.tally import Tally

NORMAL = NormalDist()
RANKS = (0.05, 0.5, 0.95)
SCORES = np.linspace(-8, 10, 361)
WEIGHTS = np.exp(-(SCORES**2) / 2) / np.exp(-(SCORES**2) / 2).sum()


def unsure(rate, error_factor):
    return {"rate": rate, "error_factor": error_factor}


def sigma(error_factor):
    return math.log(error_factor) / NORMAL.inv_cdf(0.95)


def spread(error_factor):
    """The variance of a factor whose mean is 1."""
    return math.expm1(sigma(error_factor) ** 2)


def lognormal(mean, deviation, scores=SCORES):
    return mean * np.exp(deviation * np.asarray(scores) - deviation**2 / 2)


def quantiles(mean, deviation):
    return lognormal(mean, deviation, [NORMAL.inv_cdf(rank) for rank in RANKS])


def band_of(data, at=0, observations=(), samples=10_000):
    figures = figures_of(model_of(data) if isinstance(data, dict) else data, at, observations)
    return uncertainty(figures, figures.alternatives, samples)


def for_an_hour(components, tree, **mission):
    return single(components, {"t": tree}, [("t", 1)], **mission)


def with_platforms(data, names):
    for name in names:
        data["platforms"][name], data["mission"]["plans"][name] = {"vehicle": "v"}, data["mission"]["plans"]["p"]
    return data


def percentiles(band):
    return list(band.percentiles.values())


def test_a_lognormal_rate_and_its_alternative():
    shorter = {"name": "short", "plans": {"p": {"phases": [{"task": "t", "duration": 0.25}]}}}
    band = band_of(for_an_hour({"a": unsure(0.1, 10)}, "a", threshold=0.2, alternatives=[shorter]))
    for plan, mean in ((band, 0.1), (band.alternatives["short"], 0.025)):
        assert percentiles(plan) == pytest.approx(-np.expm1(-quantiles(mean, sigma(10))), rel=0.005)
        score = math.log(-math.log(0.8) / mean) / sigma(10) + sigma(10) / 2
        assert plan.over_threshold == pytest.approx(1 - NORMAL.cdf(score), abs=0.001)
        assert plan.unreliability == pytest.approx(-math.expm1(-mean))
    assert band.mean == pytest.approx(WEIGHTS @ -np.expm1(-lognormal(0.1, sigma(10))), rel=1e-4)
    assert band.components == pytest.approx({"v.a": 1}, abs=1e-3)


def test_counted_failures_are_one_draw_for_a_type_and_are_not_reweighted():
    data = with_platforms(single({"a": {"failures": 1, "exposure": 10}}, {"t": "a"}, [("t", 6)]), "q")
    band = band_of(data, 5, [{"at": 5, "working": "p.a"}], samples=4000)
    assert percentiles(band) == pytest.approx(-np.expm1(-2 * gammaincinv(1.5, RANKS) / 10), rel=0.01)
    assert band.mean == pytest.approx(1 - 1.2**-1.5, rel=1e-3)
    assert band.over_threshold == pytest.approx(gammaincc(1.5, 5 * math.log(2)), abs=0.002)


def test_heavy_tails_in_series_with_a_shared_component_and_a_certain_one():
    modes = {"modes": {"x": unsure(1e-9, 30), "y": unsure(2e-8, 3)}}
    data = for_an_hour({"a": modes, "b": {"rate": 3e-8}, "idle": unsure(1, 3)}, {"or": ["a", "b", "link"]})
    band = band_of({**data, "shared": {"link": unsure(5e-9, 10)}})
    parts = {"v.a": spread(30) + 400 * spread(3), "link": 25 * spread(10), "v.idle": 0}
    assert band.components == pytest.approx({n: part / sum(parts.values()) for n, part in parts.items()}, abs=1e-3)
    assert list(band.components) == ["v.a", "link", "v.idle"]
    assert band.certain == ["v.b"]
    assert [band.mean, band.certain_unreliability] == pytest.approx([5.6e-8, 3e-8], rel=1e-3)


@pytest.mark.parametrize("factors", [(10, 10), (30, 3), (10, 5, 10)])
def test_rates_that_multiply(factors):
    components = {name: unsure(1e-8, factor) for name, factor in zip("abc", factors, strict=False)}
    band = band_of(for_an_hour(components, {"and": list(components)}))
    total, mean = math.prod(1 + spread(factor) for factor in factors) - 1, 1e-8 ** len(factors)
    shares = {f"v.{name}": spread(law["error_factor"]) / total for name, law in components.items()}
    assert band.components == pytest.approx(shares, rel=0.005)
    assert band.mean == pytest.approx(mean, rel=0.005, abs=0)
    assert percentiles(band) == pytest.approx(quantiles(mean, math.hypot(*map(sigma, factors))), rel=0.05, abs=0)


def test_a_fleet_whose_risk_is_no_sum_of_products():
    data = with_platforms(for_an_hour({"a": unsure(0.5, 10), "b": unsure(0.3, 5)}, {"and": ["a", "b"]}), "qrs")
    each = np.outer(np.expm1(-lognormal(0.5, sigma(10))), np.expm1(-lognormal(0.3, sigma(5))))
    risk = 1 - (1 - each) ** 4
    mean = WEIGHTS @ risk @ WEIGHTS
    total = WEIGHTS @ (risk - mean) ** 2 @ WEIGHTS
    shares = {"v.a": WEIGHTS @ (risk @ WEIGHTS - mean) ** 2, "v.b": WEIGHTS @ (WEIGHTS @ risk - mean) ** 2}
    band = band_of(data)
    assert band.mean == pytest.approx(mean, rel=0.003)
    assert band.components == pytest.approx({name: part / total for name, part in shares.items()}, abs=0.01)


def test_a_reported_rate_is_given_and_an_endurance_is_certain():
    components = {"a": unsure(0.1, 10), "b": {**unsure(0.01, 3), "endurance": {"mean": 1, "sd": 0.1}}}
    band = band_of(for_an_hour(components, {"or": ["a", "b"]}), 0, [{"at": 0, "component": "p.a", "rate": 0.2}], 2000)
    assert percentiles(band) == pytest.approx(1 - 0.5 * np.exp(-0.2 - quantiles(0.01, sigma(3))), rel=1e-4)
    assert band.components == pytest.approx({"v.b": 1, "v.a": 0}, abs=1e-3) and band.certain == ["v.b"]


def test_a_rate_that_only_the_past_depends_on_has_no_share():
    components = {"a": unsure(1e-2, 30), "b": unsure(1e-8, 3)}
    band = band_of(single(components, {"up": "a", "on": "b"}, [("up", 1), ("on", 1)]), 1.5, samples=500)
    assert band.components == pytest.approx({"v.b": 1, "v.a": 0}, abs=1e-3)
    assert band.mean == pytest.approx(5e-9, rel=1e-3)


@pytest.fixture
def linked(write):
    def linked(tree, events):
        write("t.xml", document(tree, events))
        return load_model(write("m.json", json.dumps(for_an_hour({}, {"openpsa": "t.xml"}))))

    return linked


def test_deviates_on_probabilities(linked):
    product = call("mul", call("uniform-deviate", 0, 1), call("beta-deviate", 2, 3))
    events = event("a", product) + event("b", call("normal-deviate", 0.5, 0.1))
    band = band_of(linked(over("and", "a", "b"), events))
    square_a, square_b = 1 / 3 * 0.2, 0.26
    total = square_a * square_b - 0.1**2
    assert band.mean == pytest.approx(0.1, rel=1e-3)
    shares = {"v.a": (square_a - 0.04) * 0.25 / total, "v.b": 0.01 * 0.04 / total}
    assert band.components == pytest.approx(shares, abs=0.003)


def test_a_parameter_of_two_components_is_one_draw(linked):
    rate = f'<define-parameter name="r">{call("lognormal-deviate", 1e-7, 3, 0.95)}</define-parameter>'
    events = "".join(event(name, call("exponential", '<parameter name="r"/>', TIME)) for name in "ab")
    band = band_of(linked(over("and", "a", "b"), events + rate), samples=4000)
    assert percentiles(band) == pytest.approx(quantiles(1e-7, sigma(3)) ** 2, rel=0.01, abs=0)
    assert band.mean == pytest.approx(1e-14 * (1 + spread(3)), rel=1e-3, abs=0)
    assert band.components == pytest.approx({"v.a": 1, "v.b": 1}, abs=1e-3)


def test_a_histogram(linked):
    bins = "".join(call("bin", bound, value) for bound, value in ((1, 0.1), (4, 0.3)))
    events = event("a", call("histogram", 0, bins)) + event("b", call("uniform-deviate", 0, 0.5))
    band = band_of(linked(over("and", "a", "b"), events))
    total = 0.07 / 12 - 0.25**4
    assert band.mean == pytest.approx(0.25**2, rel=0.005)
    shares = {"v.a": 0.0075 * 0.25**2 / total, "v.b": 0.25**2 / 48 / total}
    assert band.components == pytest.approx(shares, abs=0.01)


def test_a_tally_that_thins_its_values_keeps_the_percentiles():
    tally = Tally(threshold=0.9, kept=500)
    for values in np.random.default_rng(0).permutation(20_000).reshape(-1, 400):
        tally.add(values / 20_000)
    assert tally.quantiles(RANKS) == pytest.approx(RANKS, abs=0.002)
    assert tally.over_threshold == 1999 / 20_000
