"""Laws, modules, causes and observations against formulas worked out apart from the engine."""

import math
from math import exp

import pytest
from scipy import integrate, stats
from support import analyze, model_of, single

from pm_reliability import Analyzer, InputError


def alone(component, hours=2, event="a", at=0, observations=(), **mission):
    return analyze(single({"a": component}, {"t": event}, [("t", hours)], **mission), at, observations).unreliability


def exactly(value, rel=1e-10):
    return pytest.approx(value, rel=rel, abs=0)


@pytest.mark.parametrize(
    ("component", "want"),
    [
        ({"rate": 0.1, "probability": 0.2}, 1 - 0.8 * exp(-0.2)),
        ({"weibull": {"shape": 0.5, "scale": 8}}, 1 - exp(-0.5)),
        ({"weibull": {"shape": 2, "scale": 10}, "age": 3, "rate": 0.1}, 1 - exp(0.09 - 0.25 - 0.2)),
        ({"cdf": [[1, 0.1], [5, 0.5]], "age": 0.5}, (0.25 - 0.05) / 0.95),
        ({"cdf": [[1, 1]]}, 1),
        ({"rate": 5, "rate_in": {"t": 0.1}}, 1 - exp(-0.2)),
        ({"cold_spare": {"main": 0.3}}, stats.gamma(2, scale=1 / 0.3).cdf(2)),
        ({"cold_spare": {"main": 0.3, "spare": 0.1}}, 1 - (0.3 * exp(-0.2) - 0.1 * exp(-0.6)) / 0.2),
        ({"warm_spare": {"main": 0.3, "dormant": 0.1}}, 1 - exp(-0.6) * (1 + 3 * (1 - exp(-0.2)))),
        ({"priority_and": {"x": 0.3, "y": 0.1}}, 1 - exp(-0.2) - 0.25 * (1 - exp(-0.8))),
        ({"priority_and": {"x": 0.3, "y": 0.3, "z": 0.3}}, (1 - exp(-0.6)) ** 3 / 6),
    ],
)
def test_laws(component, want):
    assert alone(component) == exactly(want)


@pytest.mark.parametrize("shape", [0.4, 1, 3.5])
def test_a_wearing_mode_competes_with_a_constant_one(shape):
    component = {"modes": {"worn": {"weibull": {"shape": shape, "scale": 3}}, "hit": {"rate": 0.4}}}
    hit = integrate.quad(lambda t: 0.4 * exp(-0.4 * t - (t / 3) ** shape), 0, 2, epsabs=0, epsrel=1e-12)[0]
    assert alone(component, event="a.hit") == exactly(hit, 1e-9)
    assert alone(component, event="a.worn") == exactly(1 - exp(-0.8 - (2 / 3) ** shape) - hit, 1e-9)


def test_a_tabulated_mode_that_becomes_certain_competes_too():
    component = {"modes": {"worn": {"cdf": [[1, 1]]}, "hit": {"rate": 0.4}}}
    assert alone(component, event="a.worn") == exactly((1 - exp(-0.4)) / 0.4, 1e-8)


def test_a_long_markov_chain_keeps_its_tiny_probability():
    moves = [{"from": f"s{i}", "to": f"s{i + 1}", "rate": 1e-3} for i in range(9)]
    assert alone({"markov": {"start": "s0", "failed": ["s9"], "transitions": moves}}) == exactly(
        stats.gamma(9, scale=1e3).cdf(2), 1e-7
    )


def test_a_module_seen_on_its_spare():
    spare = {"cold_spare": {"main": 1e-3, "spare": 0.2}}
    assert alone(spare, 3, at=1, observations=[{"at": 1, "component": "p.a", "state": "spare"}]) == exactly(
        1 - exp(-0.4)
    )
    back = [{"at": 1, "component": "p.a", "state": "spare"}, {"at": 2, "component": "p.a", "state": "main"}]
    with pytest.raises(InputError, match=r"p\.a in state spare at 1; p\.a in state main at 2"):
        alone(spare, 3, at=2, observations=back)


def test_a_cause_on_a_named_transition():
    causes = {"ice": {"probability": 0.25, "rates": {"p.a.main_fails": 0.2}}}
    want = 0.25 * stats.gamma(2, scale=1 / 0.3).cdf(2) + 0.75 * (1 - (0.3 * exp(-0.2) - 0.1 * exp(-0.6)) / 0.2)
    assert alone({"cold_spare": {"main": 0.1, "spare": 0.3}}, causes=causes) == exactly(want)


def test_exclusive_causes():
    rain, snow = (
        {"probability": p, "exclusive": "weather", "rates": {"p.a": rate}} for p, rate in [(0.3, 0.1), (0.5, 1)]
    )
    data = single({"a": {"rate": 0}}, {"t": "a"}, [("t", 2)], causes={"rain": rain, "snow": snow})
    assert analyze(data).unreliability == exactly(0.3 * (1 - exp(-0.2)) + 0.5 * (1 - exp(-2)))
    assert analyze(data, 0, [{"at": 0, "cause": "rain", "occurred": False}]).causes == {
        "rain": 0,
        "snow": exactly(5 / 7),
    }
    with pytest.raises(InputError, match="leave no chance"):
        analyze(data, 0, [{"at": 0, "cause": name, "occurred": True} for name in ("rain", "snow")])


def test_twelve_causes_work_and_thirteen_are_refused():
    causes = {f"c{i}": {"probability": 0.05 * i, "rates": {"p.a": 0.01 * i}} for i in range(1, 14)}
    with pytest.raises(InputError, match="13 causes, and the limit is 12"):
        alone({"rate": 0}, causes=causes)
    del causes["c13"]
    assert alone({"rate": 0}, causes=causes) == exactly(
        1 - math.prod(1 - 0.05 * i * (1 - exp(-0.02 * i)) for i in range(1, 13))
    )


@pytest.mark.parametrize("past", [1e-9, 0.7, 25])
def test_a_remaining_risk_of_1e_15_keeps_its_digits(past):
    parts = {"a": {"rate": past}, "b": {"rate": 1e-5}, "c": {"rate": 1e-5}, "d": {"rate": 1e-5}}
    result = analyze(
        single(parts, {"first": "a", "then": {"and": ["b", "c", "d"]}}, [("first", 0.5), ("then", 0.5)]), 0.5
    )
    assert result.unreliability == exactly(math.expm1(-1e-5) ** 3 * -1) == result.segments[0].failure
    assert result.segments[0].transition == exactly(math.expm1(-0.5e-5) ** 3 * -1)


def test_the_last_moments_of_a_flight_keep_their_digits():
    at = 2 - 2.0**-48
    assert alone({"rate": 0.25}, at=at) == exactly(0.25 * 2.0**-48)


def test_a_report_beats_the_law():
    modes = {"modes": {"x": {"rate": 0}, "y": {"rate": 0}}}
    data = single({"a": modes, "b": {"rate": 0}}, {"idle": "b", "t": "a.x"}, [("idle", 1), ("t", 1)])
    assert analyze(data, 0.5, [{"at": 0.5, "failed": "p.a"}]).unreliability == 0.5
    assert analyze(data, 0.5, [{"at": 0.5, "component": "p.a", "probability": 0.2}]).unreliability == exactly(0.1)
    assert analyze(data, 0.5, [{"at": 0.2, "failed": "p.a"}, {"at": 0.5, "working": "p.a.y"}]).unreliability == 1
    assert alone({"probability": 1, "rate": 0.1}, observations=[{"at": 0, "working": "p.a"}]) == exactly(1 - exp(-0.2))


@pytest.mark.parametrize(
    "later", [{"working": "p.a"}, {"working": "p.a.x"}, {"failed": "p.a.y"}, {"component": "p.a", "probability": 0.5}]
)
def test_nothing_is_repaired(later):
    with pytest.raises(InputError, match=r"cannot all be true: p\.a\.x failed at 0\.5; p\.a"):
        alone(
            {"modes": {"x": {"rate": 1}, "y": {"rate": 1}}},
            at=1,
            observations=[{"at": 1, **later}, {"at": 0.5, "failed": "p.a.x"}],
        )


def test_a_withdrawn_alarm_is_as_if_never_raised():
    written = [{"at": 0.5, "failed": "p.a"}, {"at": 0.7, "withdraw": "p.a"}]
    assert alone({"rate": 0.1}, at=0.6, observations=written) == 1
    assert alone({"rate": 0.1}, at=1, observations=written) == exactly(1 - exp(-0.1))


def test_a_hundred_unlikely_gate_failures_do_not_underflow():
    data = single(
        {"a": {"rate": 1e-6}, "b": {"rate": 1e-6}, "c": {"rate": 1e-3}},
        {"t": "c"},
        [("t", 2)],
        {"g": {"and": ["a", "b"]}},
    )
    names = [f"p{number}" for number in range(100)]
    data["platforms"] = {name: {"vehicle": "v"} for name in names}
    data["mission"]["plans"] = dict.fromkeys(names, data["mission"]["plans"]["p"])
    result = Analyzer(model_of(data)).analyze(1, [{"at": 1, "failed": f"{name}.g"} for name in names], summary=True)
    assert result.unreliability == exactly(1 - exp(-0.1))


def test_too_many_shared_cases_are_refused_by_name():
    shared = {f"s{number}": {"rate": 1e-3} for number in range(9)}
    data = single(
        {"a": {"rate": 0}},
        {f"t{k}": {"atleast": k, "of": list(shared)} for k in range(1, 7)},
        [(f"t{k}", 1) for k in range(1, 7)],
    )
    with pytest.raises(
        InputError, match=r"the shared components s\d.* make [\d,]+ cases, and the limit is 4,000,000; join"
    ):
        analyze({**data, "shared": shared})


def test_an_enormous_rate_in_a_module_does_not_overflow():
    assert alone({"cold_spare": {"main": 1e60, "spare": 0.1}}) == exactly(1 - exp(-0.2), 1e-6)
