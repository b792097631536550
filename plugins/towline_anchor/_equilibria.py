"""The table of equilibria: how the ship lies at each, what its chain carries, and whether it fishtails."""

from __future__ import annotations

import math

import numpy as np

import towline
from towline import vector
from towline_anchor._curves import FILLED_CURRENT, FILLED_WIND
from towline_anchor._members import Ship
from towline_anchor._motion import SLOWEST_GROWTH, least_stable_mode
from towline_anchor._statics import chain_angle, find_equilibria, most_used, place, yawed_force
from towline_anchor._waves import wave_effects
from towline_hydro.curves import flow_load, off_the_bow
from towline_mechanics.geometry import level, turned


@towline.compiled
def compass(yaw: float) -> float:
    return max((1e-7 - math.degrees(yaw)) % 360.0 - 1e-7, 0.0)


@towline.compiled
def list_equilibria(ship: Ship) -> float:
    """Fill the table of equilibria, and return the highest load ratio among the stable ones.

    The ship is left at that one, or where a timed run starts.
    """
    yaws, stable = np.zeros(len(ship.equilibrium_heading)), np.zeros(len(ship.equilibrium_heading))
    count = find_equilibria(ship, yaws, stable)
    chosen, best, highest = 0, -math.inf, 0.0
    ship.yawed_chain_force = ship.yawed_load_ratio = ship.fishtails = 0.0
    for root in range(count):
        place(ship, yaws[root])
        anchor = most_used(ship)
        load, yawed, holding = ship.anchor_load[anchor], yawed_force(ship, anchor), ship.anchor_holding[anchor]
        ship.equilibrium_heading[root], ship.equilibrium_stable[root] = compass(yaws[root]), stable[root]
        ship.equilibrium_chain_force[root], ship.equilibrium_yawed_force[root] = load, yawed
        ship.equilibrium_chain_angle[root] = chain_angle(ship, anchor)
        ship.equilibrium_utilisation[root] = load / ship.rated_holdings[anchor]
        ship.equilibrium_growth_rate[root], ship.equilibrium_period[root] = least_stable_mode(ship)
        if stable[root]:
            highest = max(highest, load / holding)
            ship.yawed_chain_force = max(ship.yawed_chain_force, load, yawed)
            ship.yawed_load_ratio = max(ship.yawed_load_ratio, max(load, yawed) / holding)
            ship.fishtails = max(ship.fishtails, 1.0 * (ship.equilibrium_growth_rate[root] > SLOWEST_GROWTH))
            merit = math.cos(yaws[root] - ship.wanted_yaw) if ship.has_wanted_yaw else load / holding
            if merit > best:
                chosen, best = root, merit
    ship.growth_rate = ship.equilibrium_growth_rate[chosen]
    for column in (
        ship.equilibrium_heading,
        ship.equilibrium_stable,
        ship.equilibrium_chain_force,
        ship.equilibrium_yawed_force,
        ship.equilibrium_chain_angle,
        ship.equilibrium_utilisation,
        ship.equilibrium_growth_rate,
        ship.equilibrium_period,
    ):
        for root in range(count, len(column)):
            column[root] = math.nan
    place(ship, -math.radians(compass(yaws[chosen])))
    ship.filled_share = filled_share(ship)
    return highest


@towline.compiled
def filled_share(ship: Ship) -> float:
    air, water = turned(vector(ship.wind), -ship.pose[2]), turned(vector(ship.flow), -ship.pose[2])
    wind = abs(level(flow_load(air, ship.sea.air_density, ship.wind_angles, ship.wind_loads)))
    current = abs(level(flow_load(water, ship.sea.density, ship.current_angles, ship.current_loads)))
    filled = ship.identified_current * current * (FILLED_CURRENT[0] <= abs(off_the_bow(water)) <= FILLED_CURRENT[1])
    for low, high in FILLED_WIND:
        filled += ship.identified_wind * wind * (low <= abs(off_the_bow(air)) <= high)
    waves = abs(level(wave_effects(ship, ship.pose[2], -water.x)[0])) if ship.feels_waves else 0.0
    return filled / (wind + current + waves) if filled else 0.0
