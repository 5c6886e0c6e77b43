import random

import pytest
from support import CASES, SURVEY, expected

from pm_reliability import Analyzer, load_model
from pm_reliability.advice.monitor import Advisor, Doubt, Monitor
from pm_reliability.analysis.engine import Engine
from pm_reliability.model.observation import Kind, Observation

MODEL = load_model(SURVEY)


def advise(now, observations, doubts=(), model=MODEL):
    monitor = Monitor(model)
    monitor.start = 0.0
    for observation in observations:
        monitor.observe(observation)
    return Advisor(Engine(model)).advise(monitor.situation(now, doubts))


@pytest.mark.parametrize("seed", range(40))
def test_order_and_repeats_make_no_difference(seed):
    chance = random.Random(seed)
    kinds = [Kind.WORKING] * 4 + [Kind.FAILED, Kind.RATE, Kind.PROBABILITY, Kind.WITHDRAW]
    clean = sorted(
        Observation(
            float(chance.randrange(1, 30)),
            chance.choice(kinds),
            chance.choice(["uav1.gps", "uav1.vio"]),
            chance.choice([1e-5, 0.1]),
            source=chance.choice(["", "a", "b"]),
        )
        for _ in range(12)
    )
    messy = clean * 2
    chance.shuffle(messy)
    assert advise(40, messy) == advise(40, clean)


def test_the_bracket_survives_any_amount_of_good_news_in_bounded_memory():
    monitor = Monitor(MODEL)
    monitor.start = 0.0
    for tenth in range(1, 20_000):
        monitor.observe(Observation(tenth / 10, Kind.FAILED if tenth == 9000 else Kind.WORKING, "uav1.gps"))
        monitor.observe(
            Observation(tenth / 10, Kind.RATE, "uav1.vio", 1e-5 if tenth == 50 else 1e-6, source=f"s{tenth % 100}")
        )
    situation = monitor.situation(2000)
    assert [one[:2] for one in situation.observations if one.subject == "uav1.gps"] == [
        (899.9, Kind.WORKING),
        (900, Kind.FAILED),
    ]
    assert sum(len(stream) for streams in monitor.ledger._topics.values() for stream in streams.values()) < 7000


def test_only_its_own_source_clears_a_suspicion():
    suspect = Observation(900.0, Kind.PROBABILITY, "uav1.gps", 0.5, source="prognosis")
    assert advise(901, [suspect, Observation(901.0, Kind.WORKING, "uav1.gps", source="driver")]).advice == "reconfigure"
    assert advise(901, [suspect, Observation(901.0, Kind.WORKING, "uav1.gps", source="prognosis")]).advice == "continue"


def test_a_withdrawal_with_a_source_leaves_the_others_alarms():
    failed = [Observation(10.0, Kind.FAILED, "uav1.gps", source=source) for source in "ab"]
    assert advise(30, [*failed, Observation(20.0, Kind.WITHDRAW, "uav1.gps", source="a")]).advice == "reconfigure"
    assert advise(30, [*failed, Observation(20.0, Kind.WITHDRAW, "uav1.gps")]).advice == "continue"


def test_doubt_takes_away_only_continue():
    calm = advise(0, [], [Doubt("gps is stale")])
    assert (calm.advice, calm.unreliability) == (
        "unknown",
        pytest.approx(expected("survey.yaml", "initial")["unreliability"]),
    )
    alarmed = advise(900, [Observation(900.0, Kind.FAILED, "uav1.camera")], [Doubt("gps is stale")])
    assert alarmed.advice == "reconfigure" and alarmed.reason.endswith("Caution: gps is stale.")


def test_a_silent_platform_counts_only_while_it_has_something_to_fly():
    model, silent = load_model(CASES / "handover.yaml"), [Doubt("silent", "reserve")]
    switch, finished = Observation(10.0, Kind.SWITCH, "hand_over"), Observation(20.0, Kind.FINISHED, "reserve")
    assert [advise(30, said, silent, model).advice for said in ([], [switch], [switch, finished])] == [
        "continue",
        "unknown",
        "continue",
    ]


def test_a_fault_that_nothing_explains_or_from_the_future_is_never_continue():
    assert advise(0, [Observation(0.0, Kind.FAILED, "uav1.navigation")]).advice == "unknown"
    assert advise(10, [Observation(500.0, Kind.FAILED, "uav1.camera")]).advice == "reconfigure"
    assert advise(10, [Observation(500.0, Kind.SWITCH, "land_now")]).advice == "unknown"


def test_an_analysis_that_fails_is_unknown():
    advisor = Advisor(Engine(MODEL))
    advisor.engine.answer = None
    result = advisor.advise(Monitor(MODEL).situation(0))
    assert (result.advice, result.unreliability) == ("unknown", 1) and "the analysis failed" in result.reason


def test_with_no_safe_option_the_least_risky_is_named_only_if_it_is_better(write):
    analyzer = Analyzer(
        load_model(write("strict.yaml", SURVEY.read_text().replace("threshold: 1e-3", "threshold: 1e-9")))
    )
    assert [analyzer.analyze(at).recommended for at in (0, 3059)] == ["land_now", None]
    assert analyzer.analyze(3059).advice == "no_safe_option"
