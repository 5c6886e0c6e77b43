"""Tell wild stamps from real gaps. Stamps are in seconds, in the order of the file.

A recorder writes nearly in order of time. After a real gap the log goes on from the new time, and after a wild stamp
it goes on from the old. At either end of a log there is no "after", so only the size of the jump tells.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator

import numpy as np

DISORDER = 5.0  # stamps may be this far out of order
LONE_GAP = 300.0  # a stamp or two at an end of the log, further than this from the rest, are wild
OTHER_CLOCK = 30 * 86400.0  # no log has a gap this long
_LONE_STAMPS = 2
_LONE_PACES = 100  # in a sparse log, the gap must also be this many of its usual ones
_MOST_PIECES = 2000


def believable(stamps: np.ndarray, streams: np.ndarray) -> np.ndarray:
    """Which stamps are not wild. `streams` numbers the topic of each."""
    kept = np.arange(len(stamps))
    if len(kept):
        kept = kept[_fit_the_log(stamps)]
        kept = kept[_fit_their_streams(stamps[kept], streams[kept])]
        kept = kept[_near_the_rest(stamps[kept])]
    mask = np.zeros(len(stamps), dtype=bool)
    mask[kept] = True
    return mask


def by_stream(streams: np.ndarray) -> Iterator[np.ndarray]:
    """The places of each stream's samples, in order."""
    if len(streams):
        order = np.argsort(streams, kind="stable")
        yield from np.split(order, np.flatnonzero(np.diff(streams[order])) + 1)


def _fit_the_log(stamps: np.ndarray) -> np.ndarray:
    """A topic may be written late, as in a merged bag. But it cannot lie outside the log, or leap ahead of it."""
    in_order = _longest_ordered(stamps)
    if in_order.all():
        return in_order
    earliest, latest = _widened(stamps, stamps[in_order].min(), stamps[in_order].max())
    fits = (earliest <= stamps) & (stamps <= latest)

    ordered = np.flatnonzero(in_order)
    run_of = np.concatenate(([0], np.cumsum(np.abs(np.diff(stamps)) > DISORDER)))
    is_lone = np.bincount(run_of)[run_of] <= _LONE_STAMPS
    strays = np.flatnonzero(is_lone & ~in_order)
    strays = strays[(ordered[0] < strays) & (strays < ordered[-1])]
    following = ordered[np.searchsorted(ordered, strays)]
    fits[strays[stamps[strays] > stamps[following] + DISORDER]] = False
    return fits


def _widened(stamps: np.ndarray, earliest: float, latest: float) -> tuple[float, float]:
    """The span, with the stamps that continue it without a break."""
    moments = np.unique(stamps)
    breaks = np.flatnonzero(np.diff(moments) > DISORDER)
    firsts = moments[np.concatenate(([0], breaks + 1))]
    lasts = moments[np.append(breaks, len(moments) - 1)]
    return firsts[firsts <= earliest][-1], lasts[lasts >= latest][0]


def _fit_their_streams(stamps: np.ndarray, streams: np.ndarray) -> np.ndarray:
    fits = np.ones(len(stamps), dtype=bool)
    if not _is_ordered(stamps):
        for places in by_stream(streams):
            fits[places] = _longest_ordered(stamps[places])
    return fits


def _is_ordered(stamps: np.ndarray) -> bool:
    return bool((np.maximum.accumulate(stamps) - stamps <= DISORDER).all())


def _longest_ordered(stamps: np.ndarray) -> np.ndarray:
    """The most stamps that are in order. They are taken in pieces without a jump, to be quick."""
    if _is_ordered(stamps):
        return np.ones(len(stamps), dtype=bool)
    jumps = np.flatnonzero(np.abs(np.diff(stamps)) > DISORDER) + 1
    starts = np.union1d(jumps, np.arange(0, len(stamps), 1 + len(stamps) // _MOST_PIECES))
    sizes = np.diff(np.append(starts, len(stamps)))
    # Of two choices that keep as many stamps, the one nearer to the middle of the log wins.
    weights = sizes + 1e-4 / (1 + np.abs(stamps[starts] - np.median(stamps)))
    chosen = _heaviest_chain(stamps[starts].tolist(), stamps[starts + sizes - 1].tolist(), weights.tolist())
    return np.repeat(chosen, sizes)


def _heaviest_chain(firsts: list[float], lasts: list[float], weights: list[float]) -> np.ndarray:
    """The weighted longest increasing subsequence of the pieces."""
    # The chains worth extending. Each ends later than the one before it, and is heavier.
    chain_ends = [-np.inf]
    chain_weights = [0.0]
    chain_tails = [-1]
    predecessors = []
    for piece, (first, last, weight) in enumerate(zip(firsts, lasts, weights, strict=True)):
        extended = bisect_right(chain_ends, first + DISORDER) - 1
        predecessors.append(chain_tails[extended])
        total = chain_weights[extended] + weight
        if chain_weights[bisect_right(chain_ends, last) - 1] < total:
            place = bisect_left(chain_ends, last)
            outdone = slice(place, bisect_right(chain_weights, total, place))
            chain_ends[outdone] = [last]
            chain_weights[outdone] = [total]
            chain_tails[outdone] = [piece]
    chosen = np.zeros(len(firsts), dtype=bool)
    piece = chain_tails[-1]
    while piece >= 0:
        chosen[piece] = True
        piece = predecessors[piece]
    return chosen


def _near_the_rest(stamps: np.ndarray) -> np.ndarray:
    ascending = np.sort(stamps)
    clocks = np.split(ascending, np.flatnonzero(np.diff(ascending) > OTHER_CLOCK) + 1)
    moments = np.unique(max(clocks, key=len))
    if len(moments) > _LONE_STAMPS:
        gaps = np.diff(moments)
        pace = np.sort(gaps)[3 * (len(gaps) - 1) // 4]
        groups = np.split(moments, np.flatnonzero(gaps > max(LONE_GAP, _LONE_PACES * pace)) + 1)
        solid = [group for group in groups if len(group) > _LONE_STAMPS]
        if solid:
            moments = np.concatenate(solid)
    return (moments[0] <= stamps) & (stamps <= moments[-1])
