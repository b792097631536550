"""Every heading at which the ship can lie still.

At any heading there is one place where the chains balance the force of the weather. What is left there is a
moment, and the equilibria are its roots: stable where it falls as the yaw rises.
"""

from __future__ import annotations

import math

import numpy as np

import towline
from towline import Array, Vector, vector
from towline_anchor._catenary import span_at
from towline_anchor._loads import acting_at, chain_of, chain_pull, hawse_at, hawse_load, lead, weather_load
from towline_anchor._members import Ship
from towline_anchor._waves import to_next_wave_row
from towline_hydro.curves import off_the_bow
from towline_mechanics.geometry import ZERO, level, turned

LONGEST_STRIDE = 2.0  # degrees
CHECK_ANGLE = math.radians(3.0)


@towline.compiled
def is_single(ship: Ship) -> bool:
    others = 0.0
    for anchor in range(1, len(ship.is_down)):
        others += ship.is_down[anchor]
    return not others


@towline.compiled
def newton_move(ship: Ship, pose: Vector, force: Vector, softest: float) -> Vector:
    """The shift that would cancel ``force`` if the chains, with the loads just found, were linear springs."""
    xx, xy, yy = softest, 0.0, softest
    for anchor in range(len(ship.is_down)):
        load = ship.anchor_load[anchor]
        if ship.is_down[anchor] and load:
            chain, toward = chain_of(ship, anchor), lead(ship, anchor, pose)
            span, nudge = abs(toward), 1e-4 * load + 1e-9 * chain.weight * chain.length
            across = load / span
            extra = (nudge / (span_at(chain, load + nudge) - span) - across) / span**2
            xx += across + extra * toward.x**2
            xy += extra * toward.x * toward.y
            yy += across + extra * toward.y**2
    return Vector(yy * force.x - xy * force.y, xx * force.y - xy * force.x, 0.0) / (xx * yy - xy**2)


@towline.compiled
def moment_left(ship: Ship, yaw: float) -> float:
    """The moment about the first hawse once the forces balance. A ship on several chains is moved to where they do.

    Their energy is convex in the position, so a move is good if it ends near where the force along it turns.
    """
    weather, hawse = weather_load(ship, yaw, ZERO), vector(ship.anchor_hawse[0])
    if is_single(ship):
        return weather.z - acting_at(hawse, weather).z
    middle = hawse_at(ship, 0, vector(ship.pose)) - turned(hawse, yaw)
    pose, move = Vector(middle.x, middle.y, yaw), ZERO
    at_start, low, high, share = 0.0, 0.0, 1.0, 1.0
    for _ in range(20_000):
        trial, load, rounding = pose + move * share, weather, 0.0
        for anchor in range(len(ship.is_down)):
            if ship.is_down[anchor]:
                load += hawse_load(ship, anchor, yaw, chain_pull(ship, anchor, trial, False))
                rounding += 1e-10 * ship.anchor_load[anchor] + 1e-13 * ship.stiffnesses[anchor]
        force = turned(level(load), yaw)
        if abs(force) <= rounding:
            ship.pose, moment = trial, load.z - acting_at(hawse, load).z
            return moment if abs(moment) > 10 * rounding * ship.length else 0.0
        onward = force @ move
        if high - low > 1e-12 and (onward < -0.1 * at_start or (share < 1.0 and onward > 0.5 * at_start)):
            low, high = (share, high) if onward > 0 else (low, share)
            share = 0.5 * (low + high)
        else:
            pose, move = trial, newton_move(ship, trial, force, 1e-3 * abs(force) / ship.lengths[0])
            move *= min(1.0, ship.lengths[0] / abs(move))
            at_start, low, high, share = force @ move, 0.0, 1.0, 1.0
    raise towline.RunError("no place was found where the chains balance; check the anchors' positions")


@towline.compiled
def place(ship: Ship, yaw: float) -> None:
    """Move the ship to where the forces balance at this yaw, and leave each chain's load in ``anchor_load``."""
    if not is_single(ship):
        moment_left(ship, yaw)
        return
    force = level(weather_load(ship, yaw, ZERO))
    load = ship.anchor_load[0] = abs(force)
    away = force / load if load else Vector(-1.0, 0.0, 0.0)
    middle = turned(away * span_at(chain_of(ship, 0), load) - vector(ship.anchor_hawse[0]), yaw)
    ship.pose = Vector(ship.anchor_position[0, 0] + middle.x, ship.anchor_position[0, 1] + middle.y, yaw)


@towline.compiled
def to_next_row(flow: Vector, yaw: float, angles: Array) -> float:
    """How many degrees of yaw bring a flow to the next row of its table."""
    angle = (off_the_bow(turned(flow, -yaw)) + 180.0 + 1e-6) % 360.0 - 180.0
    return float(angles[np.searchsorted(angles[:-1], angle, "right")] - angle) + 1e-6


@towline.compiled
def root_between(ship: Ship, one: float, at_one: float, other: float, at_other: float) -> float:
    """By the Illinois method, from two yaws with moments of opposite sign."""
    small = 1e-10 * (abs(at_one) + abs(at_other))
    for _ in range(60):
        if abs(at_other) <= small or abs(other - one) < 1e-12:
            break
        yaw = other - at_other * (other - one) / (at_other - at_one)
        moment = moment_left(ship, yaw)
        one, at_one = (one, 0.5 * at_one) if (moment > 0) == (at_other > 0) else (other, at_other)
        other, at_other = yaw, moment
    return other


@towline.compiled
def find_equilibria(ship: Ship, yaws: Array, stable: Array) -> int:
    """Fill in each root's yaw and whether it is stable, and return how many there are.

    The scan stops at every row of each table. On one chain and with the rudder amidships the moment is linear
    in between, so that no root can be missed. Waves in a current bend it slightly.
    """
    yaw = first = 0.1234  # Any start will do that is unlikely to be a root itself.
    moment = at_first = moment_left(ship, yaw)
    count = 0
    while yaw < first + math.tau:
        wind_row = to_next_row(vector(ship.wind), yaw, ship.wind_angles)
        current_row = to_next_row(vector(ship.flow), yaw, ship.current_angles)
        stride = min(LONGEST_STRIDE, wind_row, current_row, to_next_wave_row(ship, yaw))
        after = min(yaw + math.radians(stride), first + math.tau)
        at_after = moment_left(ship, after) if after < first + math.tau else at_first
        if (moment > 0) != (at_after > 0):
            if count == len(yaws):
                raise towline.RunError("there are more equilibria than a result holds; smooth the coefficient tables")
            yaws[count], stable[count] = root_between(ship, yaw, moment, after, at_after), moment > 0
            count += 1
        yaw, moment = after, at_after
    if not count:  # In a dead calm any heading will do.
        yaws[0], stable[0] = 0.0, True
    return max(count, 1)


@towline.compiled
def swing_to_rest(ship: Ship) -> None:
    """Turn the way that the moment points, as far as the first equilibrium, which is therefore a stable one."""
    yaw = ship.pose[2]
    moment = moment_left(ship, yaw)
    stride = math.copysign(math.radians(0.5), moment)
    for _ in range(720 if moment else 0):
        at_after = moment_left(ship, yaw + stride)
        if at_after * moment <= 0:
            yaw = root_between(ship, yaw, moment, yaw + stride, at_after)
            break
        yaw, moment = yaw + stride, at_after
    place(ship, yaw)


@towline.compiled
def most_used(ship: Ship) -> int:
    """The laid anchor whose load is nearest to its holding power, or furthest past it."""
    worst, loads, holding = 0, ship.anchor_load, ship.anchor_holding
    for anchor in range(1, len(loads)):
        if ship.anchor_laid[anchor] and loads[anchor] * holding[worst] > loads[worst] * holding[anchor]:
            worst = anchor
    return worst


@towline.compiled
def chain_angle(ship: Ship, anchor: int) -> float:
    return off_the_bow(-turned(lead(ship, anchor, vector(ship.pose)), -ship.pose[2]))


@towline.compiled
def yawed_force(ship: Ship, anchor: int) -> float:
    """The ±3° check: the larger load along a chain's compass direction once the ship is turned either way.

    Of several chains, this one takes all of the change.
    """
    pose = vector(ship.pose)
    toward = lead(ship, anchor, pose)
    steady = turned(level(weather_load(ship, pose.z, ZERO)), pose.z)
    rise = -math.inf
    for yaw in (pose.z - CHECK_ANGLE, pose.z + CHECK_ANGLE):
        rise = max(rise, (steady - turned(level(weather_load(ship, yaw, ZERO)), yaw)) @ toward)
    return float(ship.anchor_load[anchor]) + (rise / abs(toward) if abs(toward) else 0.0)
