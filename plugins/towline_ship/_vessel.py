"""A rigid ship and the points on board: its own slow motion, with that from the waves on top."""

import math

import numpy as np

import towline
from towline import Array, Quaternion, Vector, cross, rotate, vector
from towline_mechanics.geometry import UP, angle_axes, angle_gauges, attitude_of, rotate_back, turned
from towline_mechanics.matrices import HEAVE, ROLL, SURGE, SWAY
from towline_mechanics.rigid_body import Motion
from towline_ship._wave_motion import WaveMotion


def starting_place(position: Array | None) -> Array:
    """Where a ship's key ``position`` puts it."""
    if position is not None and position[2]:
        raise towline.InputError("must have a z of 0, since the ship floats at its draught", "position")
    return np.zeros(3) if position is None else position.copy()


class Vessel(WaveMotion):
    """A base for ships that move in six ways."""

    heading = towline.Parameter("deg", "compass heading", default=0.0)
    derrick_position = towline.Parameter("m", "port derrick head, in ship axes", dims="axis", default=None)
    side_position = towline.Parameter("m", "towing point on the port side, in ship axes", dims="axis", default=None)
    eye_position = towline.Parameter("m", "any other point for a line, in ship axes", dims="axis", default=None)
    points = towline.Parameter("m", "points whose motion is wanted", dims=("point", "axis"), default=[[0, 0, 0]])

    port_derrick = towline.Eye("the port derrick head")
    starboard_derrick = towline.Eye("its mirror image")
    port_side = towline.Eye("the towing point on the port side")
    starboard_side = towline.Eye("its mirror image")
    eye = towline.Eye("the point at eye_position")

    speed = towline.Output("m/s", "speed ahead over the ground, without the waves' surge")
    heave = towline.Output("m", "rise above its place at rest")
    heel = towline.Output("deg", "heel or roll, positive with starboard down")
    pitch = towline.Output("deg", "pitch from its trim at rest, positive with the bow down")
    yaw = towline.Output("deg", "turn to port from the heading at the start")
    surge = towline.Output("m", "surge from the waves", on_request=True)
    sway = towline.Output("m", "sway to port from the waves", on_request=True)
    position = towline.Initial(
        "m", "position of the ship's centre", key="x and y of its axes' origin at the start, and 0", on_request=True
    )
    port_derrick_motion = towline.Output(
        "m", "the port head from its place at rest: ahead, to port, up", dims="axis", on_request=True
    )
    starboard_derrick_motion = towline.Output(
        "m", "the starboard head from its place at rest: ahead, to port, up", dims="axis", on_request=True
    )
    point_motion = towline.Output(
        "m", "each point from its place at rest: ahead, to port, up", dims=("point", "axis"), on_request=True
    )

    rest_height = towline.State("m", "of the centre above the water, without load")
    is_unplaced = towline.State("1", dims="port")
    point_arms = towline.State("m", "from the centre, in ship axes", dims=("point", "axis"))

    unplaced = towline.Caution("a load hangs on a port with no place; give derrick_, side_ or eye_position")

    def _set_up_vessel(self, own: Array, height: float, pitch: float) -> None:
        """The centre rests at ``height`` above the water."""
        places: dict[str, Array | None] = {"eye": self.eye_position}
        for name in ("derrick", "side"):
            port = getattr(self, f"{name}_position")
            if port is not None and port[1] < 0:
                problem = "is the port one, so its y cannot be below 0; starboard mirrors it"
                raise towline.InputError(problem, f"{name}_position")
            places |= {f"port_{name}": port, f"starboard_{name}": None if port is None else port * [1, -1, 1]}
        for name, place in places.items():
            getattr(self, name).place = self.centre if place is None else place
        self.is_unplaced = [place is None for place in places.values()]
        self.point_arms, self.rest_height = self.points - self.centre, height
        angles = np.array([0.0, pitch, -math.radians(self.heading)])
        self._set_up_body(own, np.zeros((6, 6)), self.centre, angles)
        self.position = start = starting_place(self.position)
        self.centre_position = turned(vector(self.centre), angles[2]) + vector(start)
        self.centre_position[2] = height + self.sea.level
        self.frame.position = self.centre_position - np.array(rotate(self.motion().attitude, vector(self.centre)))

    @towline.compiled
    def follow_water(self, rising: float) -> None:
        """The slope of the surface that changes the current and the tide carries the ship along with them."""
        flow = self.sea.current_at(self.sea.level) + UP * rising
        self.centre_velocity, self.flow = vector(self.centre_velocity) + flow - vector(self.flow), flow

    @towline.compiled
    def water_speed_ahead(self) -> float:
        return turned(vector(self.centre_velocity) - vector(self.flow), -self.angles[2]).x

    @towline.compiled
    def ride_waves(self, end: float, duration: float) -> None:
        """Put the frame where the waves take the ship from its slow motion."""
        motion = self.motion()
        if self.rides_raos:
            self.follow_waves(motion.position, self.angles[2], self.water_speed_ahead(), end, duration)
            motion = self.with_waves(motion)
        self.place_frame(motion)
        self.show(motion)

    @towline.compiled
    def with_waves(self, slow: Motion) -> Motion:
        yaw, spin, gauges = self.angles[2], rotate(slow.attitude, slow.spin), angle_gauges(slow.attitude)
        rates = Vector(spin @ gauges[0], spin @ gauges[1], spin @ gauges[2])
        offset = turned(vector(self.waved), yaw)
        velocity = slow.velocity + turned(vector(self.waved_rate), yaw) + cross(UP, offset) * rates.z
        attitude = attitude_of(vector(self.angles) + vector(self.waved[ROLL:]))
        axes, rates = angle_axes(attitude), rates + vector(self.waved_rate[ROLL:])
        spin = axes[0] * rates.x + axes[1] * rates.y + axes[2] * rates.z
        return Motion(slow.position + offset, attitude, velocity, rotate_back(attitude, spin))

    @towline.compiled
    def shown_apart(self) -> tuple[float, float, float, float]:
        """The waves' surge and sway, and the yaw and the speed ahead without the waves' part."""
        yaw = self.angles[2]
        return self.waved[SURGE], self.waved[SWAY], yaw, turned(vector(self.centre_velocity), -yaw).x

    @towline.compiled
    def show(self, motion: Motion) -> None:
        waved, (self.surge, self.sway, yaw, self.speed) = self.waved, self.shown_apart()
        self.position = motion.position
        self.heave = self.centre_position[2] - self.sea.level - self.rest_height + waved[HEAVE]
        turn = vector(self.angles) + vector(waved[ROLL:]) - vector(self.start_angles)
        self.heel, self.pitch, self.yaw = math.degrees(turn.x), math.degrees(turn.y), math.degrees(turn.z)
        unturn = Quaternion(math.cos(0.5 * yaw), UP * -math.sin(0.5 * yaw))
        now, rest = towline.compose(unturn, motion.attitude), attitude_of(Vector(0.0, self.start_angles[1], 0.0))
        self.port_derrick_motion = self.moved(vector(self.port_derrick.place) - vector(self.centre), now, rest)
        self.starboard_derrick_motion = self.moved(
            vector(self.starboard_derrick.place) - vector(self.centre), now, rest
        )
        self.unplaced = False
        for row, port in enumerate(
            (self.eye, self.port_derrick, self.starboard_derrick, self.port_side, self.starboard_side)
        ):
            self.unplaced |= bool(self.is_unplaced[row]) and abs(vector(port.force)) > 0.0
        for point in range(len(self.point_arms)):
            self.point_motion[point] = self.moved(vector(self.point_arms[point]), now, rest)

    @towline.compiled
    def moved(self, arm: Vector, now: Quaternion, rest: Quaternion) -> Vector:
        """How far a point is from its place at rest, in level axes that turn with the slow heading."""
        return Vector(self.surge, self.sway, self.heave) + rotate(now, arm) - rotate(rest, arm)
