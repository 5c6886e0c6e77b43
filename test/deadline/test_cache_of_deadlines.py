"""`until` as a node shows it: only what was worked out before the advisory, and never later than it is."""

import math
import random
from dataclasses import replace
from typing import NamedTuple

import pytest
from support import CASES, SURVEY, model_of
from support.fleets import Fleet

from pm_reliability import load_model
from pm_reliability.analysis.engine import Engine
from pm_reliability.analysis.figures import assess
from pm_reliability.deadline import cache
from pm_reliability.deadline.cache import DeadlineCache
from pm_reliability.deadline.until import deadline, finished
from pm_reliability.decision.advisor import Advisor
from pm_reliability.decision.inhibits import Code
from pm_reliability.model.geography import moved

CORRIDOR = load_model(CASES / "corridor.yaml")
PLANNED = assess(Engine(CORRIDOR), 0.0).flight.timeline.tracks["uav1"]


class Shown(NamedTuple):
    until: float | None  # infinity for "to the end"
    true: float | None  # worked out afresh, with no margin


class Node:
    """A vehicle whose deadlines are worked out after each advisory."""

    def __init__(self, model=CORRIDOR, start=True, watched="uav1"):
        self.fleet, self.cache, self.passes, self._watched = Fleet(model), DeadlineCache(), 0, watched
        self.advisor = Advisor(Engine(model, [watched] if watched else None))
        if start:
            self.fleet.start(None)
            self.fleet.wait(1)
        self.began = self.fleet.time

    def tell(self, kind, subject="", value=0.0, **fields):
        self.fleet.tell("uav1", kind, subject, value, **fields)

    def advise(self, *inhibits):
        situation = self.fleet.nodes[self._watched].situation(self.fleet.now(self._watched)).inhibiting(*inhibits)
        advice = self.advisor.advise(situation)
        self.basis, asked = advice.verdict.options.figures, self.advisor.engine.worked_out
        result = replace(advice, deadlines=self.cache.holding(advice.verdict)).advisory
        assert self.advisor.engine.worked_out == asked
        for _ in self.cache.work_out(on_news=lambda: None, on_error=pytest.fail):
            pass
        self.passes += self.advisor.engine.worked_out - asked
        return {other.name: math.inf if other.to_the_end else other.until for other in result.alternatives}

    def settled(self):
        self.advise()
        return self.advise()

    def go_to(self, at):
        self.fleet.time = self.began + at

    def fly(self, start, end, pace=1.0, metres=0.0, seconds=0.0, empty_at=1100.0, drain=0.0, checked=7):
        """With streams of positions and charges, and what each advisory says of `return_home`."""
        chance, seen = random.Random(0), []
        for second in range(start, end):
            for tenth in (0, 5):
                at = second + tenth / 10
                self.go_to(at)
                point = PLANNED.point(start + (at - start) * pace)
                self.tell("position", point=tuple(moved(point, chance.gauss(0, metres), chance.gauss(0, metres))))
                left = empty_at - at - drain * (at - start) + chance.gauss(0, seconds)
                self.tell("remaining", "charge", left)
            if self._watched is None:
                self.fleet.wait(1e-3, 1e-3)
            until = self.advise()["return_home"]
            true = finished(deadline(self.basis, "return_home")) if second % checked == 0 else None
            seen.append(Shown(until, true))
        return seen


def test_without_streams_it_is_the_deadline_of_analyze_and_is_worked_out_once():
    node = Node()
    node.go_to(200)
    node.tell("remaining", "charge", 900)
    assert set(node.advise().values()) == {None}
    passes = node.passes
    for at in range(201, 460, 20):
        node.go_to(at)
        expected = {"return_home": 465.4, "divert": 745.0, "land_now": 854.9}  # of expected_routes.json
        assert node.advise() == pytest.approx(expected, abs=1)
    assert node.passes == passes
    node.go_to(466)
    assert node.advise()["return_home"] is None


@pytest.mark.parametrize(
    "news",
    [
        ("failed", "vision", 0, {}),
        ("rate", "motors", 1e-6, {}),
        ("probability", "gps", 0.2, {}),
        ("switch", "divert", 0, {}),
        ("phase", "uav1", 0, {"label": "inspect"}),
        ("remaining", "charge", 870, {}),
        ("remaining", "charge", 1000, {}),
        ("remaining", "charge", 899, {"sd": 80}),
        ("position", "uav1", 0, {"point": (47.41, 8.53)}),
        ("home", "uav1", 0, {"point": (47.39, 8.54)}),
    ],
    ids=lambda news: f"{news[0]} {news[2]:g}",
)
def test_news_voids_it_until_it_is_worked_out_again(news):
    node = Node()
    node.go_to(200)
    node.tell("remaining", "charge", 900)
    assert node.settled()["land_now"]
    node.go_to(201)
    node.tell(*news[:3], **news[3])
    assert set(node.advise().values()) == {None}
    assert node.advise()["land_now"] == pytest.approx(finished(deadline(node.basis, "land_now")), abs=0.1)


@pytest.mark.parametrize(
    ("flown", "early"),
    [
        ({}, 5),
        ({"metres": 2.0, "seconds": 0.3}, 10),
        ({"pace": 0.8, "drain": 0.3}, 10),
        ({"pace": 0.0}, 16),
        ({"seconds": 4.0}, 45),
    ],
    ids=["as planned", "a little noise", "slow and thirsty", "hovering", "a noisy gauge"],
)
def test_with_streams_it_is_steady_and_never_late(flown, early):
    node = Node()
    seen = node.fly(100, 135, **flown)[8:]
    assert sum(one.until is None for one in seen) <= 2
    checked = [one for one in seen if one.until and one.true]
    assert len(checked) >= 3
    assert all(one.true - early <= one.until <= one.true + 0.5 for one in checked), checked


def test_steady_flight_costs_few_passes():
    node = Node()
    node.fly(100, 110, metres=1.0)
    before = node.passes
    node.fly(110, 140, metres=1.0, checked=1000)
    assert 0 < node.passes - before < 30 * 8  # each advisory takes 4


def test_the_ground_station_keeps_its_countdown_too():
    seen = Node(watched=None).fly(100, 120, metres=1.0)[8:]
    assert all(one.until for one in seen)
    assert all(one.true - 10 <= one.until <= one.true + 0.5 for one in seen if one.true)


def test_a_stream_of_rates_does_not_blank_it():
    node, chance, seen = Node(), random.Random(0), []
    node.tell("remaining", "charge", 1100)
    for at in range(100, 130):
        node.go_to(at)
        node.tell("rate", "motors", 1e-6 * chance.uniform(0.95, 1.05))
        seen.append(node.advise()["return_home"])
    true = finished(deadline(node.basis, "return_home"))
    assert all(until and true - 10 < until <= true for until in seen[8:])


def flips_at(node, name, start):
    """When the node itself, told nothing more, stops calling it acceptable."""
    for at in range(start, 3000, 3):
        node.go_to(at)
        situation = node.fleet.nodes["uav1"].situation(node.fleet.now("uav1"))
        node.advisor.advise(situation)
        if name in node.advisor.last.unacceptable:
            return at
    return None


def test_a_last_phase_that_waits_for_its_report_does_not_last_to_the_end():
    node = Node()
    node.go_to(1290)
    node.tell("phase", "uav1", label="land")
    assert node.settled()["land_now"] == math.inf
    node.go_to(1352)
    assert node.settled()["land_now"] == pytest.approx(flips_at(node, "land_now", 1352), abs=4)


def test_an_overdue_phase_is_not_counted_on_to_end():
    node = Node()
    node.go_to(500)
    node.tell("phase", "uav1", value=10, label="inspect")
    node.go_to(900)
    assert node.settled()["return_home"] == pytest.approx(flips_at(node, "return_home", 900), abs=4)


def test_with_the_position_lost_the_way_home_grows():
    node = Node()
    node.fly(100, 110, empty_at=900.0)
    node.go_to(120)
    assert node.advise()["return_home"] is None
    until = node.advise()["return_home"]
    assert 0 <= flips_at(node, "return_home", 120) - until < 8


def test_under_an_inhibit_a_deadline_stays_but_not_the_promise_that_there_is_none():
    node = Node()
    node.go_to(100)
    node.tell("remaining", "charge", 1500, sd=20)
    assert node.settled()["land_now"] == math.inf
    assert node.advise(Code.STALE.inhibit("a source"))["land_now"] is None
    node.tell("remaining", "charge", 900)
    until = node.settled()["land_now"]
    assert node.advise(Code.STALE.inhibit("a source"))["land_now"] == until < 1000


def test_before_the_start_it_is_for_a_launch_now_and_after_the_landing_there_is_none():
    node = Node(start=False)
    node.tell("remaining", "charge", 900, sd=60)
    assert node.settled()["land_now"] == pytest.approx(854.9 - 200, abs=1)
    node.fleet.start("uav1")
    node.go_to(50)
    node.tell("finished", "uav1")
    assert set(node.settled().values()) == {None}


def test_a_window_that_comes_sooner_is_not_shown_late():
    text = (
        (CASES / "corridor.yaml")
        .read_text()
        .replace("name: return_home", "name: return_home\n      when: [uav1.outbound]")
    )
    node = Node(model_of(text))
    seen = node.fly(100, 130, pace=1.3, empty_at=3000.0, checked=1)[8:]
    assert all(one.true - 6 <= one.until <= one.true + 0.1 for one in seen)
    assert seen[-1].true < seen[0].true - 5


def test_replay_has_it_at_once_but_does_not_chase_a_wild_gauge(monkeypatch):
    monkeypatch.setattr(cache, "_STEPS_SAVED", 100)
    node, shown = Node(), []
    for at in range(200, 220):
        node.go_to(at)
        node.tell("remaining", "charge", 900 - 20 * (at - 200))
        situation = node.fleet.nodes["uav1"].situation(node.fleet.now("uav1"))
        advice = node.advisor.advise(situation)
        advice = replace(advice, deadlines=node.cache.worked_out(advice.verdict))
        shown += [other.until for other in advice.advisory.alternatives]
    assert shown[:3] == pytest.approx([465.4, 745.0, 854.9], abs=1)
    assert 10 < sum(until is not None for until in shown) < 25


def test_what_is_being_flown_has_no_deadline():
    node = Node()
    node.go_to(200)
    assert node.settled()["return_home"] > 200
    node.tell("switch", "return_home")
    node.go_to(202)
    shown = node.settled()
    assert shown["return_home"] is None and shown["land_now"] > 202


def test_without_routes_a_phase_that_will_end_later_voids_it():
    node = Node(load_model(SURVEY))
    node.tell("phase", "uav1", 600, label="outbound")
    node.go_to(100)
    assert node.settled()["return_home"] == math.inf
    node.tell("phase", "uav1", 900, label="outbound")
    node.go_to(101)
    assert node.settled()["return_home"] == math.inf
    node.tell("phase", "uav1", 1200, label="outbound")
    assert node.advise()["return_home"] is None
