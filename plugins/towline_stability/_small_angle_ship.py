"""The ship of Vermeer's equations as a body, so that a real warp and winch can be hung on it."""

import math

import towline
from towline import Vector
from towline_stability._vermeer import Inertia


class SmallAngleShip(towline.Unit, Inertia):
    """A ship that surges, yaws and heels by Vermeer's linear equations, heading north.

    Thrust, drag and the other warp go on balancing the pull that its port derrick head feels at the start.
    It has no sway, heave or sea. It is for checking a coupled snag against the closed form.
    """

    speed = towline.Parameter("m/s", "speed at the start (V)", at_least=0)
    roll_damping = towline.Parameter("1", "damping of the roll, as a share of critical (ζ)", default=0.0, at_least=0)
    greatest_gz = towline.Parameter("m", "where the righting lever levels off", default=1e3, above=0)

    derrick_head = towline.MotionPort("the port derrick head, at the origin to begin with")

    heel = towline.Output("deg", "heel to port")
    yaw = towline.Output("deg", "yaw to port")

    motion = towline.State("1", "advance, yaw and heel, in m and rad", dims="axis")
    rate = towline.State("1/s", dims="axis")
    inertia = towline.State("1", dims="axis")
    towing_force = towline.State("N", dims="axis")

    def setup(self) -> None:
        self.inertia = self._inertias()
        self.rate[0] = self.speed
        self.derrick_head.release()

    @towline.compiled
    def settle(self) -> None:
        self.towing_force = towline.vector(self.derrick_head.force)
        self.show()

    @towline.compiled
    def step(self, time: float, duration: float) -> None:
        """Velocity Verlet."""
        self.kick(time, 0.5 * duration)
        self.motion = towline.vector(self.motion) + towline.vector(self.rate) * duration
        self.kick(time + duration, 0.5 * duration)
        self.show()

    @towline.compiled
    def kick(self, time: float, interval: float) -> None:
        extra = self.derrick_head.force_at(time) - towline.vector(self.towing_force)
        weight, heel, roll_inertia = self.mass * self.gravity, self.motion[2], self.inertia[2]
        righting = weight * min(max(self.metacentric_height * heel, -self.greatest_gz), self.greatest_gz)
        top_weight = -2.0 * self.towing_force[2] * self.derrick_height * heel
        damping = 2.0 * self.roll_damping * math.sqrt(weight * self.metacentric_height * roll_inertia) * self.rate[2]
        self.rate[0] += extra.x / self.inertia[0] * interval
        self.rate[1] -= extra.x * self.derrick_reach / self.inertia[1] * interval
        self.rate[2] += (top_weight - extra.z * self.derrick_reach - righting - damping) / roll_inertia * interval

    @towline.compiled
    def show(self) -> None:
        motion, rate, reach = self.motion, self.rate, self.derrick_reach
        self.derrick_head.position = Vector(motion[0] - reach * motion[1], 0.0, -reach * motion[2])
        self.derrick_head.velocity = Vector(rate[0] - reach * rate[1], 0.0, -reach * rate[2])
        self.yaw, self.heel = math.degrees(motion[1]), math.degrees(motion[2])
