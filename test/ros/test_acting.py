"""The mission manager of docs/acting.md, as it is printed there."""

import re
import signal
import subprocess
import sys

import pytest
from support import ROOT, SURVEY
from support.rig import CONTINUE, ERROR, eventually, status

PILOT, MISSION = "fly as the pilot says", "fly the mission"


@pytest.fixture
def orders(rig, write):
    """Starts the manager. Returns what gives its orders so far."""
    (text,) = re.findall(r'(?ms)^```python title="manager.py"\n(.*?)^```', (ROOT / "docs" / "acting.md").read_text())
    log, errors = rig.folder / "orders.txt", rig.folder / "errors.txt"
    with log.open("w") as out, errors.open("w") as err:
        manager = subprocess.Popen(
            [sys.executable, write("manager.py", text)], env=rig.environment, stdout=out, stderr=err
        )
    yield lambda: log.read_text().splitlines()
    has_ended = manager.poll() is not None
    manager.kill()
    manager.wait()
    assert not has_ended, errors.read_text()


def wait_for(orders, order):
    eventually(lambda: orders()[-1:] == [order], orders)


def test_a_killed_node_and_then_a_fault(rig, orders):
    rig.statuses = [status("gps")]
    parameters = {"start": "now", "journal": rig.folder / "journal.jsonl"}
    node = rig.vehicle(SURVEY, **parameters)
    wait_for(orders, MISSION)
    node.send_signal(signal.SIGKILL)
    wait_for(orders, PILOT)
    assert rig.advisories()[-1].advice == CONTINUE  # nothing took it back: it expired

    rig.vehicle(SURVEY, **parameters)
    wait_for(orders, MISSION)
    rig.statuses = [status("gps"), status("camera", ERROR)]
    wait_for(orders, "fly return_home")
    rig.advisory(CONTINUE, lambda one: one.platforms[0].alternative == "return_home")
    assert orders()[-1] == "fly return_home"  # this CONTINUE is not for the mission


def test_a_switch_from_the_ground_is_flown_and_outlasts_the_node(rig, orders):
    rig.statuses = [status("gps")]
    rig.start("ground_station_node", model=SURVEY, period=0.2)
    node = rig.vehicle(SURVEY, start="now")
    wait_for(orders, MISSION)
    rig.advisory(CONTINUE, lambda one: one.started, platform="")
    assert rig.call("commit", to="", alternative="land_now").success
    wait_for(orders, "fly land_now")
    node.terminate()  # its last advisory is UNKNOWN, and names no plan
    assert node.wait(60) == 0
    assert not rig.advisories()[-1].platforms
    assert orders()[-1] == "fly land_now"
