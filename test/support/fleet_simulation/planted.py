"""Faults to plant in the product, to show that the simulation can fail. Each function takes pytest's `monkeypatch`."""

import math
from dataclasses import replace

from pm_reliability.deadline.cache import DeadlineCache
from pm_reliability.decision import choosing, decide
from pm_reliability.flight import orders, rates
from pm_reliability.flight.alarms import AlarmBook
from pm_reliability.flight.battery import pack
from pm_reliability.flight.battery.battery import Batteries
from pm_reliability.flight.ground.fleet import Fleet
from pm_reliability.flight.ground.write_offs import WriteOffs
from pm_reliability.flight.link.reception import Link
from pm_reliability.flight.link.requests import Inbox
from pm_reliability.flight.tracking import schedule
from pm_reliability.flight.tracking.jumps import Jumps
from pm_reliability.flight.tracking.life_cycle import LifeCycle, Stage
from pm_reliability.flight.tracking.speed import Speedometer
from pm_reliability.flight.tracking.tracker import Tracker
from pm_reliability.flight.vehicle import vehicle
from pm_reliability.flight.vehicle.vehicle import Vehicle
from pm_reliability.formats.logs import journal_start, restart
from pm_reliability.health.source import Source
from pm_reliability.model.timeline import Timeline


def _wrap(patch, owner, name, wrapper):
    """`wrapper` is given the sound function, and then its arguments."""
    sound = getattr(owner, name)
    patch.setattr(owner, name, lambda *arguments, **keywords: wrapper(sound, *arguments, **keywords))


def _scale_threshold(patch, factor):
    def acceptable(_, figures, margin=0.0):
        return figures.unreliability <= factor * figures.flight.engine.model.threshold * (1 - margin)

    _wrap(patch, choosing, "acceptable", acceptable)


# The decision.


def the_threshold_is_tenfold(patch):
    _scale_threshold(patch, 10)


def the_threshold_is_a_tenth(patch):
    _scale_threshold(patch, 0.1)


def the_least_bad_plan_counts_as_acceptable(patch):
    def options_for(sound, *arguments):
        options = sound(*arguments)
        return options._replace(is_best_acceptable=options.best is not None)

    _wrap(patch, decide, "options_for", options_for)


def the_first_way_out_is_recommended_unchecked(patch):
    def first_acceptable(sound, chooser):
        return next(filter(None, map(chooser.sets.called, chooser._figures.alternatives)), None) or sound(chooser)

    _wrap(patch, choosing.Chooser, "first_acceptable", first_acceptable)
    patch.setattr(choosing.Chooser, "is_acceptable", lambda *_: True)


def no_way_out_is_ever_acceptable(patch):
    patch.setattr(choosing.Chooser, "is_acceptable", lambda *_: False)


def a_deadline_is_a_minute_late(patch):
    def worked_out(sound, *arguments):
        return {name: until + 60 for name, until in sound(*arguments).items()}

    _wrap(patch, DeadlineCache, "worked_out", worked_out)


# The battery.


def the_greatest_charge_counts(patch):
    patch.setattr(pack, "least_of", lambda estimates: max(estimates, key=lambda estimate: estimate.mean))


def _forget_charges(batteries):
    batteries.restore(dict.fromkeys(batteries.memory(), pack.PackState()))


def a_withdrawal_erases_the_charge(patch):
    def told_withdrawal(sound, node, *arguments):
        _forget_charges(node.batteries)
        return sound(node, *arguments)

    _wrap(patch, Vehicle, "_told_withdrawal", told_withdrawal)


def a_pack_is_full_again_after_a_landing(patch):
    def move_on(sound, node, cycle, **keywords):
        lands = node.cycle.stage is Stage.FLYING and cycle.stage is Stage.LANDED
        sound(node, cycle, **keywords)
        if lands:
            _forget_charges(node.batteries)

    _wrap(patch, Vehicle, "move_on", move_on)


def a_restart_forgets_the_charge(patch):
    patch.setattr(Batteries, "restore", lambda *_: None)


def the_charge_is_passed_over(patch):
    patch.setattr(Batteries, "view", lambda *_: ())


def a_silent_gauge_is_not_missed(patch):
    patch.setattr(pack.Pack, "inhibits", lambda *_: [])


def a_swap_is_not_seen(patch):
    def estimate(sound, battery, at):
        left = sound(battery, at)
        battery.least = min(getattr(battery, "least", left), left, key=lambda one: one.mean)
        return battery.least

    _wrap(patch, pack.Pack, "estimate", estimate)


# The progress.


def a_slow_vehicle_is_timed_at_the_models_speed(patch):
    patch.setattr(Speedometer, "measured", lambda _: None)


def wrong_positions_strike_a_leg_for_good(patch):
    patch.setattr(Jumps, "_undone", lambda _, cycle: cycle)


def a_jump_is_doubted_for_ever(patch):
    def is_doubtful(sound, jumps, now):
        jumps.has_jumped = getattr(jumps, "has_jumped", False) or sound(jumps, now)
        return jumps.has_jumped

    _wrap(patch, Jumps, "is_doubtful", is_doubtful)


def a_pause_does_not_stop_a_timed_phase(patch):
    patch.setattr(Tracker, "paused", lambda _, cycle, *__: cycle)


def the_schedule_ends_a_flight(patch):
    patch.setattr(schedule, "schedule_ends", lambda *_: math.inf)


# Commits and write-offs.


def a_restart_forgets_the_switch(patch):
    def restore(sound, node, memory):
        sound(node, memory)
        if node.cycle.alternative and node.cycle.stage is Stage.FLYING:
            node.cycle = node.cycle._replace(progress=(), positions=(), pauses=())

    _wrap(patch, Vehicle, "restore", restore)


def a_restart_forgets_a_write_off(patch):
    _wrap(patch, Fleet, "restore", lambda sound, fleet, memory: sound(fleet, replace(memory, write_offs={})))


def a_stale_commit_is_accepted(patch):
    def granted_progress(sound, model, cycle, request, *rest):
        return sound(model, cycle, request._replace(flight_number=cycle.number, switches=cycle.switches), *rest)

    def grant(sound, node, *arguments):
        node._commits_from = -math.inf
        sound(node, *arguments)

    _wrap(patch, vehicle, "granted_progress", granted_progress)
    _wrap(patch, Vehicle, "_grant", grant)


def a_helper_gets_a_tenth_of_the_work(patch):
    def handed_over(sound, *arguments):
        work = sound(*arguments)
        return work and work._replace(duration=work.duration / 10)

    _wrap(patch, orders, "_handed_over", handed_over)


def a_commit_cannot_be_taken_back(patch):
    patch.setattr(LifeCycle, "_back_to", lambda cycle, *_: cycle)


def a_commit_after_finished_is_accepted(patch):
    def switched(sound, cycle, *rest):
        return sound(cycle.next_flight() if cycle.stage is Stage.LANDED else cycle, *rest)

    _wrap(patch, LifeCycle, "switched", switched)


def a_write_off_rules_out_every_alternative_that_names_it(patch):
    def is_ruled_out(timeline, alternative):
        return any(timeline.tracks[name].written_off for name in alternative.plans if name in timeline.tracks)

    patch.setattr(Timeline, "is_ruled_out", is_ruled_out)


def a_write_off_outlasts_its_flight(patch):
    def applied(write_offs, cycle, *_):
        record = write_offs.records.get(cycle.platform)
        return cycle.reinstated().written_off(record.at) if record else cycle.reinstated()

    patch.setattr(WriteOffs, "applied", applied)


def an_order_counts_as_taken_once_it_is_sent(patch):
    patch.setattr(orders.LastCommit, "acknowledged", lambda commit: dict.fromkeys(commit.orders, True))


# Alarms, links and clocks.


def a_mild_rate_replaces_a_grave_one(patch):
    def latest_counts(book, subject, at):
        book.rates[subject] = rates.with_step(book.rates.get(subject, ()), at, book._rates_of(subject)[-1].rate)

    patch.setattr(AlarmBook, "_rate_changed", latest_counts)


def a_landing_forgets_failures(patch):
    patch.setattr(AlarmBook, "land", lambda book: book._end_all(lambda _: True))


def a_withdrawal_voids_what_its_operator_never_saw(patch):
    _wrap(patch, AlarmBook, "withdraw", lambda sound, book, withdrawal, *_, **__: sound(book, withdrawal))


def flapping_is_passed_over(patch):
    patch.setattr(Source, "_weigh", lambda *_: None)


def a_restart_trusts_the_wall_clock(patch):
    patch.setattr(journal_start, "gap", lambda _, alive, now: restart.Gap(now.wall - alive, now.wall))


def a_late_state_replaces_a_newer_one(patch):
    _wrap(patch, Link, "accept", lambda sound, *arguments: sound(*arguments) or True)


def a_silent_vehicle_is_taken_to_be_well(patch):
    patch.setattr(Fleet, "_inhibits_of", lambda *_: [])


def a_request_is_never_acknowledged(patch):
    patch.setattr(Inbox, "receipts_for", lambda *_: ())
