"""Surge, sway and yaw in time, and the linear stability of an equilibrium under the same equations."""

from __future__ import annotations

import math

import numpy as np

import towline
from towline import Vector, rotate, vector
from towline_anchor._catenary import share_left
from towline_anchor._loads import chain_pull, hawse_load, lead, turning_load, weather_load
from towline_anchor._members import Ship
from towline_mechanics.contact import coulomb
from towline_mechanics.geometry import UP, ZERO, angles_of, attitude_of, level, rotate_back, turned
from towline_mechanics.matrices import times
from towline_mechanics.rigid_body import Motion

# In 1/s. A motion that takes over 12 hours to double does not count as fishtailing.
SLOWEST_GROWTH = math.log(2) / 43_200


@towline.compiled
def in_plan(ship: Ship, motion: Motion) -> tuple[Vector, Vector]:
    """The pose and the motion of the rigid body, as planar triples."""
    velocity, yaw = (
        rotate_back(motion.attitude, motion.velocity),
        angles_of(motion.attitude, Vector(0.0, 0.0, ship.pose[2])).z,
    )
    return Vector(motion.position.x, motion.position.y, yaw), Vector(velocity.x, velocity.y, motion.spin.z)


@towline.compiled
def as_body(ship: Ship, pose: Vector, motion: Vector) -> Motion:
    """The reverse."""
    attitude, position = attitude_of(UP * pose.z), level(pose) + UP * ship.sea.level
    return Motion(position, attitude, rotate(attitude, level(motion)), UP * motion.z)


@towline.compiled
def in_world(motion: Motion, load: Vector) -> tuple[Vector, Vector]:
    """A planar load as force and moment."""
    return rotate(motion.attitude, level(load)), UP * load.z


@towline.compiled
def put_at(ship: Ship, pose: Vector) -> None:
    """The rigid body, at rest."""
    motion = as_body(ship, pose, ZERO)
    ship.centre_position, ship.angles = motion.position, UP * pose.z
    ship.turn_to(motion.attitude)


@towline.compiled
def catenary_load(ship: Ship, pose: Vector, as_running: bool) -> Vector:
    """In a run, anchors drag and a joined line replaces its catenary. Otherwise all are catenaries, and hold."""
    load = ZERO
    for anchor in range(len(ship.is_down)):
        if ship.is_down[anchor] and not (as_running and ship.has_line[anchor]):
            load += hawse_load(ship, anchor, pose.z, chain_pull(ship, anchor, pose, as_running))
    return load


@towline.compiled
def hull_load(ship: Ship, yaw: float, motion: Vector) -> Vector:
    """Of wind and water. The slope that speeds up the tidal stream speeds up the ship too."""
    through = motion - turned(vector(ship.flow), -yaw)
    load = weather_load(ship, yaw, motion) + turning_load(ship, through.x, through.y, motion.z)
    gain = turned(vector(ship.current_rate), -yaw) - motion * ship.extra_damping
    force, moment = times(ship.total_mass, level(gain), UP * gain.z)
    return load + Vector(force.x, force.y, moment.z)


@towline.compiled
def drag_on_catenary(ship: Ship, anchor: int) -> None:
    """An anchor follows the hawse just so far that its load does not pass its holding power."""
    toward = lead(ship, anchor, vector(ship.pose))
    beyond = abs(toward) - ship.dragging_spans[anchor]
    if beyond > 0:
        ship.anchor_position[anchor] = vector(ship.anchor_position[anchor]) - toward * (beyond / abs(toward))
        ship.anchor_drag[anchor] += beyond
    chain_pull(ship, anchor, vector(ship.pose), True)


@towline.compiled
def drag_on_line(ship: Ship, anchor: int, pull: Vector, duration: float) -> None:
    """An anchor on a lumped-mass line is a mass with dry friction: its holding power under the line's uplift."""
    holding = ship.rated_holdings[anchor] * share_left(abs(level(pull)), pull.z, ship.halving_uplifts[anchor])
    before, mass = vector(ship.anchor_velocity[anchor]), ship.anchor_masses[anchor]
    free = before + level(pull) * (duration / mass)
    after = free - coulomb(free, holding * duration / mass)
    shift = (before + after) * (0.5 * duration)
    ship.anchor_velocity[anchor] = after
    ship.anchor_position[anchor] = vector(ship.anchor_position[anchor]) + shift
    ship.anchor_drag[anchor] += abs(shift)


@towline.compiled
def least_stable_mode(ship: Ship) -> tuple[float, float]:
    """The growth rate and the period of the small motion about the present pose that dies out slowest, or grows.

    The period is infinite for one that does not oscillate.
    """
    jacobian = np.zeros((6, 6), np.complex128)
    for column in range(6):
        axis = Vector(column % 3 == 0, column % 3 == 1, column % 3 == 2)
        size = 1e-7 * (1.0 if axis.z else ship.length) * (1.0 if column < 3 else 0.01)
        for nudge in (-size, size):
            pose = vector(ship.pose) + axis * (nudge if column < 3 else 0.0)
            motion = axis * (0.0 if column < 3 else nudge)
            body = as_body(ship, pose, motion)
            force, moment = in_world(body, hull_load(ship, pose.z, motion) + catenary_load(ship, pose, False))
            linear, angular = ship.accelerations(body, force, moment)
            travel, gain = turned(motion, pose.z), turned(linear, -pose.z)
            for row, change in enumerate((travel.x, travel.y, travel.z, gain.x, gain.y, angular.z)):
                jacobian[row, column] += 0.5 * change / nudge
    growth, frequency = -math.inf, 0.0
    for root in np.linalg.eigvals(jacobian):
        if root.real > growth:
            growth, frequency = root.real, abs(root.imag)
    return growth, math.tau / frequency if frequency > 1e-7 else math.inf
