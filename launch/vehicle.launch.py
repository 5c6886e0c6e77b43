"""One vehicle's node: ros2 launch pm_reliability vehicle.launch.py model:=FILE platform:=uav1 health:=FILE"""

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
    "platform": ("uav1", "which of the model's platforms this is"),
    "health": ("", "the health-rules file; empty to use the statuses named after components"),
    "start": ("wait", "'now' starts the mission clock at once"),
    "flight": ("", "a name for this flight"),
    "journal": (["~/.ros/pm_reliability/vehicle_", LaunchConfiguration("platform"), ".jsonl"], "'none' keeps none"),
    "status_text_topic": ("/mavros/statustext/send", "where this vehicle's MAVROS takes status texts"),
}


def nodes(context: LaunchContext) -> list[Node]:
    others = {"use_sim_time": LaunchConfiguration("use_sim_time"), "status_text": LaunchConfiguration("status_text")}
    return [advising_node(context, executable="vehicle_node", text_arguments=ARGUMENTS, others=others)]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *(DeclareLaunchArgument(name, default_value=d, description=text) for name, (d, text) in ARGUMENTS.items()),
            DeclareLaunchArgument("use_sim_time", default_value="false"),
            DeclareLaunchArgument("status_text", default_value="false", description="tell the pilot through MAVROS"),
            DeclareLaunchArgument("params_file", default_value=str(CONFIG / "vehicle.yaml")),
            OpaqueFunction(function=nodes),
        ]
    )
