"""What power does to fishing speed, and to the GM that a snag asks for (Koldewijn and Mulder, RIVO)."""

from __future__ import annotations

import math

import numpy as np

import towline
from towline_stability._criteria import HORSEPOWER, norm_power
from towline_stability._vermeer import Snagged

# The range of the report's propeller series and gear.
LEAST_POWER, MOST_POWER, MOST_GEAR = 400 * HORSEPOWER, 2000 * HORSEPOWER, 10_000.0
OFF_RANGE = "power or gear is outside the report's range of 400 to 2000 PS and up to 10 t"


class Towing(towline.Part):
    """A ducted propeller, a hull and two beam trawls on flat hard sand."""

    resistance = towline.Table("resistance of the hull", speed="m/s", force="N")
    gear_drag = towline.Parameter("kg/m", "drag of one gear over speed squared (c)", at_least=0)
    gear_friction = towline.Parameter("1", "its friction over its weight in water", default=0.833, above=0)
    gear_density = towline.Parameter("kg/m3", "density of its iron", default=7800.0, above=0)
    water_density = towline.Parameter("kg/m3", "density of the water", default=1025.0, above=0)
    gravity = towline.Parameter("m/s2", "acceleration of gravity", default=9.80665, above=0)
    propeller_diameter = towline.Parameter("m", "the report's (N + 1686)/1277 if left out", default=None, above=0)
    tip_speed = towline.Parameter("m/s", "speed of the blade tips", default=25.0, above=0)
    shaft_efficiency = towline.Parameter("1", "of shaft and gearbox", default=0.97, above=0, at_most=1)
    jet_efficiency = towline.Parameter("1", "identified from 1991 thrust figures (η)", default=0.66, above=0, at_most=1)

    def _check_towing(self) -> None:
        if self.gear_density <= self.water_density:
            raise towline.InputError("must be above water_density, or the gear floats", "gear_density")
        if self.resistance.speed[0] != 0:
            raise towline.InputError("must start at a speed of 0", "resistance")

    def _diameter(self, power: float) -> float:
        return self.propeller_diameter or (power / HORSEPOWER + 1686) / 1277

    def _thrust(self, power: float, speed: float) -> float:
        """Momentum theory for a ducted jet of speed u: ½ density · A u (u² - V²) is the power that reaches it."""
        flow = self.water_density * math.pi / 4 * self._diameter(power) ** 2
        jet = np.roots([1, 0, -(speed**2), -2 * self.jet_efficiency * self.shaft_efficiency * power / flow]).real.max()
        return float(flow * jet * (jet - speed))

    @property
    def _friction_per_mass(self) -> float:
        return self.gear_friction * self.gravity * (1 - self.water_density / self.gear_density)

    def _pull(self, gear_mass: float, speed: float) -> float:
        """K0, the level pull of one gear."""
        return self._friction_per_mass * gear_mass + self.gear_drag * speed**2

    def _speed(self, power: float, gear_mass: float) -> float:
        """Raises InputError if the gear cannot be moved, or the speed is beyond the resistance table."""
        from scipy.optimize import brentq

        def surplus(speed: float) -> float:
            resistance = float(np.interp(speed, self.resistance.speed, self.resistance.force))
            return self._thrust(power, speed) - resistance - 2 * self._pull(gear_mass, speed)

        if surplus(0.0) < 0:
            problem = f"of {gear_mass:g} kg is more than {power / HORSEPOWER:g} PS can drag over the bed"
            raise towline.InputError(problem, "gear_mass")
        if surplus(fastest := self.resistance.speed[-1]) > 0:
            raise towline.InputError(f"ends at {fastest:.3g} m/s, below the fishing speed; add rows", "resistance")
        return float(brentq(surplus, 0.0, fastest, xtol=1e-13))


def in_range(power: float, gear_mass: float) -> bool:
    return LEAST_POWER * (1 - 1e-5) <= power <= MOST_POWER * (1 + 1e-5) and gear_mass <= MOST_GEAR


class FishingSpeed(towline.Unit, Towing):
    """The speed at which a ducted propeller tows two beam trawls over flat hard sand, the fastest ground."""

    power = towline.Parameter("W", "installed power (N)", above=0)
    gear_mass = towline.Parameter("kg", "iron in each gear (G)", at_least=0)
    trial_speed = towline.Parameter("m/s", "another speed at which to give the thrust", default=0.0, at_least=0)

    speed = towline.Output("m/s", "fishing speed (V)")
    pull = towline.Output("N", "level pull of each gear (K0)")
    thrust = towline.Output("N", "thrust at the fishing speed (S)")
    trial_thrust = towline.Output("N", "thrust at the trial speed")
    diameter = towline.Output("m", "diameter of the propeller (D)")
    revolutions = towline.Output("1/s", "its turns in a second (n)")

    def setup(self) -> None:
        self._check_towing()
        self.speed = self._speed(self.power, self.gear_mass)
        self.pull = self._pull(self.gear_mass, self.speed)
        self.thrust, self.trial_thrust = (self._thrust(self.power, at) for at in (self.speed, self.trial_speed))
        self.diameter = self._diameter(self.power)
        self.revolutions = self.tip_speed / (math.pi * self.diameter)
        if not in_range(self.power, self.gear_mass):
            self.warn(OFF_RANGE)


class RequiredGM(towline.Unit, Snagged, Towing):
    """The GM that keeps Vermeer's peak heel the same when the power grows.

    Half of the added thrust goes into heavier gear, and the rest into speed.
    """

    power = towline.Parameter("W", "power that the ship starts from (N0)", above=0)
    gear_mass = towline.Parameter("kg", "iron in each gear at that power (G0)", at_least=0)
    power_ratio = towline.Parameter("1", "new power over that one (f)", at_least=1)

    height_ratio = towline.Output("1", "GM needed over the first GM")
    required_height = towline.Output("m", "GM needed")
    new_speed = towline.Output("m/s", "fishing speed at the new power")
    new_gear_mass = towline.Output("kg", "iron in each gear at the new power")
    first_speed = towline.Output("m/s", "fishing speed at the first power (V0)")
    first_pull = towline.Output("N", "level pull of each gear at the first power")
    peak_heel = towline.Output("deg", "peak heel at both powers")

    def setup(self) -> None:
        from scipy.optimize import brentq

        self._check_warp()
        self._check_towing()
        if not self.derrick_reach:
            raise towline.InputError("must be above 0 m, or a snag heels the ship at no GM", "derrick_reach")
        self.first_speed = self._speed(self.power, self.gear_mass)
        self.first_pull = self._pull(self.gear_mass, self.first_speed)
        self.peak_heel = self._peak_heel(self.metacentric_height, self.first_speed, self.first_pull)

        power = self.power * self.power_ratio
        gain = self._thrust(power, self.first_speed) - self._thrust(self.power, self.first_speed)
        self.new_gear_mass = self.gear_mass + 0.5 * gain / (2 * self._friction_per_mass)
        self.new_speed = self._speed(power, self.new_gear_mass)
        pull = self._pull(self.new_gear_mass, self.new_speed)

        def excess(height: float) -> float:
            return self._peak_heel(height, self.new_speed, pull) - self.peak_heel

        low = self._least_height(pull) + 1e-9
        if not excess(low) > 0:
            raise towline.InputError("is beyond the model: no GM gives the same heel; check the power", "power_ratio")
        high = max(low, 0.0) + self.metacentric_height
        while excess(high) > 0:
            high *= 2
        self.required_height = brentq(excess, low, high, xtol=1e-12)
        self.height_ratio = self.required_height / self.metacentric_height
        if not (in_range(self.power, self.gear_mass) and in_range(power, self.new_gear_mass)):
            self.warn(OFF_RANGE)

    def _peak_heel(self, metacentric_height: float, speed: float, pull: float) -> float:
        swing = self._swing(metacentric_height, pull)
        return math.degrees(speed * swing.heel(swing.peak_time))


class Lengthening(towline.Unit):
    """A ship given a parallel middle body, so that more power keeps the same place against the 1970s Dutch norm.

    The heeling moment is taken to grow with the power, and the righting moment with the displacement.
    """

    length_overall = towline.Parameter("m", "length overall, before", above=0)
    length = towline.Parameter("m", "length between perpendiculars, before", above=0)
    block_coefficient = towline.Parameter("1", "block coefficient, before", above=0, at_most=1)
    midship_coefficient = towline.Parameter("1", "midship coefficient", above=0, at_most=1)
    power_ratio = towline.Parameter("1", "new power over the old", at_least=1)
    middle_body = towline.Parameter("m", "length to add; what the norm asks for if left out", default=None, above=0)

    margin = towline.Output("1", "righting over heeling moment, as a share of what it was")
    added_length = towline.Output("m", "length of the middle body")
    new_length_overall = towline.Output("m", "length overall, after")
    new_length = towline.Output("m", "length between perpendiculars, after")
    new_block_coefficient = towline.Output("1", "block coefficient at the same draught, after")
    displacement_ratio = towline.Output("1", "new displacement over the old")
    new_norm_power = towline.Output("W", "power that the norm allows without higher minima, after")

    def setup(self) -> None:
        if self.length > self.length_overall:
            raise towline.InputError("is more than length_overall; exchange them", "length")
        if self.block_coefficient > self.midship_coefficient:
            raise towline.InputError("is more than midship_coefficient; exchange them", "block_coefficient")
        self.added_length = self.middle_body or self.length_overall * (math.sqrt(self.power_ratio) - 1)
        self.new_length_overall = self.length_overall + self.added_length
        self.new_length = self.length + self.added_length
        body = self.length * self.block_coefficient
        self.displacement_ratio = 1 + self.added_length * self.midship_coefficient / body
        self.new_block_coefficient = body * self.displacement_ratio / self.new_length
        self.margin = self.displacement_ratio / self.power_ratio
        self.new_norm_power = norm_power(self.new_length_overall)
