"""One loading condition: its GZ curve, the criteria, and what the winch or a hanging gear does to it."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

import towline
from towline import Array
from towline_ship import Hull
from towline_stability._criteria import Criteria

CAPSIZES, TOUCHES, STANDS = 1, 2, 3
# The curves count as touching when the pull is within this share of the greatest that the ship stands.
TOUCHING = 1e-3
# The share by which the first slope of a GZ table may differ from the GM beside it.
GM_MISMATCH = 0.25
# Degrees between the points on which the curves are worked out, and between those that are shown.
FINE, SHOWN = 0.05, 1.0


def crossings(excess: Any) -> tuple[float, float]:
    """The first heel at which a spline rises above zero, and the next at which it falls below; NaN for none."""
    roots = np.unique(np.concatenate([excess.x[[0, -1]], excess.roots(extrapolate=False)]).round(12))
    roots = roots[np.isfinite(roots)]
    above = np.flatnonzero(excess(0.5 * (roots[:-1] + roots[1:])) > 0)
    if not above.size:
        return math.nan, math.nan
    falls = np.setdiff1d(np.arange(above[0], len(roots) - 1), above)
    return float(roots[above[0]]), float(roots[falls[0]]) if falls.size else math.nan


class Condition(Criteria):
    """Heels are toward the side where the gear hangs and the winch pulls."""

    gravity = towline.Parameter("m/s2", "acceleration of gravity", default=9.80665, above=0)
    hanging_mass = towline.Parameter("kg", "gear that hangs from one derrick, in air", default=0.0, at_least=0)
    derrick_reach = towline.Parameter("m", "from the centreline to the derrick head (r)", default=None, above=0)
    derrick_height = towline.Parameter("m", "height of the derrick head above the centre of gravity", default=None)
    winch_pull = towline.Parameter("N", "greatest pull of the winch, to pull a gear free (F)", default=None, above=0)
    gallows_height = towline.Parameter("m", "height of the gallows block above the centre of gravity", default=None)

    greatest_gz = towline.Output("m", "greatest GZ")
    greatest_gz_heel = towline.Output("deg", "heel at the greatest GZ")
    list_angle = towline.Output("deg", "heel at rest; none if she cannot stay up", optional=True)
    vanishing_angle = towline.Output("deg", "heel at which GZ vanishes, if the curve goes that far", optional=True)
    reach_over_breadth = towline.Output("1", "r/B, the factor that would match a side trawler's safety", optional=True)
    pull_outcome = towline.Output(
        "1", "outcome of the pull: 1 the winch can capsize her, 2 the curves touch, 3 she stands", optional=True
    )
    pull_heel = towline.Output("deg", "stable heel under the winch's pull", optional=True)
    pull_capsize_angle = towline.Output("deg", "heel from which the winch's pull capsizes her", optional=True)
    pull_reserve = towline.Output("m rad", "reserve: area between GZ and the winch's lever", optional=True)
    greatest_pull = towline.Output("N", "pull at which the curves touch", optional=True)
    greatest_pull_heel = towline.Output("deg", "heel at which the curves touch", optional=True)

    curve_heel = towline.Output("deg", "heel", dims="point")
    curve_gz = towline.Output("m", "GZ, with any hanging gear", dims="point")
    curve_upright_gz = towline.Output("m", "GZ with that gear at the centre of gravity", dims="point")
    curve_heeling_lever = towline.Output("m", "lever of the winch's pull", dims="point")

    def _assess(self, heels: Array, levers: Array, mass: float, breadth: float, metacentric_height: float) -> None:
        from scipy.interpolate import CubicSpline

        # GZ is odd in the heel, so it has no curvature upright.
        bare = CubicSpline(np.radians(heels), levers, bc_type=((2, 0.0), "not-a-knot"))
        grid = np.radians(np.linspace(0, heels[-1], round(heels[-1] / FINE) + 1))
        across, up = self._shift(mass)
        lever = CubicSpline(grid, bare(grid) - across * np.cos(grid) - up * np.sin(grid))
        self._judge(lever, metacentric_height - up)
        self.greatest_gz, self.greatest_gz_heel = lever(grid).max(), math.degrees(grid[lever(grid).argmax()])
        self.list_angle, self.vanishing_angle = np.degrees(crossings(lever))
        self.reach_over_breadth = (self.derrick_reach or math.nan) / breadth

        self.curve_heel = np.append(np.arange(0, heels[-1], SHOWN), heels[-1])
        shown = np.radians(self.curve_heel)
        self.curve_gz, self.curve_upright_gz = lever(shown), bare(shown)
        self.pull_outcome = self.pull_heel = self.pull_capsize_angle = self.pull_reserve = math.nan
        self.greatest_pull = self.greatest_pull_heel = math.nan
        if self.winch_pull:
            if self.gallows_height is None:
                raise towline.InputError("is missing; pulling free needs it", "gallows_height")
            arm = (breadth / 2 * np.cos(grid) + self.gallows_height * np.sin(grid)) / (mass * self.gravity)
            self._pull_free(self.winch_pull, lever, CubicSpline(grid, arm))

    def _shift(self, mass: float) -> tuple[float, float]:
        """How far the hanging gear, which is part of the displacement, moves the centre of gravity out and up."""
        if not self.hanging_mass:
            return 0.0, 0.0
        if self.derrick_reach is None or self.derrick_height is None:
            key = "derrick_reach" if self.derrick_reach is None else "derrick_height"
            raise towline.InputError("is missing; a hanging gear needs it", key)
        if self.hanging_mass >= mass:
            raise towline.InputError(f"must be less than the displacement, {mass:g} kg", "hanging_mass")
        return self.hanging_mass / mass * self.derrick_reach, self.hanging_mass / mass * self.derrick_height

    def _pull_free(self, pull: float, lever: Any, arm: Any) -> None:
        """``arm`` is the heeling lever of one newton, hauled straight up to the gallows block."""
        grid = lever.x
        self.curve_heeling_lever = pull * arm(np.radians(self.curve_heel))
        heeling = grid[np.logical_and.accumulate(arm(grid) > 0)]
        heeling = heeling[~(heeling > math.radians(self.vanishing_angle))]
        bearable = lever(heeling) / arm(heeling)
        self.greatest_pull, self.greatest_pull_heel = max(bearable.max(), 0), math.degrees(heeling[bearable.argmax()])
        ends_early = bearable.argmax() == len(grid) - 1

        if abs(pull - self.greatest_pull) <= TOUCHING * self.greatest_pull:
            self.pull_outcome, self.pull_reserve = TOUCHES, 0.0
            self.pull_heel = self.pull_capsize_angle = self.greatest_pull_heel
        elif pull > self.greatest_pull:
            self.pull_outcome, self.pull_reserve = CAPSIZES, 0.0
        else:
            excess = type(lever)(grid, lever(grid) - pull * arm(grid))
            stable, capsizing = crossings(excess)
            self.pull_outcome, self.pull_heel, self.pull_capsize_angle = STANDS, *np.degrees([stable, capsizing])
            self.pull_reserve = excess.integrate(stable, np.fmin(capsizing, grid[-1]))
            ends_early |= math.isnan(capsizing)
        if ends_early:
            self.warn(
                f"has a GZ curve that ends at {math.degrees(grid[-1]):g} deg, before the winch's pull is decided, "
                "so the reserve and the greatest pull may be too low; continue the curve"
            )


class TableStability(Condition):
    """Stability from a GZ table: the 1970s Dutch criteria or your own, pulling free, and gear on one derrick.

    The 1970s rule is not current law. The table is joined by a cubic spline.
    """

    righting = towline.Table("GZ from 0 to at least 40 deg", heel="deg", gz="m")
    displacement = towline.Parameter("kg", "displacement, with any hanging gear", above=0)
    breadth = towline.Parameter("m", "breadth (B)", above=0)
    metacentric_height = towline.Parameter("m", "GM")

    def setup(self) -> None:
        heels, levers = self.righting.heel, self.righting.gz
        if heels[0] != 0 or levers[0] != 0:
            raise towline.InputError("must start upright, with a heel and a GZ of 0", "righting")
        if not 40 <= heels[-1] <= 180 or len(heels) < 5:
            problem = f"needs five rows or more, up to between 40 and 180 deg, not {len(heels)} up to {heels[-1]:g} deg"
            raise towline.InputError(problem, "righting")
        if np.abs(levers).max() > self.breadth:
            problem = f"has a GZ of {np.abs(levers).max():g} m, more than the breadth; give its unit in the heading"
            raise towline.InputError(problem, "righting")
        self._assess(heels, levers, self.displacement, self.breadth, self.metacentric_height)
        slope = self.curve_upright_gz[1] / math.radians(self.curve_heel[1])
        if abs(slope - self.metacentric_height) > GM_MISMATCH * max(abs(slope), 0.1):
            self.warn(
                f"has a GM of {self.metacentric_height:g} m, but its GZ table starts with a slope of {slope:.2f} m; "
                "check that they are of one loading condition"
            )


class HullStability(Condition):
    """Stability from a hull's offsets: the 1970s Dutch criteria or your own, pulling free, and gear on one derrick.

    The 1970s rule is not current law. GZ is at constant displacement and free trim, with a closed, flat deck.
    """

    offsets = towline.File("the hull, with the columns x, y and z")
    draught = towline.Parameter("m", "draught at half length, above the base line", default=None)
    displacement = towline.Parameter("kg", "in its place; with any hanging gear", default=None, above=0)
    trim = towline.Parameter("m", "trim by the stern", default=0.0)
    metacentric_height = towline.Parameter("m", "GM", default=None)
    gravity_height = towline.Parameter("m", "KG, in its place", default=None)
    water_density = towline.Parameter("kg/m3", "density of the water", default=1025.0, above=0)
    greatest_heel = towline.Parameter("deg", "where the curve ends", default=90.0, at_least=40, at_most=180)

    mass = towline.Output("kg", "displacement")
    metacentre_height = towline.Output("m", "KM")

    def setup(self) -> None:
        if (self.draught is None) == (self.displacement is None):
            raise towline.InputError("or displacement must be given, and not both", "draught")
        if (self.metacentric_height is None) == (self.gravity_height is None):
            raise towline.InputError("or gravity_height must be given, and not both", "metacentric_height")
        try:
            hull = Hull.read(self.offsets)
        except towline.InputError as error:
            raise towline.InputError(f"cannot be read: {error}", "offsets") from None
        upright = hull.hydrostatics(
            self.draught, displacement=self.displacement, trim=self.trim, density=self.water_density
        )
        self.mass, self.metacentre_height = upright.displacement, upright.metacentre_height
        gravity_height = self.gravity_height
        if gravity_height is None:
            gravity_height = self.metacentre_height - (self.metacentric_height or 0.0)
        heels = np.linspace(0, self.greatest_heel, math.ceil(self.greatest_heel / SHOWN) + 1)
        levers = hull.heeled(upright, gravity_height, heels).righting_lever
        levers[0] = 0.0
        self._assess(heels, levers, self.mass, hull.breadth, self.metacentre_height - gravity_height)
