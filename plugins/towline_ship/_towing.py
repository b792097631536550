import math

import towline
from towline import Vector, vector
from towline_mechanics.geometry import attitude_of
from towline_sea import Sea
from towline_ship._given_motion import GivenMotion
from towline_ship._propulsion import Propulsion
from towline_ship._vessel import starting_place

# The cosine of the largest angle between heading and track that the model holds for.
LEAST_COSINE = 0.5


class TowingShip(Propulsion, GivenMotion):
    """A ship that holds its track at the speed that thrust, resistance and the warps' pull give.

    The derrick head moves with the ship, plus a given surge, sway and heave in the ship's axes that the warp
    does not affect. In a cross current the ship heads up into it, and so makes less speed along its track.
    """

    mass = towline.Parameter("kg", "mass with added mass", above=0)
    gears = towline.Count("how many times the attached pull is counted", default=1, at_least=1)
    heading = towline.Parameter("deg", "compass direction of its track", default=0.0)
    position = towline.Parameter("m", "x and y at the start, and 0", dims="axis", default=[0, 0, 0])
    derrick_position = towline.Parameter("m", "derrick head, in ship axes from the waterline", dims="axis")
    moved_by_waves = towline.Switch("whether surge, sway and heave already come from the sea's waves")

    derrick_head = towline.MotionPort("where the warp hangs")
    frame = towline.FramePort("level axes along its track, at the waterline; their pull is counted once")
    sea = towline.Field[Sea]()

    speed = towline.Output("m/s", "speed over the ground")
    distance = towline.Output("m", "distance run")

    ahead = towline.State("1", "direction of the bow", dims="axis")

    steady_speed = towline.Unknown("speed at which the thrust is enough to tow", stride=1.0)
    windless = towline.Caution("the wind does not move or heel a towing_ship; a two_way_ship feels it")
    set_off = towline.Caution("the cross current needs the ship to head over 60 deg off its track; use a two_way_ship")

    def setup(self) -> None:
        if self.sea.has_waves() and not self.moved_by_waves:
            self.warn("the sea's waves do not move a towing_ship; a rao_ship or a two_way_ship follows them")
        bearing = math.radians(self.heading)
        self.ahead = Vector(math.cos(bearing), -math.sin(bearing), 0.0)
        self.frame.turn_to(attitude_of(Vector(0.0, 0.0, -bearing)))
        starting_place(self.position)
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
        """Along the track. The hull takes any force across its heading, which is its way through the water."""
        heading = ahead = vector(self.ahead)
        through = ahead * self.speed - self.sea.current_at(self.sea.level)
        speed, cosine = through @ ahead, 1.0
        if abs(through.x * ahead.y - through.y * ahead.x) > 1e-9:
            speed = math.copysign(abs(through), speed)
            heading = through / speed
            cosine = heading @ ahead
        self.set_off, self.windless = cosine < LEAST_COSINE, self.sea.mean_wind_speed() > 0.0
        thrust, resistance = self.thrust_and_resistance(speed)
        pull = self.derrick_head.force_at(time) * self.gears + self.frame.force_at(time)
        return (thrust - resistance + pull @ heading) / max(cosine, LEAST_COSINE)

    @towline.compiled
    def place_head(self, tide_rate: float) -> None:
        origin = vector(self.position) + self.in_world(Vector(self.distance, 0.0, self.sea.level) + vector(self.offset))
        self.frame.position, self.derrick_head.position = origin, origin + self.in_world(vector(self.derrick_position))
        velocity = self.in_world(Vector(self.speed, 0.0, tide_rate) + vector(self.offset_velocity))
        self.frame.velocity = self.derrick_head.velocity = velocity

    @towline.compiled
    def in_world(self, aboard: Vector) -> Vector:
        ahead = vector(self.ahead)
        return ahead * aboard.x + Vector(-ahead.y * aboard.y, ahead.x * aboard.y, aboard.z)
