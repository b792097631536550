"""The body of water: its level and its current."""

import math

import numpy as np

import towline
from towline import Array, Vector, interpolate, vector


@towline.compiled
def coming_from(bearing: float) -> Vector:
    """The direction in which a flow from this compass bearing, in degrees, goes."""
    return Vector(-math.cos(math.radians(bearing)), math.sin(math.radians(bearing)), 0.0)


class Water(towline.Unit):
    """What every part of the sea builds on."""

    depth = towline.Parameter("m", "water depth at mean level", above=0, at_most=11_000)
    density = towline.Parameter("kg/m3", "density of the water", default=1025.0, above=0)
    gravity = towline.Parameter("m/s2", "acceleration of gravity", default=9.80665, above=0)
    seed = towline.Count("picks one of the random seas and winds", default=1, at_least=0)
    ease_in = towline.Parameter("s", "time in which waves and gusts grow from nothing", default=30.0, above=0)

    current_speed = towline.Parameter("m/s", "speed of the current", default=0.0, at_least=0, tunable=True)
    current_from = towline.Parameter("deg", "compass direction that the current comes from", default=0.0, tunable=True)
    current_depths = towline.Parameter("m", "depths of a current profile", dims="layer", default=[0], at_least=0)
    current_factors = towline.Parameter("1", "what multiplies the current at each of them", dims="layer", default=[1])

    tide_range = towline.Parameter("m", "height from low to high water", default=0.0, at_least=0)
    tide_period = towline.Parameter("s", "time from one high water to the next", default=44_714.0, above=0)
    high_water = towline.Parameter("s", "a time of high water", default=0.0)
    tide_speed = towline.Parameter(
        "m/s", "peak of the tidal stream, which adds to the current", default=0.0, at_least=0
    )
    flood_from = towline.Parameter("deg", "compass direction that the flood comes from", default=0.0)
    slack_delay = towline.Parameter("s", "time from high water to the end of the flood", default=0.0)
    slack_speed = towline.Parameter("m/s", "cross stream at the turn; positive if it turns clockwise", default=0.0)

    current_series = towline.Table(
        "the current against time, in place of those two keys",
        default=None,
        time="s",
        current_speed="m/s",
        current_from="deg",
    )
    level_series = towline.Table("a level against time, which adds to the tide", default=None, time="s", level="m")

    level = towline.Output("m", "height of the tide above mean level", on_request=True)
    current = towline.Output("m/s", "velocity of current and tidal stream", dims="axis", on_request=True)

    level_rate = towline.State("m/s", "speed at which the tide rises")
    lowest_level = towline.State("m", "low water, with the lowest of level_series in the run")
    highest_level = towline.State("m", "high water, with the highest of level_series in the run")
    greatest_current_rate = towline.State("m/s2", "a bound on the acceleration of tidal stream and current_series")
    has_profile = towline.State("1")

    def _set_up_water(self) -> None:
        self.has_profile = (self.current_factors != 1).any()
        if (np.diff(self.current_depths) <= 0).any():
            raise towline.InputError("must rise, from the surface down; sort them", "current_depths")
        if self.tide_range >= 2 * self.depth:
            problem = f"leaves the bed dry at low water; it must be under twice the depth of {self.depth:g} m"
            raise towline.InputError(problem, "tide_range")
        self.lowest_level, self.highest_level = -0.5 * self.tide_range, 0.5 * self.tide_range
        self.greatest_current_rate = math.hypot(self.tide_speed, self.slack_speed) * math.tau / self.tide_period

    def _during_run(self, time: Array, values: Array) -> Array:
        """The values of a series at the run's start and end, and at its rows in between."""
        end = self.timing.duration
        return np.append(np.interp([0.0, end], time, values), values[(time > 0) & (time < end)])

    def _random(self, stream: int) -> np.random.Generator:
        """Each random part has a stream of its own, so that changing one leaves the others as they were."""
        return np.random.default_rng([self.seed, stream])

    @towline.compiled
    def growth(self, time: float) -> float:
        """The share of their full size that waves and gusts have. It is 0 in the steady state."""
        share = min(max(time / self.ease_in, 0.0), 1.0)
        return share**3 * (10.0 - 15.0 * share + 6.0 * share**2)

    @towline.compiled
    def growth_rate(self, time: float) -> float:
        share = min(max(time / self.ease_in, 0.0), 1.0)
        return 30.0 * (share * (1.0 - share)) ** 2 / self.ease_in

    @towline.compiled
    def follow_tide(self, time: float) -> None:
        current = coming_from(self.current_from) * self.current_speed if self.current_speed else Vector(0.0, 0.0, 0.0)
        self.level = self.level_rate = 0.0
        if self.tide_range or self.tide_speed or self.slack_speed:
            frequency = math.tau / self.tide_period
            phase = frequency * (time - self.high_water)
            self.level = 0.5 * self.tide_range * math.cos(phase)
            self.level_rate = -0.5 * self.tide_range * frequency * math.sin(phase)
            since_slack = phase - frequency * self.slack_delay
            current -= coming_from(self.flood_from) * (self.tide_speed * math.sin(since_slack))
            current += coming_from(self.flood_from + 90.0) * (self.slack_speed * math.cos(since_slack))
        self.current = current

    @towline.compiled
    def current_at(self, z: float) -> Vector:
        """The velocity of current and tidal stream at a height, without the waves' motion."""
        if not self.has_profile:
            return vector(self.current)
        return vector(self.current) * interpolate(self.level - z, self.current_depths, self.current_factors)
