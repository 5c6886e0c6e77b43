"""`ros2 run` and `ros2 launch` with real nodes. `colcon test` runs these, so they need only what package.xml names."""

import contextlib
import json
import os
import re
import shutil
import signal
import site
import subprocess
import time

import pytest
from support import SURVEY
from support.listener import first_advisory

pytestmark = pytest.mark.skipif(not shutil.which("ros2"), reason="the wheels of ROS have no ros2 command and no launch")

BOTH = pytest.mark.parametrize(
    "words", [["vehicle.launch.py"], ["ground_station.launch.py", "page_port:=-1"]], ids=["vehicle", "ground_station"]
)
LONGER_THAN_THE_RESPAWN_DELAY = 3
FLEET = """
from ament_index_python.packages import get_package_share_path
from launch import LaunchDescription
from launch.actions import GroupAction, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import PushRosNamespace

def vehicle(platform):
    source = PythonLaunchDescriptionSource(str(get_package_share_path("pm_reliability") / "launch/vehicle.launch.py"))
    include = IncludeLaunchDescription(source, launch_arguments=[("platform", platform)])
    return GroupAction([PushRosNamespace(platform), include])

def generate_launch_description():
    return LaunchDescription([vehicle("uav1"), vehicle("unknown")])
"""


class Launch:
    """One `ros2 launch`, whose home and working folder are the test's own."""

    def __init__(self, words, folder, domain):
        self.folder, self._log = folder, folder / "launch.log"
        environment = {
            **os.environ,
            "HOME": str(folder),
            "PYTHONUSERBASE": site.getuserbase(),  # where pip may have put OxiDD
            "PYTHONUNBUFFERED": "1",
            "ROS_DOMAIN_ID": str(domain),
        }
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                ["ros2", "launch", "--noninteractive", *map(str, words)],
                cwd=folder,
                env=environment,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    @property
    def output(self):
        return self._log.read_text()

    def started(self):
        return [int(pid) for pid in re.findall(r"process started with pid \[(\d+)\]", self.output)]

    def journals(self):
        return [path for path in self.folder.glob(".ros/pm_reliability/*.jsonl") if "\n" in path.read_text()]

    def until(self, condition):
        deadline = time.monotonic() + 60
        while not (result := condition()):
            assert time.monotonic() < deadline, self.output
            time.sleep(0.05)
        return result

    def interrupt(self):
        self.process.send_signal(signal.SIGINT)
        return self.process.wait(30)


@pytest.fixture
def ros2_launch(tmp_path, domain):
    launches = []

    def start(*words):
        launches.append(Launch(words, tmp_path, domain))
        return launches[-1]

    yield start
    for launch in launches:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(launch.process.pid, signal.SIGKILL)
        launch.process.wait()
        assert "Traceback" not in launch.output, launch.output


def test_ros2_run_finds_the_command():
    done = subprocess.run(["ros2", "run", "pm_reliability", "pm-reliability", "analyze", SURVEY], capture_output=True)
    assert done.stdout.startswith(b"CONTINUE"), done.stderr


@BOTH
def test_names_arrive_unchanged_and_override_the_parameter_file(ros2_launch, write, words):
    write("1e3", SURVEY.read_text().replace("uav1", "'007'"))
    write("mine.yaml", "/**: {ros__parameters: {flight: other, hysteresis: 0.25}}")
    arguments = ["model:=1e3", "platform:=007", "flight:=0815", "params_file:=mine.yaml"]
    launch = ros2_launch("pm_reliability", *words, *arguments)
    (journal,) = launch.until(launch.journals)
    header = json.loads(journal.read_text().splitlines()[0])
    assert (header["flight"], header["hysteresis"]) == ("0815", 0.25)
    assert launch.interrupt() == 0


@BOTH
def test_journal_none_keeps_none(ros2_launch, tmp_path, domain, words):
    launch = ros2_launch("pm_reliability", *words, f"model:={SURVEY}", "journal:=none")
    topic = "/uav1/reliability/advisory" if "vehicle.launch.py" in words else "/reliability/advisory"
    assert first_advisory(domain, topic).reason
    assert launch.interrupt() == 0
    assert launch.journals() == [] and not (tmp_path / "none").exists()


@BOTH
def test_a_node_that_refused_its_model_is_not_respawned(ros2_launch, write, words):
    launch = ros2_launch("pm_reliability", *words, f"model:={write('bad.yaml', 'format: 1')}")
    launch.until(lambda: launch.process.poll() is not None)
    assert len(launch.started()) == 1 and "is not restarted" in launch.output


@BOTH
def test_a_killed_node_is_respawned_but_not_during_shutdown(ros2_launch, words):
    launch = ros2_launch("pm_reliability", *words, f"model:={SURVEY}")
    launch.until(launch.journals)
    os.kill(launch.started()[0], signal.SIGKILL)
    launch.until(lambda: len(launch.started()) == 2)
    os.kill(launch.started()[1], signal.SIGKILL)
    launch.until(lambda: launch.output.count("process has died") == 2)
    assert launch.interrupt() == 0
    assert len(launch.started()) == 2


def test_a_refusal_leaves_the_rest_of_a_larger_launch_running(ros2_launch, write):
    launch = ros2_launch(write("fleet.launch.py", FLEET), f"model:={SURVEY}")
    launch.until(lambda: "is not restarted" in launch.output and launch.journals())
    time.sleep(LONGER_THAN_THE_RESPAWN_DELAY)
    assert launch.process.poll() is None
    assert len(launch.started()) == 2 and launch.output.count("process has died") == 1
    assert launch.interrupt() == 0
