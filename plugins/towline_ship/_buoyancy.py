from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

import towline
from towline import Array, interpolate
from towline_mechanics.matrices import HEAVE, PITCH
from towline_ship._hull import Hull, Hydrostatics
from towline_ship._loading import restoring_matrix

# In degrees. They lie closest where the righting lever bends most.
HEELS = np.concatenate([np.arange(0.0, 40.0), np.arange(40.0, 90.0, 2.0), np.arange(90.0, 181.0, 5.0)])


class Loaded(NamedTuple):
    hull: Hull
    upright: Hydrostatics
    centre_of_gravity: Array
    restoring: Array


class Buoyancy(towline.Unit):
    """A base for ships that are righted by their hull, at any heel.

    At each heel the hull has a height and a trim at which it floats freely. Linear springs hold it to those,
    and the righting lever is that with free trim. All three come from one potential energy.
    """

    offsets = towline.File("table of the hull's offsets: x, half-breadth y and z, which are the ship's axes")
    draught = towline.Parameter("m", "height of the waterline at half length, without the load on the ports")
    trim = towline.Parameter("m", "draught at the first station less that at the last", default=0.0)
    metacentric_height = towline.Parameter("m", "GM, which sets the height of the centre of gravity", above=0)

    righting_lever = towline.Output("m", "GZ at the present heel", on_request=True)

    weight = towline.State("N")
    heave_spring = towline.State("N/m")
    pitch_spring = towline.State("N m/rad")
    cross_spring = towline.State("N/rad")
    vanishing_heel = towline.State("rad", "beyond which the hull no longer rights itself")
    heels = towline.State("rad", dims="heel")
    levers = towline.State("m", dims="heel")
    free_height = towline.State("m", "of the centre of gravity above the water", dims="heel")
    free_pitch = towline.State("rad", dims="heel")
    free_height_slope = towline.State("m/rad", dims="heel")
    free_pitch_slope = towline.State("1", dims="heel")

    def _set_up_buoyancy(self, density: float, gravity: float) -> Loaded:
        try:
            hull = Hull.read(self.offsets)
        except towline.InputError as error:
            raise towline.InputError(f"cannot be read: {error}", "offsets") from None
        upright = hull.hydrostatics(self.draught, trim=self.trim, density=density)
        gravity_height = upright.metacentre_height - self.metacentric_height
        gravity_x = hull.gravity_x(upright, gravity_height)
        heeled = hull.heeled(upright, gravity_height, HEELS)
        self.heels, self.levers = np.radians(HEELS), heeled.righting_lever
        self.free_height, self.free_pitch = heeled.gravity_above_water, np.radians(heeled.pitch)
        self.free_height_slope, self.free_pitch_slope = (
            np.pad(np.gradient(values, self.heels)[1:-1], 1) for values in (self.free_height, self.free_pitch)
        )
        first = np.flatnonzero(np.append(self.levers[1:-1], -1.0) <= 0)[0]
        self.vanishing_heel = np.interp(0.0, -self.levers[first : first + 2], self.heels[first : first + 2])
        restoring = restoring_matrix(upright, gravity_x, gravity_height, gravity)
        self.weight = upright.displacement * gravity
        self.heave_spring, self.pitch_spring = restoring[HEAVE, HEAVE], restoring[PITCH, PITCH]
        self.cross_spring = restoring[HEAVE, PITCH]
        return Loaded(hull, upright, np.array([gravity_x, 0.0, gravity_height]), restoring)

    @towline.compiled
    def restoring(self, height: float, roll: float, pitch: float) -> tuple[float, float, float]:
        """What buoyancy and weight do in heave, roll and pitch."""
        roll = (roll + math.pi) % math.tau - math.pi if abs(roll) > math.pi else roll
        heel, side, heels = abs(roll), math.copysign(1.0, roll), self.heels
        risen = height - interpolate(heel, heels, self.free_height)
        tilted = pitch - interpolate(heel, heels, self.free_pitch)
        lift = -self.heave_spring * risen - self.cross_spring * tilted
        pitching = -self.cross_spring * risen - self.pitch_spring * tilted
        self.righting_lever = side * interpolate(heel, heels, self.levers)
        shifted = lift * interpolate(heel, heels, self.free_height_slope)
        shifted += pitching * interpolate(heel, heels, self.free_pitch_slope)
        return lift, -self.weight * self.righting_lever - side * shifted, pitching
