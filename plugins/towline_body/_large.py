"""A body that is large enough to make and scatter waves, and so has a hydrodynamic database."""

from __future__ import annotations

import math

import numpy as np

import towline
from towline import Array, Vector, vector
from towline_body._immersed import Shape
from towline_hydro.database import Database
from towline_hydro.drift import drift_about
from towline_hydro.drift_formulas import REFLECTION, for_depth, reflection_drift
from towline_hydro.excitation import MOVES
from towline_hydro.hydrostatics import waterplane_moments
from towline_hydro.seakeeping import Seakeeping
from towline_mechanics.geometry import UP, ZERO, angles_of, turned
from towline_mechanics.matrices import HEAVE, MOTIONS, PITCH, ROLL, times
from towline_mechanics.rigid_body import Motion

# In degrees, for a body that has only its stiffness at rest.
LARGEST_TILT = 15.0
# Of gyration, over the root of the waterplane's area. A long, narrow barge has 0.1 in roll.
LEAST_RADIUS = 0.03


class LargeBody(Seakeeping):
    """A base for ``body``. With no shape, the database's hydrostatic stiffness holds it up."""

    hydrodynamics_gravity_height = towline.Parameter(
        "m", "z of the centre of gravity for which the file's stiffness holds, if it does not say", default=None
    )

    is_large = towline.State("1", "whether it has a database")
    is_linear = towline.State("1", "whether it has no shape either")
    springs = towline.State("1", "its stiffness; with a shape, that of the waterplane alone", dims=("motion", "motion"))
    buoyancy = towline.State("N", "at the database's waterline")
    buoyancy_moment = towline.State("N m", "its moments there", dims="axis")
    waterline_height = towline.State("m", "of the centre above that")
    rest_draught = towline.State("m")

    off_waterline = towline.Caution(
        "in the steady state its draught is over 5 % off that for which its hydrodynamics hold; check its mass, and "
        "the displacement that towline hydrodynamics printed"
    )
    tilted = towline.Caution(
        f"it has tilted over {LARGEST_TILT:g} deg, but has only the stiffness of its upright hull; give its size"
    )

    def _linear_shape(self, database: Database, volume: float) -> Shape:
        """For a body with no size. ``database`` is about the centre of gravity, and ``volume`` is what it displaces."""
        sea, centre = self.sea, database.centre
        if database.springs is None:
            problem = "is missing, and hydrodynamics has no hydrostatic stiffness; give one of them"
            raise towline.InputError(problem, "size")
        stated, height = self.hydrodynamics_gravity_height, database.springs.gravity_height
        if (height is None) == (stated is None):
            problem = "is missing; the stiffness holds the weight's moment, so give the VCG for which it was made"
            problem = problem if stated is None else "is in the file already; leave it out"
            raise towline.InputError(problem, "hydrodynamics_gravity_height")
        self.is_linear = True
        self.buoyancy = volume * sea.density * sea.gravity
        self.springs = database.restoring(self.buoyancy, float(stated or height or 0.0))
        if database.buoyancy_centre is not None:
            self.buoyancy_moment = np.cross(database.buoyancy_centre - centre, [0.0, 0.0, self.buoyancy])
        area = self.springs[HEAVE, HEAVE] / (sea.density * sea.gravity)
        if not area > 0:
            raise towline.InputError("is missing, and a body with no waterplane needs one", "size")
        free = [motion for motion in (HEAVE, ROLL, PITCH) if MOTIONS[motion] not in getattr(self, "locked", ())]
        if free and np.linalg.eigvalsh(self.springs[np.ix_(free, free)]).min() <= 0:
            self.warn("its centre of gravity is above its metacentre, so it cannot float upright by itself")
        below = 0.5 * volume / area if database.buoyancy_centre is None else -database.buoyancy_centre[2]
        wet, keel = (np.array([0.0, 0.0, -depth - centre[2]]) for depth in (below, 2 * below))
        radius = math.sqrt(area) + abs(keel[2])
        return Shape(0.0, wet, wet, keel[None], radius, area, -float(centre[2]))

    def _refuse_lone_keys(self) -> None:
        if self.hydrodynamics_gravity_height is not None:
            raise towline.InputError("needs the key hydrodynamics", "hydrodynamics_gravity_height")

    def _set_up_large(
        self, database: Database, restoring: Array, damping: Array, displaced: float, draught: float
    ) -> None:
        """After ``_set_up_body``, with the database about the centre of gravity."""
        self.is_large, self.waterline_height, self.rest_draught = True, database.centre[2], draught
        radii = np.sqrt(np.diag(self.own_mass)[ROLL : PITCH + 1] / max(self.own_mass[HEAVE, HEAVE], 1e-9))
        width = math.sqrt(restoring[HEAVE, HEAVE] / (self.sea.density * self.sea.gravity))
        if (radii[self.locks[ROLL : PITCH + 1] == 0] < LEAST_RADIUS * width).any():
            self.warn(f"its inertia gives a radius of gyration of only {radii.min():.2g} m; give it in kg m2")
        floating = self._floating(database, self.own_mass + self.water_mass, restoring, draught, displaced)
        self._set_up_excitation(
            database, floating._replace(damping=np.diag(damping)), self._length(restoring, displaced), self.locks
        )

    def _length(self, restoring: Array, displaced: float) -> float:
        """That of a box with the same waterplane, or of a cube of its volume."""
        spring = restoring[HEAVE, HEAVE]
        box = math.sqrt(12 * abs(restoring[PITCH, PITCH]) / spring) if spring else 0.0
        return max(box, math.cbrt(displaced / self.sea.density))

    def _set_up_large_drift(self, database: Database, waterline: Array | None, draught: float) -> None:
        """``waterline`` has its corners from the centre, anticlockwise."""
        if database.drift:
            self._set_up_drift(drift_about(database.drift, database.centre), "its hydrodynamics")
        elif waterline is not None and self._drifts():
            table = reflection_drift(waterline, draught, self.sea.density, self.sea.gravity)
            self._set_up_drift(for_depth(table, self.sea.depth, self.sea.gravity), REFLECTION)
        elif self._drifts():
            self.warn(
                "the waves give it no drift force, since hydrodynamics has none; set wave_drift = false to do "
                "without, or for a box or cylinder give size and shape_centre"
            )

    @towline.compiled
    def large_loads(self, motion: Motion, time: float) -> tuple[Vector, Vector]:
        (through, rates), angles = self.relative(motion), angles_of(motion.attitude, vector(self.angles))
        force, moment = self.water_load(through, rates, angles.y, time)
        if self.is_linear:
            risen = motion.position.z - self.sea.level - self.waterline_height
            lift, righting = times(self.springs, UP * risen, Vector(angles.x, angles.y, 0.0))
            force, moment = force + UP * self.buoyancy, moment + vector(self.buoyancy_moment)
        else:  # Its shape meets a surface that moves with it, and so leaves out the spring against that motion.
            lift, righting = times(self.springs, UP * self.midway[MOVES + HEAVE], self.wave_tilt())
        return self.in_world(motion, rates, force - lift, moment - righting)

    @towline.compiled
    def wave_tilt(self) -> Vector:
        return Vector(self.midway[MOVES + ROLL], self.midway[MOVES + PITCH], 0.0)

    @towline.compiled
    def riding_surface(self, place: Vector) -> tuple[float, Vector]:
        """The height at a place, and the slope in level axes, of the still water as the waves' motion carries it."""
        tilt, arm = self.wave_tilt(), turned(place - vector(self.centre_position), -self.angles[2])
        slope = Vector(-tilt.y, tilt.x, 0.0)
        return self.sea.level + self.midway[MOVES + HEAVE] + slope @ arm, slope

    @towline.compiled
    def check_waterline(self) -> None:
        risen = self.centre_position[2] - self.sea.level - self.waterline_height
        self.off_waterline = abs(risen) > 0.05 * self.rest_draught

    @towline.compiled
    def sample_large(self, time: float, interval: float) -> None:
        self.stream = self.sea.current_at(self.sea.level) + (UP * self.sea.level_rate if interval else ZERO)
        self.sample_waves(time, interval)
        self.tilted = self.is_linear > 0.0 and math.degrees(math.hypot(self.angles[0], self.angles[1])) > LARGEST_TILT


def waterplane_stiffness(waterline: Array, specific_weight: float) -> Array:
    """About the point from which its corners are measured."""
    stiffness = np.zeros((6, 6))
    middle = np.tile(waterline.mean(axis=0), (len(waterline), 1))
    triangles = np.stack([middle, waterline, np.roll(waterline, -1, axis=0)], axis=1)
    stiffness[HEAVE : PITCH + 1, HEAVE : PITCH + 1] = specific_weight * waterplane_moments(triangles)
    return stiffness
