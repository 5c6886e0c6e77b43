"""Scripts, the charge that they play on, and the rotors that they stop."""

import json
import re
from xml.etree import ElementTree

import pytest
from support import CASES, CONFIG
from support.gazebo_fleet import WORLD
from support.gz_command import put_gz_on_path

from pm_reliability import InputError, load_model
from pm_reliability.formats.script_file import load_script
from pm_reliability.simulation.rotors import RotorError, stop_rotor
from pm_reliability.simulation.sortie import Sortie

MODEL = load_model(CONFIG / "search_and_rescue.yaml")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("faults: [{at: 1, subject: data_link, joint: a}]", "no rotor to stop"),
        ("faults: [{at: 1, subject: uav1.lift, remaining: 60}]", "a whole component of one platform"),
        ("faults: [{at: 1, subject: uav3.battery, remaining: 0}]", "remaining"),
        ("faults: [{at: 1, subject: uav3.battery, remaining: 60, joint: a}]", "cannot stand together"),
        ("heights: {uav4: 30}", "uav4"),
        ("heights: {uav1: {serch: 30}}", "search"),
        ("heights: {uav1: -3}", "-3|uav1"),
    ],
)
def test_a_bad_script_is_refused_with_its_line(write, text, cause):
    with pytest.raises(InputError, match=rf"script.yaml:2.*({cause})"):
        load_script(write("script.yaml", f"format: 1\n{text}"), MODEL)


@pytest.mark.parametrize(("old", "new"), [(CASES / "released", CONFIG), (CONFIG, CASES / "released")])
def test_released_and_present_files_go_together(run, old, new):
    model = old / "search_and_rescue.yaml"
    assert load_script(new / "search_and_rescue_script.yaml", load_model(model)).faults
    assert run("check", model, "--health", new / "search_and_rescue_health.yaml")[0] == 0


def test_only_flight_uses_the_charge():
    sortie = Sortie(MODEL, "uav3")
    assert sortie.drain(60) == [] and sortie.charge == {"battery": 45 * 60}
    sortie.move_on(60)
    assert sortie.drain(44 * 60) == [] and sortie.charge == {"battery": 60}
    assert sortie.drain(61) == ["battery"]
    assert sortie.drain(61) == []


def test_a_rotor_is_stopped_by_a_second_motor_on_its_joint(tmp_path, monkeypatch):
    calls = put_gz_on_path(tmp_path, monkeypatch)
    stop_rotor(str(WORLD), "uav2", "rotor_2_joint")
    _, added = calls()
    assert added["-s"] == "/world/search_and_rescue/entity/system/add"
    assert (added["--reqtype"], added["--reptype"]) == ("gz.msgs.EntityPlugin_V", "gz.msgs.Boolean")
    assert added["--req"].startswith("entity {id: 29} plugins {")
    plugin = {key: json.loads(text) for key, text in re.findall(r'(\w+): (".*?")[ }]', added["--req"])}
    assert plugin["name"] == "gz::sim::systems::MulticopterMotorModel"
    assert plugin["filename"] == "gz-sim-multicopter-motor-model-system"
    settings = [(setting.tag, setting.text) for setting in ElementTree.fromstring(f"<a>{plugin['innerxml']}</a>")]
    dead = [("maxRotVelocity", "0"), ("motorConstant", "0"), ("rotorDragCoefficient", "0")]
    assert {*dead, ("jointName", "rotor_2_joint"), ("robotNamespace", "uav2")} <= set(settings)
    assert len(dict(settings)) == len(settings)


@pytest.mark.parametrize(
    ("world", "model", "joint", "answer", "cause"),
    [
        ("", "uav2", "rotor_2_joint", "", "world is not set"),
        (CONFIG / "simulation.yaml", "uav2", "rotor_2_joint", "", "cannot be read"),
        (WORLD, "uav3", "rotor_5_joint", "", "no model uav3 with a MulticopterMotorModel on rotor_5_joint"),
        (WORLD, "uav3", "rotor_0_joint", "", "lists no model uav3"),
        (WORLD, "uav2", "rotor_2_joint", "Service call timed out", "timed out"),
    ],
)
def test_a_rotor_that_cannot_be_stopped_says_why(tmp_path, monkeypatch, world, model, joint, answer, cause):
    put_gz_on_path(tmp_path, monkeypatch, answer)
    with pytest.raises(RotorError, match=cause):
        stop_rotor(str(world), model, joint)
