"""The mission's unreliability by simulation: draw every component's failure time, and see when the trees come true."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..model import tree
from ..model.errors import InputError
from ..model.mission import Subject
from ..model.observation import Kind
from ..model.progress import Progress, quietly
from .world import World

Floats = NDArray[np.float64]
_CHUNK = 20_000
_PILOT = 4000


@dataclass(frozen=True)
class SimulationResult:
    unreliability: float
    interval: tuple[float, float]
    samples: int
    used: int  # those that fit the observations and the flight so far
    failures: int
    lost: bool = False


def simulate(
    world: World, samples: int, seed: int, confidence: float = 0.95, progress: Progress = quietly
) -> SimulationResult:
    """Estimate the unreliability. The interval is Clopper and Pearson's, which holds with few failures or none."""
    from scipy.special import betaincinv

    sampler = _Sampler(world, np.random.default_rng(seed))
    survived, lost = _survived(world, sampler)
    if lost:
        return SimulationResult(1.0, (1.0, 1.0), samples, 0, 0, lost=True)
    total = squares = failing = 0.0
    used = failures = 0
    for first in progress(range(0, samples, _CHUNK), "batches"):
        weight, breaks = sampler.draw(min(_CHUNK, samples - first))
        fails = np.zeros(len(weight), dtype=bool)
        for (platform, index), time in breaks.items():
            leg = world.legs[platform][index]
            weight = weight * (time > survived.get((platform, index), -1.0))
            if leg.phase.required and leg.end > world.at:
                fails |= time <= leg.end
        total, squares, failing = total + weight.sum(), squares + float(weight @ weight), failing + weight[fails].sum()
        used, failures = used + int((weight > 0).sum()), failures + int((weight[fails] > 0).sum())
    if not used:
        raise InputError(f"none of {samples:,} samples fits the observations and the flight so far; try more samples")
    estimate, size, tail = min(float(failing / total), 1.0), total**2 / squares, (1 - confidence) / 2
    low = betaincinv(estimate * size, (1 - estimate) * size + 1, tail) if failures else 0.0
    high = betaincinv(estimate * size + 1, (1 - estimate) * size, 1 - tail) if failures < used and estimate < 1 else 1.0
    return SimulationResult(estimate, (float(low), float(high)), samples, used, failures)


def _survived(world: World, sampler: _Sampler) -> tuple[dict[tuple[str, int], float], bool]:
    """Until when each flown leg was survived, and whether the mission is lost.

    A fact is possible if a pilot sample shows it. Half the pilot favours survival as far as the laws allow, so that an
    unlikely survival is not taken for an impossible one.
    """
    pilots = sampler.draw(_PILOT), sampler.draw(_PILOT, favour_survival=True)
    fits = np.concatenate([weight > 0 for weight, _ in pilots])
    if not fits.any():
        raise InputError("no sample fits the observations of gates: they are impossible, or too unlikely to simulate")
    facts = sorted(
        (time, platform, index)
        for platform, legs in world.legs.items()
        for index, leg in enumerate(legs)
        for time in {min(leg.end, world.at), *(o.at for o in world.observations)}
        if leg.start < time <= leg.end
    )
    survived, lost = {}, False
    for time, platform, index in facts:
        still = fits & (np.concatenate([breaks[platform, index] for _, breaks in pilots]) > time)
        if still.any():
            fits, survived[platform, index] = still, time
        else:
            leg = world.legs[platform][index]
            lost |= leg.in_force and leg.phase.required
    return survived, lost


class _Sampler:
    def __init__(self, world: World, random: np.random.Generator) -> None:
        self._world, self._random = world, random
        # A failed gate is rare, so the components under one are made to fail more often, and the samples weighted.
        self._pushed: dict[Subject, tuple[float, float]] = {}  # when the gate was last working, and first failed
        for gate, observation in reversed(world.gates):
            if observation.kind is Kind.FAILED:
                good = max((o.at for other, o in world.gates if other == gate and o.kind is Kind.WORKING), default=-1.0)
                for name in tree.components(world.model.platforms[gate.platform].gates, [gate.name]):
                    owner = "" if name in world.model.shared else gate.platform
                    self._pushed[Subject(owner, name)] = good, observation.at
        self._pushes = np.array([0.0, 1 / max(len(self._pushed), 2), 1.0] if self._pushed else [0.0])

    def draw(self, count: int, favour_survival: bool = False) -> tuple[Floats, dict[tuple[str, int], Floats]]:
        """Each sample's weight (0 if it contradicts a gate's observation), and when each leg's tree comes true."""
        world, weights = self._world, np.array(self._world.weights)
        odds = (weights > 0) / np.count_nonzero(weights) if favour_survival else weights
        setting = self._random.choice(len(weights), count, p=odds)
        push = self._random.integers(len(self._pushes), size=count)
        ratios, fits, breaks = np.ones((len(self._pushes), count)), np.ones(count, dtype=bool), {}
        shared: dict[str, Floats] = {}
        for platform in ("", *world.model.platforms):
            times = dict(shared) if platform else shared
            for name in world.model.components(platform):
                times.update(self._component(Subject(platform, name), setting, push, ratios, favour_survival))
            if platform:
                vehicle, gates = world.model.platforms[platform], [g for g in world.gates if g[0].platform == platform]
                tops = [vehicle.tasks[leg.phase.task] for leg in world.legs[platform]]
                _add_gate_times(vehicle.gates, [*tops, *(gate.name for gate, _ in gates)], times, count)
                breaks.update({(platform, index): times[top] for index, top in enumerate(tops)})
                for gate, observation in gates:
                    fits &= (times[gate.name] <= observation.at) == (observation.kind is Kind.FAILED)
        return fits * 1.0 if favour_survival else fits / ratios.mean(0), breaks

    def _component(
        self, subject: Subject, setting: np.ndarray, push: np.ndarray, ratios: Floats, favour_survival: bool
    ) -> dict[str, Floats]:
        laws, modes = self._world.laws[subject], self._world.model.component(subject).modes
        alike = defaultdict(list)
        for index, law in enumerate(laws):
            alike[id(law)].append(index)
        time, mode = np.empty(len(setting)), np.empty(len(setting), dtype=int)
        for indices in alike.values():
            states = sorted(laws[indices[0]])
            ends, chances = (
                np.array([end for end, _ in states]),
                np.array([laws[indices[0]][state] for state in states]),
            )
            good, bad = self._pushed.get(subject, (-1.0, -1.0))
            early = ends <= bad
            if favour_survival:  # each mode's latest failure, or none; and under a failed gate, its latest in time
                latest = {
                    (name, soon): state for state, ((_, name), soon) in enumerate(zip(states, early, strict=True))
                }
                chances = np.where(
                    np.isin(np.arange(len(states)), list(latest.values())), np.where(early, 1e-3, 1.0), 0.0
                )
                chances[~early & (ends < math.inf)] *= 1e-3 if ends[-1] == math.inf else 1.0
            chances = chances / chances.sum()
            rows = np.flatnonzero(np.isin(setting, indices)) if len(alike) > 1 else np.arange(len(setting))
            draws = self._random.random(len(rows))
            if chances[early].any():
                windows = [window for window in (ends <= good, early & (ends > good)) if chances[window].any()]
                extra = np.mean([window / chances[window].sum() for window in windows], 0)
                scales = (1 + self._pushes[:, None] * extra) / (1 + self._pushes[:, None])
                picks = (draws[:, None] >= (chances * scales).cumsum(1)[push[rows], :-1]).sum(1)
                ratios[:, rows] *= scales[:, picks]
            else:
                picks = chances.cumsum()[:-1].searchsorted(draws, side="right")
            time[rows] = ends[picks]
            mode[rows] = np.array([modes.index(name) if name in modes else -1 for _, name in states])[picks]
        by_mode = {
            f"{subject.name}.{name}": np.where(mode == i, time, math.inf) for i, name in enumerate(modes) if name
        }
        return {subject.name: time, **by_mode}


def _add_gate_times(gates: tree.Gates, tops: list[str], times: dict[str, Floats], count: int) -> None:
    """An OR comes true with its first input, an AND with its last, and k-of-n with its k-th."""
    for name in tree.walk(gates, tops):
        if name in gates:
            kind, inputs, k = gates[name]
            if kind == "atleast":
                times[name] = np.sort([times[i] for i in inputs], 0)[k - 1]
            elif kind == "and":
                times[name] = np.max([np.zeros(count), *(times[i] for i in inputs)], 0)
            else:
                times[name] = np.min([np.full(count, math.inf), *(times[i] for i in inputs)], 0)
