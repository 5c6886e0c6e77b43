"""Failure modes, expected loss and importance against the papers' own equations."""

import math

import pytest
from support import CASES, SURVEY, expected, figures_of, model_of, single

from pm_reliability import Analyzer, load_model
from pm_reliability.analysis.failure_modes import failure_modes


def windows(modes):
    return {(mode.kind, *((f.component.partition(".")[2], f.after, f.by) for f in mode.failures)) for mode in modes}


def test_dunnett_and_andrews_q1_and_q2():
    a1, a2, b1, b2, c1, c2, d1, d2 = 0.1, 0.2, 0.15, 0.05, 0.3, 0.1, 0.25, 0.3
    pairs = {"A": (a1, a2), "B": (b1, b2), "C": (c1, c2), "D": (d1, d2)}
    parts = {name: {"cdf": [[1, first], [2, first + second]]} for name, (first, second) in pairs.items()}
    tasks = {"F1": {"or": ["A", {"and": ["B", "D"]}]}, "F2": {"or": ["B", {"and": ["A", "C"]}]}}
    data = single(parts, tasks, [("F1", 1), ("F2", 1)])
    for phase, consequence in zip(data["mission"]["plans"]["p"]["phases"], (10, 1000), strict=True):
        phase["consequence"] = consequence
    q1 = a1 + (1 - a1) * b1 * d1
    b_works = 1 - b1 - b2
    q2 = (1 - a1) * (1 - d1) * b1
    for d in (d1, 1 - d1):  # the paper's nine terms: the first, and these four with D failed and working
        q2 += (1 - a1) * d * c1 * b2 + b_works * d * c1 * a2 + (1 - a1) * (1 - c1) * d * b2 + b_works * d * a2 * c2
    result = Analyzer(model_of(data)).analyze()
    assert [phase.failure for phase in result.platforms["p"].phases] == pytest.approx([q1, q2])
    assert result.expected_loss == pytest.approx(10 * q1 + 1000 * q2)

    first, second = failure_modes(figures_of(model_of(data)).flight, "p", 10)
    assert windows(first) == {("in_phase", ("A", 0, 1)), ("in_phase", ("B", 0, 1), ("D", None, 1))}
    assert windows(second) == {
        ("transition", ("B", None, 1)),
        ("in_phase", ("B", 1, 2)),
        ("in_phase", ("A", 1, 2), ("C", None, 2)),
    }
    assert second[0].probability == pytest.approx((1 - a1) * (1 - d1) * b1)


def test_andrews_failure_modes():
    """Equations 7 and 11 to 18, without their working components."""
    modes = failure_modes(figures_of(load_model(CASES / "four_phase.yaml")).flight, "p", 10)
    assert list(map(windows, modes)) == [
        {("in_phase", ("A", 0, 1)), ("in_phase", ("B", 0, 1))},
        {("transition", ("D", None, 1)), ("in_phase", ("D", 1, 2)), ("in_phase", ("A", 1, 2), ("B", 1, 2))},
        {
            ("transition", ("B", 1, 2), ("C", None, 2)),
            ("in_phase", ("B", 2, 3), ("C", None, 3)),
            ("in_phase", ("B", 1, 2), ("C", 2, 3)),
        },
        {("transition", ("D", 2, 3)), ("in_phase", ("D", 3, 4))},
    ]
    assert modes[2][0].probability == pytest.approx(0.85 * 0.1 * 0.075 * 0.85)  # equation 12


def test_andrews_birnbaum():
    """Table 2: B's column, and D in phase 2."""
    measures = Analyzer(load_model(CASES / "four_phase.yaml")).importance()
    assert measures["p.B"].in_phase_birnbaum == pytest.approx([0.9, 0.05 * 0.85, 0.9 * 0.1 * 0.85, 0])
    assert measures["p.D"].in_phase_birnbaum[1] == pytest.approx(0.9 * 0.8 - 0.05 * 0.1)


def test_worths_and_birnbaum_of_a_small_tree():
    a, b, c = 0.1, 0.2, 0.3
    data = single(
        {"a": {"probability": a}, "b": {"probability": b}}, {"t": {"and": ["a", {"or": ["b", "c"]}]}}, [("t", 1)]
    )
    measures = Analyzer(model_of({**data, "shared": {"c": {"cdf": [[1, c]]}}})).importance()
    risk = a * (b + c - b * c)
    assert (measures["p.a"].reduction_worth, measures["p.a"].achievement_worth) == (math.inf, pytest.approx(1 / a))
    assert (measures["c"].reduction_worth, measures["c"].achievement_worth) == pytest.approx((risk / (a * b), a / risk))
    assert [measures["c"].birnbaum, *measures["c"].in_phase_birnbaum] == pytest.approx([a * (1 - b)] * 2)


def test_the_likeliest_modes_are_found_among_a_trillion():
    parts = {f"c{i}_{j}": {"rate": 0.3 if j == i % 10 else 0.01} for i in range(12) for j in range(10)}
    tree = {"and": [{"or": [f"c{i}_{j}" for j in range(10)]} for i in range(12)]}
    ((best,),) = failure_modes(figures_of(model_of(single(parts, {"t": tree}, [("t", 1)]))).flight, "p", 1)
    assert {failure.component for failure in best.failures} == {f"p.c{i}_{i % 10}" for i in range(12)}
    assert best.probability == pytest.approx((1 - math.exp(-0.3)) ** 12)


def test_failure_modes_in_flight_with_several_platforms():
    written = [{"at": 1, "working": "p1.S"}, {"at": 1.5, "failed": "p1.S"}]
    travel, work, _ = failure_modes(figures_of(load_model(CASES / "rendezvous.yaml"), 1.5, written).flight, "p1", 5)
    assert [(f.component, f.after, f.by) for f in travel[0].failures] == [("p1.A", 1, 1.5), ("p1.B", 1.5, 2)]
    assert [mode.probability for mode in travel] == pytest.approx([1 - math.exp(-0.04)])
    assert [mode.kind for mode in work] == ["transition", "in_phase"]
    assert work[0].probability == pytest.approx(math.exp(-0.04) * (1 - math.exp(-0.06)))


def test_what_if_gives_the_advisory_that_the_fault_would():
    analyzer = Analyzer(load_model(SURVEY))
    rows = {row.component: row for row in analyzer.what_if(300)}
    want = expected("survey.yaml", "camera fails before it is needed")
    camera = rows["uav1.camera"]
    assert (camera.unreliability, camera.lost, camera.advice, camera.recommended) == (
        1,
        False,
        "reconfigure",
        "return_home",
    )
    assert camera.fallback_unreliability == pytest.approx(want["alternatives"][0]["unreliability"])
    assert (rows["uav1.battery"].lost, rows["uav1.battery"].advice) == (True, "no_safe_option")
    after = {row.component: row for row in analyzer.what_if(900, [{"at": 900, "failed": "uav1.gps"}])}
    assert "uav1.gps" not in after and after["uav1.vio"].lost and after["uav1.vio"].recommended == "land_now"
