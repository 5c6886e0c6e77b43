"""What the launch files of the vehicle and the ground station share."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from launch.action import Action
from launch.actions import EmitEvent, LogInfo
from launch.events import matches_action
from launch.events.process import ProcessExited, ShutdownProcess
from launch.launch_context import LaunchContext
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from .launch_values import journal_path, text_parameters

REFUSED = 2  # the exit status of a node that will not run with its model or parameters
RESPAWN_DELAY = 2.0  # seconds


def advising_node(
    context: LaunchContext, executable: str, text_arguments: Iterable[str], others: Mapping[str, object]
) -> Node:
    """A node that is respawned unless it refused its input. Launch arguments override `params_file`."""
    texts = {name: LaunchConfiguration(name).perform(context) for name in text_arguments}
    texts["journal"] = journal_path(texts["journal"])
    return Node(
        package="pm_reliability",
        executable=executable,
        parameters=[LaunchConfiguration("params_file"), text_parameters(texts), others],
        output="screen",
        respawn=True,
        respawn_delay=RESPAWN_DELAY,
        on_exit=_give_up_if_refused,
    )


def _give_up_if_refused(event: ProcessExited, _: LaunchContext) -> list[Action]:
    """Shutting down this one process during its delay calls off its respawn, and leaves all others running."""
    if event.returncode != REFUSED:
        return []
    return [
        LogInfo(msg=f"{event.process_name} refused its model or parameters, so it is not restarted"),
        EmitEvent(event=ShutdownProcess(process_matcher=matches_action(event.action))),
    ]
