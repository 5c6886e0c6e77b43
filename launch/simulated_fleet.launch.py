"""A ground station, a node for each platform, and a simulator: ros2 launch pm_reliability simulated_fleet.launch.py"""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from pm_reliability import load_model
from pm_reliability.ros.launch_values import text_parameters

CONFIG = Path(get_package_share_directory("pm_reliability")) / "config"
ARGUMENTS = {
    "model": (str(CONFIG / "search_and_rescue.yaml"), "the model file"),
    "health": (str(CONFIG / "search_and_rescue_health.yaml"), "the health-rules file"),
    "script": (str(CONFIG / "search_and_rescue_script.yaml"), "the faults to inject"),
    "speed": ("60", "simulated seconds per real second"),
    "page_port": ("8080", "of the live page; -1 for none"),
    "simulator": ("builtin", "'gazebo' starts the Gazebo pilot instead; gazebo.launch.py does that"),
}


def nodes(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    common = [str(CONFIG / "simulation.yaml"), text_parameters({"model": given["model"]})]
    scripted = text_parameters({"model": given["model"], "script": given["script"]})
    world = text_parameters({"world": given.get("world", "")})  # gazebo.launch.py has that argument
    ending = {"package": "pm_reliability", "output": "screen", "on_exit": Shutdown()}
    return [
        Node(executable="ground_station_node", parameters=[*common, {"page_port": int(given["page_port"])}], **ending),
        *(
            Node(
                package="pm_reliability",
                executable="vehicle_node",
                name=f"vehicle_{number}",
                parameters=[*common, text_parameters({"platform": platform, "health": given["health"]})],
            )
            for number, platform in enumerate(load_model(given["model"]).platforms, 1)
        ),
        Node(executable="gazebo_pilot_node", parameters=[scripted, world, {"use_sim_time": True}], **ending)
        if given["simulator"] == "gazebo"
        else Node(executable="simulator_node", parameters=[scripted, {"speed": float(given["speed"])}], **ending),
    ]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        DeclareLaunchArgument(name, default_value=d, description=text) for name, (d, text) in ARGUMENTS.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=nodes)])
