"""The loop between a message and an advisory, with no ROS. `test_inhibits.py` has its timer and its clocks."""

import subprocess
import sys

from support.driven import Driven


def test_it_imports_no_ros():
    code = "import sys, pm_reliability.runtime.threads, pm_reliability.runtime.playback; print(*sys.modules)"
    imported = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "pm_reliability.runtime.runtime" in imported
    assert not [name for name in imported if name.startswith(("rclpy", "pm_reliability.ros", "pm_reliability.msg"))]


def test_it_advises_on_news_and_once_a_period():
    node = Driven().start()
    assert node.runtime.step() and not node.runtime.step()
    assert node.fly(1).runtime.step() and not node.runtime.step()
    assert node.tell("failed", "camera").runtime.step().advisory.advice == "reconfigure"


def test_a_continue_that_a_fault_has_overtaken_is_never_published():
    node = Driven().start()
    node.runtime.deadlines = lambda _: node.tell("failed", "camera") and {}
    assert node.runtime.step() is None and node.published == []
    assert node.runtime.step().advisory.advice == "reconfigure"


def test_advice_to_leave_the_plan_is_published_though_more_news_has_come():
    node = Driven().start().tell("failed", "camera")
    node.runtime.deadlines = lambda _: node.tell("failed", "battery") and {"return_home": 500.0}
    advisory = node.runtime.step().advisory
    assert advisory.advice == "reconfigure" and [one.until for one in advisory.alternatives] == [None, None]


def test_the_timer_repeats_advice_to_leave_the_plan():
    node = Driven().start().tell("failed", "camera")
    node.advisory()
    node.runtime.busy_since = node.clock.real()
    node.fly(2).runtime.stand_in()
    assert (node.published[-1].recommended, node.published[-1].inhibits) == ("return_home", ["still_working"])


def test_deadlines_that_cannot_be_worked_out_do_not_hold_up_the_advice():
    node, errors = Driven().start(), []
    node.log_error, node.runtime.deadlines = errors.append, lambda _: 1 / 0
    assert node.advice() == "continue" and "the deadlines could not be checked" in errors[0]
