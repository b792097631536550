"""Vermeer's model of a snag: a linear ship on a straight spring, in closed form."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

import towline
from towline import Array


class Inertia(towline.Part):
    """A ship as Vermeer's equations see it."""

    mass = towline.Parameter("kg", "displacement (m)", above=0)
    length = towline.Parameter("m", "length between perpendiculars (L)", above=0)
    breadth = towline.Parameter("m", "breadth (B)", above=0)
    metacentric_height = towline.Parameter("m", "GM", above=0)
    derrick_reach = towline.Parameter("m", "from the centreline to the derrick head (r)", at_least=0)
    derrick_height = towline.Parameter("m", "height of the derrick head above the centre of gravity (a)")
    surge_factor = towline.Parameter("1", "mass with added mass in surge, over the mass", default=1.10, at_least=1)
    yaw_factor = towline.Parameter("1", "the same for the inertia in yaw", default=1.95, at_least=1)
    roll_factor = towline.Parameter("1", "the same for the inertia in roll", default=1.10, at_least=1)
    yaw_radius = towline.Parameter("1", "radius of gyration in yaw, over the length", default=0.25, above=0, at_most=1)
    roll_radius = towline.Parameter(
        "1", "radius of gyration in roll, over the breadth", default=0.4, above=0, at_most=1
    )
    gravity = towline.Parameter("m/s2", "acceleration of gravity", default=9.80665, above=0)

    def _inertias(self) -> tuple[float, float, float]:
        """m_x, I_z and I_φ."""
        yaw, roll = self.yaw_radius * self.length, self.roll_radius * self.breadth
        return (
            self.surge_factor * self.mass,
            self.yaw_factor * self.mass * yaw**2,
            self.roll_factor * self.mass * roll**2,
        )


class Swing(NamedTuple):
    """The two modes of the ship on its warp, for a speed of 1 m/s. Angles are in radians."""

    fast: float
    slow: float
    free_squared: float
    stiffness: float
    heel_gain: float
    yaw_gain: float

    @property
    def peak_time(self) -> float:
        return math.tau / (self.fast + self.slow)

    def heel(self, time: float) -> float:
        swing = math.sin(self.slow * time) / self.slow - math.sin(self.fast * time) / self.fast
        return self.heel_gain * swing / (self.fast**2 - self.slow**2)

    def extra_pull(self, time: Array | float) -> Array:
        """H, the level pull above that of towing."""
        return np.asarray(sum(share * np.sin(rate * time) for rate, share in self._pull_modes()))

    def yaw(self, time: float) -> float:
        """H, integrated twice."""
        modes = self._pull_modes()
        return self.yaw_gain * sum(share * (time / rate - math.sin(rate * time) / rate**2) for rate, share in modes)

    def _pull_modes(self) -> list[tuple[float, float]]:
        scale = self.stiffness / (self.fast**2 - self.slow**2)
        return [
            (self.fast, scale * (self.fast**2 - self.free_squared) / self.fast),
            (self.slow, scale * (self.free_squared - self.slow**2) / self.slow),
        ]


class Snagged(Inertia):
    """The ship with its warp."""

    warp_length = towline.Parameter("m", "length of the warp (l)", above=0)
    warp_stiffness = towline.Parameter("N", "axial stiffness of the warp, both parts together (EA)", above=0)
    depth = towline.Parameter("m", "height that the warp spans", above=0)

    def _check_warp(self) -> None:
        if self.depth >= self.warp_length:
            raise towline.InputError(f"must be more than the depth of {self.depth:g} m", "warp_length")

    @property
    def _dip(self) -> float:
        return math.asin(self.depth / self.warp_length)

    def _least_height(self, pull: float) -> float:
        """The GM that the two warps' weight on the derrick heads uses up."""
        return 2 * self.derrick_height * math.tan(self._dip) * pull / (self.mass * self.gravity)

    def _swing(self, metacentric_height: float, pull: float) -> Swing:
        """``pull`` is the level pull of each warp when towing (K0). Raises InputError if the ship is then unstable."""
        surge_mass, yaw_inertia, roll_inertia = self._inertias()
        stiffness = self.warp_stiffness / self.warp_length * math.cos(self._dip) ** 2
        lever = self.derrick_reach * math.tan(self._dip)
        if metacentric_height <= (least := self._least_height(pull)):
            problem = f"must be above the {least:.3g} m that the warps' pull takes away, or the ship cannot tow upright"
            raise towline.InputError(problem, "metacentric_height")
        free = self.mass * self.gravity * (metacentric_height - least) / roll_inertia
        level = stiffness / surge_mass + stiffness * self.derrick_reach**2 / yaw_inertia
        rolling = free + stiffness * lever**2 / roll_inertia
        fast = 0.5 * (level + rolling) + 0.5 * math.sqrt((level - rolling) ** 2 + 4 * level * (rolling - free))
        gains = stiffness * lever / roll_inertia, self.derrick_reach / yaw_inertia
        return Swing(math.sqrt(fast), math.sqrt(level * free / fast), free, stiffness, *gains)


class VermeerSnag(towline.Unit, Snagged):
    """Vermeer's closed form for the heel after one gear stops dead, at time 0.

    It is linear: the warp also pushes, the righting lever has no limit, and nothing yields or damps. So it
    cannot show a capsize, and after ``slack_time`` it is only an estimate.
    """

    speed = towline.Input("m/s", "towing speed (V)")
    towing_tension = towline.Input("N", "tension in each warp before the snag (T0)")

    peak_heel = towline.Output("deg", "first peak of the heel")
    peak_time = towline.Output("s", "time of the peak heel")
    peak_yaw = towline.Output("deg", "yaw toward the snag at the peak heel")
    peak_tension = towline.Output("N", "greatest tension up to the peak heel")
    peak_tension_time = towline.Output("s", "time of the greatest tension")
    least_tension = towline.Output("N", "least tension up to the peak heel; below 0 the warp pushes")
    slack_time = towline.Output("s", "when a real warp would go slack, if before the peak heel", optional=True)
    fast_frequency = towline.Output("rad/s", "frequency of the faster mode (ω1)")
    slow_frequency = towline.Output("rad/s", "frequency of the slower mode (ω2)")
    heel = towline.Output("deg", "heel toward the snag at the present time")
    tension = towline.Output("N", "tension at the present time")

    past_peak = towline.Caution("the run goes past the first peak of the heel, and later cycles mean nothing")
    on_her_side = towline.Caution("the peak heel is over 90 degrees, so she capsizes, which the formula cannot show")

    def setup(self) -> None:
        self._check_warp()
        self._towing_swing()

    def _towing_swing(self) -> Swing:
        for key in ("speed", "towing_tension"):
            if getattr(self, key) < 0:
                raise towline.InputError("must be at least 0", key)
        return self._swing(self.metacentric_height, self.towing_tension * math.cos(self._dip))

    def _tension(self, swing: Swing, time: Array | float) -> Array:
        return np.asarray(self.towing_tension + self.speed * swing.extra_pull(time) / math.cos(self._dip))

    def settle(self) -> None:
        from scipy.optimize import brentq, minimize_scalar

        swing = self._towing_swing()
        self.fast_frequency, self.slow_frequency, self.peak_time = swing.fast, swing.slow, swing.peak_time
        self.peak_heel = math.degrees(self.speed * swing.heel(swing.peak_time))
        self.peak_yaw = math.degrees(self.speed * swing.yaw(swing.peak_time))

        times = np.linspace(0, swing.peak_time, 2001)
        tensions = self._tension(swing, times)
        near = times[np.clip(tensions.argmax() + np.array([-1, 1]), 0, len(times) - 1)]
        peak = minimize_scalar(lambda time: -self._tension(swing, time), bounds=near, options={"xatol": 1e-9})
        self.peak_tension, self.peak_tension_time, self.least_tension = -peak.fun, peak.x, tensions.min()
        self.slack_time = math.nan
        if (pushing := np.flatnonzero(tensions < 0)).size:
            self.slack_time = brentq(lambda time: self._tension(swing, time), *times[pushing[0] - 1 : pushing[0] + 1])
        self.step(0.0, 0.0)

    def step(self, time: float, duration: float) -> None:
        swing, now = self._towing_swing(), time + duration
        self.heel, self.tension = math.degrees(self.speed * swing.heel(now)), self._tension(swing, now)
        self.past_peak, self.on_her_side = now > swing.peak_time, self.peak_heel > 90
