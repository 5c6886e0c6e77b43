"""From noisy readings to the time left, held to the time that the made-up pack really has."""

import math
import random

import pytest

from pm_reliability.flight.battery.gauge import Gauge, GaugeState
from pm_reliability.model.lifetime import Endurance

FULL = 2700


def flown(share, seconds, every=1, is_time=False):
    """{second: estimate}, after a while on the ground."""
    gauge, estimates = Gauge(Endurance(FULL, 180), GaugeState(is_time)), {}
    for second in range(-5 * every, 0, every):
        gauge.read(share(0), second, flying=False)
    for second in range(0, seconds + 1, every):
        gauge.read(share(second), second, flying=True)
        estimates[second] = gauge.left(second)
    return estimates


def white(sd):
    chance = random.Random(1)
    return lambda second: chance.gauss(0, sd)


def wandering(sd, lasts):
    """As a voltage does with the load."""
    chance, offsets = random.Random(2), [0.0]
    for _ in range(1000):
        offsets.append(offsets[-1] * (1 - 1 / lasts) + chance.gauss(0, sd * math.sqrt(2 / lasts)))
    return offsets.__getitem__


NOISES = {
    "white": lambda: white(0.03),
    "wandering": lambda: wandering(0.02, 20),
    "laps into the wind": lambda: lambda second: 0.05 * math.sin(second / 15),
    "dips to nothing": lambda: lambda second: -1.0 if second % 40 >= 37 else 0.0,
}


@pytest.mark.parametrize("noise", NOISES)
def test_noise_is_not_taken_for_a_drain(noise):
    offset = NOISES[noise]()
    for second, left in flown(lambda second: max(0.9 - second / FULL + offset(second), 0), 500).items():
        assert left.mean == pytest.approx(0.9 * FULL - second, rel=0.1)


def test_the_estimate_never_rises_on_noise():
    offset = white(0.05)
    means = [left.mean for left in flown(lambda second: 0.6 - second / FULL + offset(second), 300).values()][10:]
    assert means == sorted(means, reverse=True)


@pytest.mark.parametrize(("lasts", "known_by"), [(150, 70), (600, 140), (1500, 380)])
def test_a_quick_pack_is_known_by_its_pace_with_most_of_its_charge_left(lasts, known_by):
    offset = white(0.01)
    estimates = flown(lambda second: round(1 - second / lasts + offset(second), 2), known_by + 30)
    for second in range(known_by, known_by + 30):
        assert estimates[second].mean == pytest.approx(lasts - second, rel=0.15)


def test_a_pace_that_quickens_and_eases_again_is_followed():
    def share(second):
        return 1 - second / FULL - 3 * min(max(second - 100, 0), 200) / FULL

    estimates = flown(share, 500)
    assert estimates[290].mean == pytest.approx(share(290) * FULL / 4, rel=0.2)
    assert estimates[500].mean == pytest.approx(share(500) * FULL, rel=0.15)


def test_the_sag_of_a_take_off_and_a_step_are_no_pace():
    estimates = flown(lambda s: 0.95 - s / FULL - 0.15 * (1 - math.exp(-s / 12)) - 0.2 * (s > 150), 400)
    assert estimates[140].mean == pytest.approx(0.8 * FULL - 140, rel=0.03)
    assert estimates[400].mean == pytest.approx(0.6 * FULL - 400, rel=0.03)


@pytest.mark.parametrize("sag", [0.08, 0.16, 0.25])
def test_one_sudden_sag_is_no_pace_whenever_it_comes(sag):
    for begins in range(30, 150, 20):
        estimates = flown(lambda second, begins=begins: 0.98 - second / FULL - sag * (second > begins), 400)
        assert all(estimates[second].mean > (0.95 - sag) * FULL - second for second in estimates)


def test_a_fall_counts_after_ten_seconds_and_is_forgiven_a_minute_after_it_is_over():
    estimates = flown(lambda second: 0.3 if 30 <= second < 50 else 0.8, 125)
    assert estimates[38].mean > 0.7 * FULL
    assert estimates[41].mean < 0.3 * FULL and estimates[105].mean < 0.3 * FULL
    assert estimates[125].mean > 0.75 * FULL


def test_a_swing_between_high_and_low_is_no_recovery():
    estimates = flown(lambda second: 0.5 if second > 20 and second % 3 else 0.2, 150)
    assert estimates[150].mean < 0.2 * FULL


def test_a_counter_that_is_stuck_is_counted_down():
    assert flown(lambda second: 0.99, 600, every=2)[600].mean == pytest.approx(0.99 * FULL - 600, abs=10)


def test_a_source_that_speaks_twice_a_minute_is_followed():
    estimates = flown(lambda second: 0.5 - second / FULL, 300, every=30)
    assert estimates[300].mean == pytest.approx(0.5 * FULL - 300, rel=0.05)


def test_a_time_has_its_pace_in_it_already():
    estimates = flown(lambda second: (2000 - 5 * second) / FULL, 200, is_time=True)
    assert estimates[200].mean == pytest.approx(1000, rel=0.05)
