import math

import towline
from towline import Vector
from towline_hydro.manoeuvring import rudder_load
from towline_mechanics.geometry import within


class Steering(towline.Unit):
    """A base for ships with a rudder at the stern, and an autopilot that holds the heading."""

    rudder_area = towline.Parameter("m2", "area of the rudder", above=0)
    rudder_lift = towline.Parameter("1", "its lift coefficient over sin δ · cos δ", default=2.5, above=0)
    rudder_limit = towline.Parameter("deg", "its largest angle", default=35.0, above=0, at_most=45)
    rudder_rate = towline.Parameter("deg/s", "speed at which it turns", default=5.0, at_least=0, tunable=True)
    propeller_diameter = towline.Parameter(
        "m", "of a propeller whose race meets the rudder, or 0", default=0.0, at_least=0
    )
    autopilot_gain = towline.Parameter("1", "rudder angle over heading error", default=1.5, at_least=0, tunable=True)
    autopilot_lead = towline.Parameter("s", "its derivative time", default=5.0, at_least=0)
    autopilot_reset = towline.Parameter("s", "its integral time", default=60.0, above=0)

    rudder_angle = towline.Output("deg", "rudder angle, positive for a turn to port")

    helm = towline.State("deg", "the autopilot's integral: the angle that it holds when on course")

    @towline.compiled
    def steer(self, error: float, turning: float, duration: float) -> None:
        """For the turn to port that is still to make, and its rate, both in degrees."""
        error = (error + 180.0) % 360.0 - 180.0
        order = self.helm + self.autopilot_gain * (error - self.autopilot_lead * turning)
        if abs(order) < self.rudder_limit:
            self.helm += self.autopilot_gain * error * duration / self.autopilot_reset
        self.rudder_angle += within(within(order, self.rudder_limit) - self.rudder_angle, self.rudder_rate * duration)

    @towline.compiled
    def rudder_force(self, speed: float, thrust: float, density: float, place: float) -> Vector:
        """Ahead, to port and in yaw. By momentum theory, the race adds the thrust over the disc to the pressure."""
        pressure = 0.5 * density * speed * abs(speed)
        if self.propeller_diameter:
            pressure += max(thrust, 0.0) / (math.pi / 4 * self.propeller_diameter**2)
        return rudder_load(pressure, self.rudder_area * self.rudder_lift, math.radians(self.rudder_angle), place)
