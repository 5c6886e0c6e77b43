"""Fleets large enough to be evaluated in batches, held to closed forms and to the same questions put one by one."""

import math
import random

import numpy as np
import pytest
from support import BENCH, model_of
from support.random_missions import component, formula, plan

from pm_reliability import Analyzer, load_model
from pm_reliability.analysis.contributors import contributors
from pm_reliability.analysis.engine import Engine
from pm_reliability.analysis.extremes import extremes
from pm_reliability.analysis.failure_times import Hypothesis
from pm_reliability.analysis.figures import assess
from pm_reliability.analysis.what_if import subjects, with_failure
from pm_reliability.formats.model.observations import observations_from
from pm_reliability.model.observation import Contradiction

MOTOR, RADIO, LINK = 2e-4, 0.05, 0.02


def linked_fleet(size):
    """Each platform needs its motor, and its radio or the shared link. Platform n flies for 1 + n / size hours."""
    parts = {"motor": {"rate": MOTOR}, "radio": {"rate": RADIO}}
    tasks = {"fly": {"or": ["motor", {"and": ["link", "radio"]}]}}
    names = [f"u{number}" for number in range(size)]
    plans = {name: {"phases": [{"task": "fly", "duration": 1 + place / size}]} for place, name in enumerate(names)}
    short = {"phases": [{"task": "fly", "duration": 0.3}]}
    return {
        "format": 1,
        "time_unit": "h",
        "shared": {"link": {"rate": LINK}},
        "vehicles": {"v": {"components": parts, "tasks": tasks}},
        "platforms": {name: {"vehicle": "v"} for name in names},
        "mission": {
            "threshold": 0.9,
            "plans": plans,
            "alternatives": [{"name": f"home_{name}", "plans": {name: short}} for name in names[::7]],
        },
    }


def closed_form(ends):
    """Platforms that are still flying when the link fails need their radios to their ends."""
    ends = sorted(ends)
    surviving = math.exp(-LINK * ends[-1])
    for place, (start, end) in enumerate(zip([0, *ends], ends, strict=False)):
        surviving += (math.exp(-LINK * start) - math.exp(-LINK * end)) * math.exp(-RADIO * sum(ends[place:]))
    return 1 - surviving * math.exp(-MOTOR * sum(ends))


@pytest.mark.parametrize("size", [5, 250])
def test_a_fleet_and_each_way_home_match_the_closed_form(size):
    ends = [1 + place / size for place in range(size)]
    result = Analyzer(model_of(linked_fleet(size))).analyze(summary=True)
    assert result.unreliability == pytest.approx(closed_form(ends), rel=1e-10)
    for name, end in zip(result.platforms, ends, strict=True):
        assert result.platforms[name].unreliability == pytest.approx(closed_form([end]), rel=1e-10)
    assert len(result.alternatives) == math.ceil(size / 7)
    for place, other in zip(range(0, size, 7), result.alternatives, strict=True):
        assert other.unreliability == pytest.approx(closed_form([*ends[:place], 0.3, *ends[place + 1 :]]), rel=1e-10)
        assert other.platforms[f"u{place}"] == pytest.approx(closed_form([0.3]), rel=1e-10)


def test_a_contributor_is_found_in_a_platform_that_is_not_among_the_riskiest():
    """Five platforms spread a risk of 10 over ten parts. The sixth has a risk of 4, all in one."""
    parts = {f"c{number}": {"rate": 1e-6} for number in range(10)}
    vehicles = {
        "even": {"components": parts, "tasks": {"fly": {"or": list(parts)}}},
        "odd": {"components": {"weak": {"rate": 4e-6}}, "tasks": {"fly": "weak"}},
    }
    platforms = {**{f"u{number}": {"vehicle": "even"} for number in range(5)}, "last": {"vehicle": "odd"}}
    plans = {name: {"phases": [{"task": "fly", "duration": 1}]} for name in platforms}
    data = {"format": 1, "vehicles": vehicles, "platforms": platforms, "mission": {"threshold": 1, "plans": plans}}
    found = Analyzer(model_of(data)).analyze(summary=True).contributors
    assert list(found) == ["last.weak", "u0.c0", "u0.c1"]
    assert list(found.values()) == pytest.approx([4 / 54, 1 / 54, 1 / 54], rel=1e-4)


def test_both_passes_give_the_same_for_a_batch_as_for_each_item_alone():
    answer = assess(Engine(load_model(BENCH / "fleet_10.yaml")), 1000.0).answers["uav1"]
    diagram, chance = answer.diagram, np.random.default_rng(0)
    probs = np.zeros((12, diagram.width))
    for leaf in diagram.leaves.values():  # from hardly ever failing to nearly always
        own = chance.random((12, leaf.width)) * np.logspace(-9, 1, 12)[:, None]
        own[:, -1] = 1
        probs[:, leaf.column : leaf.never + 1] = own / own.sum(1, keepdims=True)
    table = diagram.outcomes(probs)[0]
    weights = chance.random((12, 2, *table.shape[1:]))
    sensitivities = diagram.sensitivities(probs, weights)
    for item in range(12):
        alone = slice(item, item + 1)
        np.testing.assert_allclose(table[alone], diagram.outcomes(probs[alone])[0], rtol=1e-9)
        expected = diagram.sensitivities(probs[alone], weights[alone])
        np.testing.assert_allclose(sensitivities[alone], expected, rtol=1e-9, atol=1e-13 * np.abs(expected).max())


def random_fleet(seed):
    """Six like platforms with different times and reports, two shared components and a cause."""
    chance, names = random.Random(seed), [f"p{number}" for number in range(6)]
    own, shared, modes = {}, {}, {}
    for name in "ABCKL":
        (shared if name in "KL" else own)[name], modes[name] = component(chance, "" if name in "KL" else "STU")
    leaves = [leaf for name in modes for leaf in (name, *(f"{name}.{mode}" for mode in modes[name]))]
    tasks = {task: {"and": [formula(chance, leaves), formula(chance, leaves, 1)]} for task in "STU"}
    flown = plan(chance, 3)
    events = [leaf if leaf[0] in "KL" else f"{name}.{leaf}" for name in names for leaf in leaves]
    stressed = {**{f"{name}.A": chance.uniform(0.1, 0.5) for name in names}, chance.choice(events): 0.3}
    data = {
        "format": 1,
        "time_unit": "h",
        "shared": shared,
        "vehicles": {"v": {"components": own, "tasks": tasks}},
        "platforms": {name: {"vehicle": "v"} for name in names},
        "mission": {
            "threshold": 0.3,
            "plans": {name: {**flown, "start": chance.choice((0, 0.1, 0.2))} for name in names},
            "causes": {"storm": {"probability": 0.3, "during": [0.3, 2], "rates": stressed}},
            "alternatives": [{"name": f"to_{name}", "plans": {name: plan(chance, 2)}} for name in names[:3]],
        },
    }
    kinds = [*["working"] * 5, "failed"]
    written = [{"at": chance.choice((0.3, 0.5)), chance.choice(kinds): event} for event in chance.sample(events, 6)]
    return model_of(data), written


def test_what_is_derived_for_a_fleet_is_what_asking_anew_gives():
    compared = 0
    for seed in range(8):
        model, written = random_fleet(seed)
        engine, observations = Engine(model), observations_from(written, model)
        try:
            figures = assess(engine, 0.5, observations)
        except Contradiction:
            continue
        for other in figures.alternatives.values():
            anew = other.flight.ask(other.questions)
            compared += other.derived is not None
            assert other.unreliability == pytest.approx(
                1 if other.flight.lost else anew.mission_failure / anew.total, rel=1e-10
            )
        if figures.flight.cut_short or figures.unreliability == 0:
            continue
        components = [subject for subject in subjects(engine) if not subject.part]
        shares = {}
        for subject, (failed, perfect) in zip(components, extremes(figures, components), strict=True):
            spared = figures.flight.ask(figures.questions, [Hypothesis(subject, then="perfect")])
            assert perfect == pytest.approx(spared.mission_failure / spared.total, rel=1e-9)
            shares[str(subject)] = 1 - perfect / figures.unreliability
            if subject.platform == "p1":
                after = with_failure(figures, subject)
                assert failed == (after and pytest.approx(after.unreliability, rel=1e-9))
        best = [share for share in sorted(shares.values(), reverse=True)[:3] if share >= 1e-3]
        assert list(contributors(figures).values()) == pytest.approx(best, rel=1e-7)
    assert compared > 10


def test_plain_reports_are_read_as_any_other_observation_is():
    model = model_of(linked_fleet(2))
    quick = [{"at": 0.5, "working": "u0.motor"}, {"at": 1, "component": "link", "rate": 1}, {"failed": "link", "at": 1}]
    spelt_out = [{**item, "at": f"{item['at']} h"} for item in quick]
    assert observations_from(quick, model) == observations_from(spelt_out, model)
    for at in (-1, math.nan, math.inf, True, None):
        with pytest.raises(ValueError, match="at"):
            observations_from([quick[0], {"at": at, "working": "u0.motor"}], model)
