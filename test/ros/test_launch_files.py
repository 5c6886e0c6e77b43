"""What can be tested of the launch files without `launch`, which the wheels lack. test_ros2_command.py runs them."""

import ast
import re
import shutil
import subprocess

import pytest
import rclpy
import yaml
from ament_index_python.packages import get_package_share_path
from rcl_interfaces.srv import GetParameters, ListParameters
from support import ROOT, SURVEY
from support.rig import eventually

from pm_reliability.ros.launch_values import journal_path, text_parameters

# Launch arguments that are not parameters, and keys of Node's own arguments.
NOT_PARAMETERS = {"simulator", "package", "output", "on_exit", "config_file"}


def ask(rig, kind, service, **fields):
    client = rig.node.create_client(kind, service)
    eventually(client.service_is_ready)
    answer = client.call_async(kind.Request(**fields))
    eventually(answer.done)
    return answer.result()


def test_launch_and_parameter_files_name_only_what_exists(rig):
    executables = ["vehicle_node", "ground_station_node", "simulator_node", "gazebo_pilot_node"]
    for executable in executables:
        rig.start(executable, model=SURVEY)
    declared = {}
    for executable in executables:
        declared[executable] = set(ask(rig, ListParameters, f"/{executable}/list_parameters").result.names)

    share = get_package_share_path("pm_reliability")
    files = sorted((share / "launch").glob("*.launch.py"))
    assert [file.name for file in files] == sorted(file.name for file in (ROOT / "launch").glob("*.py")) and len(
        files
    ) == 4
    for file in files:
        text = file.read_text()
        started = set(re.findall(r'executable="(\w+)"', text)) - {"parameter_bridge"}
        assert all(shutil.which(executable) for executable in started)
        keys = {key.value for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Dict) for key in node.keys}
        known = {name for executable in started for name in declared[executable]}
        assert keys - NOT_PARAMETERS <= known, file
        for name in re.findall(r'"([\w.]+\.(?:yaml|sdf|launch\.py))"', text):
            assert list(share.glob(f"*/{name}")), name
    for name, executable in [
        ("vehicle", "vehicle_node"),
        ("ground_station", "ground_station_node"),
        ("simulation", "ground_station_node"),
    ]:
        assert (
            set(yaml.safe_load((share / "config" / f"{name}.yaml").read_text())["/**"]["ros__parameters"])
            <= declared[executable]
        )


def test_rcl_reads_every_text_unchanged(domain):
    texts = ["0815", "1e3", "true", "y", "2026-12-20", "1_000", "0x1F", "nan", "~", "", " a: [b] #c ", "'\"\\", "é🚁"]
    texts.append("/a long path" * 20)
    given = {f"text_{index}": text for index, text in enumerate(texts)}
    context = rclpy.Context()
    rclpy.init(args=["--ros-args", "--params-file", str(text_parameters(given))], context=context, domain_id=domain)
    try:
        node = rclpy.create_node("reader", context=context, automatically_declare_parameters_from_overrides=True)
        assert {name: node.get_parameter(name).value for name in given} == given
        node.destroy_node()
    finally:
        rclpy.shutdown(context=context)


def test_a_node_gets_its_flight_and_paths_unchanged(rig, write):
    write("1e3", SURVEY.read_text())
    given = {"model": "1e3", "platform": "uav1", "flight": "0815", "journal": "007"}
    words = ["vehicle_node", "--ros-args", "--params-file", text_parameters(given)]
    node = subprocess.Popen(words, cwd=rig.folder, env=rig.environment)
    try:
        values = ask(rig, GetParameters, "/vehicle_node/get_parameters", names=list(given)).values
        assert [value.string_value for value in values] == list(given.values())
    finally:
        node.kill()
        node.wait()


@pytest.mark.parametrize(("argument", "path"), [("none", ""), ("None", ""), ("", ""), ("./none", "./none")])
def test_none_is_no_journal(argument, path):
    assert journal_path(argument) == path


@pytest.mark.parametrize("executable", ["pm-reliability", "vehicle_node"])
def test_the_workspace_has_the_executables(executable):
    prefix = get_package_share_path("pm_reliability").parents[1]
    assert shutil.which(executable).startswith(str(prefix))
