"""The ground station's node: ros2 launch pm_reliability ground_station.launch.py model:=FILE"""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

CONFIG = Path(get_package_share_directory("pm_reliability")) / "config"
ARGUMENTS = {
    "model": (str(CONFIG / "search_and_rescue.yaml"), "the model file"),
    "start": ("wait", "'now' starts the mission clock at once"),
    "flight": ("", "a name for this flight"),
    "journal": ("~/.ros/pm_reliability/ground_station.jsonl", "empty for none"),
}


def generate_launch_description() -> LaunchDescription:
    texts = {name: ParameterValue(LaunchConfiguration(name), value_type=str) for name in ARGUMENTS}
    others = {"use_sim_time": LaunchConfiguration("use_sim_time"), "page_port": LaunchConfiguration("page_port")}
    return LaunchDescription(
        [
            *(DeclareLaunchArgument(name, default_value=d, description=text) for name, (d, text) in ARGUMENTS.items()),
            DeclareLaunchArgument("page_port", default_value="8080", description="of the live page; -1 for none"),
            DeclareLaunchArgument("use_sim_time", default_value="false"),
            DeclareLaunchArgument("params_file", default_value=str(CONFIG / "ground_station.yaml")),
            Node(
                package="pm_reliability",
                executable="ground_station_node",
                parameters=[LaunchConfiguration("params_file"), texts, others],
                output="screen",
                respawn=True,
                respawn_delay=2.0,
            ),
        ]
    )
