"""What a pilot is told, and when."""

import random
from dataclasses import replace
from itertools import pairwise

import pytest
from support import ROOT

from pm_reliability.decision.advisor import no_advice
from pm_reliability.decision.advisory import Advisory, AlternativeRisk
from pm_reliability.decision.inhibits import Code
from pm_reliability.decision.situation import Situation
from pm_reliability.views.announcer import Announcer
from pm_reliability.views.status_text import status_of

FLYING = Situation(1000.0, 100.0, started=True, flying=frozenset({"uav1"}))
GROUNDED = Situation(1000.0, 0.0, grounded=True)
RETURNING = replace(FLYING, in_force={"uav1": "return_home"})


def advisory(advice, recommended=None, until=None, name="return_home"):
    alternatives = [
        AlternativeRisk("go_round", 0.5, False, {}),
        AlternativeRisk(name, 1e-4, True, {}, until),
        AlternativeRisk("land_now", 1e-5, True, {}, until and until + 600),
    ]
    return Advisory(100.0, advice, recommended, "The reason.", 1e-4, alternatives=alternatives)


TEXTS = [
    (advisory("continue", until=350), GROUNDED, 5, "Advice: fit to launch"),
    (advisory("continue", until=350), FLYING, 5, "Advice: continue; return_home open 4:10"),
    (advisory("continue"), FLYING, 5, "Advice: continue"),
    (advisory("continue", until=350), RETURNING, 5, "Advice: keep to return_home"),
    (advisory("no_safe_option"), GROUNDED, 4, "Advice: do not launch"),
    (advisory("reconfigure", "return_home", 350), FLYING, 2, "Advice: switch to return_home within 4:10"),
    (advisory("reconfigure", "land_now", 350), RETURNING, 2, "Advice: switch to land_now within 14:10"),
    (advisory("reconfigure", "return_home"), FLYING, 2, "Advice: switch to return_home"),
    (advisory("no_safe_option", "land_now", 350), FLYING, 1, "No safe option. Least risk: land_now"),
    (advisory("no_safe_option"), FLYING, 1, "No safe option. Least risk: the present plan"),
    (advisory("no_safe_option"), RETURNING, 1, "No safe option. Least risk: return_home"),
    (no_advice(FLYING, Code.STOPPED.inhibit()).advisory, FLYING, 4, "No advice: the node has stopped"),
    (
        replace(advisory("unknown", until=350), warnings=["gps is silent"], inhibits=["silent"]),
        FLYING,
        4,
        "No advice: gps is silent",
    ),
]


@pytest.mark.parametrize(("result", "situation", "severity", "text"), TEXTS, ids=[case[-1] for case in TEXTS])
def test_texts(result, situation, severity, text):
    status = status_of(result, situation, 1.0)
    assert (status.severity, status.text(1000.0)) == (severity, text)


def test_the_manual_shows_real_texts():
    rows = [
        line.split("`")[1]
        for line in (ROOT / "docs" / "acting.md").read_text().splitlines()
        if line[:4] in ("| `A", "| `N")
    ]
    assert len(rows) == 7 and set(rows) <= {case[-1] for case in TEXTS}


def test_the_time_left_is_in_seconds_and_from_when_it_is_sent():
    status = status_of(advisory("reconfigure", "return_home", 102.5), FLYING, 60.0)
    assert [status.text(now)[-4:] for now in (1000, 1010.5, 2000)] == ["2:30", "2:19", "0:00"]


@pytest.mark.parametrize("advice", ["continue", "reconfigure"])
def test_any_name_fits_and_leaves_the_time(advice):
    for length in range(60):
        name = "zurück\n🚁" + "x" * length
        text = status_of(advisory(advice, name, 4000, name), FLYING, 1.0).text(1000)
        assert len(text.encode()) <= 49 and text.isprintable() and "zuruck??" in text and text.endswith(" 1:05:00")


def status(advice, recommended=None, until=None, situation=FLYING):
    return status_of(advisory(advice, recommended, until), situation, 1.0)


GO, DOUBT, HOME, LAND = (
    status("continue"),
    status("unknown"),
    *(status("reconfigure", n) for n in ("return_home", "land_now")),
)
WORST = status("no_safe_option")


def told(advice_at, seconds, announcer=None):
    """What is told, and when, if it is asked four times a second. The node's clock begins at 1000."""
    announcer, found = announcer or Announcer(), []
    for real in (step / 4 for step in range(seconds * 4)):
        announcer.hear(advice_at(real), real)
        if due := announcer.take_due(1000 + real, real):
            found.append((real, due))
    return found


def steps(changes):
    return lambda real: changes[max(at for at in changes if at <= real)]


def test_worse_news_goes_at_once_and_other_news_once_it_has_lasted():
    changes = {0: GO, 100: DOUBT, 100.25: HOME, 101: LAND, 104: WORST, 105: GO}
    assert told(steps(changes), 300) == [(2, GO), (100, DOUBT), (100.25, HOME), (103, LAND), (104, WORST), (109, GO)]


def test_bad_news_is_repeated_twice_in_flight_only():
    assert told(lambda _: HOME, 300) == [(0, HOME), (15, HOME), (30, HOME)]
    assert len(told(lambda _: status("no_safe_option", situation=GROUNDED), 300)) == 1


def test_a_changing_reason_is_no_change():
    assert len(told(lambda real: DOUBT._replace(why=f"silent for {real} s"), 14)) == 1


@pytest.mark.parametrize("half_period", [0.25, 1, 2.5, 5, 10])
@pytest.mark.parametrize("pair", [(GO, DOUBT), (GO, HOME), (DOUBT, HOME), (HOME, WORST)])
def test_flicker_brings_no_flood(pair, half_period):
    assert len(told(lambda real: pair[int(real / half_period) % 2], 600)) <= 70


def test_whatever_happens_continue_is_never_stale_and_the_last_advice_gets_out():
    for seed in range(50):
        rng, at, changes = random.Random(seed), 0.0, {}
        while at < 100:
            changes[at] = last = rng.choice([GO, GO, DOUBT, HOME, LAND, WORST])
            at += rng.choice([0.25, 0.5, 2, 9])
        advice_at = steps(changes)
        texts = told(advice_at, 135)
        assert texts[-1][1] == last
        assert all(said == advice_at(real) for real, said in texts)
        for (begin, said), (end, _) in pairwise(texts):
            assert all(advice.severity >= said.severity for at, advice in changes.items() if begin < at < end)


def test_a_new_listener_is_told_again():
    announcer = Announcer()
    told(lambda _: GO, 10, announcer)
    assert announcer.take_due(1010, 10) is None
    announcer.forget()
    assert announcer.take_due(1010, 10) == GO


def test_a_deadline_follows_and_is_corrected_only_when_it_matters():
    untils = {0: None, 5: 400, 20: None, 21: 390, 30: 420, 40: 250, 41: 200, 70: 300}
    texts = told(steps({at: status("continue", until=until) for at, until in untils.items()}), 150)
    assert [(real, said.text(1000 + real).removeprefix("Advice: continue")) for real, said in texts] == [
        (2, ""),
        (5, "; return_home open 4:55"),
        (40, "; return_home open 1:50"),
        (50, "; return_home open 0:50"),
        (100, "; return_home open 1:40"),
    ]


def test_a_way_out_that_closes_early_does_not_stay_the_last_word():
    home = status("continue", until=400)
    landing = home._replace(way_out="land_now", deadline=None)
    assert told(steps({0: home, 20: landing}), 60) == [(2, home), (20, landing)]


def test_a_commit_replaces_continue_at_once():
    returning = status("continue", situation=RETURNING)
    assert told(steps({0: GO, 20: returning}), 60) == [(2, GO), (20, returning)]
