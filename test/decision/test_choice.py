"""Which set of switches is recommended."""

import collections
import os
import random

import pytest
import yaml
from support import CASES
from support.random_fleets import BACK, by_trying, every_set, figures_of, random_fleet

from pm_reliability import Analyzer, load_model
from pm_reliability.analysis import scores
from pm_reliability.decision.decide import decide

SEEDS = int(os.environ.get("PM_RELIABILITY_SEEDS", "40"))
PATROL = yaml.safe_load((CASES / "patrol.yaml").read_text())


def held_to_trying(fleet, folder, most=400):
    figures = figures_of(*fleet, folder)
    ranks = every_set(fleet[0], figures)
    if len(ranks) > most:
        return None
    advice, right = by_trying(fleet[0], figures, ranks)
    decision = decide(figures)
    assert decision.advice == advice and decision.recommended in right, (fleet, right)
    for name, plan in decision.options.listed.items():
        assert plan.unreliability == pytest.approx(figures.alternative(name).unreliability, rel=1e-12)
    return advice, len(fleet[0]["platforms"]), ranks.get(decision.recommended)


def test_up_to_six_platforms_it_is_the_set_that_trying_every_one_gives(tmp_path):
    outcomes = list(filter(None, (held_to_trying(random_fleet(n, 2 + n % 5), tmp_path) for n in range(SEEDS))))
    assert {size for _, size, _ in outcomes} == {2, 3, 4, 5, 6}
    sets = collections.Counter(advice for advice, _, rank in outcomes if rank and rank[2] > 1)
    assert sets["reconfigure"] > 3 and sets["no_safe_option"] > 3
    assert any(rank[0] for _, _, rank in outcomes if rank)


def test_scores_that_are_only_bounds_give_the_same_set(tmp_path, monkeypatch):
    monkeypatch.setattr(scores, "_CASES", 1)
    monkeypatch.setattr(scores, "_SETTINGS", 1)
    fleets = (random_fleet(seed, 4) for seed in range(100, 100 + SEEDS))
    tied = [fleet for fleet in fleets if "shared" in fleet[0] and "search" in str(fleet[0]["mission"].get("causes"))]
    assert sum(bool(held_to_trying(fleet, tmp_path)) for fleet in tied) > 2


def patrol(size, threshold, **mission):
    names = [f"u{number}" for number in range(size)]
    plans = {name: {"phases": [{"task": "search", "duration": 1000 + 7 * n}, BACK]} for n, name in enumerate(names)}
    mission = {"threshold": threshold, "plans": plans, "alternatives": PATROL["mission"]["alternatives"][:2], **mission}
    return {**PATROL, "platforms": {name: {"vehicle": "quad"} for name in names}, "mission": mission}


def cameras(*platforms):
    return [{"at": 300, "failed": f"{platform}.camera"} for platform in platforms]


def test_a_cause_that_ends_with_one_platforms_phase_is_allowed_for(tmp_path):
    """Only u1 is at risk, but sending u0 home ends the cause."""
    wake = {"probability": 0.5, "during": "u0.search", "rates": {"u1.motors": "0.1 /h"}}
    data = patrol(3, 3e-3, causes={"wake": wake})
    data["mission"]["alternatives"] = [{**data["mission"]["alternatives"][1], "when": ["x.search"]}]
    assert decide(figures_of(data, 310.0, [], tmp_path)).recommended == "home(u0)"


def test_in_a_large_fleet_each_fault_gets_a_sound_helper_and_few_sets_are_listed(tmp_path):
    data = patrol(60, 0.1, platform_threshold=1.5e-3)
    sound = {"u17", "u29", "u31", "u44"}
    worn = [{"at": 0, "component": f"{name}.camera", "rate": "4e-3 /h"} for name in data["platforms"].keys() - sound]
    figures = figures_of(data, 310.0, [*worn, *cameras("u1", "u2", "u3")], tmp_path)
    decision = decide(figures)
    pairs = [name.removeprefix("cover(")[:-1].split(",") for name in decision.recommended.split(" + ")]
    assert [lame for lame, _ in pairs] == ["u1", "u2", "u3"] and {helper for _, helper in pairs} < sound
    assert decision.advice == "reconfigure" and 2 <= len(decision.options.listed) <= 4
    taken = [*worn, *cameras("u1", "u2", "u3"), {"at": 310, "switch": decision.recommended}]
    flown = figures_of(data, 310.0, taken, tmp_path)
    assert decision.options.listed[decision.recommended].unreliability == pytest.approx(flown.unreliability, rel=1e-9)


@pytest.mark.parametrize("is_plain", [False, True])
def test_a_large_fleet_is_never_told_that_nothing_is_safe_if_each_can_go_home(tmp_path, is_plain):
    data = patrol(30, 0.02, platform_threshold=5e-4)  # which is too little for anyone to cover
    if is_plain:
        homes = [{"name": f"home({name})", "plans": {name: {"phases": [BACK]}}} for name in data["platforms"]]
        data["mission"]["alternatives"] = homes
    lame = sorted(random.Random(0).sample(range(30), 12))
    decision = decide(figures_of(data, 310.0, cameras(*(f"u{number}" for number in lame)), tmp_path))
    assert (decision.advice, decision.recommended) == ("reconfigure", " + ".join(f"home(u{n})" for n in lame))


def test_a_large_fleet_whose_risk_is_too_high_only_in_sum_sends_the_fewest_home(tmp_path):
    data = patrol(20, 5.5e-3)
    data["mission"]["alternatives"] = data["mission"]["alternatives"][1:]
    # Each has 1.4e-3 /h for the 690 + 7n s that it has yet to search: 6.3e-3 with the ways home, less 3.2e-4 for each.
    assert decide(figures_of(data, 310.0, [], tmp_path)).recommended == "home(u17) + home(u18) + home(u19)"


@pytest.mark.parametrize("size", [3, 40])
def test_one_lost_vehicle_does_not_silence_the_advice_for_the_others(tmp_path, size):
    observations = [{"at": 300, "failed": "u0.motors"}, *cameras("u2")]
    decision = decide(figures_of(patrol(size, 0.1), 310.0, observations, tmp_path))
    assert (decision.advice, decision.recommended[:9]) == ("no_safe_option", "cover(u2,")
    assert [name for name, risk in decision.options.listed[decision.recommended].platforms.items() if risk > 0.1] == [
        "u0"
    ]


def test_a_healthy_large_fleet_scores_no_instance(tmp_path):
    figures = figures_of(patrol(40, 0.1), 310.0, [], tmp_path)
    assert decide(figures).options.listed == {} and figures.flight.engine.worked_out == 40


def test_what_if_gives_sets():
    rows = Analyzer(load_model(CASES / "patrol.yaml")).what_if(310, cameras("a"))
    recommended = {row.component: (row.advice, row.recommended) for row in rows}
    assert recommended["b.camera"] == ("reconfigure", "cover(b,c) + home(a)")
    assert recommended["b.motors"] == ("no_safe_option", "cover(a,c)")
