"""A stand-in for one multicopter of a Gazebo world: a rigid body with rotors, drag and a velocity controller.

Masses, rotors and gains come from the world's file. The controller is that of Lee, Leok and McClamroch, "Control of
complex maneuvers for a quadrotor UAV using geometric methods on SE(3)", without the gyroscopic terms, as in Gazebo.
The ground only catches it: nothing slides or tips over.
"""

import math
from xml.etree import ElementTree

import numpy as np
from scipy.spatial.transform import Rotation

GRAVITY = 9.8
DRAG, ROLLING, SPIN_UP, SPIN_DOWN = 1e-4, 1e-6, 1 / 80, 1 / 40  # the defaults of Gazebo's motors
STANDS_AT = 0.1  # metres


def numbers(element, path):
    return [float(word) for word in element.findtext(path).split()]


def dot(a, b):
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a, b):
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def unit(a):
    length = math.hypot(*a)
    return a[0] / length, a[1] / length, a[2] / length


def mix(axes, a):
    """The sum of the axes, weighted by `a`."""
    x, y, z = axes
    return (
        a[0] * x[0] + a[1] * y[0] + a[2] * z[0],
        a[0] * x[1] + a[1] * y[1] + a[2] * z[1],
        a[0] * x[2] + a[1] * y[2] + a[2] * z[2],
    )


class Rotor:
    def __init__(self, craft, motor):
        link = craft.find(f"link[@name='{motor.findtext('linkName')}']")
        self.joint, self.place = motor.findtext("jointName"), numbers(link, "pose")[:3]
        (self.mass,), (self.lift,) = numbers(link, "inertial/mass"), numbers(motor, "motorConstant")
        (self.fastest,), (moment,) = numbers(motor, "maxRotVelocity"), numbers(motor, "momentConstant")
        self.twist = -moment if motor.findtext("turningDirection") == "ccw" else moment
        self.speed = 0.0


class Multicopter:
    def __init__(self, world, name, yaw=0.0):
        root = ElementTree.parse(world)
        craft = root.find(f".//model[@name='{name}']")
        (self._step,) = numbers(root, ".//max_step_size")
        self._rotors = [Rotor(craft, motor) for motor in craft.findall("plugin[jointName]")]
        self.mass = numbers(craft, "link/inertial/mass")[0] + sum(rotor.mass for rotor in self._rotors)
        self._inertia = [numbers(craft, f"link/inertial/inertia/i{axis * 2}")[0] for axis in "xyz"]
        for axis in range(3):
            self._inertia[axis] += sum(r.mass * (dot(r.place, r.place) - r.place[axis] ** 2) for r in self._rotors)
        gains = ("velocityGain", "maximumLinearAcceleration", "attitudeGain", "angularRateGain")
        self.gains = {gain: numbers(craft, f"plugin/{gain}") for gain in gains}
        effects = [[r.lift * part for part in (r.place[1], -r.place[0], r.twist, 1.0)] for r in self._rotors]
        self._mixer = np.linalg.pinv(np.transpose(effects)).tolist()

        self.position = numbers(craft, "pose")[:3]
        self.velocity, self._spin = [0.0] * 3, [0.0] * 3  # the first in the world's frame, the second in its own
        self._axes = (math.cos(yaw), math.sin(yaw), 0.0), (-math.sin(yaw), math.cos(yaw), 0.0), (0.0, 0.0, 1.0)
        self.command = None  # a velocity in its own frame
        self.hardest_landing = self.most_tilt = 0.0  # metres a second; degrees

    @property
    def attitude(self):
        return tuple(Rotation.from_matrix(np.transpose(self._axes)).as_quat().tolist())

    @property
    def is_on_the_ground(self):
        return self.position[2] <= STANDS_AT + 1e-3

    def stop_rotor(self, joint):
        (rotor,) = (rotor for rotor in self._rotors if rotor.joint == joint)
        rotor.fastest = rotor.speed = 0.0

    def fly(self, seconds):
        for _ in range(round(seconds / self._step)):
            self._move()
            if self.command is not None:
                self._drive(*self._wanted())
        self.most_tilt = max(self.most_tilt, math.degrees(math.acos(max(min(self._axes[2][2], 1.0), -1.0))))

    def _wanted(self):
        """The torques and the thrust."""
        forward, left, up = self._axes
        gain, most, stiffness, damping = self.gains.values()
        goal = mix(self._axes, self.command)
        push = [max(min(gain[n] * (goal[n] - self.velocity[n]) / self.mass, most[n]), -most[n]) for n in range(3)]
        push[2] += GRAVITY
        new_up = unit(push)
        new_left = unit(cross(new_up, forward))
        new_forward = cross(new_left, new_up)
        errors = (
            dot(new_up, left) - dot(up, new_left),
            dot(new_forward, up) - dot(forward, new_up),
            dot(new_left, forward) - dot(left, new_forward),
        )
        torques = (-stiffness[n] * errors[n] / 2 - damping[n] * self._spin[n] for n in range(3))
        return *torques, self.mass * dot(push, up)

    def _drive(self, roll, pitch, yaw, thrust):
        for rotor, row in zip(self._rotors, self._mixer, strict=True):
            square = row[0] * roll + row[1] * pitch + row[2] * yaw + row[3] * thrust
            goal = min(math.sqrt(square), rotor.fastest) if square > 0 else 0.0
            lag = SPIN_UP if goal > rotor.speed else SPIN_DOWN
            rotor.speed = goal + (rotor.speed - goal) * math.exp(-self._step / lag)

    def _loads(self):
        """The force and the torque of the rotors, in its own frame."""
        ahead, aside = dot(self.velocity, self._axes[0]), dot(self.velocity, self._axes[1])
        p, q, r = self._spin
        fx = fy = fz = roll = pitch = yaw = 0.0
        for rotor in self._rotors:
            (x, y, z), speed = rotor.place, rotor.speed
            air_x, air_y = -speed * (ahead + q * z - r * y), -speed * (aside + r * x - p * z)
            drag_x, drag_y, lift = DRAG * air_x, DRAG * air_y, rotor.lift * speed * speed
            fx, fy, fz = fx + drag_x, fy + drag_y, fz + lift
            roll += y * lift - z * drag_y + ROLLING * air_x
            pitch += z * drag_x - x * lift + ROLLING * air_y
            yaw += x * drag_y - y * drag_x + rotor.twist * lift
        return (fx, fy, fz), (roll, pitch, yaw)

    def _move(self):
        step, spin, inertia = self._step, self._spin, self._inertia
        force, torque = self._loads()
        force = mix(self._axes, force)
        gyroscopic = cross(spin, (inertia[0] * spin[0], inertia[1] * spin[1], inertia[2] * spin[2]))
        self.velocity[2] -= GRAVITY * step
        for n in range(3):
            self.velocity[n] += force[n] / self.mass * step
            self.position[n] += self.velocity[n] * step
            spin[n] += (torque[n] - gyroscopic[n]) / inertia[n] * step
        if self.position[2] <= STANDS_AT:
            self.hardest_landing = max(self.hardest_landing, math.hypot(*self.velocity))
            self.position[2], self.velocity, self._spin = STANDS_AT, [0.0] * 3, [0.0] * 3
            return
        forward = unit(mix(self._axes, (1.0, spin[2] * step, -spin[1] * step)))
        up = unit(cross(forward, mix(self._axes, (-spin[2] * step, 1.0, spin[0] * step))))
        self._axes = forward, cross(up, forward), up
