"""A clock that is set while a log is recorded."""

import json

import numpy as np
import pytest
from support import CONFIG
from support.logs import EPOCH, is_damaged, read_all, standard_types, write_bag, write_flight

from pm_reliability.formats.logs.recorded.clock_steps import joined

STEADY = list(range(100))
STEPS = {"set from 1970": (100 - EPOCH, 0), "reset to 1970": (0, -EPOCH - 25), "set back": (0, -20)}


def stepped(second, offsets):
    return second + offsets[second >= 30]


@pytest.mark.parametrize("kind", ["mcap", "sqlite3"])
@pytest.mark.parametrize("step", STEPS)
def test_the_parts_are_joined_with_a_warning(tmp_path, kind, step):
    recording = read_all(write_flight(tmp_path, kind, [stepped(second, STEPS[step]) for second in range(40)]))
    assert [sample.time - recording.begins for sample in recording.messages[::2]] == list(range(40))
    assert "its clock was set" in recording.warnings[0] and not is_damaged(recording)


@pytest.mark.parametrize("step", STEPS)
def test_header_stamps_that_step_too_make_nothing_stale(run, tmp_path, step):
    rows = []
    for second in range(40):
        at = stepped(second, STEPS[step])
        status = {"name": "gyro", "hardware_id": "uav1", "level": 2 if second == 35 else 0}
        fields = {"header": {"stamp": {"sec": EPOCH + at, "nanosec": 0}}, "status": [status]}
        rows.append((at, {"/diagnostics": standard_types().make("diagnostic_msgs/msg/DiagnosticArray", **fields)}))
    _, output, _ = run("replay", CONFIG / "mavros_model.yaml", write_bag(tmp_path / "bag", rows), "--json")
    advised = [json.loads(line) for line in output.splitlines()]
    assert {row["advice"] for row in advised if 0 < row["at"] < 35} == {"continue"}
    assert {row["advice"] for row in advised if row["at"] >= 35} == {"no_safe_option"}


@pytest.mark.parametrize(
    ("offsets", "streams"),
    [
        ([*STEADY[:50], -1e9, *STEADY[50:]], [0] * 101),
        ([*STEADY, 1e9], [0] * 101),
        ([*STEADY[:50], *range(5000, 5030), *STEADY[50:]], [0] * 130),
        ([*STEADY, *range(700, 800)], [0] * 200),
        ([*STEADY, *STEADY], [0] * 100 + [1] * 100),
    ],
    ids=["a wild stamp", "one at the end", "a burst of them", "a real gap", "a merged bag"],
)
def test_what_is_no_step(offsets, streams):
    assert joined(EPOCH + np.array(offsets, dtype=float), np.array(streams)).steps == []
