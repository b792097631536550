"""A hull's added mass, damping and wave loads: from its hydrodynamic database, or from constants beside its RAOs."""

from __future__ import annotations

import math

import numpy as np

import towline
from towline import Array, rotate, vector
from towline_hydro.database import Database
from towline_hydro.drift import drift_about
from towline_hydro.drift_formulas import SNNM, HullForm, for_depth, ship_drift, with_speed_effect
from towline_hydro.seakeeping import Seakeeping
from towline_hydro.state_space import StateSpace
from towline_mechanics.geometry import attitude_of
from towline_mechanics.matrices import ROLL, SWAY
from towline_ship._loading import Condition
from towline_ship._rao_fit import impossible_radii

CONSTANTS = ("added_mass", "heave_damping", "pitch_damping")


class HullWater(Seakeeping):
    """A base for ships that have offsets."""

    roll_damping = towline.Parameter(
        "1", "share of critical in small rolls, with that of the waves that it makes", at_least=0, at_most=1
    )
    quadratic_roll_damping = towline.Parameter(
        "1/deg", "b of a decay test, in which a roll φ loses a·φ + b·φ² each half period", default=0.0, at_least=0
    )
    added_mass = towline.Parameter(
        "1", "without hydrodynamics: over the ship's own, from surge to yaw", dims="motion", default=None, at_least=0
    )
    heave_damping = towline.Parameter("1", "likewise: share of critical", default=None, at_least=0, at_most=1)
    pitch_damping = towline.Parameter("1", "likewise", default=None, at_least=0, at_most=1)

    damper = towline.State("1", "beyond the radiation", dims="motion")
    roll_drag = towline.State("kg m2", "moment over the square of the rate of roll")
    sway_mass = towline.State("kg", "added mass in a slow drift")

    def _set_up_calm(self) -> None:
        if self.added_mass is not None and len(self.added_mass) != 6:
            raise towline.InputError("needs six values: surge, sway, heave, roll, pitch and yaw", "added_mass")
        super()._set_up_calm()

    def _set_up_water(self, condition: Condition, restoring: Array, by_raos: bool) -> Database | None:
        """After ``_set_up_body``. It returns the database, about the centre of gravity."""
        own, database = self.own_mass, self._read_database(self.sea)
        if database is None:
            self._set_up_constants(condition, np.diag(restoring).copy())
            return None
        if given := [key for key in CONSTANTS if getattr(self, key) is not None]:
            self.warn(f"{' and '.join(given)} can be left out, since those of hydrodynamics serve")
        if not by_raos and (odd := list(impossible_radii(condition))):
            self.warn(f"{'; '.join(odd)}. Give them in metres, for roll, pitch and yaw")
        amidships = np.array([condition.hull._shell.middle, 0.0, condition.upright.draught])
        arm = self.centre - (amidships if database.origin is None else database.origin)
        database = database.about(np.array(rotate(attitude_of(vector(self.angles * [0, 1, 0])), vector(arm))))
        floating = self._floating(database, own, restoring, hull_form(condition).draught, own[0, 0])
        roll = floating.oscillation(ROLL)
        if self.roll_damping and roll.damping > 1.2 * self.roll_damping:
            self.warn(
                f"roll_damping has no effect, since the waves that the hull makes give {roll.damping:.3g} already"
            )
        self.damper = np.eye(6)[ROLL] * roll.damper_to_reach(self.roll_damping, restoring[ROLL, ROLL])
        self._set_up_roll_drag(own[ROLL, ROLL] * (1 + roll.added_mass))
        self.sway_mass = floating.added_mass(0.0)[SWAY, SWAY].real
        if not by_raos:
            self._set_up_excitation(
                database, floating._replace(damping=np.diag(self.damper)), condition.hull.length, self.locks
            )
        return database

    def _set_up_constants(self, condition: Condition, springs: Array) -> None:
        for key in CONSTANTS:
            if getattr(self, key) is None:
                raise towline.InputError("is missing; give it, or the ship's hydrodynamics", key)
        assert self.added_mass is not None
        added = np.diag(self.own_mass) * self.added_mass
        inertia = np.diag(self.own_mass) + added
        self._set_up_radiation(StateSpace.constant(np.diag(added)))
        springs[ROLL] *= (
            condition.rao_metacentric_height or condition.metacentric_height
        ) / condition.metacentric_height
        shares = np.array([0, 0, self.heave_damping, self.roll_damping, self.pitch_damping, 0])
        self.damper, self.sway_mass = 2 * shares * np.sqrt(springs * inertia), added[SWAY]
        self._set_up_roll_drag(inertia[ROLL])

    def _set_up_roll_drag(self, inertia: float) -> None:
        """In half a period, a moment B·|p|·p takes (4/3)·(B/I)·φ² off the amplitude."""
        self.roll_drag = 0.75 * math.degrees(self.quadratic_roll_damping) * inertia

    def _set_up_hull_drift(self, condition: Condition, database: Database | None) -> None:
        if self._drifts():
            table, source = ship_drift(hull_form(condition), self.sea.density, self.sea.gravity)
            table = drift_about(
                for_depth(table, self.sea.depth, self.sea.gravity),
                condition.centre_of_gravity - [condition.hull._shell.middle, 0, 0],
            )
            if database and database.drift:
                source = "its hydrodynamics" + f", with what speed adds by {SNNM}" * (len(table.speeds) > 1)
                table = with_speed_effect(drift_about(database.drift, database.centre), table)
            self._set_up_drift(table, source)


def hull_form(condition: Condition) -> HullForm:
    hull, draught = condition.hull, condition.upright.draught
    places = np.array([section.x for section in hull._sections])
    breadths = np.array([np.interp(draught, np.maximum.accumulate(each.z), each.y, 0.0) for each in hull._sections])
    breadth, full = 2 * breadths.max(), places[breadths >= 0.99 * breadths.max()]
    depths = np.array([max(draught - section.z.min(), 0.0) for section in hull._sections])
    block = condition.upright.volume / (breadth * np.trapezoid(depths, places))
    ends = np.maximum([places[-1] - full[-1], full[0] - places[0]], 1e-3 * hull.length)
    return HullForm(hull.length, breadth, depths.max(), min(block, 1.0), condition.gyration_radii[1], *ends)
