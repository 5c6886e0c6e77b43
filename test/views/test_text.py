import re

import pytest

from pm_reliability.decision.advisory import Advisory, AlternativeRisk
from pm_reliability.decision.next_failure import NextFailure
from pm_reliability.views import terminal
from pm_reliability.views.text import clock, odds, with_clock_times


@pytest.mark.parametrize(
    ("risk", "words"),
    [
        (0, "none"),
        (5e-324, "under 1 in a trillion"),
        (1e-12, "1 in 1 trillion"),
        (4e-10, "1 in 2.5 billion"),
        (1.001e-6, "1 in 1 million"),
        (3e-6, "1 in 330,000"),
        (3.2e-3, "1 in 310"),
        (0.3, "1 in 3.3"),
        (0.5, "1 in 2"),
        (0.8, "8 in 10"),
        (0.649, "7 in 10"),
        (0.949, "over 9 in 10"),
        (1 - 1e-12, "almost certain"),
        (1, "certain to fail"),
    ],
)
def test_odds(risk, words):
    assert odds(risk) == words


def test_odds_never_look_much_safer_than_the_risk():
    sizes = {"": 1, "million": 1e6, "billion": 1e9, "trillion": 1e12}
    for step in range(46, 12_000):
        risk = 10 ** (-step / 1000)
        few, many, size = re.fullmatch(r"(\d) in ([\d,.]+) ?(\w*)", odds(risk)).groups()
        assert 0.95 <= int(few) / (float(many.replace(",", "")) * sizes[size]) / risk <= 1.2


def test_only_the_times_of_faults_become_clock_times():
    reason = "Switch to wait at 5 min (risk 1.00e-03). Known: a failed at 11.84 min; b failed at 1e+02 min."
    assert with_clock_times(reason, "min") == reason.replace("11.84 min", "11:50").replace("1e+02 min", "1:40:00")


def test_the_clock_rounds_down():
    times = [-3, 0.99, 250.9, 3599.9, 4.1 * 60, 3850, 360_000]
    assert [clock(time) for time in times] == ["0:00", "0:00", "4:10", "59:59", "4:06", "1:04:10", "100:00:00"]


def lines_of(*alternatives):
    result = Advisory(10.0, "continue", None, "Continue.", 1e-4, alternatives=list(alternatives))
    return terminal.analysis(result, "min").splitlines()[3:]


def test_the_terminal_shows_until_where_it_is_known():
    late = AlternativeRisk("late", 0.5, False, {})
    assert lines_of(late) == ["Alternative  Unreliability  Acceptable", "late         5.000e-01      no"]
    home, land = AlternativeRisk("home", 0, True, {}, 14.175), AlternativeRisk("land", 0, True, {}, to_the_end=True)
    assert [line[40:] for line in lines_of(home, land, late)] == [
        "Until",
        "14.18 min (for another 4:10)",
        "the end",
        "-",
    ]


def test_a_large_set_does_not_widen_a_table():
    members = [f"cover(uav{number},uav{number + 50})" for number in range(12)]
    name = " + ".join(members)
    failure = NextFailure("uav1.camera", 1, False, "reconfigure", name, 1e-3)
    for lines in (lines_of(AlternativeRisk(name, 1e-3, True, {})), terminal.next_failures([failure]).splitlines()):
        assert max(map(len, lines)) <= 110
        assert [word for line in lines for word in line.split() if word.startswith("cover")] == members
