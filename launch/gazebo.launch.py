"""The demo's mission in Gazebo Harmonic, through ros_gz: ros2 launch pm_reliability gazebo.launch.py"""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, IncludeLaunchDescription, OpaqueFunction, Shutdown
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from pm_reliability.ros.launch_values import text_parameters

SHARE = Path(get_package_share_directory("pm_reliability"))


def bridge(context: LaunchContext) -> list[Node]:
    texts = text_parameters({"config_file": context.launch_configurations["bridge"]})
    return [Node(package="ros_gz_bridge", executable="parameter_bridge", parameters=[texts])]


def generate_launch_description() -> LaunchDescription:
    fleet = PythonLaunchDescriptionSource(str(SHARE / "launch" / "simulated_fleet.launch.py"))
    return LaunchDescription(
        [
            DeclareLaunchArgument("world", default_value=str(SHARE / "worlds" / "search_and_rescue.sdf")),
            DeclareLaunchArgument("bridge", default_value=str(SHARE / "config" / "gazebo_bridge.yaml")),
            ExecuteProcess(cmd=["gz", "sim", "-r", LaunchConfiguration("world")], output="screen", on_exit=Shutdown()),
            OpaqueFunction(function=bridge),
            IncludeLaunchDescription(fleet, launch_arguments=[("simulator", "gazebo")]),
        ]
    )
