"""Whole fleets, flown in one process. `python -m support.fleet_simulation 0 9999`, in test/, flies more seeds."""

import math
from collections import Counter

import pytest
from support.fleet_simulation.world import World

from pm_reliability.flight import doubts, rates
from pm_reliability.flight.alarms import AlarmBook
from pm_reliability.flight.ground.write_offs import WriteOffs
from pm_reliability.flight.link.reception import Link
from pm_reliability.flight.link.requests import Inbox
from pm_reliability.flight.orders import LastCommit
from pm_reliability.flight.tracking import schedule
from pm_reliability.formats.logs import journal_start, restart
from pm_reliability.health.source import Source

SEEDS, BATCH = 150, 50


@pytest.mark.parametrize("first", range(0, SEEDS, BATCH))
def test_fleets(first):
    totals = Counter()
    for seed in range(first, first + BATCH):
        totals.update(World(seed).fly())
    assert totals["continues"] > 1000 and totals["withheld"] > 1000
    assert totals["flights"] > 40 and totals["restarts"] > 10
    assert totals["sets advised"] and totals["covers flown"] and totals["write-offs"]


def the_schedule_ends_a_flight(patch):
    patch.setattr(schedule, "schedule_ends", lambda *_: math.inf)


def a_mild_rate_replaces_a_grave_one(patch):
    def latest_counts(book, subject, at):
        book.rates[subject] = rates.with_step(book.rates.get(subject, ()), at, book._rates_of(subject)[-1].rate)

    patch.setattr(AlarmBook, "_rate_changed", latest_counts)


def a_restart_trusts_the_wall_clock(patch):
    patch.setattr(journal_start, "gap", lambda _, alive, now: restart.Gap(now.wall - alive, now.wall))


def a_landing_forgets_failures(patch):
    patch.setattr(AlarmBook, "land", lambda book, now: book._end_all(lambda _: True))


def a_withdrawal_voids_what_its_operator_never_saw(patch):
    withdraw = AlarmBook.withdraw
    patch.setattr(AlarmBook, "withdraw", lambda book, said, *_, **__: withdraw(book, said))


def a_late_state_replaces_a_newer_one(patch):
    accept = Link.accept
    patch.setattr(Link, "accept", lambda link, sequence, *rest: accept(link, sequence, *rest) or True)


def flapping_is_passed_over(patch):
    patch.setattr(Source, "_weigh", lambda *_: None)


def a_silent_vehicle_is_taken_to_be_well(patch):
    patch.setattr(doubts, "of_vehicle", lambda *_: [])


def a_request_is_never_acknowledged(patch):
    patch.setattr(Inbox, "receipts_for", lambda *_: ())


def an_order_counts_as_taken_once_it_is_sent(patch):
    patch.setattr(LastCommit, "acknowledged", lambda commit: dict.fromkeys(commit.orders, True))


def a_write_off_outlasts_its_flight(patch):
    def applied(write_offs, cycle, memory=0):
        standing = write_offs.standing.get(cycle.platform)
        return cycle.reinstated().written_off(standing.at) if standing else cycle.reinstated()

    patch.setattr(WriteOffs, "applied", applied)


@pytest.mark.parametrize(
    ("put_back", "first", "complaint"),
    [
        (the_schedule_ends_a_flight, 20, "says CONTINUE, though .*past its schedule"),
        (a_mild_rate_replaces_a_grave_one, 20, "says CONTINUE, though .*(capacity|voltage|heat)"),
        (a_restart_trusts_the_wall_clock, 56, "is at .*, not"),
        (a_landing_forgets_failures, 0, "has lost|does not show|says CONTINUE"),
        (a_withdrawal_voids_what_its_operator_never_saw, 10, "has lost|does not show|says CONTINUE"),
        (a_late_state_replaces_a_newer_one, 0, "ground station (has lost|does not show|says CONTINUE)"),
        (flapping_is_passed_over, 34, "says CONTINUE, though .*mostly fails"),
        (a_silent_vehicle_is_taken_to_be_well, 0, "ground station says CONTINUE"),
        (a_request_is_never_acknowledged, 0, "do not agree|never comes back"),
        (an_order_counts_as_taken_once_it_is_sent, 2, "is shown to have acknowledged"),
        (a_write_off_outlasts_its_flight, 17, "ground station says CONTINUE"),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_it_catches_a_fault_that_is_put_back(monkeypatch, put_back, first, complaint):
    """`first` only saves time: no earlier seed shows that fault."""
    put_back(monkeypatch)
    with pytest.raises(AssertionError, match=complaint):
        for seed in range(first, SEEDS):
            World(seed).fly()
