"""Join the parts of a log whose clock was set while it was recorded. Stamps are in seconds, in the order of the file.

A step differs from wild stamps in that the log goes on in good order from the new time, and does not come back.
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .stamps import DISORDER, OTHER_CLOCK

_LEAST_MOMENTS, _LEAST_SECONDS = 3, 2.0  # of a run that shows a clock to be going


class Joined(NamedTuple):
    stamps: np.ndarray
    steps: list[float]  # the seconds by which the clock was set, each time


def joined(stamps: np.ndarray, streams: np.ndarray) -> Joined:
    """All on the last clock, by which the earlier messages' own stamps are in the future or very old, and not late."""
    moved = stamps.copy()
    steps = []
    for before, after in pairwise(_without_excursions(stamps, _runs(stamps))):
        if _is_step(stamps, streams, before, after):
            pace = np.median(np.diff(np.unique(stamps[before])))
            step = float(stamps[after].min() - stamps[before].max() - pace)
            moved[: after.start] += step
            steps.append(step)
    if not steps:
        return Joined(stamps, [])
    return Joined(np.round(moved, 6), steps)


def _runs(stamps: np.ndarray) -> list[slice]:
    """The stretches without a jump that are too long to be wild."""
    jumps = np.flatnonzero(np.abs(np.diff(stamps)) > DISORDER) + 1
    edges = np.concatenate(([0], jumps, [len(stamps)]))
    long_enough = np.flatnonzero(np.diff(edges) >= _LEAST_MOMENTS)
    runs = [slice(edges[place], edges[place + 1]) for place in long_enough]
    if len(runs) < 2:
        return []
    return [run for run in runs if _is_going(stamps[run])]


def _is_going(stamps: np.ndarray) -> bool:
    return bool(stamps[-1] - stamps[0] >= _LEAST_SECONDS and len(np.unique(stamps)) >= _LEAST_MOMENTS)


def _without_excursions(stamps: np.ndarray, runs: list[slice]) -> list[slice]:
    """A run is wild if the log then goes on from where it was before."""
    kept: list[slice] = []
    for run in runs:
        if len(kept) > 1 and _continues(stamps, kept[-2], run) and not _continues(stamps, kept[-1], run):
            kept.pop()
        kept.append(run)
    return kept


def _continues(stamps: np.ndarray, before: slice, after: slice) -> bool:
    return bool(abs(stamps[after.start] - stamps[before.stop - 1]) <= DISORDER)


def _is_step(stamps: np.ndarray, streams: np.ndarray, before: slice, after: slice) -> bool:
    """A topic must make the step itself. A merged bag also jumps, but from one topic to another."""
    if not _is_out_of_time(stamps[after.start] - stamps[before.stop - 1]):
        return False
    for stream in np.intersect1d(streams[before], streams[after]):
        last = stamps[before][streams[before] == stream][-1]
        first = stamps[after][streams[after] == stream][0]
        if _is_out_of_time(first - last):
            return True
    return False


def _is_out_of_time(jump: float) -> bool:
    """Whether neither disorder nor a real gap explains it."""
    return jump < -DISORDER or jump > OTHER_CLOCK
