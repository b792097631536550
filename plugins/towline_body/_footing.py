"""A rigid body's feet on the seabed."""

import math

import towline
from towline import Array, Vector, cross, direction, rotate, vector
from towline_body._floating import Floating
from towline_mechanics.contact import USUAL_DAMPING, bed_normal, friction, push, slipped, tangential
from towline_mechanics.geometry import UP, ZERO, attitude_of, level
from towline_mechanics.matrices import HEAVE
from towline_mechanics.rigid_body import Motion
from towline_sea import Sea

# Without a bed_stiffness, a body sinks this many metres into sand under its weight in air.
SINKAGE = 0.01
USUAL_FRICTION = 0.5


class Footing(Floating):
    """A base for bodies that can touch the bed, which is one plane under them."""

    bed_friction = towline.Parameter(
        "1", f"Coulomb friction on sand; else {USUAL_FRICTION}, or 0 with no mass", default=None, at_least=0
    )
    bed_stiffness = towline.Parameter(
        "N/m", "push of sand per metre; else it sinks 1 cm under its weight in air", default=None, above=0
    )

    sea = towline.Field[Sea]()

    bed_force = towline.Output("N", "push of the bed", on_request=True)

    feet = towline.State("m", "from the centre, in the body's axes", dims=("foot", "axis"))
    radius = towline.State("m", "from the centre to its furthest part")
    bed_point = towline.State("m", dims="axis")
    bed_up = towline.State("1", "the bed's normal", dims="axis")
    is_near_bed = towline.State("1")
    given_stiffness = towline.State("N/m", "bed_stiffness, or 0")
    foot_spring = towline.State("N/m")
    foot_damper = towline.State("N s/m")
    grip = towline.State("1", "its friction on this soil")
    stuck_at = towline.State("m", "where each foot is held by friction", dims=("foot", "axis"))
    is_laid = towline.State("1", "whether the scenario put it on the bed, so that friction holds it there")

    dragged = towline.Caution("it was laid on the bed, but friction cannot hold it, so it starts out being dragged")
    off_chart = towline.Caution("it is beyond the seabed's profile or grid, where the depth of its edge serves")

    def _set_up_footing(self, mass: float) -> None:
        friction_on_sand = USUAL_FRICTION * bool(mass) if self.bed_friction is None else self.bed_friction
        self.grip, self.given_stiffness = self.sea.friction_factor * friction_on_sand, self.bed_stiffness or 0.0
        self.bed_up = UP

    def _clearance(self) -> float:
        """Of its lowest foot over the bed, as it starts."""
        return float(min(self._foot_heights()) - self.sea.bed_height(*self.start_position[:2]))

    def _foot_heights(self) -> list[float]:
        attitude = attitude_of(vector(self.angles))
        return [self.start_position[2] + rotate(attitude, vector(foot)).z for foot in self.feet]

    def _set_up_floating(self, mass: float, displaced: float, radius: float, guess: Array, released: bool) -> None:
        """A sphere has one foot, at its middle, and reaches ``radius`` from there. ``guess`` is NaN where left open."""
        sea, heights, margin = self.sea, self._foot_heights(), radius * (len(self.feet) == 1)
        span = None if math.isnan(guess[2]) else (min(heights) - margin - sea.level, max(heights) + margin - sea.level)
        self._expect_afloat(mass * sea.gravity, displaced * sea.gravity, span, released)

    @towline.compiled
    def sample_bed(self, place: Vector, speed: float) -> None:
        sea = self.sea
        self.bed_point = Vector(place.x, place.y, sea.bed_height(place.x, place.y))
        clearance = place.z - self.bed_point[2]
        self.is_near_bed = clearance < 2.0 * self.radius + speed * (2.0 * self.last_step + 0.1)
        if self.is_near_bed:
            # The steady search tries places far under the bed, where its slopes would lead it astray.
            self.bed_up = bed_normal(sea.bed_slope(place.x, place.y) * min(max(2.0 + clearance, 0.0), 1.0))
            self.off_chart = sea.bed_is_uneven > 0.0 and not sea.is_charted(place.x, place.y)

    @towline.compiled
    def plant_feet(self, motion: Motion) -> float:
        """For the steady state: set the springs, and where friction holds each foot. Returns the damper of each.

        That is left out until then, since a body that moves level would seem to sink into a slope.
        """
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
        return 2.0 * USUAL_DAMPING * math.sqrt(spring * mass) * share

    @towline.compiled
    def bed_load(self, motion: Motion) -> tuple[Vector, Vector]:
        force, moment, normal = ZERO, ZERO, vector(self.bed_up)
        for foot in range(len(self.feet) if self.is_near_bed else 0):
            arm, shear, support = self.touch(motion, foot)
            sliding = tangential(motion.velocity + cross(rotate(motion.attitude, motion.spin), arm), normal)
            held = normal * support + friction(shear, sliding, self.foot_spring, self.foot_damper, self.grip * support)
            force, moment = force + held, moment + cross(arm, held)
        return force, moment

    @towline.compiled
    def touch(self, motion: Motion, foot: int) -> tuple[Vector, Vector, float]:
        """The way from the centre to a foot, how far that has moved from where it stuck, and the bed's push on it."""
        arm, normal = rotate(motion.attitude, vector(self.feet[foot])), vector(self.bed_up)
        place, velocity = motion.position + arm, motion.velocity + cross(rotate(motion.attitude, motion.spin), arm)
        penetration = (vector(self.bed_point) - place) @ normal
        support = push(penetration, -(velocity @ normal), self.foot_spring, self.foot_damper)
        return arm, tangential(place - vector(self.stuck_at[foot]), normal), support

    @towline.compiled
    def after_interval(self, time: float, interval: float) -> None:
        motion, self.bed_force = self.motion(), 0.0
        for foot in range(len(self.feet) if self.is_near_bed else 0):
            arm, shear, support = self.touch(motion, foot)
            self.stuck_at[foot] = motion.position + arm - slipped(shear, self.foot_spring, self.grip * support)
            self.bed_force += support
        self.watch_bed(self.bed_force > 0.0, not interval)
