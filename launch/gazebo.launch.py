"""The demo's mission in Gazebo Harmonic, through ros_gz: ros2 launch pm_reliability gazebo.launch.py"""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    IncludeLaunchDescription,
    LogInfo,
    OpaqueFunction,
    Shutdown,
)
from launch.conditions import evaluate_condition_expression
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from pm_reliability.ros.launch_values import text_parameters

SHARE = Path(get_package_share_directory("pm_reliability"))
ARGUMENTS = [
    ("world", SHARE / "worlds" / "search_and_rescue.sdf", "the world's file, whose real_time_factor sets the speed"),
    ("bridge", SHARE / "config" / "gazebo_bridge.yaml", "the topics for ros_gz_bridge"),
    ("gui", "true", "false runs Gazebo's server alone"),
    ("model", SHARE / "config" / "search_and_rescue.yaml", "the model file"),
    ("health", SHARE / "config" / "search_and_rescue_health.yaml", "the health-rules file"),
    ("script", SHARE / "config" / "search_and_rescue_script.yaml", "the faults to inject, and the heights"),
    ("page_port", "8080", "of the live page; -1 for none"),
]


def actions(context: LaunchContext) -> list[Action]:
    """The fleet is included here, so that its `speed` is not listed among this file's arguments."""
    given = context.launch_configurations
    server_only = [] if evaluate_condition_expression(context, [LaunchConfiguration("gui")]) else ["-s"]
    bridged = text_parameters({"config_file": given["bridge"]})
    fleet = PythonLaunchDescriptionSource(str(SHARE / "launch" / "simulated_fleet.launch.py"))
    notes = [LogInfo(msg="speed is ignored: the world's real_time_factor sets it")] if "speed" in given else []
    return [
        *notes,
        ExecuteProcess(cmd=["gz", "sim", "-r", *server_only, given["world"]], output="screen", on_exit=Shutdown()),
        Node(package="ros_gz_bridge", executable="parameter_bridge", parameters=[bridged]),
        IncludeLaunchDescription(fleet, launch_arguments=[("simulator", "gazebo")]),
    ]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        DeclareLaunchArgument(name, default_value=str(default), description=text) for name, default, text in ARGUMENTS
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=actions)])
