"""The endurance law, against SciPy's normal distribution and quadrature."""

import math

import pytest
from scipy.integrate import quad
from scipy.stats import norm
from support import figures_of, model_of, single

from pm_reliability.formats.model.observations import observations_from
from pm_reliability.reference.monte_carlo import simulate
from pm_reliability.reference.world import World


def pack(mean=10, sd=1):
    return {"endurance": {"mean": mean, "sd": sd}}


def risk(component, duration, at=0, observations=(), top="c", **mission):
    model = model_of(single({"c": component}, {"t": top}, [("t", duration)], **mission))
    return figures_of(model, float(at), observations).unreliability


def runs_out(start, end, mean, sd):
    return -math.expm1(norm.logsf(end, mean, sd) - norm.logsf(start, mean, sd))


@pytest.mark.parametrize(
    ("mean", "sd", "at", "end"),
    [(10, 1, 0, 1), (30, 1, 0, 1), (1, 5, 0, 2), (10, 1, 9, 10), (10, 1, 20, 20.01), (10, 1, 45, 45.001)],
)
def test_far_into_both_tails(mean, sd, at, end):
    assert risk(pack(mean, sd), end, at) == pytest.approx(runs_out(at, end, mean, sd), rel=1e-9, abs=0)


def test_a_flight_far_past_the_charge_is_lost():
    assert risk(pack(), 101, 100) == 1


@pytest.mark.parametrize("sd", [1e-9, 1e-200])
def test_a_sharp_law_is_a_step(sd):
    assert (risk(pack(10, sd), 9.999), risk(pack(10, sd), 10.001), risk(pack(10, sd), 12, 11)) == (0, 1, 1)
    written = [{"at": 2, "component": "p.c", "remaining": 3, "sd": sd}]
    assert (risk(pack(), 4.999, 2, written), risk(pack(), 5.001, 2, written)) == (0, 1)


def test_an_empty_pack():
    written = {"at": 2, "component": "p.c", "remaining": 0}
    assert risk(pack(), 2.0001, 2, [written]) == risk(pack(), 4, 3, [written]) == 1
    assert risk(pack(), 3, 2, [{**written, "sd": 2}]) == pytest.approx(2 * norm.cdf(0.5) - 1)


@pytest.mark.parametrize(
    "before",
    [{"remaining": 0}, {"remaining": 0.01}, {"probability": 0.5}, {"probability": 0.5, "frozen": True}],
    ids=str,
)
def test_a_report_replaces_whatever_came_before(before):
    written = [{"at": 1, "component": "p.c", **before}, {"at": 2, "component": "p.c", "remaining": 5}]
    assert risk(pack(), 6, 2, written) == pytest.approx(runs_out(0, 4, 5, 0.5), rel=1e-9)


def test_a_reported_rate_adds_to_it():
    written = [{"at": 0, "component": "p.c", "rate": 0.01}]
    assert risk(pack(), 9, 0, written) == pytest.approx(1 - (1 - runs_out(0, 9, 10, 1)) * math.exp(-0.09), rel=1e-9)


@pytest.mark.parametrize("sd", [2, 0.01])
@pytest.mark.parametrize(("mode", "end"), [("flat", 9.99), ("flat", 40), ("short", 40)])
def test_it_competes_with_another_mode(sd, mode, end):
    def density(time):
        own = norm.pdf(time, 10, sd) if mode == "flat" else 0.05 * norm.sf(time, 10, sd)
        return own * math.exp(-0.05 * time) / norm.sf(0, 10, sd)

    component = {"modes": {"flat": pack(10, sd), "short": {"rate": 0.05}}}
    points = [time for time in (10 - 6 * sd, 10, 10 + 6 * sd) if 0 < time < end]
    expected = quad(density, 0, end, points=points)[0]
    assert risk(component, end, top=f"c.{mode}") == pytest.approx(expected, rel=1e-6)
    world = World(model_of(single({"c": component}, {"t": f"c.{mode}"}, [("t", end)])))
    (law,) = next(iter(world.laws.values()))
    assert sum(chance for (_, name), chance in law.items() if name == mode) == pytest.approx(expected, rel=1e-3)


def test_a_shared_charge_runs_from_the_first_start():
    data = single({"c": {"rate": 0}}, {"t": {"or": ["c", "tether"]}}, [("t", 6)])
    data["shared"], data["platforms"]["q"] = {"tether": pack()}, {"vehicle": "v"}
    data["mission"]["plans"]["p"]["start"] = 3
    data["mission"]["plans"]["q"] = {"start": 1, "phases": [{"task": "t", "duration": 2}]}
    assert figures_of(model_of(data)).unreliability == pytest.approx(runs_out(0, 8, 10, 1), rel=1e-9)


def test_a_report_is_evidence_against_a_cause_that_stresses_the_pack():
    cold = {"cold": {"probability": 0.5, "rates": {"p.c": 0.2}}}
    model = model_of(single({"c": pack()}, {"t": "c"}, [("t", 6)], causes=cold))
    written = [{"at": 2, "component": "p.c", "remaining": 5}]
    is_cold = 1 / (1 + math.exp(0.4))
    expected = 1 - (1 - runs_out(0, 4, 5, 0.5)) * (1 - is_cold + is_cold * math.exp(-0.8))
    assert figures_of(model, 2.0, written).unreliability == pytest.approx(expected, rel=1e-9)
    low, high = simulate(World(model, 2.0, observations_from(written, model)), 20_000, 0, 0.9999).interval
    assert low < expected < high < low + 0.03
