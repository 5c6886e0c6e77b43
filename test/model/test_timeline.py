import pytest
from support import SURVEY, analyze, model_of, single

from pm_reliability import Analyzer, InputError, load_model
from pm_reliability.formats.model.observations import observations_from
from pm_reliability.model.timeline import timeline


def legs(at, *said):
    model = load_model(SURVEY)
    observations = observations_from(
        [{"at": time, **({"platform": "uav1"} if "switch" not in one else {}), **one} for time, one in said], model
    )
    return [(leg.phase.name, leg.start, leg.end) for leg in timeline(model, observations, at, {})["uav1"]]


def test_a_phase_that_begins_early_or_late_moves_the_rest():
    assert legs(500, (500, {"phase": "search"})) == [
        ("outbound", 0, 500),
        ("search", 500, 2300),
        ("inbound", 2300, 2900),
        ("land", 2900, 2960),
    ]
    assert legs(800, (700, {"phase": "search"}))[:2] == [("outbound", 0, 700), ("search", 700, 2500)]
    assert legs(50, (40, {"phase": "outbound"}))[0] == ("outbound", 40, 640)


def test_a_reported_phase_lasts_until_the_next_report():
    assert legs(5000, (0, {"phase": "outbound"}))[:2] == [("outbound", 0, 5060), ("search", 5060, 6860)]
    assert legs(300, (0, {"phase": "outbound"}), (200, {"phase": "outbound"}))[0] == ("outbound", 0, 600)
    assert legs(300, (0, {"phase": "outbound"}), (200, {"phase": "outbound", "remaining": 900}))[0] == (
        "outbound",
        0,
        1100,
    )


def test_skipping_going_back_switching_and_finishing():
    assert legs(100, (0, {"phase": "outbound"}), (100, {"phase": "land"})) == [("outbound", 0, 100), ("land", 100, 160)]
    assert [leg[0] for leg in legs(900, (600, {"phase": "inbound"}), (900, {"phase": "search"}))] == [
        "outbound",
        "inbound",
        "search",
        "inbound",
        "land",
    ]
    flown = legs(
        2000,
        (0, {"phase": "outbound"}),
        (700, {"switch": "return_home"}),
        (1500, {"phase": "land"}),
        (1600, {"finished": True}),
    )
    assert flown == [("outbound", 0, 700), ("transit", 700, 1500), ("land", 1500, 1600)]
    with pytest.raises(InputError, match="the plan in force has no such phase"):
        legs(900, (700, {"switch": "land_now"}), (800, {"phase": "search"}))


def test_repeated_names():
    model = model_of(single({"a": {"rate": 1e-3}}, {"t": "a", "u": "a"}, [("t", 1), ("u", 1), ("t", 1)]))

    def remaining(at, *labels):
        said = [{"at": time, "platform": "p", "phase": label} for time, label in labels]
        return len(Analyzer(model).analyze(at, said).platforms["p"].phases)

    assert [remaining(0.1, (0.1, "t")), remaining(2.1, (2.1, "t")), remaining(2.1, (2.1, "t#1"))] == [3, 1, 3]
    assert remaining(0.2, (0.1, "u"), (0.2, "t")) == 1


def test_sums_of_durations_meet():
    data = single({"a": {"rate": 1e-3}}, {"t": "a"}, [("t", 0.1), ("t", 0.2), ("t", "10 min"), ("t", "20 min")])
    data["platforms"]["q"] = {"vehicle": "v"}
    data["mission"]["plans"]["q"] = {"start": 0.3, "phases": [{"task": "t", "duration": 0.5}]}
    assert [segment.start for segment in analyze(data, 0.3).segments] == [0.3, pytest.approx(0.3 + 1 / 6)]


def test_an_alternative_is_offered_only_when_it_says():
    analyzer = Analyzer(
        model_of(SURVEY.read_text().replace("- name: return_home", "- name: return_home\n      when: [uav1.search]"))
    )
    assert [len(analyzer.analyze(at).alternatives) for at in (599, 600, 2399, 2400)] == [1, 2, 2, 1]
