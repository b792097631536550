"""A rigid body in the sea: its weight, its buoyancy, the Morison equation, the wind, and contact with the bed."""

import math
from typing import NamedTuple

import numpy as np

import towline
from towline import Array, Vector, cross, direction, rotate, vector
from towline_hydro.hydrostatics import sphere_share
from towline_hydro.morison import blunt_drag
from towline_mechanics.contact import USUAL_DAMPING, bed_normal, friction, push, slipped, tangential
from towline_mechanics.geometry import UP, ZERO, attitude_of, level, rotate_back, scaled
from towline_mechanics.matrices import HEAVE, ROLL, times
from towline_mechanics.rigid_body import Motion, RigidBody, munk_moment
from towline_sea import Sea

# Without a bed_stiffness, a body sinks this many metres into sand under its weight in air.
SINKAGE = 0.01
USUAL_FRICTION = 0.5
# In metres. Even a body without volume meets the surface over some height.
LEAST_RADIUS = 0.05
# Internal steps per second in waves, and per radian of the quickest bobbing or bouncing.
WAVE_QUICKNESS, STEPS_PER_RADIAN = 20.0, 2.0
# In N/m. In the steady state it draws a locked position back to where it starts.
LOCK_STIFFNESS = 1e6


class Shape(NamedTuple):
    """In the body's axes from its centre: the middle of its volume, where the water acts, and what can touch the bed.

    ``radius`` reaches every part. ``floating_depth`` is that of the centre when it floats freely, or None if it sinks.
    """

    volume: float
    middle: Array
    wet_centre: Array
    feet: Array
    radius: float
    waterplane: float
    floating_depth: float | None


class Immersed(RigidBody):
    """A base for ``mass`` and ``body``. Its centre is its centre of gravity."""

    position = towline.Initial("m", "position of its origin", key="first guess for the position of its origin")
    velocity = towline.Initial(
        "m/s", "velocity of its origin", key="it is released with this velocity", on_request=True
    )
    released = towline.Switch("start it as given, and not in balance, as for a drop or a decay test")
    submerged = towline.Switch("take it as wholly under water wherever it is")
    bed_friction = towline.Parameter(
        "1", f"Coulomb friction on sand; else {USUAL_FRICTION}, or 0 with no mass", default=None, at_least=0
    )
    bed_stiffness = towline.Parameter(
        "N/m",
        "push of sand per metre of penetration; else it sinks 1 cm under its weight in air",
        default=None,
        above=0,
    )

    eye = towline.Eye("its origin")
    sea = towline.Field[Sea]()

    wet_share = towline.Output("1", "share of its volume that is under water", on_request=True)
    bed_force = towline.Output("N", "push of the bed", on_request=True)

    weight = towline.State("N")
    displaced = towline.State("kg", "when wholly under water")
    full_share = towline.State("1", "the wet share at which drag and added mass count in full")
    middle = towline.State("m", "`Shape` says what these five are", dims="axis")
    wet_centre = towline.State("m", dims="axis")
    feet = towline.State("m", dims=("foot", "axis"))
    radius = towline.State("m")
    waterplane = towline.State("m2")
    sphere_radius = towline.State("m", "of a sphere of its volume")
    drag_factors = towline.State("kg/m", "drag over speed squared, along each axis", dims="axis")
    spin_drag_factors = towline.State("kg m2", dims="axis")
    dampers = towline.State("1", dims="motion")
    wind_factors = towline.State("kg/m", dims="axis")
    dry_centre = towline.State("m", "where the wind acts", dims="axis")
    liveliness = towline.State("1/kg", "the most that any point accelerates under a newton")
    is_free = towline.State("1", "whether the steady state finds its place")

    # The sea around it, sampled once an internal step. Surface and bed are planes.
    surface_point = towline.State("m", dims="axis")
    surface_normal = towline.State("1", dims="axis")
    flow_rate = towline.State("m/s2", dims="axis")
    wind = towline.State("m/s", dims="axis")
    bed_point = towline.State("m", dims="axis")
    bed_up = towline.State("1", dims="axis")
    is_near_bed = towline.State("1")

    given_stiffness = towline.State("N/m", "bed_stiffness, or 0")
    foot_spring = towline.State("N/m")
    foot_damper = towline.State("N s/m")
    grip = towline.State("1", "its friction on this soil")
    stuck_at = towline.State("m", "where each foot is held by friction", dims=("foot", "axis"))
    is_laid = towline.State("1", "whether the scenario put it on the bed, so that friction holds it there")

    dragged = towline.Caution("it was laid on the bed, but friction cannot hold it, so it starts out being dragged")
    airborne = towline.Caution("it is out of the water, but submerged gives it its buoyancy all the same")
    off_chart = towline.Caution("it is beyond the seabed's profile or grid, where the depth of its edge serves")

    def _set_up_immersed(self, mass: float, shape: Shape, is_released: bool) -> None:
        """After ``_set_up_body``."""
        sea = self.sea
        self.weight, self.displaced = mass * sea.gravity, shape.volume * sea.density
        _, self.middle, self.wet_centre, self.feet, self.radius, self.waterplane, _ = shape
        self.sphere_radius, self.full_share = sphere_radius(shape.volume), 1.0
        self.given_stiffness = self.bed_stiffness or 0.0
        self.grip = sea.friction_factor * (
            USUAL_FRICTION * bool(mass) if self.bed_friction is None else self.bed_friction
        )
        is_released = is_released or self.released or self.velocity is not None
        self.is_free, self.bed_up = not is_released, UP
        if self.position is None and (is_released or self.locks[:ROLL].any()):
            raise towline.InputError("is missing; a body that is released or locked in place needs one", "position")
        if is_released and not self.timing.duration:
            self.warn("it is released, so it is not in balance; give run.duration, or leave out what releases it")
        attitude = attitude_of(vector(self.angles))
        arm = rotate(attitude, vector(self.centre))
        guess = np.full(3, np.nan) if self.position is None else self.position.copy()
        if self.position is None and shape.floating_depth is not None:
            guess[2] = sea.level - shape.floating_depth - arm.z
        self.position = start = np.nan_to_num(guess)
        self.start_position = vector(start) + arm
        support: towline.Support = "afloat" if shape.floating_depth is not None or self.locks[HEAVE] else ""
        if not np.isnan(guess[0]):
            lowest = min(rotate(attitude, vector(foot)).z for foot in self.feet) + self.start_position[2]
            clearance = lowest - sea.bed_height(guess[0], guess[1])
            if clearance < -self.radius - 1.0:
                raise towline.InputError(f"puts it {-clearance:.3g} m under the seabed; raise it", "position")
            self.is_laid = clearance < 0.5 and shape.floating_depth is None
            guess[2] -= (clearance + 0.5 * SINKAGE) * self.is_laid * self.is_free * (1 - self.locks[HEAVE])
        drift = sea.current_at(start[2]) if support else ZERO
        self.frame.position, self.frame.velocity = guess, drift if self.is_free else self._released_velocity()
        self.velocity = np.zeros(3)
        if is_released:
            self.frame.release()
        is_held = self.is_laid or self.locks[:HEAVE].any()
        self._describe(not is_released, "aground" if is_held else support, least_immersion=float(self.submerged))

    def _released_velocity(self) -> Vector:
        return ZERO if self.velocity is None else vector(self.velocity)

    @towline.compiled
    def step(self, time: float, duration: float) -> None:
        self.advance(time, duration)
        self.place_frame(self.motion())
        self.show()

    @towline.compiled
    def show(self) -> None:
        self.position, self.velocity = vector(self.frame.position), vector(self.frame.velocity)

    @towline.compiled
    def rest(self) -> Vector:
        """Settle where it has been put. It gives the frame its net force, and returns the net moment."""
        motion = self.motion()
        self.immersion = -1.0
        self.before_interval(0.0, 0.0)
        share = 2.0 / max(len(self.feet), 2)  # Half of the feet are underneath.
        mass = max(self.own_mass[HEAVE, HEAVE] + self.frame.carried[HEAVE, HEAVE], 1e-3)
        spring = (self.given_stiffness or mass * self.sea.gravity / SINKAGE) * self.sea.stiffness_factor
        self.foot_spring, self.foot_damper = spring * share, 0.0
        sliding, laid = direction(level(motion.velocity)), attitude_of(vector(self.start_angles))
        for foot in range(len(self.feet)):
            arm, _, support = self.touch(motion, foot)
            if abs(sliding):
                self.stuck_at[foot] = motion.position + arm - sliding * 1e3
            elif self.is_laid:
                self.stuck_at[foot] = vector(self.start_position) + rotate(laid, vector(self.feet[foot]))
            else:  # Friction keeps it from sliding downhill, and from leaving the place where it was lowered.
                uphill = tangential(UP, vector(self.bed_up)) * (support / max(self.bed_up[2], 0.1))
                back = level(vector(self.frame.guess) - vector(self.frame.position)) * self.frame.dangles
                self.stuck_at[foot] = motion.position + arm + uphill / self.foot_spring + back
        self.dragged = self.is_laid > 0.0 and self.frame.leads and abs(motion.velocity) > 1e-6
        force, moment = self.loads(motion, 0.0)
        self.after_interval(0.0, 0.0)
        # Only now, since a body that moves level in the steady state would seem to sink into a slope.
        self.foot_damper = 2.0 * USUAL_DAMPING * math.sqrt(spring * mass) * share
        pull, pull_moment = self.attached(0.0, 0.0)
        force += pull
        for lock in range(ROLL):
            if self.locks[lock]:
                axis, strayed = self.locked_axis(lock, motion.attitude), motion.position - vector(self.start_position)
                force -= axis * (axis @ (force + strayed * LOCK_STIFFNESS))
        self.frame.imbalance = force
        self.show()
        return moment + pull_moment

    @towline.compiled
    def quickness(self) -> float:
        speed = abs(vector(self.centre_velocity) - vector(self.flow))
        drag = max(self.drag_factors[0], self.drag_factors[1], self.drag_factors[2])
        # A body that starts from rest soon has the speed at which drag carries its load.
        load = self.weight + self.displaced * self.sea.gravity + abs(vector(self.frame.force))
        rate = 2.0 * (drag * speed + math.sqrt(drag * load)) * self.liveliness
        for motion in range(6):
            rate += self.dampers[motion] * self.mobility[motion, motion]
        for axis in range(3):
            rate += (
                2.0 * self.spin_drag_factors[axis] * abs(vector(self.spin)) * self.mobility[ROLL + axis, ROLL + axis]
            )
        spring = self.sea.density * self.sea.gravity * self.waterplane + self.is_near_bed * self.foot_spring * len(
            self.feet
        )
        return (
            float(rate) + STEPS_PER_RADIAN * math.sqrt(spring * self.liveliness) + WAVE_QUICKNESS * self.sea.has_waves()
        )

    @towline.compiled
    def before_interval(self, time: float, interval: float) -> None:
        sea, now, motion = self.sea, time + 0.5 * interval, self.motion()
        place = motion.position + motion.velocity * (0.5 * interval)
        self.flow, self.flow_rate = sea.water_motion(place + rotate(motion.attitude, vector(self.wet_centre)), now)
        self.wind = sea.wind_velocity(place, now)
        self.sample_surface(place + rotate(motion.attitude, vector(self.middle)), now)
        self.bed_point = Vector(place.x, place.y, sea.bed_height(place.x, place.y))
        clearance = place.z - self.bed_point[2]
        self.is_near_bed = clearance < 2.0 * self.radius + abs(motion.velocity) * (2.0 * self.last_step + 0.1)
        if self.is_near_bed:
            # The steady search tries places far under the bed, where its slopes would lead it astray.
            self.bed_up = bed_normal(sea.bed_slope(place.x, place.y) * min(max(2.0 + clearance, 0.0), 1.0))
            self.off_chart = sea.bed_is_uneven > 0.0 and not sea.is_charted(place.x, place.y)
        self.airborne = self.submerged and self.displaced > 0.0 and place.z > self.surface_point[2] + self.radius
        self.wet_share = self.wetted(Motion(place, motion.attitude, motion.velocity, motion.spin))[0]
        immersion = min(self.wet_share / self.full_share, 1.0)
        if immersion != self.immersion:
            self.immersion = immersion
            self.weigh()
            self.liveliness = 0.0
            for axis in range(3):
                turning = self.radius**2 * self.mobility[ROLL + axis, ROLL + axis]
                self.liveliness += abs(self.mobility[axis, axis] / 3.0 + turning)

    @towline.compiled
    def sample_surface(self, place: Vector, time: float) -> None:
        self.surface_point = Vector(place.x, place.y, self.sea.surface_height(place.x, place.y, time))
        self.surface_normal = UP

    @towline.compiled
    def wetted(self, motion: Motion) -> tuple[float, Vector]:
        """The share of the volume that is under water, and the way from the centre to the middle of that."""
        return self.wetted_sphere(motion)

    @towline.compiled
    def wetted_sphere(self, motion: Motion) -> tuple[float, Vector]:
        arm = rotate(motion.attitude, vector(self.middle))
        depth = self.surface_point[2] - motion.position.z - arm.z
        return 1.0 if self.submerged else sphere_share(depth, self.sphere_radius), arm

    @towline.compiled
    def loads(self, motion: Motion, time: float) -> tuple[Vector, Vector]:
        attitude, immersion = motion.attitude, self.immersion
        share, arm = self.wetted(motion)
        # The pressure that holds the water up and accelerates it: buoyancy, and the Froude-Krylov force.
        lift = (UP * self.sea.gravity + vector(self.flow_rate)) * (share * self.displaced)
        through, place = rotate_back(attitude, motion.velocity - vector(self.flow)), vector(self.wet_centre)
        there = through + cross(motion.spin, place)
        drag = blunt_drag(there, vector(self.drag_factors)) - scaled(there, vector(self.dampers))
        force, moment = times(self.water_mass, rotate_back(attitude, vector(self.flow_rate)), ZERO)
        if self.can_turn():
            moment += cross(place, drag) + munk_moment(self.water_mass, through)
            moment += blunt_drag(motion.spin, vector(self.spin_drag_factors))
            moment -= scaled(motion.spin, vector(self.dampers[ROLL:]))
        force, moment = (force + drag) * immersion, moment * immersion
        if share < 1.0 and abs(vector(self.wind)):
            air = rotate_back(attitude, motion.velocity - vector(self.wind))
            blown = blunt_drag(air, vector(self.wind_factors)) * self.exposure(share)
            force, moment = force + blown, moment + cross(vector(self.dry_centre), blown)
        force, moment = rotate(attitude, force) + lift - UP * self.weight, rotate(attitude, moment) + cross(arm, lift)
        for foot in range(len(self.feet) if self.is_near_bed else 0):
            arm, shear, support = self.touch(motion, foot)
            sliding = tangential(motion.velocity + cross(rotate(attitude, motion.spin), arm), vector(self.bed_up))
            held = friction(shear, sliding, self.foot_spring, self.foot_damper, self.grip * support)
            held += vector(self.bed_up) * support
            force, moment = force + held, moment + cross(arm, held)
        return force, moment

    @towline.compiled
    def exposure(self, share: float) -> float:
        """How much of its wind load a body with this wet share feels."""
        return min((1.0 - share) / (1.0 - self.full_share), 1.0) if self.full_share < 1.0 else 1.0 - share

    @towline.compiled
    def touch(self, motion: Motion, foot: int) -> tuple[Vector, Vector, float]:
        """The way from the centre to a foot, how far that has moved from where it stuck, and the bed's push on it."""
        arm, normal = rotate(motion.attitude, vector(self.feet[foot])), vector(self.bed_up)
        place, velocity = motion.position + arm, motion.velocity + cross(rotate(motion.attitude, motion.spin), arm)
        support = push(
            (vector(self.bed_point) - place) @ normal, -(velocity @ normal), self.foot_spring, self.foot_damper
        )
        return arm, tangential(place - vector(self.stuck_at[foot]), normal), support

    @towline.compiled
    def after_interval(self, time: float, interval: float) -> None:
        motion, self.bed_force = self.motion(), 0.0
        for foot in range(len(self.feet) if self.is_near_bed else 0):
            arm, shear, support = self.touch(motion, foot)
            self.stuck_at[foot] = motion.position + arm - slipped(shear, self.foot_spring, self.grip * support)
            self.bed_force += support


def sphere_radius(volume: float) -> float:
    return max(math.cbrt(0.75 * volume / math.pi), LEAST_RADIUS)


def sphere(volume: float, floating_volume: float, middle: Array) -> Shape:
    """A sphere whose middle meets the bed. It floats if it displaces ``floating_volume`` or more."""
    radius, depth = sphere_radius(volume), None
    if volume and floating_volume <= volume * (1 + 1e-9):
        depth = 2 * radius * math.sin(math.asin(min(2 * floating_volume / volume - 1, 1.0)) / 3) + middle[2]
    waterplane = 0.75 * volume / radius
    return Shape(volume, middle, middle, middle[None], radius + float(np.linalg.norm(middle)), waterplane, depth)
