"""The first pass over a log notes where each sample is. The second reads the wanted ones, in order of time."""

from __future__ import annotations

from array import array
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from .clock_steps import joined
from .recording import Damage
from .stamps import believable

UNSTAMPED = float("nan")
WILD = "samples with a wild stamp"
_BATCH = 4096


class Sample(NamedTuple):
    time: float
    stream: int
    place: int


class Timeline(NamedTuple):
    begins: float
    ends: float
    times: np.ndarray  # of each sample; NaN if it is skipped


def _words_for(steps: list[float]) -> str:
    first = f"{'forwards' if steps[0] > 0 else 'back'} by {abs(steps[0]):.0f} s"
    more = f", and {len(steps) - 1} more times" if len(steps) > 1 else ""
    return f"its clock was set {first}{more}; the parts are joined as if no time had passed between them"


class SampleIndex:
    """Twenty bytes a sample. The reader numbers its streams, and says what a place is."""

    def __init__(self) -> None:
        self._stamps = array("d")
        self._streams = array("i")
        self._places = array("q")

    def __len__(self) -> int:
        return len(self._stamps)

    def add(self, stamp: float, stream: int, place: int) -> None:
        self._stamps.append(stamp)
        self._streams.append(stream)
        self._places.append(place)

    @property
    def stamps(self) -> np.ndarray:
        return np.asarray(self._stamps)

    @property
    def streams(self) -> np.ndarray:
        return np.asarray(self._streams)

    @property
    def places(self) -> np.ndarray:
        return np.asarray(self._places)

    def streams_present(self) -> list[int]:
        return np.unique(self.streams).tolist()

    def timeline(self, damage: Damage) -> Timeline:
        """Steps of the clock are taken out, and wild stamps skipped. A sample without one takes the time before it."""
        times = self.stamps.copy()
        unstamped = np.isnan(times)
        stamped = np.flatnonzero(~unstamped)
        times[stamped], steps = joined(times[stamped], self.streams[stamped])
        if steps:
            damage.warn(_words_for(steps))
        is_kept = believable(times[stamped], self.streams[stamped])
        kept, wild = stamped[is_kept], stamped[~is_kept]
        damage.skipped(WILD, len(wild))
        times[wild] = np.nan
        if not len(kept):
            return Timeline(0.0, 0.0, np.zeros(len(times)))
        before = np.searchsorted(kept, np.flatnonzero(unstamped)) - 1
        times[unstamped] = times[kept[np.maximum(before, 0)]]
        return Timeline(float(times[kept].min()), float(times[kept].max()), times)

    def in_order(self, timeline: Timeline, streams: Collection[int]) -> Iterator[Sample]:
        times = timeline.times
        chosen = np.flatnonzero(np.isin(self.streams, list(streams)) & ~np.isnan(times))
        chosen = chosen[np.argsort(times[chosen], kind="stable")]
        for first in range(0, len(chosen), _BATCH):
            batch = chosen[first : first + _BATCH]
            yield from map(Sample, times[batch].tolist(), self.streams[batch].tolist(), self.places[batch].tolist())
