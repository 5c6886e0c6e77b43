"""Hold the engine to brute-force enumeration, on random missions with observations."""

import os

import numpy as np
import pytest
from support import model_of, random_routes
from support.enumeration import Enumeration
from support.random_missions import mission

from pm_reliability.analysis.breakdown import phases, segments
from pm_reliability.analysis.contributors import contributors
from pm_reliability.analysis.engine import Engine
from pm_reliability.analysis.figures import assess
from pm_reliability.analysis.importance import importance
from pm_reliability.formats.model.observations import observations_from
from pm_reliability.model.observation import Contradiction, Kind, Observation
from pm_reliability.reference.world import World

SEEDS = range(int(os.environ.get("PM_RELIABILITY_SEEDS", 250)))


def close(got, want):
    np.testing.assert_allclose(np.array(got, dtype=float), np.array(want, dtype=float), rtol=1e-9, atol=1e-14)


def rows(parts):
    return [(part.start, part.end, part.transition, part.in_phase) for part in parts]


@pytest.mark.parametrize("seed", SEEDS)
def test_random_mission(seed):
    data, at, written = mission(seed)
    model = model_of(data)
    observations = observations_from(written, model)
    try:
        figures = assess(Engine(model), at, observations)
    except Contradiction as error:
        assert set(error.observations) <= set(observations)
        on_one_component = len({model.subjects.get(o.subject, o)[:2] for o in error.observations}) == 1
        assert (
            on_one_component
            or not World(model, at, observations).causes
            or not Enumeration(model, at, observations).possible
        )
        return
    truth = Enumeration(model, at, observations)
    assert truth.possible
    assert figures.flight.lost == truth.lost
    close(figures.unreliability, truth.unreliability())
    close(list(figures.causes.values()), list(truth.causes.values()))
    close(list(figures.platforms.values()), [truth.platform(name) for name in model.platforms])
    for name, alternative in figures.alternatives.items():
        switched = Enumeration(model, at, [*observations, Observation(at, Kind.SWITCH, name)])
        close(alternative.unreliability, switched.unreliability())
        close(list(alternative.platforms.values()), [switched.platform(name) for name in model.platforms])
    for name in model.platforms.keys() - {platform for platform, _ in truth.broken}:
        (ahead,) = phases(figures.flight, [name])
        close(rows(ahead), truth.breakdown([pair for pair in truth.ahead if pair[0] == name]))
    found = list(segments(figures.flight))
    want = [] if truth.lost else truth.breakdown(truth.required)
    close(rows(found), want)
    assert [(s.transition == 0, s.in_phase == 0) for s in found] == [(row[2] == 0, row[3] == 0) for row in want]
    if truth.lost:
        return

    measures, failures = importance(figures), np.array([segment.failure for segment in found])
    for name, measure in measures.items():
        critical = np.reshape(truth.criticality(model.subjects[name]), (-1, 2))
        close(measure.transition * failures, critical[:, 0])
        close(measure.in_phase * failures, critical[:, 1])
        close(measure.mission * figures.unreliability, critical.sum())
    for name, share in contributors(figures).items():
        close(share, 1 - 1 / measures[name].reduction_worth)


def routed(seed):
    """The model, the time, the observations and their figures; no figures if they contradict each other."""
    data, at, written = random_routes.mission(seed)
    model = model_of(data)
    observations = observations_from(written, model)
    try:
        return model, at, observations, assess(Engine(model), at, observations)
    except Contradiction:
        return model, at, observations, None


def agree(figures, truth):
    got = [figures.unreliability, *figures.platforms.values(), *figures.causes.values()]
    want = [truth.unreliability(), *map(truth.platform, truth.model.platforms), *truth.causes.values()]
    np.testing.assert_allclose(got, want, rtol=1e-7, atol=1e-14)
    for platform, legs in truth.world.legs.items():
        assert [leg.phase.name for leg in figures.flight.timeline[platform]] == [leg.phase.name for leg in legs]
        close([leg.end for leg in figures.flight.timeline[platform]], [leg.end for leg in legs])


def test_random_missions_with_routes_and_endurance():
    """The enumeration has its own geometry, schedule and normal law."""
    seen = set()
    for seed in SEEDS[: len(SEEDS) * 2 // 5]:
        print("seed", seed)
        model, at, observations, figures = routed(seed)
        if figures is None:
            continue
        truth = Enumeration(model, at, observations)
        assert truth.world.has_own_schedule
        agree(figures, truth)
        seen.update((one.kind.value, bool(one.value), bool(one.sd)) for one in observations)
        for name in random_routes.switches(model.platforms):
            if switched := figures.alternative(name):
                agree(switched, Enumeration(model, at, [*observations, Observation(at, Kind.SWITCH, name)]))
                seen.add(name)
    positions = {("position", False, False), ("position", True, False)}
    charges = {("remaining", True, False), ("remaining", True, True), ("remaining", False, True)}
    assert seen >= {*random_routes.switches("pq"), *positions, *charges, ("written_off", False, False)}


def test_the_missions_cover_the_hard_cases():
    seen = set()
    for seed in range(250):
        data, at, written = mission(seed)
        model = model_of(data)
        try:
            flight = assess(Engine(model), at, observations_from(written, model)).flight
        except Contradiction:
            seen.add("contradiction")
            continue
        seen.update(observation.kind.value for observation in flight.evidence.observations)
        seen.update(["lost"] * flight.lost + ["gate"] * bool(flight.evidence.gates))
        seen.update("partly survived" for until in flight.cut_short.values() if until > 0)
    kinds = {"failed", "working", "rate", "probability", "frozen", "state", "cause", "switch"}
    assert seen == kinds | {"contradiction", "lost", "gate", "partly survived"}
