import math

import numpy as np

import towline
from towline import Quaternion, Vector, compose, cross, rotate, vector
from towline_hydro.manoeuvring import cross_flow_load
from towline_mechanics.geometry import (
    UP,
    ZERO,
    angle_axes,
    angle_gauges,
    angles_of,
    attitude_of,
    normalised,
    rotate_back,
    turned,
    within,
)
from towline_mechanics.matrices import HEAVE, PITCH, ROLL, SURGE, SWAY, add_outer, block, inertia_fault
from towline_mechanics.rigid_body import MIDPOINT, Motion
from towline_ship._buoyancy import Buoyancy, Loaded
from towline_ship._loading import Condition
from towline_ship._propulsion import Propulsion
from towline_ship._steering import Steering
from towline_ship._vessel import Vessel
from towline_ship._windage import Windage

STRIPS = 10
# The rudder angle in degrees that gives the most side force.
STALL = 45.0
# A step may be this share of the shortest natural period.
LONGEST_STEP = 0.02


class TwoWayShip(Steering, Propulsion, Windage, Buoyancy, Vessel):
    """A ship that feels what hangs from it in all six motions, up to a capsize, and steers to hold its heading.

    Its motion is that of its RAOs, plus its response to the ports' loads and to the non-linear part of GZ.
    With no power it is not steered, and can be moored, anchored or towed.
    """

    heading = towline.Parameter(
        "deg", "compass heading to hold; with no power, the starting guess", default=0.0, tunable=True
    )
    gyration_radii = towline.Parameter("m", "radii of gyration in roll, pitch and yaw", dims="axis", above=0)
    added_mass = towline.Parameter("1", "over the ship's own, from surge to yaw", dims="motion", at_least=0)
    heave_damping = towline.Parameter("1", "share of critical", at_least=0, at_most=1)
    roll_damping = towline.Parameter("1", "share of critical; the same as in the RAOs", at_least=0, at_most=1)
    pitch_damping = towline.Parameter("1", "share of critical", at_least=0, at_most=1)
    cross_flow_drag = towline.Parameter("1", "Cd of the hull when it moves sideways", default=1.0, at_least=0)
    rao_metacentric_height = towline.Parameter(
        "m", "GM for which the RAOs and roll_damping hold", default=None, above=0
    )

    capsize_time = towline.Output("s", "when the heel passed that at which GZ vanishes", optional=True, on_request=True)

    added = towline.State("1", "added mass, in kg and kg m2", dims="motion")
    damper = towline.State("1", dims="motion")
    rao_roll_spring = towline.State("N m/rad", "the part of the righting moment that the RAOs already hold")
    hull_length = towline.State("m")
    stern = towline.State("m", "its place ahead of the centre of gravity")
    keel_depth = towline.State("m", "mean depth of the keel")
    stern_added_mass = towline.State("kg/m", "in sway, per length")

    keel = towline.State("m", "its after end, deepest point and forward end, in ship axes", dims=("keel_point", "axis"))
    wind = towline.State("m/s", dims="axis")
    waved_at = towline.State("s", "the time for which the waves' motion holds")
    is_steered = towline.State("1", "whether it has had power")

    steady_yaw = towline.Unknown("rudder angle or heading at which the ship lies", stride=0.3)
    steady_heel = towline.Unknown("heel at which the ship carries the load", stride=0.2)
    steady_pitch = towline.Unknown("trim at which the ship floats", stride=0.05)
    capsized = towline.Caution("the ship has capsized: its heel passed that at which GZ vanishes")
    hard_over = towline.Caution("the steady state needs more rudder than rudder_limit")
    aground = towline.Caution("the keel is on the seabed, which does not stop the ship in this model")
    off_chart = towline.Caution("the ship is beyond the seabed's profile or grid, where the depth of its edge serves")

    def setup(self) -> None:
        if len(self.added_mass) != 6:
            raise towline.InputError("needs six values: surge, sway, heave, roll, pitch and yaw", "added_mass")
        loaded = self._set_up_buoyancy(self.sea.density, self.sea.gravity)
        stated = (self.metacentric_height, self.gyration_radii, self.roll_damping, self.rao_metacentric_height)
        self._set_up_wave_motion(Condition(loaded.hull, loaded.upright, loaded.centre_of_gravity, *stated))
        own = loaded.upright.displacement * np.append(np.ones(3), self.gyration_radii**2)
        if fault := inertia_fault(np.diag(own[ROLL:])):
            self.warn(f"gyration_radii {fault}, which no ship can have")
        is_placed = self.position is not None
        self._set_up_vessel(np.diag(own), self.free_height[0], self.free_pitch[0])
        self.added, self.level_mass = own * self.added_mass, np.diag(own * self.added_mass)
        self._set_up_windage(loaded.hull, self.draught, self.centre[0])
        if self.sea.has_waves() and self.rao_metacentric_height is None:
            raise towline.InputError("is missing; give the GM for which the RAOs hold", "rao_metacentric_height")
        # The origin of the offsets is mostly at the keel aft, where that of the RAOs seldom is.
        if self.sea.has_waves() and self.rao_origin is None:
            raise towline.InputError("is missing; give the origin of the RAOs, in the offsets' axes", "rao_origin")
        self._set_up_dynamics(loaded)
        self._describe(True, "powered" if self.power else "afloat")
        ahead = turned(Vector(0.7 * self.thrust.speed[-1] * bool(self.power), 0.0, 0.0), self.angles[2])
        self.frame.velocity = self.sea.current_at(self.sea.level) + ahead
        if not is_placed:
            self.frame.position[:2] = math.nan
        self.capsize_time = math.nan

    def _set_up_dynamics(self, loaded: Loaded) -> None:
        mass, sections = loaded.upright.displacement, loaded.hull._sections
        inertia = np.diag(self.own_mass + self.level_mass)
        springs = np.diag(loaded.restoring).copy()
        quickest = math.tau / np.sqrt(springs / inertia).max()
        if self.timing.duration and self.timing.step > LONGEST_STEP * quickest:
            raise towline.InputError(
                f"has a natural period of {quickest:.3g} s, and so needs a step of {LONGEST_STEP * quickest:.2g} s "
                "or less; shorten run.step"
            )
        springs[ROLL] = self.rao_roll_spring = self.weight * (self.rao_metacentric_height or self.metacentric_height)
        shares = np.array([0, 0, self.heave_damping, self.roll_damping, self.pitch_damping, 0])
        self.damper = 2 * shares * np.sqrt(springs * inertia)
        self.hull_length, self.stern = loaded.hull.length, sections[0].x - self.centre[0]
        depths = [max(self.draught - section.z.min(), 0.0) for section in sections]
        self.keel_depth = np.trapezoid(depths, [section.x for section in sections]) / self.hull_length
        self.stern_added_mass = mass * self.added_mass[SWAY] / self.hull_length
        deepest = sections[int(np.argmax(depths))]
        self.keel = [[section.x, 0.0, section.z.min()] for section in (sections[0], deepest, sections[-1])]
        if not self.sea.bed_is_uneven and max(depths) + self.sea.tide_range / 2 >= self.sea.depth:
            raise towline.InputError(f"puts the ship aground in {self.sea.depth:g} m of water", "draught")

    @towline.compiled
    def settle(self) -> None:
        """``steady_yaw`` first puts the rudder over, and turns the ship once the rudder can do no more.

        A ship that runs free keeps its heading for as long as more rudder gives more force.
        """
        self.is_steered, trial = self.power > 0.0, self.steady_yaw.value
        limit = math.radians(STALL if self.frame.leads else self.rudder_limit) if self.is_steered else 0.0
        rudder = within(trial, limit)
        self.rudder_angle = self.helm = -math.degrees(rudder) + 0.0
        self.angles = vector(self.start_angles) + Vector(
            self.steady_heel.value, self.steady_pitch.value, trial - rudder
        )
        self.follow_frame(attitude_of(vector(self.angles)))
        self.flow = self.sea.current_at(self.sea.level)
        self.before_interval(0.0, 0.0)
        motion = self.motion()
        force, moment = self.loads(motion, 0.0)
        pull, pull_moment = self.attached(0.0, 0.0)
        self.frame.imbalance = force = force + pull
        # The search turns the ship about the origin of its axes, but a rudder acts about the centre.
        held = Vector(0.0, 0.0, force.z) if self.frame.leads and self.is_steered else force
        moment += pull_moment + cross(rotate(motion.attitude, vector(self.centre)), held)
        axes = angle_axes(motion.attitude)
        self.steady_heel.imbalance, self.steady_pitch.imbalance = moment @ axes[0], moment @ axes[1]
        self.steady_yaw.imbalance = moment.z
        self.hard_over = self.is_steered > 0.0 and abs(trial) > math.radians(self.rudder_limit)
        self.capsized = abs(self.angles[0]) > self.vanishing_heel
        self.capsize_time = 0.0 if self.capsized else math.nan
        self.start_waves(self.angles[2], self.water_speed_ahead())
        self.show(motion)
        self.sound()

    @towline.compiled
    def step(self, time: float, duration: float) -> None:
        self.follow_water(self.sea.level_rate)
        self.is_steered = self.is_steered > 0.0 or self.power > 0.0
        if self.is_steered:
            motion = self.motion()
            turning = rotate(motion.attitude, motion.spin) @ angle_gauges(motion.attitude)[2]
            yaw = self.angles[2] + 0.5 * duration * turning
            self.steer(-self.heading - math.degrees(yaw), math.degrees(turning), duration)
        self.waved_at = time
        self.advance(time, duration)
        before = abs(math.radians(self.heel))
        self.ride_waves(time + duration, duration)
        heel = abs(math.radians(self.heel))
        if heel > self.vanishing_heel and not self.capsized:
            self.capsized = True
            self.capsize_time = time + duration * (self.vanishing_heel - before) / (heel - before)
        if self.sea.bed_is_uneven:
            self.sound()

    @towline.compiled
    def sound(self) -> None:
        self.aground = self.off_chart = False
        for point in range(len(self.keel) if self.sea.bed_is_uneven else 0):
            place = self.frame.position_of(vector(self.keel[point]))
            self.aground |= place.z < self.sea.bed_height(place.x, place.y)
            self.off_chart |= not self.sea.is_charted(place.x, place.y)

    @towline.compiled
    def stages(self) -> tuple[tuple[float, float], ...]:
        """Its step is so short beside its natural periods that the second order will do, at half the cost."""
        return MIDPOINT

    @towline.compiled
    def before_interval(self, time: float, interval: float) -> None:
        """The surface shapes the flow round a hull, so its added mass stays in level axes as it heels."""
        self.wind, motion = self.sea.wind_velocity(vector(self.centre_position), time + 0.5 * interval), self.motion()
        attitude = normalised(compose(motion.attitude, Quaternion(1.0, motion.spin * (0.25 * interval))))
        gauges = angle_gauges(attitude)
        self.level_mass.fill(0.0)
        for row, axis in enumerate((cross(gauges[1], UP), gauges[1], UP)):
            add_outer(self.level_mass, rotate_back(attitude, axis), ZERO, self.added[row])
            add_outer(self.level_mass, ZERO, rotate_back(attitude, gauges[row]), self.added[ROLL + row])
        self.weigh()

    @towline.compiled
    def onto_body(self, moment: Vector) -> Vector:
        """The attachments act on the ship as the waves have turned it, and so about those axes of roll and pitch."""
        if not self.sea.has_waves():
            return moment
        axes, gauges = angle_axes(towline.quaternion(self.frame.orientation)), angle_gauges(self.motion().attitude)
        return gauges[0] * (moment @ axes[0]) + gauges[1] * (moment @ axes[1]) + gauges[2] * moment.z

    @towline.compiled
    def loads(self, motion: Motion, time: float) -> tuple[Vector, Vector]:
        """The level ones are found as force ahead, force to port and moment in yaw."""
        angles, gauges = angles_of(motion.attitude, vector(self.angles)), angle_gauges(motion.attitude)
        port, spin = gauges[1], rotate(motion.attitude, motion.spin)
        ahead, rates = Vector(port.y, -port.x, 0.0), Vector(spin @ gauges[0], spin @ port, spin @ gauges[2])
        through, height = motion.velocity - vector(self.flow), motion.position.z - self.sea.level
        through = Vector(through @ ahead, through @ port, through.z)

        wave_roll = self.waved[ROLL] + self.waved_rate[ROLL] * (time - self.waved_at)
        lift, heeling, pitching = self.restoring(height, angles.x + wave_roll, angles.y)
        thrust, resistance = self.thrust_and_resistance(through.x)
        load = self.rudder_force(through.x, thrust, self.sea.density, self.stern) + self.hull_reaction(through, rates.z)
        heeling += load.y * (height + 0.5 * self.keel_depth) + self.rao_roll_spring * wave_roll
        wind = vector(self.wind)
        if abs(wind):
            velocity = Vector(motion.velocity @ ahead, motion.velocity @ port, 0.0)
            blown = self.feel_wind(Vector(wind @ ahead, wind @ port, 0.0), velocity, self.sea.air_density)
            load, heeling = load + blown, heeling + blown.y * (height - self.wind_height)
        else:
            self.wind_load, self.wind_heeling_moment = ZERO, 0.0

        # The added momentum ahead and to port turns with the ship, and gives the Munk moment.
        unequal = self.added[SWAY] - self.added[SURGE]
        load += Vector(through.y * rates.z, through.x * rates.z, -through.x * through.y) * unequal
        force = ahead * (load.x + thrust - resistance) + port * load.y
        force += Vector(0.0, 0.0, lift - self.damper[HEAVE] * through.z)
        moment = Vector(heeling - self.damper[ROLL] * rates.x, pitching - self.damper[PITCH] * rates.y, load.z)
        # The added inertia resists a change in the three rates, but not the turning of their axes.
        keel = rotate(motion.attitude, Vector(1.0, 0.0, 0.0))
        swing = rotate_back(motion.attitude, cross(spin, keel) * rates.x - ahead * (rates.y * rates.z))
        spared = rotate(motion.attitude, block(self.level_mass, ROLL, ROLL, swing))
        return force, gauges[0] * moment.x + port * moment.y + gauges[2] * moment.z + spared

    @towline.compiled
    def hull_reaction(self, velocity: Vector, turning: float) -> Vector:
        """A slender body's lift at its trailing end (Newman, Marine Hydrodynamics, chapter 7), and cross-flow drag."""
        trailing = self.stern if velocity.x >= 0.0 else self.stern + self.hull_length
        lift = -abs(velocity.x) * self.stern_added_mass * (velocity.y + turning * trailing)
        factor = 0.5 * self.sea.density * self.cross_flow_drag * self.keel_depth * self.hull_length
        drag = cross_flow_load(velocity.y, turning, self.stern, self.hull_length, factor, STRIPS)
        return Vector(0.0, lift, lift * trailing) + drag
