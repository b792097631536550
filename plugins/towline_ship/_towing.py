import math

import towline
from towline import Vector, vector
from towline_sea import Sea
from towline_ship._given_motion import GivenMotion
from towline_ship._propulsion import Propulsion


class TowingShip(Propulsion, GivenMotion):
    """A ship that holds its track at the speed that thrust, resistance and the warps' pull give.

    The derrick head moves with the ship, plus a given surge, sway and heave in the ship's axes that the warp
    does not affect.
    """

    mass = towline.Parameter("kg", "mass with added mass", above=0)
    gears = towline.Count("how many times the attached pull is counted", default=1, at_least=1)
    heading = towline.Parameter("deg", "compass heading", default=0.0)
    derrick_position = towline.Parameter("m", "derrick head, in ship axes from the waterline", dims="axis")
    moved_by_waves = towline.Switch("whether surge, sway and heave already come from the sea's waves")

    derrick_head = towline.MotionPort("where the warp hangs")
    sea = towline.Field[Sea]()

    speed = towline.Output("m/s", "speed over the ground")
    distance = towline.Output("m", "distance run")

    ahead = towline.State("1", "direction of the bow", dims="axis")

    def setup(self) -> None:
        if self.sea.has_waves() and not self.moved_by_waves:
            self.warn("the sea's waves do not move a towing_ship; a rao_ship or a two_way_ship follows them")
        bearing = math.radians(self.heading)
        self.ahead = Vector(math.cos(bearing), -math.sin(bearing), 0.0)
        current = self.sea.current_at(self.sea.level)
        self.steady_speed.value = 0.7 * self.thrust.speed[-1] + current @ vector(self.ahead)

    @towline.compiled
    def settle(self) -> None:
        self.speed = self.steady_speed.value
        self.steady_speed.imbalance = self.net_force(0.0)
        self.hold_offset()
        self.place_head(0.0)

    @towline.compiled
    def step(self, time: float, duration: float) -> None:
        gain = self.net_force(time + 0.5 * duration) / self.mass * duration
        self.distance += (self.speed + 0.5 * gain) * duration
        self.speed += gain
        self.follow_offset(duration)
        self.place_head(self.sea.level_rate)

    @towline.compiled
    def net_force(self, time: float) -> float:
        ahead = vector(self.ahead)
        speed = self.speed - self.sea.current_at(self.sea.level) @ ahead
        thrust, resistance = self.thrust_and_resistance(speed)
        return thrust - resistance + self.gears * (self.derrick_head.force_at(time) @ ahead)

    @towline.compiled
    def place_head(self, tide_rate: float) -> None:
        aboard = Vector(self.distance, 0.0, self.sea.level) + vector(self.derrick_position) + vector(self.offset)
        self.derrick_head.position = self.in_world(aboard)
        self.derrick_head.velocity = self.in_world(Vector(self.speed, 0.0, tide_rate) + vector(self.offset_velocity))

    @towline.compiled
    def in_world(self, aboard: Vector) -> Vector:
        ahead = vector(self.ahead)
        return ahead * aboard.x + Vector(-ahead.y * aboard.y, ahead.x * aboard.y, aboard.z)
