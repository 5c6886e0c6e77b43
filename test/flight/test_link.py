from pm_reliability.flight.link.pacing import VEHICLE_BUDGET, Pacer
from pm_reliability.flight.link.reception import Link
from pm_reliability.flight.link.state import SequenceHeader


def sequence(sent, boot=1, run=1):
    return SequenceHeader(boot, run, round(sent * 1e6), sent)


def test_one_message_is_no_sign_of_life_and_a_late_one_is_old_when_it_comes():
    link = Link(5, simulated=False)
    assert link.accept(sequence(100), 7000) and link.is_silent(7000)
    assert link.accept(sequence(101), 7001) and not link.is_silent(7006) and link.is_silent(7006.1)
    assert not link.accept(sequence(101), 7002) and not link.accept(sequence(100.5), 7002)
    assert link.accept(sequence(102), 7020) and link.is_silent(7020)
    assert link.accept(sequence(121), 7021) and link.age(7021) < 0.1


def test_stamps_that_are_far_off_need_five_seconds_of_messages():
    link, silent = Link(5, simulated=False), []
    for second in range(7):
        link.accept(sequence(second), second, skew=-3600)
        silent.append(link.is_silent(second))
    assert silent == [True] * 5 + [False] * 2


def test_a_message_from_before_a_reboot_does_not_replace_one_from_after():
    link = Link(5, simulated=False)
    link.accept(sequence(900), 0), link.accept(sequence(20, boot=2, run=2), 30)
    assert not link.accept(sequence(901), 31) and link.has_rival(31)
    assert link.accept(sequence(22, boot=2, run=2), 32) and not link.has_rival(40)


def sends(change_key, size=400, seconds=100):
    pacer, times = Pacer(1.0, VEHICLE_BUDGET), []
    for now in (step / 16 for step in range(16 * seconds)):
        if pacer.is_due(change_key(now), now, now):
            pacer.sent(change_key(now), size, now, now)
            times.append(now)
    return times


def test_news_goes_at_once_and_is_repeated():
    assert [now for now in sends(lambda now: now >= 10.5) if 10 <= now <= 13] == [10, 10.5, 10.75, 11, 11.5, 12.5]


def test_a_flood_of_news_and_a_large_state_keep_within_ten_kilobits():
    assert len(sends(lambda now: now)) * 400 * 8 / 100 < 10_000
    assert len(sends(lambda _: 0, size=1500)) * 1500 * 8 / 100 - 400 < 7_000
