"""What the reason says of a charge that is short, and of work that a switch would drop."""

import pytest
from support import CASES

from pm_reliability import Analyzer, load_model


def reason(model, at, *observations):
    return Analyzer(load_model(CASES / model)).analyze(at, observations, summary=True).reason


def test_it_names_a_short_charge_only_where_that_is_the_cause():
    low = {"at": 200, "component": "uav1.charge", "remaining": "15 min"}
    assert "uav1 has about 15 min of charge left, and needs 19 min" in reason("corridor.yaml", 200, low)
    full = {"at": 500, "component": "uav1.charge", "remaining": "25 min"}
    assert "charge" not in reason("corridor.yaml", 500, full, {"at": 500, "failed": "uav1.gps"})


@pytest.mark.parametrize(("at", "is_dropped"), [(400, True), (1100, False)])
def test_it_says_when_work_that_was_taken_over_would_be_dropped(at, is_dropped):
    """c has its own search until 1020 s, and then a's."""
    earlier = [{"at": 300, "failed": "a.camera"}, {"at": 310, "switch": "cover(a,c)"}]
    said = reason("patrol.yaml", at, *earlier, {"at": at, "failed": "c.camera"})
    assert "Switch to cover(c,b)" in said
    assert ("c drops the search that it took over from a." in said) == is_dropped
