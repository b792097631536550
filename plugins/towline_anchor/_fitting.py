"""Checking the ship's settings, and turning them into the numbers that its kernels read."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

import towline
from towline import Array
from towline_anchor._curves import IDENTIFIED, identified
from towline_anchor._equipment import SHACKLE, Anchor, Equipment, Tackle, equip, equipment_number, least_length
from towline_anchor._hull import (
    Hull,
    Reactions,
    drift_table,
    estimate_reactions,
    load_table,
    mass_matrix,
    moored_beside,
    wind_curves,
)
from towline_anchor._members import Ship
from towline_anchor._waves import EDITION, ROWS
from towline_hydro.curves import Curves, read_curves
from towline_hydro.drift_formulas import for_depth
from towline_mechanics.matrices import SURGE, SWAY, YAW
from towline_sea._spectra import orbit_radii, wave_number

LEVEL_MOTIONS = [SURGE, SWAY, YAW]
MOST_EQUILIBRIA = 8
SHAPE_POINTS = 22
# The identified curves belong to 1.2; this is 5 % either way.
IDENTIFIED_DEPTH_RATIOS = (1.14, 1.26)
# What counts as a loaded full-form ship: block coefficient, and side area over length times draught.
LEAST_BLOCK, MOST_WINDAGE = 0.72, 1.0


def fit_hull(ship: Ship) -> None:
    overall = ship.length_overall or ship.length
    if overall < ship.length:
        raise towline.InputError(f"must be at least the length of {ship.length:g} m", "length_overall")
    sizes = ship.length, ship.beam, ship.draught, ship.displacement, ship.side_area, ship.front_area
    hulls = [Hull(*sizes, _wind_curves(ship, overall)), *(moored_beside(other, ship.beam) for other in ship.alongside)]
    _check_hulls(ship, hulls)
    current = _current_curves(ship)
    ship.wind_angles, ship.wind_loads = load_table(hulls, None)
    ship.current_angles, ship.current_loads = load_table(hulls, current)
    _fit_reactions(ship, hulls, float(np.interp(90, current.angle, current.cy)))
    _fit_waves(ship, hulls)
    ship.corners = [
        (hull.x + end * (hull.length if place else overall), hull.y + side * hull.beam, 0.0)
        for place, hull in enumerate(hulls)
        for end in (-0.5, 0.5)
        for side in (-0.5, 0.5)
    ]


def _own_curves(path: Path, key: str) -> Curves:
    try:
        return read_curves(path)
    except towline.InputError as error:
        raise towline.InputError(f"cannot be used: {error}", key) from None


def _wind_curves(ship: Ship, overall: float) -> Curves:
    if ship.side_area_centre is not None and ship.wind_curves == IDENTIFIED:
        problem = "is for Blendermann's formula alone; drop it, or give a ship type as wind_curves"
        raise towline.InputError(problem, "side_area_centre")
    if ship.wind_table:
        if ship.wind_curves != IDENTIFIED:
            raise towline.InputError("and wind_curves both give the wind's load; keep one", "wind_table")
        return _own_curves(ship.wind_table, "wind_table")
    ship.identified_wind = ship.wind_curves == IDENTIFIED
    centre = (ship.side_area_centre or 0.0) / ship.length
    if abs(centre) > 0.5:
        raise towline.InputError("is outside the ship; measure it from midships", "side_area_centre")
    return wind_curves(ship.wind_curves, ship.front_area / ship.side_area, centre, overall / ship.length)


def _current_curves(ship: Ship) -> Curves:
    ratios: Array | None = ship.depth_ratios
    if not ship.current_table:
        if ratios is not None:
            raise towline.InputError("is the range of a current_table, but there is none; drop it", "depth_ratios")
        ship.identified_current, ship.valid_ratios = True, IDENTIFIED_DEPTH_RATIOS
        return identified("current")
    if ratios is None or len(ratios) != 2 or ratios[0] >= ratios[1]:
        problem = "must give the least and the greatest depth over draught for which current_table holds, like [4, 1e4]"
        raise towline.InputError(problem, "depth_ratios")
    ship.valid_ratios = ratios
    return _own_curves(ship.current_table, "current_table")


def _block(hull: Hull, density: float) -> float:
    return hull.displacement / (density * hull.length * hull.beam * hull.draught)


def _check_hulls(ship: Ship, hulls: list[Hull]) -> None:
    for place, hull in enumerate(hulls):
        key = f"alongside.{place}." if place else ""
        if not 0.1 < (block := _block(hull, ship.sea.density)) <= 1.02:
            problem = f'gives a block coefficient of {block:.2g}; a bare number is in kg, so write tonnes like "900 t"'
            raise towline.InputError(problem, f"{key}displacement")
        if hull.draught >= ship.sea.depth + ship.sea.level:
            problem = f"of {hull.draught:g} m puts the ship aground in {ship.sea.depth + ship.sea.level:g} m of water"
            raise towline.InputError(problem, f"{key}draught")
        if abs(hull.x) >= 0.5 * (hull.length + ship.length):
            raise towline.InputError("puts it clear of the anchored ship; measure it from midships", f"{key}ahead")
        if any(hull.y * other.y > 0 for other in hulls[:place]):
            raise towline.InputError("is taken by another ship; at most one can lie on each side", f"{key}side")
    block, windage = _block(hulls[0], ship.sea.density), ship.side_area / (ship.length * ship.draught)
    if block < LEAST_BLOCK and not ship.current_table:
        ship.warn(
            f"the identified current curves hold for full-form ships, but the block coefficient is {block:.2f}; "
            "give a current_table"
        )
    if ship.identified_wind and (block < LEAST_BLOCK or windage > MOST_WINDAGE):
        ship.warn(
            f"the identified wind curves hold for loaded tankers and bulk carriers, but the block coefficient is "
            f"{block:.2f} and the side area {windage:.2g} times that under water; give wind_curves or a wind_table"
        )


def _fit_reactions(ship: Ship, hulls: list[Hull], beam_on_drag: float) -> None:
    density, length = ship.sea.density, ship.length
    reactions = [estimate_reactions(hull, ship.sea.depth, density) for hull in hulls]
    given = (
        ship.surge_added_mass,
        ship.sway_added_mass,
        ship.yaw_added_inertia,
        ship.sway_from_yaw and ship.sway_from_yaw * length**3,
        ship.yaw_damping and ship.yaw_damping * length**4,
    )
    reactions[0] = Reactions(*(guess if own is None else own for own, guess in zip(given, reactions[0], strict=True)))
    for place, added in enumerate(reactions):
        if min(added.sway_mass, added.yaw_inertia, added.yaw_damping) < 0:
            if place:
                raise towline.InputError("is too great for the estimate of its added mass", f"alongside.{place}.beam")
            problem = "is too great for the estimates; give sway_added_mass, yaw_added_inertia and yaw_damping"
            raise towline.InputError(problem, "beam")
    mass, own, locks = mass_matrix(hulls, reactions, ship.gyration), np.zeros((6, 6)), np.ones(6)
    own[np.ix_(LEVEL_MOTIONS, LEVEL_MOTIONS)], locks[LEVEL_MOTIONS] = mass, 0.0
    # The curves hold the Munk moment, so the added mass need not be kept apart.
    ship._set_up_body(own, np.zeros((6, 6)), np.zeros(3), np.zeros(3), locks)
    ship._describe(False, "afloat")
    ship.level_mobility = mobility = np.linalg.inv(mass)
    # A measured Y_r includes the centrifugal force of the added mass in surge, which the equations have already.
    ship.yaw_lift = sum(added.sway_from_yaw + 2 * added.surge_mass / density for added in reactions)
    ship.yaw_resistance = sum(added.yaw_damping for added in reactions)
    under_water = length * ship.draught
    ship.cross_flow_area = under_water * (beam_on_drag if ship.cross_flow_drag is None else ship.cross_flow_drag)
    ship.rudder_lift_area = ship.rudder_lift * (under_water / 60 if ship.rudder_area is None else ship.rudder_area)
    drag = max(np.abs(ship.current_loads[:2]).max(), ship.cross_flow_area)
    turning = (ship.yaw_resistance + drag * length**2 / 12) * mobility[2, 2]
    ship.damping_per_speed = density * max(drag * mobility[0, 0], turning)


def _fit_waves(ship: Ship, hulls: list[Hull]) -> None:
    sea, ship.feels_waves = ship.sea, ship._drifts()
    ship.wave_force = ship.wave_angle = math.nan
    if not ship.feels_waves:
        ship._set_up_drift(None)
        ship.wave_loads = np.zeros((0, 0, 0))
        return
    table, source = drift_table(hulls, sea.density, sea.gravity)
    ship._set_up_drift(for_depth(table, sea.depth, sea.gravity), source, with_mean=False)
    ship.wave_loads, ship.wave_edition = np.zeros((len(table.speeds), ROWS, EDITION + 1)), 1
    ship.wave_numbers = wave_number(sea.wave_frequency, sea.depth, sea.gravity)
    ship.keel_orbits = orbit_radii(ship.wave_numbers, np.array([min(ship.draught, sea.depth)]), sea.depth)[0, 0]


def _equip(ship: Ship, tackle: Tackle, depth: float) -> Equipment:
    hawse: Array | None = tackle.hawse_position
    if hawse is None:
        raise towline.InputError("is missing; give it ([x, y, z] from midships, y to port, in m)", "hawse_position")
    if (np.abs(hawse[:2]) > [0.6 * (ship.length_overall or ship.length), 0.6 * ship.beam]).any() or hawse[2] <= -depth:
        raise towline.InputError("is outside the ship; measure it from midships at the waterline", "hawse_position")
    if tackle.chain_length is None:
        raise towline.InputError("is missing; give it (length from hawse to anchor, in m)", "chain_length")
    if tackle.chain_length <= depth + hawse[2]:
        problem = f"of {tackle.chain_length:g} m does not reach the bed, {depth + hawse[2]:g} m below the hawse"
        raise towline.InputError(f"{problem}; a bare number is in m, and a shackle is 27.4 m", "chain_length")
    return equip(tackle, ship.equipment_number, ship.sea.density, ship.sea.gravity)


def _laying(anchor: Tackle, is_first: bool) -> tuple[float, float, float]:
    """An anchor's x and y, and when it is let go."""
    position, let_go = (anchor.position, anchor.let_go) if isinstance(anchor, Anchor) else (None, None)
    if let_go is not None and (is_first or position is not None):
        reason = "the first anchor is down from the start" if is_first else "it has a position"
        raise towline.InputError(f"cannot be given, since {reason}", "let_go")
    if position is None:
        if let_go is None and not is_first:
            raise towline.InputError("is missing; give [x, y], or the time let_go to drop it underfoot", "position")
        return 0.0, 0.0, -1.0 if let_go is None else let_go
    if len(position) != 2:
        raise towline.InputError("needs two values, x (north) and y (west); the anchor lies on the bed", "position")
    return position[0], position[1], -1.0


def fit_tackle(ship: Ship) -> None:
    ship.equipment_number = equipment_number(
        ship.displacement, ship.beam, ship.house_height or math.nan, ship.side_area
    )
    tackles: tuple[Tackle, ...] = ship.anchors or (ship,)
    gear, layings = [], []
    for place, tackle in enumerate(tackles, 1):
        try:
            layings.append(_laying(tackle, place == 1))
            gear.append(_equip(ship, tackle, ship.sea.level - ship.sea.bed_height(*layings[-1][:2])))
        except towline.InputError as error:
            key = f"anchors.{place}.{error.key}" if ship.anchors else error.key
            raise towline.InputError(error.problem, key) from None
    ship.anchor_hawse = [tackle.hawse_position for tackle in tackles]
    ship.lengths = [tackle.chain_length for tackle in tackles]
    ship.frictions = [tackle.chain_friction for tackle in tackles]
    ship.halving_uplifts = [tackle.halving_uplift for tackle in tackles]
    ship.weights = [each.weight for each in gear]
    ship.stiffnesses = [each.stiffness for each in gear]
    ship.breaking_loads = [each.breaking_load for each in gear]
    ship.anchor_masses = [each.anchor_mass for each in gear]
    ship.rated_holdings = [each.holding for each in gear]
    ship.anchor_position = [(x, y, ship.sea.bed_height(x, y)) for x, y, _ in layings]
    ship.let_go_times = [time for _, _, time in layings]
    ship.is_down = ship.anchor_laid = ship.let_go_times < 0

    levers = np.array([[[1, 0, -y], [0, 1, x]] for x, y, _ in ship.anchor_hawse])
    mobilities = np.einsum("aij,jk,aik->a", levers, ship.level_mobility, levers)
    ship.quickest_rate = max(0.5, math.sqrt(mobilities @ (ship.stiffnesses / ship.lengths)))
    ship.hawse_to_stern = np.hypot(*(ship.corners - ship.anchor_hawse[0]).T[:2]).max()
    ship.berth_centre, ship.room = (*layings[0][:2], 0.0), ship.berth_radius or 0.0

    first, high_water = gear[0], ship.sea.highest_level - ship.anchor_position[0, 2]
    ship.anchor_mass, ship.rated_holding = first.anchor_mass, first.holding
    ship.chain_diameter, ship.chain_mass, ship.chain_weight = first.diameter, first.mass_per_length, first.weight
    ship.least_wet_length = least_length(high_water, first.rule_holding, first.weight)
    ship.least_length = least_length(high_water + ship.anchor_hawse[0, 2], first.rule_holding, first.weight)
    ship.least_shackles = math.ceil(2 * ship.least_length / SHACKLE) / 2


def fit_lines(ship: Ship) -> None:
    """Of all that is joined to a hawse, the chain is the unit that is also joined to its anchor."""
    ship.hawse.place, ship.second_hawse.place = ship.anchor_hawse[0], ship.anchor_hawse[min(1, len(ship.is_down) - 1)]
    rows = []
    for hawse, anchor in ((ship.hawse, ship.anchor), (ship.second_hawse, ship.second_anchor)):
        owners = {port.partition(".")[0] for port in anchor.attachments}
        rows.append(next((row for row, port in enumerate(hawse.attachments) if port.partition(".")[0] in owners), -1))
    ship.chain_rows = rows


def plan_start(ship: Ship) -> None:
    ship.equilibrium_heading = np.zeros(MOST_EQUILIBRIA)
    ship.chain_shape = np.zeros((SHAPE_POINTS, 2))
    if ship.timing.duration:
        ship.has_wanted_yaw = ship.start_heading is not None
        ship.wanted_yaw = -math.radians(ship.start_heading or 0.0)
        if not ship.quasi_static:
            ship.first_turn = -math.radians(ship.start_sheer or 0.0)
            ship.nudge = -math.radians(1.0) if ship.start_sheer is None else 0.0
        else:
            ship.frame.refuse_loads("keeps the ship from feeling any load; set quasi_static = false", "quasi_static")
            if ship.start_sheer:
                ship.warn("start_sheer has no effect, since a quasi-static ship is always in equilibrium")
    elif not ship.is_down.all():
        ship.warn("an anchor that is let go underfoot counts in a timed run only; give run.duration, or its position")
