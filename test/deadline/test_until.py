"""`until` is held to a scan, second by second, of what `analyze` says at each time."""

import math
import os
import random

import pytest
from support import CASES, model_of, random_routes

from pm_reliability import Analyzer, load_model
from pm_reliability.analysis.engine import Engine
from pm_reliability.analysis.figures import assess
from pm_reliability.deadline.until import deadline, finished
from pm_reliability.formats.model.observations import observations_from
from pm_reliability.model.observation import Contradiction

SEEDS = range(int(os.environ.get("PM_RELIABILITY_SEEDS", 250)) // 25)
METRE = 360 / (2 * math.pi * 6_371_008.8)  # in degrees, at the equator


def scan(model, at, observations, names):
    """For each name, the mission's risk and the worst platform's at each second; None once it is not on offer."""
    engine = Engine(model)
    legs = assess(engine, at, observations).flight.timeline.values()
    end = max((leg.end for own in legs for leg in own), default=at)
    rows = {name: [] for name in names}
    for second in range(math.ceil(end - at)):
        figures = assess(engine, at + second, observations)
        for name in names:
            switched = figures.alternative(name)
            rows[name].append(switched and (switched.unreliability, max(switched.platforms.values())))
    return rows


@pytest.mark.parametrize("seed", SEEDS)
def test_random_mission(seed):
    """Each threshold is put where it is hardest to find: just under a peak of the risk, or anywhere it passes."""
    data, at, said = random_routes.mission(seed)
    model, chance = model_of(data), random.Random(seed)
    observations = observations_from(said, model)
    try:
        rows = scan(model, float(at), observations, random_routes.switches(model.platforms))
    except Contradiction:
        return
    for name, risks in rows.items():
        for column, key in enumerate(("threshold", "platform_threshold")):
            series = [risk[column] if risk else math.inf for risk in risks]
            higher = [risk for risk in series if series[0] * 1.002 < risk < 0.99]
            peaks = [b for a, b, c in zip(series, series[1:], series[2:], strict=False) if a < b > c and b in higher]
            limits = [risk * 0.999 for risk in (*peaks[:2], *chance.sample(higher, min(len(higher), 1)))]
            for limit in [*limits, 0.995] if series and series[0] < 0.99 else ():
                limited = model_of({**data, "mission": {**data["mission"], "threshold": 1, key: limit}})
                figures = assess(Engine(limited), float(at), observations)
                found = finished(deadline(figures, name))
                first = next((at + second for second, risk in enumerate(series) if risk > limit), math.inf)
                assert found <= first, (name, key, limit)
                if found < first - 1.5:  # then it is over the limit only for a moment that the scan stepped over
                    assert is_over_near(figures, observations, name, found, column, limit), (name, key, limit)


def is_over_near(figures, observations, name, time, column, limit):
    turns = [leg.end + side for legs in figures.flight.timeline.values() for leg in legs for side in (-1e-3, 1e-3)]
    for at in (*(time + step / 50 for step in range(30)), *(turn for turn in turns if abs(turn - time) < 0.6)):
        switched = assess(figures.flight.engine, at, observations).alternative(name)
        if switched is None or (switched.unreliability, max(switched.platforms.values()))[column] > limit:
            return True
    return False


def point(east, north=0):
    return [north * METRE, 30 + east * METRE]


def flight(phases, way, rate=1e-5, unit="s", when=(), **mission):
    """At 10 m/s. With this rate, a way out is acceptable while it is under 1000.5 m."""
    alternative = {"name": "out", "plans": {"p": {"phases": [{"task": "fly", **way}]}}}
    return {
        "format": 1,
        "time_unit": unit,
        "vehicles": {
            "v": {"speed": "10 m/s", "components": {"motor": {"rate": f"{rate} /s"}}, "tasks": {"fly": "motor"}}
        },
        "platforms": {"p": {"vehicle": "v"}},
        "mission": {
            "threshold": 1e-3,
            "places": {"home": point(0), "field": point(2010)},
            "plans": {"p": {"phases": [{"task": "fly", **phase} for phase in phases]}},
            "alternatives": [{**alternative, "when": list(when)} if when else alternative],
            **mission,
        },
    }


def until(data, at=0, observations=()):
    (alternative,) = Analyzer(model_of(data)).analyze(at, observations).alternatives
    assert alternative.to_the_end == (alternative.acceptable and alternative.until is None)
    return alternative.until


@pytest.mark.parametrize(("unit", "seconds"), [("s", 1), ("h", 3600)])
def test_one_corner_of_a_long_survey_is_just_too_far(unit, seconds):
    lanes = [point(east) for lane in range(100) for east in (1005 if lane == 60 else 900, 100)]
    found = until(flight([{"route": lanes}], {"route": ["home"]}, unit=unit))
    assert found * seconds == pytest.approx((100 + 60 * 1600 + 900.5) / 10, abs=1)


def test_it_is_too_far_only_halfway_between_two_landing_places():
    data = flight([{"route": [point(2900)]}], {"route": [{"nearest": ["home", "field"]}]})
    assert until(data) == pytest.approx(100, abs=1)
    assert until(data, 102) is None


def test_a_window_closes_though_it_opens_again():
    phases = [{"name": name, "duration": 50} for name in ("a", "b", "c", "d")]
    data = flight(phases, {"duration": 10}, when=["p.a", "p.b", "p.d"])
    assert until(data) == pytest.approx(100, abs=1)
    assert until(data, 150) is None


def test_a_short_storm_in_a_long_flight():
    storm = {"probability": 1, "during": [5000, 5004], "rates": {"p.motor": 5e-4}}
    data = flight([{"duration": 20_000}], {"duration": 10}, causes={"storm": storm})
    assert until(data) == pytest.approx(4990 + 9e-4 / 5e-4, abs=1)


def test_the_others_risk_falls_while_its_own_rises():
    data = flight([{"route": [point(3000)]}], {"route": ["home"]}, threshold=2e-3)
    data["vehicles"]["w"] = {"components": {"motor": {"rate": 5e-6}}, "tasks": {"fly": "motor"}}
    data["platforms"]["q"] = {"vehicle": "w"}
    data["mission"]["plans"]["q"] = {"phases": [{"task": "fly", "duration": 300}]}
    hazard = -math.log1p(-2e-3)  # = 1e-5 t + 5e-6 (300 - t)
    assert until(data) == pytest.approx((hazard - 1.5e-3) / 5e-6, abs=1)


def test_a_handover_is_on_offer_until_the_work_would_have_ended():
    result = Analyzer(load_model(CASES / "patrol.yaml")).analyze(100, [{"at": 100, "failed": "b.camera"}])
    (recommended,) = (other for other in result.alternatives if other.name == result.recommended)
    assert recommended.name.startswith("cover(b,")
    assert recommended.until == pytest.approx(19 * 60, abs=1)


def test_a_fault_that_dooms_a_later_phase_does_not_end_the_way_out():
    """That phase is not survived, so from 50 s on nothing vouches for the motor: the way out and back both count."""
    data = flight([{"duration": 50}, {"task": "film", "route": [point(3000)]}], {"route": ["home"]})
    data["vehicles"]["v"]["components"]["camera"] = {"rate": 1e-6}
    data["vehicles"]["v"]["tasks"]["film"] = {"or": ["camera", "motor"]}
    assert until(data, 10, [{"at": 10, "failed": "p.camera"}]) == pytest.approx(100, abs=1)


def test_a_summary_goes_without():
    analyzer = Analyzer(model_of(flight([{"route": [point(3000)]}], {"route": ["home"]})))
    assert analyzer.analyze().alternatives[0].until == pytest.approx(100, abs=1)
    (alternative,) = analyzer.analyze(summary=True).alternatives
    assert (alternative.until, alternative.to_the_end) == (None, False)
