"""The ship's steady state and its step, and the outputs and cautions that follow from them."""

from __future__ import annotations

import math

import towline
from towline import Vector, cross, vector
from towline_anchor._catenary import along, dragging_load, hang, span_at, touchdown_length
from towline_anchor._loads import acting_at, chain_of, hawse_at, lead, weather_load
from towline_anchor._members import Ship
from towline_anchor._motion import catenary_load, drag_on_catenary, drag_on_line
from towline_anchor._statics import chain_angle, most_used
from towline_anchor._waves import feel_waves, show_waves
from towline_mechanics.geometry import ZERO, level, turned

STALL_ANGLE = 35.0
# The tide may move this many metres before the holding power is worked out anew.
HEIGHT_TOLERANCE = 0.002


@towline.compiled
def current_at_hull(ship: Ship) -> Vector:
    return level(ship.sea.current_at(ship.sea.level - 0.5 * ship.draught))


@towline.compiled
def feel_tide(ship: Ship, duration: float) -> None:
    """The slope that speeds up the tidal stream speeds up the ship too. A jump that an event makes has none."""
    rate = (current_at_hull(ship) - vector(ship.flow)) / duration
    most = 1.5 * ship.sea.greatest_current_rate
    ship.current_rate = rate * min(1.0, most / abs(rate)) if abs(rate) else ZERO


@towline.compiled
def feel_sea(ship: Ship, time: float) -> None:
    """The wind, the current at half the draught, the waves, and what each anchor holds at this height of the tide."""
    sea = ship.sea
    ship.wind = sea.wind_velocity(level(vector(ship.pose)), time)
    ship.flow = current_at_hull(ship)
    if ship.feels_waves:
        feel_waves(ship)
    for anchor in range(len(ship.is_down)):
        bed = sea.bed_height(ship.anchor_position[anchor, 0], ship.anchor_position[anchor, 1])
        height = sea.level + ship.anchor_hawse[anchor, 2] - bed
        if abs(height - ship.heights[anchor]) > HEIGHT_TOLERANCE:
            if not 0 < height < ship.lengths[anchor]:
                raise towline.RunError("a chain no longer reaches from its hawse down to the bed; veer more")
            ship.heights[anchor], ship.anchor_position[anchor, 2] = height, bed
            chain = chain_of(ship, anchor)
            holding = dragging_load(
                chain, ship.rated_holdings[anchor], ship.frictions[anchor], ship.halving_uplifts[anchor]
            )
            ship.anchor_holding[anchor], ship.dragging_spans[anchor] = holding, span_at(chain, holding)
    sound(ship)


@towline.compiled
def sound(ship: Ship) -> None:
    """Set the cautions for where the ship now lies."""
    sea = ship.sea
    ratio = (sea.level - sea.bed_height(ship.pose[0], ship.pose[1])) / ship.draught
    is_felt = abs(vector(ship.flow)) + abs(vector(ship.centre_velocity)) + abs(ship.spin[2]) > 0
    ship.off_depth = is_felt and not ship.valid_ratios[0] <= ratio <= ship.valid_ratios[1]
    ship.aground = ratio <= 1
    ship.stalled = abs(ship.rudder_angle) > STALL_ANGLE


@towline.compiled
def let_go(ship: Ship, time: float) -> None:
    """An anchor that is still aboard goes along under its hawse."""
    for anchor in range(len(ship.is_down)):
        if not ship.is_down[anchor]:
            hawse = hawse_at(ship, anchor, vector(ship.pose))
            ship.anchor_position[anchor, 0], ship.anchor_position[anchor, 1] = hawse.x, hawse.y
            ship.is_down[anchor] = time > ship.let_go_times[anchor]


@towline.compiled
def find_lines(ship: Ship) -> bool:
    """Note which catenaries a line replaces, and return whether any port has something joined to it."""
    ship.has_line[0] = ship.has_line[0] or abs(vector(ship.anchor.force)) > 0
    is_joined = abs(vector(ship.second_hawse.force)) + abs(vector(ship.second_anchor.force)) > 0
    if is_joined:
        if len(ship.is_down) < 2 or not ship.anchor_laid[1]:
            raise towline.RunError("second_hawse and second_anchor need a second entry in anchors, with a position")
        ship.has_line[1] = ship.has_line[1] or abs(vector(ship.second_anchor.force)) > 0
    return is_joined or ship.has_line[0] > 0 or abs(vector(ship.frame.force)) + abs(vector(ship.frame.moment)) > 0


@towline.compiled
def balance_attachments(ship: Ship) -> None:
    """Let the master move the ship from the catenaries' equilibrium to the one with all that is joined to it."""
    shift = Vector(ship.shift_north.value, ship.shift_west.value, ship.shift_yaw.value / ship.length)
    imbalance = -shift
    is_joined = find_lines(ship)
    if is_joined or abs(shift):
        turn_about_hawse(ship, shift.z)
        ship.pose = pose = vector(ship.pose) + level(shift)
        load = weather_load(ship, pose.z, ZERO) + catenary_load(ship, pose, True)
        pull, hawse = vector(ship.frame.force), vector(ship.anchor_hawse[0])
        moment = load.z - acting_at(hawse, load).z + ship.frame.moment[2] - cross(ship.frame.to_world(hawse), pull).z
        imbalance = level(turned(load, pose.z) + pull) + Vector(0.0, 0.0, moment / ship.length)
    ship.shift_north.imbalance, ship.shift_west.imbalance = imbalance.x, imbalance.y
    ship.shift_yaw.imbalance = imbalance.z
    stretched = abs(lead(ship, 0, vector(ship.pose))) - abs(lead(ship, 0, vector(ship.pose) - level(shift)))
    ship.far_from_catenary = abs(shift.z) > math.radians(1.0) or abs(stretched) > 0.01 * ship.lengths[0]


@towline.compiled
def turn_about_hawse(ship: Ship, angle: float) -> None:
    pose = vector(ship.pose)
    after = pose + Vector(0.0, 0.0, angle)
    ship.pose = after + hawse_at(ship, 0, pose) - hawse_at(ship, 0, after)


@towline.compiled
def drag_anchors(ship: Ship, time: float, interval: float) -> None:
    for anchor in range(len(ship.is_down)):
        if ship.has_line[anchor]:
            now = time + 0.5 * interval
            drag_on_line(
                ship, anchor, ship.second_anchor.force_at(now) if anchor else ship.anchor.force_at(now), interval
            )
        elif ship.is_down[anchor]:
            drag_on_catenary(ship, anchor)
            ship.peak_chain_force = max(ship.peak_chain_force, ship.anchor_load[anchor])


@towline.compiled
def place_ports(ship: Ship) -> None:
    second = min(1, len(ship.is_down) - 1)
    ship.place_frame(ship.motion())
    ship.anchor.position, ship.anchor.velocity = vector(ship.anchor_position[0]), vector(ship.anchor_velocity[0])
    ship.second_anchor.position = vector(ship.anchor_position[second])
    ship.second_anchor.velocity = vector(ship.anchor_velocity[second])


@towline.compiled
def line_pull(ship: Ship, anchor: int) -> Vector:
    """The force of an anchor's line on its hawse; or on the anchor, if that line ends elsewhere."""
    row = int(ship.chain_rows[anchor])
    if row < 0:
        return vector(ship.second_anchor.force if anchor else ship.anchor.force)
    return vector(ship.second_hawse.forces[row] if anchor else ship.hawse.forces[row])


@towline.compiled
def show_chains(ship: Ship) -> None:
    for anchor in range(len(ship.is_down)):
        if ship.has_line[anchor]:
            ship.anchor_load[anchor] = abs(level(line_pull(ship, anchor)))
    worst, points = most_used(ship), len(ship.chain_shape)
    for anchor in range(len(ship.is_down)):
        chain, load = chain_of(ship, anchor), ship.anchor_load[anchor]
        hanging, uplift = hang(chain, load)
        if math.hypot(load, uplift + chain.weight * hanging) > ship.breaking_loads[anchor]:
            ship.chain_breaks = True
        ship.dragged = max(ship.dragged, ship.anchor_laid[anchor] * ship.anchor_drag[anchor])
        if anchor == worst:
            ship.chain_force, ship.chain_angle = load, chain_angle(ship, anchor)
            ship.holding_power = ship.anchor_holding[anchor]
            ship.utilisation, ship.load_ratio = load / ship.rated_holdings[anchor], load / ship.holding_power
            ship.uplift_angle = math.degrees(math.atan2(uplift, load))
            ship.length_on_bed, ship.needed_length = chain.length - hanging, touchdown_length(chain, load)
            touchdown = ship.length_on_bed * (1 + load / chain.stiffness)
            for point in range(1, points):
                run, rise = along(chain, load, uplift, hanging * (point - 1) / (points - 2))
                ship.chain_shape[point, 0], ship.chain_shape[point, 1] = touchdown + run, rise
    ship.peak_chain_force = max(ship.peak_chain_force, ship.chain_force)


@towline.compiled
def show_ship(ship: Ship, time: float) -> None:
    pose = vector(ship.pose)
    ship.position, ship.heading = Vector(pose.x, pose.y, ship.sea.level), -math.degrees(pose.z)
    for corner in range(len(ship.corners)):
        place = level(pose + turned(vector(ship.corners[corner]), pose.z))
        ship.reach = max(ship.reach, abs(place - vector(ship.berth_centre)))
    ship.swinging_radius = ship.dragging_spans[0] + ship.hawse_to_stern
    ship.berth_margin = ship.room - max(ship.reach, ship.swinging_radius) if ship.room else math.nan
    show_chains(ship)
    if ship.feels_waves:
        show_waves(ship, time, chain_of(ship, most_used(ship)))
    place_ports(ship)
