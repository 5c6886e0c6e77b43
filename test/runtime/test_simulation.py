"""The seeded worlds hold, and can fail. `python -m support.fleet_simulation 0 9999`, in test/, flies more seeds."""

import ast
from collections import Counter
from functools import cache
from pathlib import Path

import pytest
from support import fleet_simulation
from support.fleet_simulation import WORLDS, planted
from support.fleet_simulation.faults import SimulationFault

SEARCHED = 200  # seeds, once the one that is known to catch a planted fault no longer does

TRUTHS = [
    *(f"aircraft/{name}.py" for name in ("site", "aircraft", "evidence", "judge", "pilots")),
    *(f"links/{name}.py" for name in ("truth", "sets", "commits")),
    *(f"handover/{name}.py" for name in ("truth", "judge")),
]

# Each fault, with the world and the check that catch it, and a seed at which they do.
PLANTED = [
    (planted.the_threshold_is_tenfold, "aircraft", "wrong CONTINUE", 4),
    (planted.the_threshold_is_a_tenth, "aircraft", "false abort", 0),
    (planted.the_least_bad_plan_counts_as_acceptable, "aircraft", "unacceptable way out", 4),
    (planted.the_first_way_out_is_recommended_unchecked, "links", "unacceptable way out", 1),
    (planted.no_way_out_is_ever_acceptable, "handover", "way out passed over", 1),
    (planted.a_deadline_is_a_minute_late, "aircraft", "late deadline", 7),
    (planted.the_greatest_charge_counts, "aircraft", "wrong CONTINUE", 4),
    (planted.a_withdrawal_erases_the_charge, "aircraft", "wrong CONTINUE", 4),
    (planted.a_pack_is_full_again_after_a_landing, "aircraft", "wrong CONTINUE", 3),
    (planted.a_restart_forgets_the_charge, "aircraft", "better for knowing less", 40),
    (planted.the_charge_is_passed_over, "aircraft", "flat pack", 41),
    (planted.a_silent_gauge_is_not_missed, "aircraft", "stale CONTINUE", 22),
    (planted.a_swap_is_not_seen, "aircraft", "false abort", 5),
    (planted.a_slow_vehicle_is_timed_at_the_models_speed, "aircraft", "wrong CONTINUE", 20),
    (planted.wrong_positions_strike_a_leg_for_good, "aircraft", "flattering risk", 6),
    (planted.a_jump_is_doubted_for_ever, "aircraft", "needless UNKNOWN", 1),
    (planted.a_pause_does_not_stop_a_timed_phase, "aircraft", "flattering risk", 51),
    (planted.the_schedule_ends_a_flight, "links", "wrong CONTINUE", 2),
    (planted.a_restart_forgets_the_switch, "handover", "wrong plan in force", 1),
    (planted.a_restart_forgets_the_switch, "links", "switch forgotten", 63),
    (planted.a_restart_forgets_a_write_off, "handover", "wrong write-offs", 10),
    (planted.a_restart_forgets_a_write_off, "links", "write-off forgotten", 56),
    (planted.a_stale_commit_is_accepted, "handover", "wrong plan in force", 0),
    (planted.a_stale_commit_is_accepted, "links", "stale commit", 63),
    (planted.a_helper_gets_a_tenth_of_the_work, "handover", "wrong amount of work", 3),
    (planted.a_commit_cannot_be_taken_back, "handover", "wrong plan in force", 0),
    (planted.a_commit_after_finished_is_accepted, "handover", "commit after finished", 2),
    (planted.a_write_off_rules_out_every_alternative_that_names_it, "handover", "way out not offered", 0),
    (planted.a_write_off_outlasts_its_flight, "handover", "wrong write-offs", 1),
    (planted.an_order_counts_as_taken_once_it_is_sent, "links", "wrong set", 9),
    (planted.a_mild_rate_replaces_a_grave_one, "links", "wrong CONTINUE", 1),
    (planted.a_landing_forgets_failures, "links", "alarm lost", 4),
    (planted.a_withdrawal_voids_what_its_operator_never_saw, "links", "alarm lost", 36),
    (planted.flapping_is_passed_over, "links", "wrong CONTINUE", 25),
    (planted.a_restart_trusts_the_wall_clock, "links", "wrong mission time", 6),
    (planted.a_late_state_replaces_a_newer_one, "links", "alarm lost", 20),
    (planted.a_silent_vehicle_is_taken_to_be_well, "links", "wrong CONTINUE", 0),
    (planted.a_request_is_never_acknowledged, "links", "the nodes do not agree", 4),
]


def flown(world, seed):
    """The counts of what happened, and the fault if there was one."""
    run = WORLDS[world](seed)
    try:
        return run.fly(), None
    except SimulationFault as fault:
        return run.record.counts, fault


flown_unplanted = cache(flown)


def fails(check, outcome):
    _, fault = outcome
    return fault is not None and check in fault.checks


@pytest.mark.parametrize(
    ("world", "seeds", "events"),
    [
        ("links", 40, "continues, withheld, flights, restarts, sets advised, covers flown, write-offs"),
        ("handover", 25, "handovers, restarts, stale commits, commits taken back, write-offs ended by a landing"),
        ("aircraft", 20, "continue, unknown, reconfigure, no_safe_option, ways out taken, pauses, swaps, restarts"),
    ],
    ids=list(WORLDS),
)
def test_a_world_holds_and_is_eventful(world, seeds, events):
    totals = Counter()
    for seed in range(seeds):
        counts, fault = flown_unplanted(world, seed)
        if fault:
            raise fault
        totals.update(counts)
    assert [event for event in events.split(", ") if not totals[event]] == []


@pytest.mark.parametrize(
    ("plant", "world", "check", "known_seed"), PLANTED, ids=[f"{row[0].__name__}-{row[2]}" for row in PLANTED]
)
def test_a_planted_fault_is_caught(plant, world, check, known_seed):
    """A seed counts only if it passes that check without the fault."""
    for seed in (known_seed, *range(SEARCHED)):
        with pytest.MonkeyPatch.context() as patch:
            plant(patch)
            is_caught = fails(check, flown(world, seed))
        if is_caught and not fails(check, flown_unplanted(world, seed)):
            return
    pytest.fail(f"'{check}' has not caught it in {SEARCHED} seeds")


@pytest.mark.parametrize("path", TRUTHS)
def test_a_truth_imports_nothing_from_the_product(path):
    tree = ast.parse((Path(fleet_simulation.__file__).parent / path).read_text())
    imports = [ast.unparse(node) for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)]
    assert not [line for line in imports if any(word in line for word in ("pm_reliability", "mission", "hosts"))]
