"""Wild stamps and real gaps, on bare numbers."""

import numpy as np
import pytest

from pm_reliability.formats.logs.recorded.stamps import believable

NOW = 1.7e9
STEADY = list(range(100))


def wild(offsets, streams=None):
    stamps = NOW + np.array(offsets, dtype=float)
    kept = believable(stamps, np.array(streams or [0] * len(stamps)))
    return (stamps[~kept] - NOW).tolist()


@pytest.mark.parametrize("place", [0, 1, 2, 50, 98, 99, 100])
@pytest.mark.parametrize("stamp", [-NOW, -1000, 1000, 4e9])
@pytest.mark.parametrize("stream", [0, 1], ids=["shared", "alone"])
def test_one_wild_stamp(place, stamp, stream):
    streams = [0] * 101
    streams[place] = stream
    assert wild([*STEADY[:place], stamp, *STEADY[place:]], streams) == [stamp]


@pytest.mark.parametrize("stamp", [10, 90])
def test_a_wild_stamp_that_lies_within_the_log(stamp):
    assert wild([*STEADY[:50], stamp, *STEADY[50:]]) == [stamp]


def test_the_last_stamp_of_a_topic_cannot_leap_ahead():
    assert wild([*STEADY[:20], 80, *STEADY[20:]], [1] * 21 + [0] * 80) == [80]


def test_a_burst_of_wild_stamps():
    burst = list(range(5000, 5030))
    assert wild([*STEADY[:50], *burst, *STEADY[50:]]) == burst


def test_a_topic_on_another_clock():
    pairs = [stamp for second in range(50) for stamp in (second, second + 0.5, second + 9000)]
    assert wild(pairs, [0, 0, 1] * 50) == list(range(9000, 9050))


def test_stamps_from_before_the_clock_was_set():
    unset = [second - NOW for second in range(20)]
    assert wild([*unset, *STEADY]) == unset


def test_a_clock_that_is_set_back_loses_only_the_overlap():
    assert 0 < len(wild([*STEADY, *range(80, 300)])) <= 20


@pytest.mark.parametrize(
    "offsets",
    [
        [0],
        [0, 1000],
        [*STEADY, 200],
        [*STEADY, 86400, 86401, 86402],
        [0, 1, 2, *range(5000, 5100)],
        [*STEADY, 3000, *range(6000, 6100)],
        list(range(0, 6000, 600)),
        [0, 2, 1, 4, 3, 3, 6, 5],
    ],
)
def test_gaps_and_slight_disorder_are_real(offsets):
    assert wild(offsets) == []


def test_topics_that_are_written_one_after_the_other():
    assert wild([*STEADY, *range(-20, 150)], [0] * 100 + [1] * 170) == []
