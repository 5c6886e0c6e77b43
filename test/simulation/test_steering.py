"""The pilot's steering, on a rigid body with the shipped world's masses and gains."""

import math

import pytest
from support.gazebo_fleet import WORLD
from support.multicopter import Multicopter

from pm_reliability.simulation.steering import FlightPath, eased, in_body_frame

UP = 50.0


def hovering(name):
    body = Multicopter(WORLD, name, yaw=1.0)
    body.position, body.command = [0.0, 0.0, UP], (0.0, 0.0, 0.0)
    body.fly(1.0)
    return body


def fly(body, waypoints, duration, late=0):
    """Returns the time that it took, and its heights. Commands come `late` tenths of a second late."""
    course, climb = FlightPath(tuple(body.position), waypoints, 0.0, duration), 0.0
    commands, heights = [body.command] * late, []
    while course.left and len(heights) < 20 * duration:
        velocity = eased(course.velocity(tuple(body.position), len(heights) / 10), climb, 0.1)
        commands.append(in_body_frame(velocity, body.attitude))
        body.command, climb = commands.pop(0), velocity[2]
        body.fly(0.1)
        heights.append(body.position[2])
    return len(heights) / 10, heights


@pytest.mark.parametrize(("name", "speed"), [("uav1", 11), ("uav3", 5)])
def test_a_transit_keeps_its_height_and_its_time_against_drag(name, speed):
    body = hovering(name)
    took, heights = fly(body, [(0.6 * 40 * speed, 0.8 * 40 * speed, UP)], 40)
    assert body.most_tilt > 5
    assert took == pytest.approx(40, abs=2)
    assert heights == pytest.approx([UP] * len(heights), abs=1)


def test_a_hexacopter_comes_home_and_lands_on_five_rotors():
    body = hovering("uav2")
    body.stop_rotor("rotor_2_joint")
    took, heights = fly(body, [(100, 0, UP)], 20)
    assert took < 23 and min(heights) > UP - 2
    took, _ = fly(body, [(100, 0, 0)], 30)
    assert took < 31 and body.is_on_the_ground and body.hardest_landing < 1
    assert math.dist(body.position, (100, 0, 0)) < 1


def test_with_soft_gains_it_falls_as_it_does_in_gazebo():
    body = hovering("uav2")
    body.gains = dict(zip(body.gains, [(6, 6, 8), (2, 2, 2), (6, 6, 0.5), (1.2, 1.2, 0.5)], strict=True))
    body.stop_rotor("rotor_2_joint")
    fly(body, [(20, 0, UP)], 5)
    assert body.hardest_landing > 10


def test_a_quick_descent_stays_steady_when_commands_are_late():
    body = hovering("uav1")
    fly(body, [(20, 5, UP)], 6, late=1)
    took, _ = fly(body, [(20, 5, 0)], 22, late=1)
    assert took < 24 and body.is_on_the_ground and body.hardest_landing < 1


def test_a_command_is_turned_by_the_whole_attitude():
    nose_down = 0, math.sin(math.radians(15)), 0, math.cos(math.radians(15))  # by 30 degrees
    assert in_body_frame((10, 0, 0), nose_down) == pytest.approx((10 * math.sqrt(3) / 2, 0, 5))
