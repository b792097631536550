"""Controllers that tell a winch how fast to pay out."""

import math

import towline
from towline import direction, vector


class WinchController(towline.Unit):
    """A base for controllers, which all let the line creep back to the length it started with."""

    return_time = towline.Parameter("s", "time in which the line creeps back to its length", default=30.0, above=0)

    paid_out = towline.Input("m", "what the winch has paid out")

    speed_demand = towline.Output("m/s", "wanted speed of paying out", held=True)

    @towline.compiled
    def demand(self, speed: float) -> None:
        self.speed_demand = speed - self.paid_out / self.return_time


class ConstantTension(WinchController):
    """Pays out when the tension is above its setpoint, and hauls in when it is below."""

    gain = towline.Parameter("m/(N s)", "speed of paying out for each newton too much", at_least=0, tunable=True)
    setpoint = towline.Parameter("N", "tension to hold; the steady tension if left out", default=None, above=0)

    tension = towline.Input("N", "measured tension")

    wanted = towline.State("N", "the tension to hold")
    is_set = towline.State("1", "whether a setpoint was given")

    def setup(self) -> None:
        self.wanted, self.is_set = self.setpoint or 0.0, self.setpoint is not None

    @towline.compiled
    def settle(self) -> None:
        if not self.is_set:
            self.wanted = self.tension

    @towline.compiled
    def step(self, time: float, duration: float) -> None:
        self.demand(self.gain * (self.tension - self.wanted))


class ActiveCompensation(WinchController):
    """Pays out as fast as the waves move the towing point away along the line, so that the gear does not feel it."""

    gain = towline.Parameter("1", "share of the motion to cancel", default=1.0, at_least=0, tunable=True)
    averaging_time = towline.Parameter("s", "for the ship's mean speed and the line's lead", default=30.0, above=0)

    velocity = towline.Input("m/s", "measured velocity of the towing point", dims="axis")
    pull = towline.Input("N", "force of the line on the towing point, which gives its direction", dims="axis")

    mean_velocity = towline.State("m/s", dims="axis")
    mean_pull = towline.State("N", dims="axis")

    @towline.compiled
    def settle(self) -> None:
        self.mean_velocity, self.mean_pull = vector(self.velocity), vector(self.pull)

    @towline.compiled
    def step(self, time: float, duration: float) -> None:
        share = -math.expm1(-duration / self.averaging_time)
        self.mean_velocity = vector(self.mean_velocity) * (1.0 - share) + vector(self.velocity) * share
        self.mean_pull = vector(self.mean_pull) * (1.0 - share) + vector(self.pull) * share
        away = -direction(vector(self.mean_pull))
        self.demand(self.gain * ((vector(self.velocity) - vector(self.mean_velocity)) @ away))
