import math

import towline
from towline_mechanics.geometry import within
from towline_winch._drum import Drum
from towline_winch._loaded import Loaded

NO_LIMIT = 1e20


class Winch(Drum, Loaded):
    """A drum with a motor that follows a demand for speed within its limits, and a brake that slips.

    Connect its ``tension`` to a line's ``top_tension``, and the line's ``paid_out`` to its own. Speeds are
    positive when paying out; torque and power are positive when the motor pulls and hauls.
    """

    parts = towline.Count("2 for a doubled warp: the drum runs twice as fast and carries half", default=1, at_least=1)
    max_torque = towline.Parameter("N m", "of the motor, at the drum; no limit if left out", default=None, above=0)
    max_speed = towline.Parameter("m/s", "of the wire at the drum; no limit if left out", default=None, above=0)
    max_power = towline.Parameter("W", "hauling or holding back; no limit if left out", default=None, above=0)
    response_time = towline.Parameter("s", "lag with which the motor follows the demand", default=0.1, at_least=0)
    locked = towline.Switch("whether the brake is on and the motor off", tunable=True)

    speed_demand = towline.Input("m/s", "wanted speed of paying out the line, not the single wire", default=0.0)
    brake_load = towline.Input("N", "tension in the line, all parts together, at which the brake slips", default=1e12)

    speed = towline.Output("m/s", "speed of the wire at the drum")
    torque = towline.Output("N m", "torque of the motor at the drum")
    power = towline.Output("W", "power of the motor; negative when it holds back")
    slipping = towline.Output("1", "1 while the drum turns against the brake", held=True)
    layer = towline.Output("1", "layer that the wire leaves from", held=True, on_request=True)
    motor_work = towline.Output("J", "net work done by the motor", on_request=True)
    brake_heat = towline.Output("J", "energy lost in the brake", on_request=True)
    kinetic_energy = towline.Output("J", "kinetic energy of the drum and its wire", on_request=True)

    turning = towline.State("rad/s", "speed of the drum")
    torque_limit = towline.State("N m")
    speed_limit = towline.State("m/s")
    power_limit = towline.State("W")

    overpowered = towline.Caution("the steady tension is more than the winch can hold, so it does not stay at rest")
    overrun = towline.Caution("the load drives the drum beyond max_speed, since the motor cannot hold it back")
    empty = towline.Caution("all the wire has run off the drum, and its end is taken to hold")

    def setup(self) -> None:
        super().setup()
        self.torque_limit = self.max_torque or NO_LIMIT
        self.speed_limit = self.max_speed or NO_LIMIT
        self.power_limit = self.max_power or NO_LIMIT

    @towline.compiled
    def settle(self) -> None:
        """At rest: a demand for speed acts from the first step on."""
        load = self.tension * self.working_radius(self.wire_on_drum) / self.parts
        self.torque = 0.0 if self.locked else min(load, self.torque_limit)
        self.overpowered = self.tension > self.brake_load if self.locked else load > self.torque_limit
        self.layer = self.full_layers(self.wire_on_drum) + 1
        self.note_steady_tension()

    @towline.compiled
    def step(self, time: float, duration: float) -> None:
        """J·dω/dt = T·r/parts - motor - brake."""
        wound = self.wire_on_drum - self.parts * self.paid_out
        radius = self.working_radius(wound - 0.5 * self.speed * duration)
        last_radius = self.working_radius(wound - self.speed * duration)
        inertia, before = self.turning_inertia(wound), self.turning
        per_torque = duration / inertia
        free = before + self.mean_tension(duration) * radius / self.parts * per_torque
        motor = brake = 0.0
        if self.locked:
            grip = max(self.brake_load, 0.0) * radius / self.parts
            brake = within(free / per_torque, grip)
            after = free - brake * per_torque if abs(brake) == grip else 0.0
        else:
            wanted = self.wanted_speed(duration) / last_radius
            needed = (free - wanted) / per_torque
            motor = self.within_power(within(needed, self.torque_limit), free, per_torque)
            after = wanted if motor == needed else free - motor * per_torque
        turned = 0.5 * (before + after) * duration
        if turned * radius > wound:
            self.empty, turned, after = True, wound / radius, 0.0
            self.brake_heat += 0.5 * inertia * before**2

        self.turning, self.speed = after, after * last_radius
        self.paid_out += turned * radius / self.parts
        self.torque, self.power = motor, -motor * after
        self.motor_work -= motor * turned
        self.brake_heat += brake * turned
        self.kinetic_energy = 0.5 * inertia * after**2
        self.slipping = self.locked and after != 0.0
        self.layer = self.full_layers(wound) + 1
        self.overrun = not self.locked and abs(self.speed) > 1.01 * self.speed_limit
        self.watch_tension(duration, after != 0.0)

    @towline.compiled
    def within_power(self, torque: float, free: float, per_torque: float) -> float:
        """The torque, cut so that torque · ω is within the limit, with ω = free - torque · per_torque."""
        power = -torque * (free - torque * per_torque)
        if power > self.power_limit:
            root = math.sqrt(free**2 + 4.0 * per_torque * self.power_limit)
            return (free + math.copysign(root, torque)) / (2.0 * per_torque)
        return self.power_limit / free if power < -self.power_limit else torque

    @towline.compiled
    def wanted_speed(self, duration: float) -> float:
        """Of the wire at the end of the step, if the motor is strong enough."""
        asked = self.speed_demand - 0.5 * float(self.input_rate.speed_demand) * duration
        demand = within(self.parts * asked, self.speed_limit)
        left = math.exp(-duration / self.response_time) if self.response_time else 0.0
        return demand + (self.speed - demand) * left
