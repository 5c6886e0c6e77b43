"""Stop a rotor in a running Gazebo. ros_gz_bridge does not carry the service for that, so `gz service` calls it."""

from __future__ import annotations

import json
import re
import subprocess
from xml.etree import ElementTree

_MOTOR = "MulticopterMotorModel"
_DEAD = ("maxRotVelocity", "motorConstant", "rotorDragCoefficient")  # each is set to 0
_TIMEOUT = 5  # seconds


class RotorError(Exception):
    pass


def stop_rotor(world_file: str, model: str, joint: str) -> None:
    """Add a second motor to the joint, which holds it still. It waits for Gazebo, so give it a thread."""
    world, motor = _motor(world_file, model, joint)
    for name in _DEAD:
        for setting in motor.findall(name):
            motor.remove(setting)
        ElementTree.SubElement(motor, name).text = "0"
    plugin = {
        "name": motor.get("name"),
        "filename": motor.get("filename"),
        "innerxml": "".join(ElementTree.tostring(setting, encoding="unicode").strip() for setting in motor),
    }
    fields = " ".join(f"{key}: {json.dumps(value, ensure_ascii=False)}" for key, value in plugin.items())
    request = f"entity {{id: {_entity(world, model)}}} plugins {{{fields}}}"
    answer = _call(f"/world/{world}/entity/system/add", "EntityPlugin_V", "Boolean", request)
    if "data: true" not in answer:
        raise RotorError(f"Gazebo did not add the motor: {answer.strip() or 'it refused'}")


def _motor(world_file: str, model: str, joint: str) -> tuple[str, ElementTree.Element]:
    """The world's name, and the plugin that drives the joint."""
    if not world_file:
        raise RotorError("the parameter world is not set")
    try:
        root = ElementTree.parse(world_file).getroot()
    except (OSError, ElementTree.ParseError) as error:
        raise RotorError(f"{world_file} cannot be read: {error}") from None
    for world in root.iter("world"):
        crafts = (craft for craft in world.findall("model") if craft.get("name") == model)
        for plugin in (plugin for craft in crafts for plugin in craft.findall("plugin")):
            if plugin.get("name", "").endswith(_MOTOR) and plugin.findtext("jointName", "").strip() == joint:
                return world.get("name", ""), plugin
    raise RotorError(f"{world_file} has no model {model} with a {_MOTOR} on {joint}")


def _entity(world: str, model: str) -> int:
    """The service looks only at the number of an entity, not at its name."""
    scene = _call(f"/world/{world}/scene/info", "Empty", "Scene", "unused: true")
    for block in re.findall(r"(?ms)^model \{$(.*?)^\}$", scene):
        number = re.search(r"(?m)^  id: (\d+)$", block)
        if number and f'\n  name: "{model}"\n' in block:
            return int(number[1])
    raise RotorError(f"Gazebo lists no model {model}: {scene.strip()[:100] or 'its scene is empty'}")


def _call(service: str, request_type: str, response_type: str, request: str) -> str:
    """All that it prints. `gz service` exits with 0 even if the call fails."""
    words = ["gz", "service", "-s", service, "--timeout", str(_TIMEOUT * 1000), "--req", request]
    words += ["--reqtype", f"gz.msgs.{request_type}", "--reptype", f"gz.msgs.{response_type}"]
    try:
        done = subprocess.run(words, capture_output=True, text=True, errors="replace", timeout=3 * _TIMEOUT)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise RotorError(f"gz service cannot be run: {error}") from None
    return done.stdout + done.stderr
