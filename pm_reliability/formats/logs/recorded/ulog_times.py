"""When a ULog begins, and when its samples count.

The logger starts by writing the latest sample of each topic, however old. Those stamps are early, not wild.
"""

from __future__ import annotations

import numpy as np

from .recording import Damage
from .samples import WILD, SampleIndex, Timeline
from .stamps import DISORDER, LONE_GAP, OTHER_CLOCK, believable, by_stream

_OPENING_SAMPLES = 1000
_LONGEST_WAIT = 3600.0  # from the header's time to the first sample
_STEADY_SAMPLES, _STEADY_SECONDS = 5, 10.0  # a topic that is sent this often has no old sample to begin with


def ulog_timeline(
    index: SampleIndex, header_time: float, stored: list[int], read: list[int], damage: Damage
) -> Timeline:
    """The `stored` streams may have stamps from an earlier boot, and PX4 leaves some samples with a stamp of 0.

    Both are skipped, but are no damage, unless a stream that is `read` loses a sample to a stamp of 0.
    """
    stamps, streams = index.stamps, index.streams
    if not len(stamps):
        return Timeline(header_time, header_time, stamps)
    if header_time and not _is_borne_out(header_time, stamps):
        damage.report("the time in its header is wild, so it begins at its first sample")
        header_time = 0.0
    begins = header_time or _first_fresh_stamp(stamps, streams)

    is_early = stamps < begins
    is_kept = np.zeros(len(stamps), dtype=bool)
    judged = np.flatnonzero(~is_early & (stamps < begins + OTHER_CLOCK))
    is_kept[judged] = believable(stamps[judged], streams[judged])
    for places in by_stream(streams) if is_early.any() else ():
        reached = np.maximum.accumulate(np.where(is_kept[places], stamps[places], 0.0))
        is_old = is_early[places] & (reached <= stamps[places] + DISORDER)
        if not header_time and _has_wild_first_stamp(stamps[places], begins):
            is_old[0] = False
        is_kept[places[is_old]] = True

    is_harmless = np.isin(streams, stored) | ((stamps == 0) & ~np.isin(streams, read))
    damage.skipped(WILD, int((~is_kept & ~is_harmless).sum()))
    times = np.where(is_kept, np.maximum(stamps, begins), np.nan)
    return Timeline(begins, float(times[is_kept].max(initial=begins)), times)


def _is_borne_out(header_time: float, stamps: np.ndarray) -> bool:
    waits = stamps[:_OPENING_SAMPLES] - header_time
    return bool(((waits >= -LONE_GAP) & (waits <= _LONGEST_WAIT)).any())


def _first_fresh_stamp(stamps: np.ndarray, streams: np.ndarray) -> float:
    """A stamp that differs from its topic's first was made while the log ran. The start is at most a little earlier."""
    is_fresh = np.zeros(len(stamps), dtype=bool)
    for places in by_stream(streams):
        is_fresh[places] = stamps[places] != stamps[places[0]]
    if not is_fresh.any():
        is_fresh[:] = True
    fresh = stamps[is_fresh]
    earliest = fresh[believable(fresh, streams[is_fresh])].min()
    candidates = np.append(stamps[~is_fresh], earliest)
    return float(candidates[candidates >= earliest - DISORDER].min())


def _has_wild_first_stamp(stamps: np.ndarray, begins: float) -> bool:
    """For one topic's stamps."""
    opening = (begins <= stamps) & (stamps <= begins + _STEADY_SECONDS)
    return bool(opening.sum() >= _STEADY_SAMPLES and stamps[0] < begins <= stamps[1])
