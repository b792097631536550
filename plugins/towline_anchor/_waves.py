"""The waves' mean load on the ship by its yaw and speed, and how far they move its hawse.

Statics ask for the load thousands of times, so it is kept in a table. An entry is worked out when it is first needed,
and again once the waves' heights have changed.
"""

from __future__ import annotations

import math

import towline
from towline import Array, Vector, vector
from towline_anchor._catenary import Chain, load_at, span_at
from towline_anchor._members import Ship
from towline_mechanics.geometry import ZERO, level, turned
from towline_sea.grids import cell_of

# The table has a row every 2.5 degrees. Every third is at a heading of the drift formulas, so that the table is exact
# in a long-crested sea.
ROWS = 144
SPACING = math.tau / ROWS
# An entry holds the load, then from these places on what ``waves_met`` gives and the edition that it is from.
MET, EDITION = 3, 6
# The hawse's motion matters if it is over this share of the draught, or adds this share of the holding power.
NOTABLE_MOTION, NOTABLE_SNATCH = 0.25, 0.25


@towline.compiled
def feel_waves(ship: Ship) -> None:
    """If the waves' heights have changed, every entry of the table is out of date."""
    amplitudes, known, has_changed = ship.sea.wave_amplitude, ship.known_amplitudes, False
    for wave in range(len(known)):
        has_changed |= known[wave] != amplitudes[wave]
        known[wave] = amplitudes[wave]
    ship.wave_edition += has_changed


@towline.compiled
def place_in_rows(ship: Ship, yaw: float) -> float:
    """Row 0 is head on to the first wave."""
    return float(yaw + math.radians(ship.sea.wave_bearing[0])) / SPACING


@towline.compiled
def to_next_wave_row(ship: Ship, yaw: float) -> float:
    """How many degrees of yaw bring the ship to the table's next row."""
    if not ship.feels_waves:
        return math.inf
    place = place_in_rows(ship, yaw)
    return math.degrees(SPACING * (math.floor(place + 1e-6) + 1 - place))


@towline.compiled
def waves_met(ship: Ship, yaw: float) -> Vector:
    """The hawse's motion, and the sums of the waves' squared amplitudes from ahead and from starboard.

    The motion is a rough significant amplitude, fit only for a warning. A small hull moves as the water at its keel
    does. The bow of a larger one moves by at most 3/u of that, where 2·u is the change of the wave's phase over the
    hull. That is the envelope of a box's Froude-Krylov pitch, with no resonance.
    """
    sea, sums = ship.sea, ZERO
    for wave in range(len(ship.wave_numbers)):
        number, angle = ship.wave_numbers[wave], yaw + math.radians(sea.wave_bearing[wave])
        half_phase = 0.5 * number * math.hypot(ship.length * math.cos(angle), ship.beam * math.sin(angle))
        followed = ship.keel_orbits[wave] * min(1.0, 3 / half_phase)
        sums += Vector(followed**2, math.cos(angle), math.sin(angle)) * sea.wave_amplitude[wave] ** 2
    return Vector(math.sqrt(2 * sums.x), sums.y, sums.z)


@towline.compiled
def fill_entry(ship: Ship, layer: int, row: int) -> None:
    yaw = row * SPACING - math.radians(ship.sea.wave_bearing[0])
    load, met = ship.mean_drift(yaw, ship.drift_speeds[layer]), waves_met(ship, yaw)
    for part, value in enumerate((load.x, load.y, load.z, met.x, met.y, met.z, ship.wave_edition)):
        ship.wave_loads[layer, row, part] = value


@towline.compiled
def wave_effects(ship: Ship, yaw: float, speed: float) -> tuple[Vector, Vector]:
    """The mean load and what ``waves_met`` gives, at this speed ahead through the water."""
    table: Array = ship.wave_loads
    place, (slower, faster, speed_share) = place_in_rows(ship, yaw), cell_of(speed, ship.drift_speeds)
    below, share = math.floor(place), place - math.floor(place)
    load = met = ZERO
    for corner in range(4):
        layer, row = faster if corner // 2 else slower, (below + corner % 2) % ROWS
        weight = (speed_share if corner // 2 else 1 - speed_share) * (share if corner % 2 else 1 - share)
        if weight:
            if table[layer, row, EDITION] != ship.wave_edition:
                fill_entry(ship, layer, row)
            load += vector(table[layer, row]) * weight
            met += vector(table[layer, row, MET:]) * weight
    return load, met


@towline.compiled
def headway(ship: Ship) -> float:
    """The ship's speed ahead through the water."""
    return turned(vector(ship.centre_velocity) - vector(ship.flow), -ship.pose[2]).x


@towline.compiled
def follow_wave_groups(ship: Ship, time: float, interval: float) -> None:
    """Ready the part of the drift force that varies about the mean, for an internal step."""
    pose = vector(ship.pose)
    ship.follow_drift(level(pose), vector(ship.centre_velocity), pose.z, headway(ship), time, interval)


@towline.compiled
def snatch_load(chain: Chain, load: float, motion: float) -> float:
    """What it adds to a catenary's load if the hawse moves so far up, and so far away from the anchor."""
    raised = Chain(chain.length, chain.weight, chain.stiffness, min(chain.height + motion, chain.length))
    return load_at(raised, span_at(chain, load) + motion, load) - load


@towline.compiled
def show_waves(ship: Ship, time: float, chain: Chain) -> None:
    """``chain`` is the one whose force and holding power the ship shows."""
    mean, met = wave_effects(ship, ship.pose[2], headway(ship))
    load, motion = mean + ship.drift_load(time), met.x
    ship.drift_force, ship.drift_moment = level(load), load.z
    ship.wave_force, ship.wave_angle = abs(level(mean)), math.degrees(math.atan2(met.z, met.y))
    ship.snatches = (
        motion > NOTABLE_MOTION * ship.draught
        or snatch_load(chain, ship.chain_force, motion) > NOTABLE_SNATCH * ship.holding_power
    )
