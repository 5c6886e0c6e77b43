"""`launch` is not among the wheels, so the launch files are held against the real executables and parameters."""

import ast
import re
import shutil

import pytest
import yaml
from ament_index_python.packages import get_package_share_path
from rcl_interfaces.srv import ListParameters
from support import ROOT, SURVEY
from support.rig import eventually

# Launch arguments that are not parameters, and keys of Node's own arguments.
NOT_PARAMETERS = {"simulator", "package", "output", "on_exit", "config_file"}


def test_launch_and_parameter_files_name_only_what_exists(rig):
    executables = ["vehicle_node", "ground_station_node", "simulator_node", "gazebo_pilot_node"]
    for executable in executables:
        rig.start(executable, model=SURVEY)
    declared = {}
    for executable in executables:
        client = rig.node.create_client(ListParameters, f"/{executable}/list_parameters")
        eventually(client.service_is_ready)
        answer = client.call_async(ListParameters.Request())
        eventually(answer.done)
        declared[executable] = set(answer.result().result.names)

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


@pytest.mark.parametrize("executable", ["pm-reliability", "vehicle_node"])
def test_the_workspace_has_the_executables(executable):
    prefix = get_package_share_path("pm_reliability").parents[1]
    assert shutil.which(executable).startswith(str(prefix))
