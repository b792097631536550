"""A rigid body in the sea: its weight, its buoyancy, the Morison equation and the wind."""

import math
from typing import NamedTuple

import numpy as np

import towline
from towline import Array, Vector, cross, rotate, vector
from towline_body._footing import SINKAGE, Footing
from towline_hydro.hydrostatics import sphere_share
from towline_hydro.morison import blunt_drag
from towline_mechanics.geometry import UP, ZERO, attitude_of, rotate_back, scaled
from towline_mechanics.matrices import HEAVE, ROLL, times
from towline_mechanics.rigid_body import Motion, munk_moment

# A body that is given a position within this many metres above the bed is laid on it.
LAID_WITHIN = 0.5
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


class Immersed(Footing):
    """A base for ``mass`` and ``body``. Its centre is its centre of gravity."""

    position = towline.Initial("m", "position of its origin", key="first guess for the position of its origin")
    velocity = towline.Initial(
        "m/s", "velocity of its origin", key="it is released with this velocity", on_request=True
    )
    released = towline.Switch("start it as given, and not in balance, as for a drop or a decay test")
    submerged = towline.Switch("take it as wholly under water wherever it is")

    eye = towline.Eye("its origin")

    wet_share = towline.Output("1", "share of its volume that is under water", on_request=True)

    weight = towline.State("N")
    displaced = towline.State("kg", "when wholly under water")
    full_share = towline.State("1", "the wet share at which drag and added mass count in full")
    middle = towline.State("m", "`Shape` says what these three are", dims="axis")
    wet_centre = towline.State("m", dims="axis")
    waterplane = towline.State("m2")
    sphere_radius = towline.State("m", "of a sphere of its volume")
    drag_factors = towline.State("kg/m", "drag over speed squared, along each axis", dims="axis")
    spin_drag_factors = towline.State("kg m2", dims="axis")
    dampers = towline.State("1", dims="motion")
    wind_factors = towline.State("kg/m", dims="axis")
    dry_centre = towline.State("m", "where the wind acts", dims="axis")
    liveliness = towline.State("1/kg", "the most that any point accelerates under a newton")
    is_free = towline.State("1", "whether the steady state finds its place")

    # The sea around it, sampled once an internal step. The surface is a plane.
    surface_point = towline.State("m", dims="axis")
    surface_normal = towline.State("1", dims="axis")
    flow_rate = towline.State("m/s2", dims="axis")
    wind = towline.State("m/s", dims="axis")

    airborne = towline.Caution("it is out of the water, but submerged gives it its buoyancy all the same")

    def _set_up_immersed(self, mass: float, shape: Shape, is_released: bool) -> None:
        """After ``_set_up_body``."""
        sea = self.sea
        self.weight, self.displaced = mass * sea.gravity, shape.volume * sea.density
        _, self.middle, self.wet_centre, self.feet, self.radius, self.waterplane, _ = shape
        self.sphere_radius, self.full_share = sphere_radius(shape.volume), 1.0
        self._set_up_footing(mass)
        is_released = is_released or self.released or self.velocity is not None
        self.is_free = not is_released
        if self.position is None and (is_released or self.locks[:ROLL].any()):
            raise towline.InputError("is missing; a body that is released or locked in place needs one", "position")
        if is_released and not self.timing.duration:
            self.warn("it is released, so it is not in balance; give run.duration, or leave out what releases it")
        arm = rotate(attitude_of(vector(self.angles)), vector(self.centre))
        guess = np.full(3, np.nan) if self.position is None else self.position.copy()
        if self.position is None and shape.floating_depth is not None:
            guess[2] = sea.level - shape.floating_depth - arm.z
        self.position = start = np.nan_to_num(guess)
        self.start_position = vector(start) + arm
        self._set_up_floating(mass, self.displaced * (not self.submerged), self.sphere_radius, guess, is_released)
        support: towline.Support = "afloat" if shape.floating_depth is not None or self.locks[HEAVE] else ""
        if not np.isnan(guess[0]):
            clearance = self._clearance()
            if is_released and clearance < -0.5:
                raise towline.InputError(f"puts it {-clearance:.3g} m under the seabed; raise it", "position")
            self.is_laid = clearance < LAID_WITHIN and shape.floating_depth is None
            if self.is_laid and self.is_free and not self.locks[HEAVE]:
                guess[2] -= clearance + 0.5 * SINKAGE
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
        damper = self.plant_feet(motion)
        force, moment = self.loads(motion, 0.0)
        self.after_interval(0.0, 0.0)
        self.foot_damper = damper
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
        spin = abs(vector(self.spin))
        for axis in range(3):
            rate += 2.0 * self.spin_drag_factors[axis] * spin * self.mobility[ROLL + axis, ROLL + axis]
        spring = self.sea.density * self.sea.gravity * self.waterplane
        spring += self.is_near_bed * self.foot_spring * len(self.feet)
        rate += STEPS_PER_RADIAN * math.sqrt(spring * self.liveliness)
        return float(rate + WAVE_QUICKNESS * self.sea.has_waves())

    @towline.compiled
    def before_interval(self, time: float, interval: float) -> None:
        self.sample_sea(time, interval)

    @towline.compiled
    def sample_sea(self, time: float, interval: float) -> None:
        sea, now, motion = self.sea, time + 0.5 * interval, self.motion()
        place = motion.position + motion.velocity * (0.5 * interval)
        self.flow, self.flow_rate = sea.water_motion(place + rotate(motion.attitude, vector(self.wet_centre)), now)
        self.wind = sea.wind_velocity(place, now)
        self.sample_surface(place + rotate(motion.attitude, vector(self.middle)), now)
        self.sample_bed(place, abs(motion.velocity))
        self.airborne = self.submerged and self.displaced > 0.0 and place.z > self.surface_point[2] + self.radius
        self.wet_share = self.wetted(Motion(place, motion.attitude, motion.velocity, motion.spin))[0]
        self.watch_surface(self.wet_share, not interval)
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
        return self.morison_loads(motion)

    @towline.compiled
    def morison_loads(self, motion: Motion) -> tuple[Vector, Vector]:
        """With the weight, the buoyancy, the wind and the bed."""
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
        bed_force, bed_moment = self.bed_load(motion)
        force, moment = rotate(attitude, force) + bed_force, rotate(attitude, moment) + bed_moment
        return force + lift - UP * self.weight, moment + cross(arm, lift)

    @towline.compiled
    def exposure(self, share: float) -> float:
        """How much of its wind load a body with this wet share feels."""
        return min((1.0 - share) / (1.0 - self.full_share), 1.0) if self.full_share < 1.0 else 1.0 - share


def sphere_radius(volume: float) -> float:
    return max(math.cbrt(0.75 * volume / math.pi), LEAST_RADIUS)


def sphere(volume: float, floating_volume: float, middle: Array) -> Shape:
    """A sphere whose middle meets the bed. It floats if it displaces ``floating_volume`` or more."""
    radius, depth = sphere_radius(volume), None
    if volume and floating_volume <= volume * (1 + 1e-9):
        depth = 2 * radius * math.sin(math.asin(min(2 * floating_volume / volume - 1, 1.0)) / 3) + middle[2]
    waterplane = 0.75 * volume / radius
    return Shape(volume, middle, middle, middle[None], radius + float(np.linalg.norm(middle)), waterplane, depth)
