"""The worst source counts."""

import itertools
import math
import random

import pytest
from support import CASES, SURVEY, model_of, single
from support.flights import ERROR, MODEL, OK, WARN, Flown

from pm_reliability import Analyzer, load_model
from pm_reliability.analysis.engine import Engine
from pm_reliability.decision.advisor import Advisor
from pm_reliability.flight.rates import with_step


def risk(at, *observations, model=MODEL):
    return pytest.approx(Analyzer(model).analyze(at, observations, summary=True).unreliability, rel=1e-9)


@pytest.mark.parametrize("order", list(itertools.permutations([("a", 1e-4), ("b", 1e-9), ("c", 1e-6)])))
def test_the_highest_rate_counts_in_any_order(order):
    flown = Flown()
    for source, rate in order:
        flown.tell(10, "rate", "camera", rate, source=source)
    assert flown.advisory(20).unreliability == risk(20, {"at": 10, "component": "uav1.camera", "rate": 1e-4})
    flown.tell(30, "rate", "camera", 0.0, source="a")
    changes = [{"at": at, "component": "uav1.camera", "rate": rate} for at, rate in [(10, 1e-4), (30, 1e-6)]]
    assert flown.advisory(40).unreliability == risk(40, *changes)


@pytest.mark.parametrize("subjects", [("a", "a.open"), ("a.open", "a")])
def test_a_mild_rate_on_a_mode_or_its_component_does_not_mask_a_grave_one(subjects):
    modes = {"a": {"modes": {"open": {"rate": 1e-6}, "short": {"rate": 1e-6}}}}
    flown = Flown(model=model_of(single(modes, {"t": "a.open"}, [("t", 1)])))
    flown.tell(0, "rate", subjects[0], 2.0, source="grave"), flown.tell(1, "rate", subjects[1], 1e-9, source="mild")
    # The component's rate is shared evenly by its two modes, which compete.
    want = (1 - math.exp(-2)) / 2 if subjects[0] == "a" else 1 - math.exp(-2)
    assert flown.advisory(2).unreliability == pytest.approx(want, rel=1e-3)


@pytest.mark.parametrize("seed", range(20))
def test_a_stream_of_rates_keeps_its_hazard_in_four_steps(seed):
    chance, steps, hazard = random.Random(seed), (), 0.0
    for second in range(2000):
        rate = chance.choice([1.0, 1.1, 1.0, 1000.0 * chance.random() ** 30])
        steps, hazard = with_step(steps, second, rate), hazard + rate
    ends = [step.at for step in steps[1:]] + [2000]
    assert len(steps) <= 4 and steps[-1].rate == rate
    assert sum(step.rate * (end - step.at) for step, end in zip(steps, ends, strict=True)) == pytest.approx(hazard)


def test_the_bracket_survives_any_amount_of_good_news_and_sources_are_bounded():
    flown = Flown()
    for tenth in range(8000, 10_000):
        flown.tell(tenth / 10, "failed" if tenth == 9000 else "working", "gps")
        flown.tell(tenth / 10, "rate", "vio", 1e-5 if tenth == 8050 else 1e-6, source=f"s{tenth % 100}")
    said = flown.vehicle.situation(1000).observations
    assert [(one.at, one.kind.value) for one in said if one.subject == "uav1.gps"] == [
        (899.9, "working"),
        (900, "failed"),
    ]
    assert len(flown.vehicle.book.alarms) < 40 and [one.value for one in said if one.subject == "uav1.vio"][-1] == 1e-5


def test_only_its_own_source_clears_or_lowers_a_suspicion():
    flown = Flown()
    flown.tell(900, "probability", "gps", 0.5, source="prognosis")
    flown.tell(901, "working", "gps", source="driver"), flown.tell(901, "probability", "gps", 1e-6, source="driver")
    assert flown.advisory(901).advice == "reconfigure"
    flown.tell(902, "working", "gps", source="prognosis")
    assert flown.advisory(902).advice == "continue"


@pytest.mark.parametrize(
    ("probability", "advice"), [(0.99, "reconfigure"), (0.002, "reconfigure"), (0.0005, "continue")]
)
def test_flying_on_does_not_explain_a_suspicion_away(probability, advice):
    """The search needs the camera, so with it failed the risk is 1. The threshold is 0.001."""
    flown = Flown()
    flown.tell(700, "probability", "camera", probability)
    advisory = flown.advisory(900)
    assert (advisory.advice, advisory.lost) == (advice, False)
    assert flown.advisory(2500).advice == "continue"  # on the way back it is not needed


def test_nor_two_suspicions_of_parts_that_back_each_other_up():
    parts = {"a": {"rate": 1e-6}, "b": {"rate": 1e-6}}
    flown = Flown(model=model_of(single(parts, {"t": {"and": ["a", "b"]}}, [("t", 1)], threshold=0.01)))
    flown.tell(10, "probability", "a", 0.3), flown.tell(10, "probability", "b", 0.3)
    assert (flown.advisory(20).advice, flown.advisory(20).unreliability) == ("no_safe_option", pytest.approx(0.09))


def test_the_further_state_of_a_module_counts():
    flown = Flown(model=load_model(CASES / "storm.yaml"))
    (
        flown.tell(1, "state", "power", label="spare", source="a"),
        flown.tell(2, "state", "power", label="main", source="b"),
    )
    advisory = flown.advisory(3)
    assert len(advisory.faults) == 1 and "in state spare" in advisory.faults[0] and advisory.advice != "unknown"


def test_a_withdrawal_with_a_source_leaves_the_others_alarms():
    flown = Flown()
    flown.tell(10, "failed", "gps", source="a"), flown.tell(10, "failed", "gps", source="b")
    flown.tell(20, "withdraw", "gps", source="a")
    assert flown.advisory(30).advice == "reconfigure"
    flown.tell(30, "withdraw", "gps")
    assert flown.advisory(30).advice == "continue"


def test_a_withdrawn_fault_that_is_still_reported_is_never_continue():
    flown = Flown("{status: s, subject: gps}")
    flown.send(1, s=ERROR), flown.tell(2, "withdraw", "gps")
    assert flown.known(2) == ([], ["s still reports the fault that was withdrawn"])
    assert flown.send(3, s=ERROR) == ([(3, "failed")], [])

    for kind in ("failed", "rate"):
        flown = Flown()
        for now in (1, 2, 3):
            flown.tell(now, kind, "gps", 1.0, source="diagnosis")
        flown.tell(3.5, "withdraw", "gps")
        assert [flown.advisory(now).advice for now in (3.5, 4.5, 20)] == ["unknown", "unknown", "continue"]


def test_a_milder_rule_does_not_cancel_a_graver():
    rules = [f"{{status: {name}, subject: battery, degraded_if: WARN, rate: {rate}}}" for name, rate in ("a1", "b0")]
    flown = Flown(*rules)
    flown.send(1, a=WARN, b=OK), flown.send(2, a=WARN, b=WARN)
    assert flown.advisory(2).unreliability == pytest.approx(1 - math.exp(-3058))


def test_a_fault_that_nothing_explains_is_never_continue():
    perfect = SURVEY.read_text().replace("gps: {rate: 2e-3 /h}", "gps: {rate: 0}")
    flown = Flown(model=model_of(perfect), wait=True)
    flown.tell(0, "failed", "navigation")
    assert flown.advisory(0).advice == "unknown"
    flown.vehicle.start(5)
    advisory = flown.advisory(6)
    assert advisory.advice == "unknown" and "nothing in the model can explain this" in advisory.reason


@pytest.mark.parametrize("order", [("noisy", "jammed"), ("jammed", "noisy")])
def test_a_likelier_suspicion_of_a_harmless_mode_does_not_hide_one_of_a_fatal_mode(order):
    servo = {"servo": {"modes": {"noisy": {"rate": 1e-6}, "jammed": {"rate": 1e-6}}}}
    flown = Flown(model=model_of(single(servo, {"t": "servo.jammed"}, [("t", 1)], threshold=0.01)))
    for now, mode in enumerate(order, 1):
        flown.tell(now, "probability", f"servo.{mode}", {"noisy": 0.4, "jammed": 0.3}[mode], source=mode)
    assert (flown.advisory(5).advice, flown.advisory(5).unreliability) == ("no_safe_option", pytest.approx(0.3))


@pytest.mark.parametrize(
    ("subject", "rate", "stands"), [("gps", 1e-9, False), ("gps", 1e-6, True), ("battery", 1e-12, False)]
)
def test_a_rate_that_is_better_than_the_law_ends_with_its_flight(subject, rate, stands):
    flown = Flown()
    flown.tell(1, "rate", subject, rate), flown.tell(2, "finished"), flown.vehicle.start(3)
    assert bool(flown.advisory(3).faults) == stands


@pytest.mark.parametrize("situation", ["suspicion", "finished", "plain"])
def test_what_if_says_what_the_failure_would_bring(situation):
    def prepared():
        flown = Flown()
        if situation != "plain":
            flown.tell(100, *{"suspicion": ("probability", "vio", 0.3), "finished": ("finished",)}[situation])
        return flown

    failures, _ = Advisor(Engine(MODEL)).what_if(prepared().vehicle.situation(700), [])
    for failure in failures:
        flown = prepared()
        flown.tell(700, "failed", failure.component)
        advisory = flown.advisory(700)
        assert (failure.advice, failure.recommended) == (advisory.advice, advisory.recommended)
    assert len({failure.advice for failure in failures}) > 1 or situation == "finished"
