"""One group's bodies and Unknowns as a system of equations."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from towline._api.declaration import Array
from towline._errors import RunError
from towline._master.assembly import Bodies
from towline._master.bars import Bars
from towline._master.equilibrium import balance
from towline._master.memory import Memory
from towline._master.newton import find_root
from towline._master.relaxation import Relaxation
from towline._master.sparse import Sparse
from towline._master.stability import FAINT, Coordinates, flexibility
from towline._scenario.addresses import Address
from towline._scenario.bodies import inertia_of

# In m/s.
_VELOCITY_STRIDE = 1.0
# Plain Newton takes its derivatives as a full matrix, and so only for this many coordinates or fewer.
_MOST_FOR_NEWTON = 60
# The force that counts as large for a body with no attachments, per kilogram.
_SMALL_ACCELERATION = 0.01


class _Sought(NamedTuple):
    """One number to find. ``trial`` and ``imbalance`` are places in memory."""

    member: Address
    trial: int
    imbalance: int
    stride: float
    is_position: bool = False
    is_velocity: bool = False


class Balancing:
    """The assemblies that are ``moving`` have their leader's level velocity sought, in place of its level position.

    What it is ``without`` stays as it is: units by name, and single numbers by their place in memory.
    """

    def __init__(
        self,
        assemblies: Sequence[Bodies],
        moving: Sequence[Bodies],
        unknowns: Sequence[Address],
        relaxation: Relaxation,
        memory: Memory,
        without: Collection[str | int] = (),
    ) -> None:
        self._relaxation, self._values, index = relaxation, memory.values, memory.index
        sought = [
            _Sought(u, index(u / "value"), index(u / "imbalance"), getattr(u.member, "_stride", 0)) for u in unknowns
        ]
        for bodies in assemblies:
            for port in bodies.free:
                for axis in range(3):
                    is_led = axis < 2 and port is bodies.leader and bodies in moving
                    trial, imbalance = index(port / ("velocity" if is_led else "position")), index(port / "imbalance")
                    size = _VELOCITY_STRIDE if is_led else bodies.stride
                    sought.append(
                        _Sought(
                            port,
                            trial + axis,
                            imbalance + axis,
                            size,
                            not is_led,
                            is_led,
                        )
                    )
        sought = sorted(
            (each for each in sought if not {each.member.owner, each.trial} & {*without}),
            key=lambda each: each.member.owner,
        )
        self._members, trials, imbalances, *rest = zip(*sought, strict=True)
        self._trials, self._imbalances = np.array(trials), np.array(imbalances)
        owners = np.unique([member.owner for member in self._members], return_inverse=True)[1]
        strides, is_position, is_velocity = map(np.array, rest)
        frames = {port.owner for bodies in assemblies for port in bodies.free if inertia_of(port)}
        is_angle = (
            np.array([member.owner in frames for member in self._members]) & (strides > 0) & ~is_position & ~is_velocity
        )
        self.coordinates = Coordinates(owners, strides.astype(float), is_position, is_velocity, is_angle)
        joints = [joint.attachment for bodies in assemblies for joint in bodies.joints]
        self._forces, self._places = (
            memory.all_indices(port / key for port in joints) for key in ("force", "position")
        )
        self._places = np.append(self._places, self._trials[is_position])
        masses = [inertia.matrix[0, 0] for bodies in assemblies for inertia in map(inertia_of, bodies.free) if inertia]
        sought_at = {trial: row for row, trial in enumerate(self._trials) if is_position[row]}
        origins = {port.owner: index(port / "position") for bodies in assemblies for port in bodies.free}
        bars = [bar for bodies in assemblies for bar in bodies.bars if bar.reach]
        ends = [port for bar in bars for port in bar[:2]]
        places = memory.all_indices(port / "position" for port in ends).reshape(-1, 2, 3)
        rows = [sought_at.get(origins[p.owner] + n, -1) if p.owner in origins else -1 for p in ends for n in range(3)]
        reaches = np.array([bar.reach for bar in bars])
        self.bars = Bars(places, np.array(rows, np.int64).reshape(-1, 2, 3), reaches, memory.values)
        self._owners = {member.owner for member in self._members} | origins.keys()
        self._guess = memory.values[self._trials]
        self._slopes: Sparse | None = None
        self._least_force = max(1.0, _SMALL_ACCELERATION * max(masses, default=0.0))

    def solve(self, methods: Sequence[str]) -> list[Address]:
        """Try these methods in turn, each from where the last got. Returns what could not be balanced."""
        point, misfit = self._values[self._trials], np.full(len(self._trials), np.inf)
        for method in methods:
            if not self.coordinates.strides.any():
                point, misfit = find_root(self.imbalance, point)
            elif method != "newton":
                point, misfit = balance(self, point, careful=method == "careful")
            elif len(point) <= _MOST_FOR_NEWTON:
                point, misfit = self._by_newton(point)
            if misfit.max() <= 1:
                break
        self.imbalance(point)
        return [member for member, off in zip(self._members, misfit, strict=True) if not off <= 1]

    def strayed(self) -> list[int]:
        """After ``solve``: what has left its first guess, though nothing holds it where it is, as places in memory."""
        coordinates, force = self.coordinates, self.sizes()[0]
        is_loose = coordinates.is_position & ~self.bars.holds(len(self._trials))
        has_moved = np.abs(self._values[self._trials] - self._guess) > 1e-9
        rows = np.flatnonzero(has_moved & (coordinates.is_angle | is_loose))
        if not (rows.size and self._slopes):
            return []
        gives = np.abs(np.diag(flexibility(coordinates, self._slopes, force, rows)[rows]))
        return [int(place) for place in self._trials[rows[gives * FAINT * force > coordinates.strides[rows]]]]

    def _by_newton(self, start: Array) -> tuple[Array, Array]:
        """It also finds a balance that is unstable. It sees positions from where they start."""
        origin = start * self.coordinates.is_position
        point, misfit = find_root(lambda point: self.imbalance(origin + point), start - origin)
        return origin + point, misfit

    def imbalance(self, point: Array) -> Array:
        self._values[self._trials] = point
        self._relaxation.relax()
        return np.asarray(self._values[self._imbalances])

    def derivatives(self, point: Array, nudges: Array) -> Sparse:
        """By differences. A nudge settles only the units that it reaches, so the cost grows with their number."""
        values, before = self._values, self._values[self._imbalances]
        rows, slopes = [], []
        for member, trial, start, nudge in zip(self._members, self._trials, point, nudges, strict=True):
            change = np.zeros(len(point))
            for nudged in (start + nudge, start - nudge):
                with self._relaxation.trying(member.owner) as relax:
                    values[trial] = nudged
                    try:
                        relax()
                    except RunError:
                        continue
                    change = (values[self._imbalances] - before) / (nudged - start)
                    break
            rows.append(np.flatnonzero(change))
            slopes.append(change[rows[-1]])
        columns = np.repeat(np.arange(len(point)), [len(own) for own in rows])
        self._slopes = Sparse(len(point), np.concatenate(rows), columns, np.concatenate(slopes))
        return self._slopes

    def move_bodies(self, point: Array) -> None:
        self._values[self._trials] = point
        self._relaxation.relax(only=self._owners)

    def sizes(self) -> tuple[float, float]:
        force = np.abs(self._values[self._forces]).max(initial=self._least_force)
        return float(force), float(np.abs(self._values[self._places]).max(initial=1.0))
