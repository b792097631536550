"""The loads on the ship. Statics, motion and linear stability all use these, so they agree exactly.

A Vector here is often a planar triple. A *pose* is x, y and yaw, in radians from north toward west. A *motion* is
the velocity ahead and to port, and the rate of yaw. A *load* is the force ahead and to port, and the moment about
midships.
"""

from __future__ import annotations

import math

import towline
from towline import Vector, vector
from towline_anchor._catenary import Chain, load_at
from towline_anchor._members import Ship
from towline_anchor._waves import wave_effects
from towline_hydro.curves import flow_load
from towline_hydro.manoeuvring import cross_flow_load, rudder_load
from towline_mechanics.geometry import ZERO, level, turned

STRIPS = 20


@towline.compiled
def acting_at(point: Vector, force: Vector) -> Vector:
    """The load of a force at a point on board."""
    return Vector(force.x, force.y, point.x * force.y - point.y * force.x)


@towline.compiled
def weather_load(ship: Ship, yaw: float, motion: Vector) -> Vector:
    """Of the wind, the current and the waves' mean drift force."""
    air = turned(vector(ship.wind), -yaw) - motion
    water = turned(vector(ship.flow), -yaw) - motion
    load = flow_load(air, ship.sea.air_density, ship.wind_angles, ship.wind_loads)
    load += flow_load(water, ship.sea.density, ship.current_angles, ship.current_loads)
    if ship.feels_waves:
        load += wave_effects(ship, yaw, -water.x)[0]
    if ship.rudder_angle:  # The curves have it amidships.
        pressure, to_port = -0.5 * ship.sea.density * water.x * abs(water.x), -math.radians(ship.rudder_angle)
        load += rudder_load(pressure, ship.rudder_lift_area, to_port, -0.5 * ship.length)
    return load


@towline.compiled
def turning_load(ship: Ship, surge: float, sway: float, rate: float) -> Vector:
    """What a rate of yaw adds to the curves: lift, and the cross-flow drag of each strip of the hull."""
    load = cross_flow_load(sway, rate, -0.5 * ship.length, ship.length, ship.cross_flow_area, STRIPS)
    lift = ship.cross_flow_area * sway * abs(sway) + ship.yaw_lift * surge * rate
    return (load + Vector(0.0, lift, -ship.yaw_resistance * abs(surge) * rate)) * (0.5 * ship.sea.density)


@towline.compiled
def chain_of(ship: Ship, anchor: int) -> Chain:
    return Chain(ship.lengths[anchor], ship.weights[anchor], ship.stiffnesses[anchor], ship.heights[anchor])


@towline.compiled
def hawse_at(ship: Ship, anchor: int, pose: Vector) -> Vector:
    return level(pose + turned(vector(ship.anchor_hawse[anchor]), pose.z))


@towline.compiled
def lead(ship: Ship, anchor: int, pose: Vector) -> Vector:
    """From the hawse to the anchor, seen from above."""
    return level(vector(ship.anchor_position[anchor]) - hawse_at(ship, anchor, pose))


@towline.compiled
def chain_pull(ship: Ship, anchor: int, pose: Vector, may_drag: bool) -> Vector:
    """A catenary's horizontal force on the hawse, in world axes. Its size is left in ``anchor_load``."""
    toward = lead(ship, anchor, pose)
    span = abs(toward)
    if may_drag and span >= ship.dragging_spans[anchor]:
        load = ship.anchor_holding[anchor]
    else:
        load = load_at(chain_of(ship, anchor), span, ship.anchor_load[anchor])
    ship.anchor_load[anchor] = load
    return toward * (load / span) if span else ZERO


@towline.compiled
def hawse_load(ship: Ship, anchor: int, yaw: float, force: Vector) -> Vector:
    """The load of a force in world axes at a hawse."""
    return acting_at(vector(ship.anchor_hawse[anchor]), turned(force, -yaw))
