import math

import towline
from towline import direction, interpolate, vector
from towline_mechanics.geometry import UP, level, within
from towline_sea import Sea


class Depressor(towline.Unit):
    """A wing on the gear that presses it down, with lift and drag by angle of attack.

    It is fixed if ``angle`` is a constant, and steered if that is connected. A rising gear meets the water at a
    greater angle, so the wing also damps the rise.
    """

    area = towline.Parameter("m2", "area of the wing", at_least=0, tunable=True)
    polar = towline.Table("downward lift and drag coefficients by angle of attack", angle="deg", lift="1", drag="1")
    weight = towline.Parameter("N", "its weight in water", default=0.0)
    turning_rate = towline.Parameter("deg/s", "fastest that it can be steered", default=30.0, above=0)

    angle = towline.Input("deg", "wanted angle to the level, nose down")

    mount = towline.ForcePort("where it is clipped on")
    sea = towline.Field[Sea]()

    down_force = towline.Output("N", "downward force of the water on the wing")
    drag = towline.Output("N", "level force of the water on the wing")
    angle_of_attack = towline.Output("deg", "angle of attack")
    setting = towline.Output("deg", "angle to the level that it has reached", on_request=True)

    off_polar = towline.Caution("the angle of attack is outside the polar, whose last row is used; add rows to it")

    def setup(self) -> None:
        if self.polar.drag.min() < 0:
            raise towline.InputError("has a negative drag coefficient, which would drive the gear; mend it", "polar")

    @towline.compiled
    def settle(self) -> None:
        self.setting = self.angle
        self.meet_water(0.0)

    @towline.compiled
    def step(self, time: float, duration: float) -> None:
        most = self.turning_rate * duration
        self.setting += within(self.angle - self.setting, most)
        self.meet_water(time + duration)

    @towline.compiled
    def meet_water(self, time: float) -> None:
        """Drag is against the motion through the water, and lift square to it. The wing always faces the flow."""
        place, polar = vector(self.mount.position), self.polar
        motion = vector(self.mount.velocity) - self.sea.water_velocity(place, time)
        speed, ahead = abs(level(motion)), direction(level(motion))
        attack = self.setting + math.degrees(math.atan2(motion.z, speed))
        is_wet = place.z < self.sea.surface_height(place.x, place.y, time)
        per_speed = 0.5 * self.sea.density * self.area * abs(motion) if is_wet else 0.0
        lift = (ahead * motion.z - UP * speed) * interpolate(attack, polar.angle, polar.lift)
        force = (lift - motion * interpolate(attack, polar.angle, polar.drag)) * per_speed
        self.mount.force = force - UP * self.weight
        self.down_force, self.drag, self.angle_of_attack = -force.z, -(force @ ahead), attack
        self.off_polar = per_speed > 0.0 and not polar.angle[0] <= attack <= polar.angle[-1]
