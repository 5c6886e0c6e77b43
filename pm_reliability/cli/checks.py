"""The commands that run the independent checks."""

from __future__ import annotations

import math
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain, repeat

from ..analysis.figures import Figures, assess
from ..model.errors import InputError, LimitError
from ..reference import monte_carlo, paths, phase_bdd
from ..reference.world import World
from ..views.text import as_json, risk, table
from .common import progress
from .inputs import engine_of, model_of, moment

_CONFIDENCE = 0.999  # of verify's simulation, so that a right answer is seldom called wrong


def simulate(args: Namespace) -> None:
    model = model_of(args)
    with moment(model, args) as (at, observations):
        if observations:
            with suppress(LimitError):
                assess(engine_of(model, args), at, observations)  # only to name any contradiction
        estimate = monte_carlo.simulate(World(model, at, observations), args.samples, args.seed, progress=progress)
    low, high = estimate.interval
    if args.json:
        print(as_json(estimate))
    elif estimate.lost:
        print("Mission unreliability 1: a required phase has failed already.")
    else:
        print(f"Mission unreliability {risk(estimate.unreliability)}, 95% interval {risk(low)} to {risk(high)}")
        print(f"{estimate.failures:,} failures in the {estimate.used:,} of {estimate.samples:,} samples that fit.")
        if estimate.failures < 20:
            print("That is too few failures for the estimate to mean much: go by the interval, or raise --samples.")


@dataclass(frozen=True)
class Comparison:
    method: str
    figure: str
    engine: float
    value: float | None = None
    agrees: bool | None = None  # None if the method does not apply
    note: str = ""


def verify(args: Namespace) -> int:
    model = model_of(args)
    with moment(model, args) as (at, observations):
        figures = assess(engine_of(model, args), at, observations)
        rows = list(_comparisons(figures, World(model, at, observations), args))
    agree = all(row.agrees is not False for row in rows)
    ran = sum(row.agrees is not None for row in rows)
    if args.json:
        print(as_json({"agree": agree and ran > 0, "checks": rows}))
    else:
        verdicts = {True: "agrees", False: "DISAGREES", None: "not run"}
        cells = (
            [
                r.method,
                r.figure,
                f"{r.engine:.9e}",
                "-" if r.value is None else f"{r.value:.9e}",
                verdicts[r.agrees],
                r.note,
            ]
            for r in rows
        )
        print(table(["Method", "Figure", "Engine", "Check", "Verdict", "Note"], cells))
        print(
            "\n"
            + (
                "A check DISAGREES with the engine."
                if not agree
                else f"{ran} checks ran and agree."
                if ran
                else "No check applies."
            )
        )
    return 0 if agree and ran else 1


def _comparisons(figures: Figures, world: World, args: Namespace) -> Iterator[Comparison]:
    engine = figures.unreliability
    try:
        estimate = monte_carlo.simulate(world, args.samples, args.seed, _CONFIDENCE, progress)
        low, high = estimate.interval
        note = f"{_CONFIDENCE:.1%} interval {risk(low)} to {risk(high)}, from {estimate.failures:,} failures"
        yield Comparison("Monte Carlo", "mission", engine, estimate.unreliability, low <= engine <= high, note)
    except InputError as error:
        yield Comparison("Monte Carlo", "mission", engine, note=str(error))

    if any(phase.route for phase in world.model.phases):
        yield _schedules(figures, world)

    def exact(method: str, figure: str, expected: float, run: Callable[[], float]) -> Comparison:
        if world.at > 0 or world.observations:
            return Comparison(method, figure, expected, note="for the initial figure only")
        try:
            value = run()
        except LimitError as error:
            return Comparison(method, figure, expected, note=str(error))
        return Comparison(method, figure, expected, value, math.isclose(value, expected, rel_tol=1e-5, abs_tol=1e-14))

    yield exact("Path tracing", "mission", engine, partial(paths.mission_unreliability, world))
    kinds: dict[tuple[str, ...], str] = {}  # one platform for each vehicle type and list of tasks
    for platform, legs in world.legs.items():
        if legs:
            kinds.setdefault((world.model.platforms[platform].name, *(leg.phase.task for leg in legs)), platform)
    for platform in progress(list(kinds.values()), "platforms"):
        for name, method in phase_bdd.MODELS.items():
            order = figures.flight.engine.store(platform).order
            run = partial(phase_bdd.platform_unreliability, world, platform, method, order)
            yield exact(name, platform, figures.platforms[platform], run)


def _schedules(figures: Figures, world: World) -> Comparison:
    """The last end of a phase on which the two differ or, if there is none, the last of all."""
    method, timeline = "Own geometry", figures.flight.timeline
    ends = [
        (leg.end, own.end if own else math.inf, f"end of {platform}.{leg.phase.name}")
        for platform, legs in timeline.items()
        for leg, own in zip(legs, chain(world.legs[platform], repeat(None)), strict=False)
    ]
    wrong = [row for row in ends if not math.isclose(row[0], row[1], rel_tol=1e-8)]
    engine, value, figure = max(wrong or ends, default=(0.0, 0.0, "end"))
    if not world.has_own_schedule:
        return Comparison(method, figure, engine, note="not after a report of a phase, an end or a home")
    return Comparison(method, figure, engine, value, not wrong, "and of every other phase" if not wrong else "")
