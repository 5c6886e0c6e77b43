"""Sources over time, as a vehicle hears them."""

import pytest
from support.flights import ERROR, OK, STALE, WARN, Flown, diagnostics

PACK = "topic: /pack, type: a/msg/B, field: charge, subject: battery, failed_if: {below: 5}"


def failed(flown, now):
    return [fault.split()[0] for fault in flown.advisory(now).faults if "failed" in fault]


def test_debounce_keeps_the_first_time_even_if_the_source_falls_silent():
    flown = Flown("{status: s, subject: gps, debounce: 2}")
    for now, level in [(1, OK), (2, ERROR), (3, OK), (4, ERROR), (5, ERROR)]:
        flown.send(now, s=level)
    assert flown.known(5.9) == ([(3, "working")], [])
    assert flown.known(6) == ([(3, "working"), (4, "failed")], [])


def test_a_fault_that_does_not_latch_ends_and_can_come_again():
    flown = Flown("{status: s, subject: gps, latch: false}")
    assert [flown.send(now, s=level)[0] for now, level in [(1, ERROR), (2, OK), (3, ERROR)]] == [
        [(1, "failed")],
        [(2, "working")],
        [(2, "working"), (3, "failed")],
    ]


def test_a_source_that_does_not_latch_goes_over_from_one_alarm_to_another():
    flown = Flown("{status: s, subject: gps, latch: false, degraded_if: WARN, rate: 1 /h}")
    flown.send(1, s=ERROR)
    assert flown.send(2, s=WARN)[0] == [(2, "rate")]


def test_late_messages():
    flown = Flown("{status: s, subject: gps}", wait=True)
    assert flown.send(100, stamp=50, s=OK)[1] == ["s is stale"]  # old good news is not fresh
    assert flown.send(101, stamp=50, s=OK)[1] == ["s is stale"]  # nor is a stamp that stands still
    flown.vehicle.start(100_000)
    assert flown.send(100_000, stamp=7, s=OK)[1] == []  # so old that it is another clock's
    flown.send(100_020, s=OK)
    assert flown.send(100_021, stamp=100_010, s=ERROR)[0] == [(10, "working"), (10, "failed")]


@pytest.mark.parametrize("skew", [-600, -30, -3, 30])
def test_a_source_whose_clock_differs_is_fresh_and_one_blip_is_no_fault(skew):
    flown = Flown("{status: s, subject: gps, debounce: 1.5}")
    for now in range(1000, 1010):
        flown.send(now, stamp=now + skew, s=ERROR if now == 1005 else OK)
    assert flown.known(1009) == ([(1009, "working")], [])


@pytest.mark.parametrize(
    ("silence", "want"),
    [
        ("unknown", ([(1, "working")], ["s is stale"])),
        ("ignore", ([(1, "working")], [])),
        ("failed", ([(1, "working"), (6, "failed")], [])),
    ],
)
def test_what_silence_means(silence, want):
    flown = Flown(f"{{status: s, subject: gps, silence: {silence}}}")
    flown.send(1, s=OK)
    assert flown.known(6) == ([(1, "working")], []) and flown.known(6.5) == want


def test_the_level_stale_fails_a_source_when_it_comes():
    flown = Flown("{status: s, subject: gps, silence: failed}")
    flown.send(99, s=OK)
    assert flown.send(100, s=STALE)[0] == [(99, "working"), (100, "failed")]


def test_a_gated_source_is_not_believed_nor_failed_by_silence_while_its_gate_is_shut():
    flown = Flown("{status: s, subject: gps, only_while: link, silence: failed}", "{name: link, status: l}")
    flown.send(1, l=OK, s=OK), flown.send(2, l=ERROR)
    assert flown.send(3, s=ERROR) == flown.send(20, l=ERROR) == ([(1, "working")], ["link reports a fault"])
    assert flown.send(21, l=OK)[0] == [(1, "working")]


@pytest.mark.parametrize(("bad", "inhibited"), [(9, True), (6, True), (3, False)])
def test_a_source_that_mostly_fails_is_inhibited_until_it_has_recovered(bad, inhibited):
    flown = Flown("{status: s, subject: gps, debounce: 1.5}")
    for tenth in range(150):
        inhibits = flown.send(tenth / 10, s=ERROR if tenth % 10 < bad else OK)[1]
    assert inhibits == (["s mostly reports a fault, though never for a whole debounce"] if inhibited else [])
    for tenth in range(150, 190):
        inhibits = flown.send(tenth / 10, s=OK)[1]
    assert not inhibits and not failed(flown, 19)


@pytest.mark.parametrize(("wait", "faults"), [(True, []), (False, ["uav1.gps"])])
def test_grace_starts_again_when_a_source_comes_back_but_only_on_the_ground(wait, faults):
    flown = Flown("{status: s, subject: gps, grace: 4, timeout: 1}", wait=wait)
    for now, level in [(1, ERROR), (2, OK), (20, ERROR), (21, OK)]:
        flown.send(now, s=level)
    assert failed(flown, 21) == faults


def test_only_the_source_that_raised_a_fault_reports_it_working_again():
    flown = Flown("{status: a, subject: gps}", "{status: b, subject: gps}")
    flown.send(1, a=ERROR, b=OK), flown.send(2, a=ERROR, b=OK)
    assert flown.advisory(2).warnings == []
    flown.send(3, a=OK, b=OK)
    assert flown.advisory(3).warnings == ["uav1.gps is reported working again; its fault stands until it is withdrawn"]


@pytest.mark.parametrize(("keys", "faults"), [("each: id", 1), ("where: {id: 2}", 0), ("where: {id: {not: 2}}", 1)])
def test_one_instance_of_several(keys, faults):
    flown = Flown(f"{{{PACK}, debounce: 1, {keys}}}")
    for half in range(8):
        flown.publish(half / 2, "/pack", id=1, charge=0), flown.publish(half / 2, "/pack", id=2, charge=90)
    assert len(failed(flown, 4)) == faults


def test_an_instance_that_stops_is_missed():
    flown = Flown(f"{{{PACK}, each: id}}")
    flown.publish(1, "/pack", id=1, charge=90)
    assert flown.publish(9, "/pack", id=2, charge=90)[1] == ["/pack [charge] (1) is stale"]


@pytest.mark.parametrize(("keys", "faults"), [("", 1), (", instance: 0", 0), (", instance: 1", 1)])
def test_the_instances_of_a_px4_log(keys, faults):
    flown = Flown(f"{{{PACK}, debounce: 1{keys}}}")
    for now in range(4):
        flown.publish(now, "pack", instance=1, charge=0), flown.publish(now, "pack", instance=0, charge=90)
    assert len(failed(flown, 4)) == faults


@pytest.mark.parametrize(
    ("topic", "any_version", "heard"), [("/pack_v4", True, 1), ("/pack", True, 1), ("/pack_v4", False, 0)]
)
def test_a_version_suffix(topic, any_version, heard):
    flown = Flown(f"{{{PACK}, any_version: {any_version}}}")
    flown.publish(1, topic, charge=0)
    assert len(failed(flown, 1)) == heard


def test_the_first_source_that_exists_counts_even_when_it_goes_stale():
    flown = Flown("{name: n, subject: gps, latch: false, first_of: [{status: new}, {status: old}]}")
    assert flown.known(0)[1] == ["n has never been heard"]
    assert flown.send(1, old=ERROR) == ([(1, "failed")], [])
    assert flown.send(2, old=ERROR, new=OK) == ([(2, "working")], [])
    assert flown.send(9, old=OK)[1] == ["n is stale"]


def test_a_flag_that_cannot_vouch():
    flown = Flown("{status: s, subject: gps, vouches: false, latch: false}")
    assert flown.send(1, s=OK) == ([], [])
    assert (flown.advisory(1).advice, flown.advisory(1).warnings) == ("continue", ["not measured: uav1.gps"])
    assert [flown.send(now, s=level)[0] for now, level in [(2, ERROR), (3, OK)]] == [[(2, "failed")], []]


def test_an_event_counts_at_once_and_stands_until_it_is_resolved():
    event = "log: ERR, where: {Subsys: 11}, field: ECode, failed_if: 2, working_if: 0, event: true"
    flown = Flown(f"{{{event}, subject: gps, latch: false}}")
    assert flown.known(50) == ([], [])
    assert flown.publish(51, "ERR", Subsys=11, ECode=2) == ([(51, "failed")], [])
    flown.publish(100, "ERR", Subsys=3, ECode=0), flown.publish(101, "ERR", Subsys=11, ECode=7)
    assert flown.known(200) == ([(51, "failed")], [])
    assert flown.publish(201, "ERR", Subsys=11, ECode=0) == ([], [])


def test_rules_that_match_nothing_list_the_nearest_that_was_heard():
    flown = Flown('{status: "mavros: GPS", subject: gps}', f"{{{PACK}}}")
    others = [f"other {number}" for number in range(20)]
    flown.vehicle.hear(diagnostics(dict.fromkeys([*others, "drone: GPS"], OK), "/dev/ttyACM0"), 1)
    flown.vehicle.health.heard.topics(["/diagnostics", "/uav1/pack", *(f"/{name}" for name in others)])
    hint = flown.advisory(1).warnings[-1]
    assert "topics '/uav1/pack'" in hint and "statuses 'drone: GPS'" in hint and "ids '/dev/ttyACM0'" in hint


def test_an_event_with_a_debounce_counts_unless_it_is_resolved_in_time():
    flown = Flown("{log: ERR, field: code, failed_if: 2, working_if: 0, event: true, subject: gps, debounce: 2}")
    flown.publish(1, "ERR", code=2), flown.publish(1.3, "ERR", code=0), flown.publish(10, "ERR", code=2)
    assert flown.known(11.9) == ([], [])
    assert flown.known(12) == ([(10, "failed")], [])


ARMED = "{topic: /state, type: a/msg/S, field: armed, flying_if: true, event: true}"


@pytest.mark.parametrize(("keys", "inhibits"), [("", []), (", working_if: 0", ["n reports a fault"])])
def test_a_landing_ends_only_an_event_that_nothing_can_resolve(keys, inhibits):
    flown = Flown(f"{{name: n, log: ERR, field: code, failed_if: 2, event: true{keys}}}", flight=[ARMED])
    flown.publish(1, "/state", armed=True), flown.publish(2, "ERR", code=2)
    assert flown.publish(3, "/state", armed=False)[1] == inhibits


@pytest.mark.parametrize(("lands", "is_missed"), [(2, False), (10, True), (99, True)])
def test_an_instance_is_forgotten_only_if_it_falls_silent_on_the_ground(lands, is_missed):
    flown = Flown(f"{{{PACK}, each: id}}", flight=[ARMED])
    for now in range(20):
        flown.publish(now, "/state", armed=now < lands)
        for pack in (1, 2) if now < 3 else (1,):
            flown.publish(now, "/pack", id=pack, charge=90)
    assert flown.known(19)[1] == (["/pack [charge] (2) is stale"] if is_missed else [])


def test_instances_that_come_back_one_after_the_other_are_all_still_expected():
    flown = Flown(f"{{{PACK}, each: id}}", wait=True)
    flown.publish(1, "/pack", id=1, charge=90), flown.publish(1, "/pack", id=2, charge=90)
    assert flown.publish(30, "/pack", id=1, charge=90)[1] == ["/pack [charge] (2) is stale"]


@pytest.mark.parametrize(("topics", "is_named"), [(["/uav1/pack"], True), (["/pack", "/uav1/pack"], False)])
def test_an_optional_topic_that_is_only_there_under_a_namespace_is_named(topics, is_named):
    flown = Flown(f"{{{PACK}, optional: true, vouches: false}}")
    flown.vehicle.health.heard.topics([*topics, "/backpack"])
    warning = "not read, as the rules name them without their namespace: /uav1/pack"
    assert (warning in flown.advisory(1).warnings) == is_named
