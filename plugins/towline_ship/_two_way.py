import math

import numpy as np

import towline
from towline import Array, Vector, cross, rotate, vector
from towline_hydro.excitation import MOVES
from towline_hydro.manoeuvring import cross_flow_load
from towline_mechanics.geometry import (
    ZERO,
    angle_axes,
    angle_gauges,
    angles_of,
    attitude_of,
    turned,
    within,
)
from towline_mechanics.matrices import HEAVE, PITCH, ROLL, SURGE, SWAY, inertia_fault
from towline_mechanics.rigid_body import MIDPOINT, Motion
from towline_ship._buoyancy import Buoyancy
from towline_ship._hull import Hull
from towline_ship._hull_water import HullWater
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


class TwoWayShip(Steering, Propulsion, Windage, Buoyancy, HullWater, Vessel):
    """A ship that feels what hangs from it in all six motions, up to a capsize, and steers to hold its heading.

    The waves' forces move it, by its hydrodynamic database. With an rao_file instead, their motion is added to its own.
    With no power it is not steered, and can be moored, anchored or towed.
    """

    heading = towline.Parameter(
        "deg", "compass heading to hold; with no power, the starting guess", default=0.0, tunable=True
    )
    gyration_radii = towline.Parameter("m", "radii of gyration in roll, pitch and yaw", dims="axis", above=0)
    cross_flow_drag = towline.Parameter("1", "Cd of the hull when it moves sideways", default=1.0, at_least=0)
    rao_metacentric_height = towline.Parameter(
        "m", "with an rao_file: GM for which it and roll_damping hold", default=None, above=0
    )

    capsize_time = towline.Output("s", "when the heel passed that at which GZ vanishes", optional=True, on_request=True)

    rao_roll_spring = towline.State("N m/rad", "the part of the righting moment that the RAOs already hold")
    hull_length = towline.State("m")
    stern = towline.State("m", "its place ahead of the centre of gravity")
    keel_depth = towline.State("m", "mean depth of the keel")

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
        loaded = self._set_up_buoyancy(self.sea.density, self.sea.gravity)
        stated = (self.metacentric_height, self.gyration_radii, self.roll_damping, self.rao_metacentric_height)
        condition = Condition(loaded.hull, loaded.upright, loaded.centre_of_gravity, *stated)
        self._set_up_calm()
        self._set_up_wave_motion(condition)
        own = loaded.upright.displacement * np.append(np.ones(3), self.gyration_radii**2)
        if fault := inertia_fault(np.diag(own[ROLL:])):
            self.warn(f"gyration_radii {fault}, which no ship can have")
        is_placed = self.position is not None
        self._set_up_vessel(np.diag(own), self.free_height[0], self.free_pitch[0])
        self.rest_pitch = self.free_pitch[0]
        self._set_up_windage(loaded.hull, self.draught, self.centre[0])
        self._set_up_keel(loaded.hull)
        self._set_up_waves(condition, loaded.restoring)
        self._check_step(loaded.restoring)
        self._describe(True, "powered" if self.power else "afloat")
        ahead = turned(Vector(0.7 * self.thrust.speed[-1] * bool(self.power), 0.0, 0.0), self.angles[2])
        self.frame.velocity = self.sea.current_at(self.sea.level) + ahead
        if not is_placed:
            self.frame.position[:2] = math.nan
        self.capsize_time = math.nan

    def _set_up_waves(self, condition: Condition, restoring: Array) -> None:
        if self.sea.has_waves() and not (self.rao_file or self.hydrodynamics):
            problem = "is missing; a ship in waves needs it (towline hydrodynamics makes one), or else an rao_file"
            raise towline.InputError(problem, "hydrodynamics")
        if self.rides_raos:
            if self.rao_metacentric_height is None:
                raise towline.InputError("is missing; give the GM for which the RAOs hold", "rao_metacentric_height")
            # The origin of the offsets is mostly at the keel aft, where that of the RAOs seldom is.
            if self.rao_origin is None:
                raise towline.InputError("is missing; give the origin of the RAOs, in the offsets' axes", "rao_origin")
            if self.quadratic_roll_damping:
                self.warn("quadratic_roll_damping does not damp the roll that the RAOs give; give hydrodynamics alone")
        self.rao_roll_spring = self.weight * (self.rao_metacentric_height or 0.0)
        database = self._set_up_water(condition, restoring, bool(self.rides_raos))
        # Beside RAOs, a wave_resistance has always stood for all of the drift force.
        if not (self.rides_raos and self.wave_resistance):
            self._set_up_hull_drift(condition, database)
            if self.wave_resistance and self._drifts():
                self.warn("wave_resistance adds to the waves' computed drift force; set it to 0, or wave_drift = false")

    def _check_step(self, restoring: Array) -> None:
        quickest = math.tau / np.sqrt(np.diag(restoring) / np.diag(self.own_mass + self.level_mass)).max()
        if self.timing.duration and self.timing.step > LONGEST_STEP * quickest:
            raise towline.InputError(
                f"has a natural period of {quickest:.3g} s, and so needs a step of {LONGEST_STEP * quickest:.2g} s "
                "or less; shorten run.step"
            )

    def _set_up_keel(self, hull: Hull) -> None:
        sections = hull._sections
        self.hull_length, self.stern = hull.length, sections[0].x - self.centre[0]
        depths = [max(self.draught - section.z.min(), 0.0) for section in sections]
        self.keel_depth = np.trapezoid(depths, [section.x for section in sections]) / self.hull_length
        deepest = sections[int(np.argmax(depths))]
        self.keel = [[section.x, 0.0, section.z.min()] for section in (sections[0], deepest, sections[-1])]
        if not self.sea.bed_is_uneven and max(depths) - self.sea.lowest_level >= self.sea.depth:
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
        self.show(motion)
        self.sound()

    @towline.compiled
    def step(self, time: float, duration: float) -> None:
        self.follow_water(self.sea.level_rate)
        self.is_steered = self.is_steered > 0.0 or self.power > 0.0
        if self.is_steered:
            _, _, yaw, turning = self.slow_motion()
            yaw += 0.5 * duration * turning
            self.steer(-self.heading - math.degrees(yaw), math.degrees(turning), duration)
        self.waved_at = time
        self.advance(time, duration)
        before = abs(math.radians(self.heel))
        self.ride_waves(time + duration, duration)
        heel = abs(math.radians(self.heel))
        self.not_linear |= self.is_excited > 0.0 and abs(self.heel) > self.linear_roll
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
        self.wind = self.sea.wind_velocity(vector(self.centre_position), time + 0.5 * interval)
        self.stream = vector(self.flow)
        self.sample_waves(time, interval)
        self.weigh()

    @towline.compiled
    def shown_apart(self) -> tuple[float, float, float, float]:
        _, velocity, yaw, _ = self.slow_motion()
        surge, sway = self.waved[SURGE] + self.sampled[MOVES + SURGE], self.waved[SWAY] + self.sampled[MOVES + SWAY]
        return surge, sway, yaw, turned(velocity, -yaw).x

    @towline.compiled
    def onto_body(self, moment: Vector) -> Vector:
        """The attachments act on the ship as the waves have turned it, and so about those axes of roll and pitch."""
        if not self.rides_raos:
            return moment
        axes, gauges = angle_axes(towline.quaternion(self.frame.orientation)), angle_gauges(self.motion().attitude)
        return gauges[0] * (moment @ axes[0]) + gauges[1] * (moment @ axes[1]) + gauges[2] * moment.z

    @towline.compiled
    def loads(self, motion: Motion, time: float) -> tuple[Vector, Vector]:
        """Propeller, rudder, drag and wind act on the slow motion, as planar loads."""
        angles, (through, rates) = angles_of(motion.attitude, vector(self.angles)), self.relative(motion)
        wave_heave, wave_pitch = self.midway[MOVES + HEAVE], self.midway[MOVES + PITCH]
        slow, height = self.slow(through, rates), motion.position.z - self.sea.level - wave_heave

        wave_roll = self.waved[ROLL] + self.waved_rate[ROLL] * (time - self.waved_at)
        lift, heeling, pitching = self.restoring(height, angles.x + wave_roll, angles.y - wave_pitch)
        lift -= self.heave_spring * wave_heave + self.cross_spring * wave_pitch
        pitching -= self.cross_spring * wave_heave + self.pitch_spring * wave_pitch
        thrust, resistance = self.thrust_and_resistance(slow.x)
        load = self.rudder_force(slow.x, thrust, self.sea.density, self.stern) + self.hull_reaction(slow, slow.z)
        heeling += load.y * (height + 0.5 * self.keel_depth) + self.rao_roll_spring * wave_roll
        wind = vector(self.wind)
        if abs(wind):
            (ahead, port), stream = self.slow_axes(motion.attitude), vector(self.stream)
            velocity = Vector(slow.x + stream @ ahead, slow.y + stream @ port, 0.0)
            blown = self.feel_wind(Vector(wind @ ahead, wind @ port, 0.0), velocity, self.sea.air_density)
            load, heeling = load + blown, heeling + blown.y * (height - self.wind_height)
        else:
            self.wind_load, self.wind_heeling_moment = ZERO, 0.0

        heeling -= (self.damper[ROLL] + self.roll_drag * abs(rates.x)) * rates.x
        force, moment = self.water_load(through, rates, angles.y, time)
        force += Vector(load.x + thrust - resistance, load.y, lift - self.damper[HEAVE] * through.z)
        moment += Vector(heeling, pitching - self.damper[PITCH] * rates.y, load.z)
        return self.in_world(motion, rates, force, moment)

    @towline.compiled
    def hull_reaction(self, velocity: Vector, turning: float) -> Vector:
        """A slender body's lift at its trailing end (Newman, Marine Hydrodynamics, chapter 7), and cross-flow drag."""
        trailing = self.stern if velocity.x >= 0.0 else self.stern + self.hull_length
        lift = -abs(velocity.x) * self.sway_mass / self.hull_length * (velocity.y + turning * trailing)
        factor = 0.5 * self.sea.density * self.cross_flow_drag * self.keel_depth * self.hull_length
        drag = cross_flow_load(velocity.y, turning, self.stern, self.hull_length, factor, STRIPS)
        return Vector(0.0, lift, lift * trailing) + drag
