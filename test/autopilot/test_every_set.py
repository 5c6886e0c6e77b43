"""What holds for all the shipped rules."""

import pytest
from support import CONFIG

from pm_reliability import load_model
from pm_reliability.formats.rules_file import load_rules


@pytest.mark.parametrize("autopilot", ["px4", "mavros", "ardupilot"])
def test_no_rule_that_latches_has_a_grace_in_which_to_forget_a_fault(autopilot):
    model = load_model(CONFIG / f"{autopilot}_model.yaml")
    rules = load_rules(CONFIG / f"{autopilot}_health.yaml", model).platforms["uav1"].rules
    assert [rule.name for rule in rules if rule.subject and rule.latch and rule.grace] == []
