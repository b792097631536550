"""A rigid ship and the points on board: its own slow motion, with that from the waves on top."""

import math

import numpy as np

import towline
from towline import Array, Vector, cross, vector
from towline_ship._loading import HEAVE, PITCH, ROLL, SURGE, SWAY, YAW
from towline_ship._wave_motion import WaveMotion

UP = Vector(0.0, 0.0, 1.0)
# The first rows of the arrays that have one for each port.
PORT_DERRICK, STARBOARD_DERRICK = range(2)


@towline.compiled
def turned(aboard: Vector, cosine: float, sine: float) -> Vector:
    """About the vertical."""
    return Vector(aboard.x * cosine - aboard.y * sine, aboard.x * sine + aboard.y * cosine, aboard.z)


@towline.compiled
def ship_axes(roll: float, pitch: float, yaw: float) -> tuple[Vector, Vector, Vector]:
    """The ship's x, y and z after it has yawed, then pitched, then rolled."""
    level_ahead, level_port = Vector(math.cos(yaw), math.sin(yaw), 0.0), Vector(-math.sin(yaw), math.cos(yaw), 0.0)
    ahead = level_ahead * math.cos(pitch) - UP * math.sin(pitch)
    mast = level_ahead * math.sin(pitch) + UP * math.cos(pitch)
    return (
        ahead,
        level_port * math.cos(roll) + mast * math.sin(roll),
        mast * math.cos(roll) - level_port * math.sin(roll),
    )


@towline.compiled
def along(axes: tuple[Vector, Vector, Vector], aboard: Array) -> Vector:
    return axes[0] * float(aboard[0]) + axes[1] * float(aboard[1]) + axes[2] * float(aboard[2])


class Vessel(WaveMotion):
    """A base for ships that move in six ways."""

    heading = towline.Parameter("deg", "compass heading", default=0.0)
    derrick_position = towline.Parameter("m", "port derrick head, in ship axes", dims="axis", default=None)
    side_position = towline.Parameter("m", "towing point on the port side, in ship axes", dims="axis", default=None)
    eye_position = towline.Parameter("m", "any other point for a line, in ship axes", dims="axis", default=None)
    points = towline.Parameter("m", "points whose motion is wanted", dims=("point", "axis"), default=[[0, 0, 0]])

    port_derrick = towline.MotionPort("the port derrick head")
    starboard_derrick = towline.MotionPort("its mirror image")
    port_side = towline.MotionPort("the towing point on the port side")
    starboard_side = towline.MotionPort("its mirror image")
    eye = towline.MotionPort("the point at eye_position")

    speed = towline.Output("m/s", "speed ahead over the ground, without the waves' surge")
    heave = towline.Output("m", "rise above its place at rest")
    heel = towline.Output("deg", "heel or roll, positive with starboard down")
    pitch = towline.Output("deg", "pitch from its trim at rest, positive with the bow down")
    yaw = towline.Output("deg", "turn to port from the heading at the start")
    surge = towline.Output("m", "surge from the waves", on_request=True)
    sway = towline.Output("m", "sway to port from the waves", on_request=True)
    position = towline.Output("m", "position of the ship's centre", dims="axis", on_request=True)
    port_derrick_motion = towline.Output(
        "m", "the port head from its place at rest: ahead, to port, up", dims="axis", on_request=True
    )
    starboard_derrick_motion = towline.Output(
        "m", "the starboard head from its place at rest: ahead, to port, up", dims="axis", on_request=True
    )
    point_motion = towline.Output(
        "m", "each point from its place at rest: ahead, to port, up", dims=("point", "axis"), on_request=True
    )

    pose = towline.State("1", "x, y, height above the tide, roll, pitch and yaw, in m and rad", dims="motion")
    rate = towline.State("1/s", "their rates, but the first two ahead and to port through the water", dims="motion")
    rest = towline.State("1", "the pose at the start, without load", dims="motion")
    arms = towline.State("m", "from the centre to each port, in ship axes", dims=("port", "axis"))
    rest_arms = towline.State("m", "the same in level axes, at rest", dims=("port", "axis"))
    is_unplaced = towline.State("1", dims="port")
    point_arms = towline.State("m", dims=("point", "axis"))
    rest_point_arms = towline.State("m", dims=("point", "axis"))

    unplaced = towline.Caution("a load hangs on a port with no place; give derrick_, side_ or eye_position")

    def _set_up_vessel(self, height: float, pitch: float) -> None:
        """The centre rests at ``height`` above the water. The origin of the ship's axes starts at the world's."""
        places: list[Array | None] = []
        for key in ("derrick_position", "side_position"):
            port = getattr(self, key)
            if port is not None and port[1] < 0:
                raise towline.InputError("is the port one, so its y cannot be below 0; starboard mirrors it", key)
            places += [port, None if port is None else port * [1, -1, 1]]
        places.append(self.eye_position)
        self.is_unplaced = [place is None for place in places]
        self.arms = [np.zeros(3) if place is None else place - self.centre for place in places]
        self.point_arms = self.points - self.centre
        at_rest = np.array(ship_axes(0.0, pitch, 0.0))
        self.rest_arms, self.rest_point_arms = self.arms @ at_rest, self.point_arms @ at_rest
        yaw = -math.radians(self.heading)
        start = turned(vector(self.centre), math.cos(yaw), math.sin(yaw))
        self.rest = self.pose = [start.x, start.y, height, 0.0, pitch, yaw]

    @towline.compiled
    def ground_velocity(self) -> Vector:
        own = turned(vector(self.rate), math.cos(self.pose[YAW]), math.sin(self.pose[YAW]))
        return own + self.sea.current_at(self.sea.level)

    @towline.compiled
    def coast(self, duration: float) -> None:
        velocity = self.ground_velocity()
        self.pose[SURGE] += velocity.x * duration
        self.pose[SWAY] += velocity.y * duration
        for motion in range(HEAVE, 6):
            self.pose[motion] += self.rate[motion] * duration

    @towline.compiled
    def ride_waves(self, end: float, duration: float) -> None:
        self.follow_waves(vector(self.pose), self.pose[YAW], self.rate[SURGE], end, duration)
        self.place_ports(self.sea.level_rate)

    @towline.compiled
    def place_ports(self, tide_rate: float) -> None:
        pose, rate, waved, waved_rate = self.pose, self.rate, self.waved, self.waved_rate
        cosine, sine = math.cos(pose[YAW]), math.sin(pose[YAW])
        roll, pitch = pose[ROLL] + waved[ROLL], pose[PITCH] + waved[PITCH]
        level = ship_axes(roll, pitch, waved[YAW])
        axes = turned(level[0], cosine, sine), turned(level[1], cosine, sine), turned(level[2], cosine, sine)
        pitch_axis = cross(UP, axes[0]) / math.cos(pitch)
        spin = (
            axes[0] * float(rate[ROLL] + waved_rate[ROLL])
            + pitch_axis * float(rate[PITCH] + waved_rate[PITCH])
            + UP * float(rate[YAW] + waved_rate[YAW])
        )
        offset, own = turned(vector(waved), cosine, sine), self.ground_velocity()
        position = vector(pose) + offset + UP * self.sea.level
        velocity = (
            own + turned(vector(waved_rate), cosine, sine) + cross(UP, offset) * float(rate[YAW]) + UP * tide_rate
        )

        unplaced = False
        for row, port in enumerate(
            (self.port_derrick, self.starboard_derrick, self.port_side, self.starboard_side, self.eye)
        ):
            arm = along(axes, self.arms[row])
            port.position, port.velocity = position + arm, velocity + cross(spin, arm)
            unplaced |= bool(self.is_unplaced[row]) and abs(vector(port.force)) > 0.0
        self.unplaced = unplaced

        self.position, self.speed = position, own.x * cosine + own.y * sine
        self.surge, self.sway, self.heave = waved[SURGE], waved[SWAY], pose[HEAVE] - self.rest[HEAVE] + waved[HEAVE]
        self.heel, self.pitch = math.degrees(roll), math.degrees(pitch - self.rest[PITCH])
        self.yaw = math.degrees(pose[YAW] + waved[YAW] - self.rest[YAW])
        self.show_motions(level)

    @towline.compiled
    def show_motions(self, level: tuple[Vector, Vector, Vector]) -> None:
        moved, arms, rest = Vector(self.surge, self.sway, self.heave), self.arms, self.rest_arms
        self.port_derrick_motion = moved + along(level, arms[PORT_DERRICK]) - vector(rest[PORT_DERRICK])
        self.starboard_derrick_motion = moved + along(level, arms[STARBOARD_DERRICK]) - vector(rest[STARBOARD_DERRICK])
        for point in range(len(self.point_arms)):
            self.point_motion[point] = (
                moved + along(level, self.point_arms[point]) - vector(self.rest_point_arms[point])
            )
