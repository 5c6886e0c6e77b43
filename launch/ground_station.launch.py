"""The ground station's node: ros2 launch pm_reliability ground_station.launch.py model:=FILE"""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from pm_reliability.ros.launch_actions import advising_node

CONFIG = Path(get_package_share_directory("pm_reliability")) / "config"
ARGUMENTS = {
    "model": (str(CONFIG / "search_and_rescue.yaml"), "the model file"),
    "start": ("wait", "'now' starts the mission clock at once"),
    "flight": ("", "a name for this flight"),
    "journal": ("~/.ros/pm_reliability/ground_station.jsonl", "'none' keeps none"),
}


def nodes(context: LaunchContext) -> list[Node]:
    others = {"use_sim_time": LaunchConfiguration("use_sim_time"), "page_port": LaunchConfiguration("page_port")}
    return [advising_node(context, executable="ground_station_node", text_arguments=ARGUMENTS, others=others)]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *(DeclareLaunchArgument(name, default_value=d, description=text) for name, (d, text) in ARGUMENTS.items()),
            DeclareLaunchArgument("page_port", default_value="8080", description="of the live page; -1 for none"),
            DeclareLaunchArgument("use_sim_time", default_value="false"),
            DeclareLaunchArgument("params_file", default_value=str(CONFIG / "ground_station.yaml")),
            OpaqueFunction(function=nodes),
        ]
    )
