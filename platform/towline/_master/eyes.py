"""Eyes: points on a frame. Around a unit's own step, their forces go to the frame, and its motion goes to them."""

from __future__ import annotations

import numpy as np

from towline._api.declaration import Array, compiled
from towline._api.frames import Eye, FramePort
from towline._api.quaternion import Quaternion, compose, quaternion, rotate
from towline._api.unit import Unit
from towline._api.vector import Vector, cross
from towline._kernels.calls import call
from towline._kernels.native import array_at
from towline._master import flows
from towline._master.memory import Indices, Memory
from towline._scenario.addresses import members

# A table starts with the unit's own kernel and its table, the address of all values, and the number of eyes.
# Then come the places of the frame's members, and of each eye's.
KERNEL, TABLE, VALUES, COUNT = range(4)
_POINT = ("position", "velocity", "force", "force_rate")
_FRAME = (*_POINT, "orientation", "angular_velocity", "moment", "moment_rate", "orientation_rate", "turned", "applied")
_EYE = (*_POINT, "place")
POSITION, VELOCITY, FORCE, FORCE_RATE, PLACE = range(len(_EYE))
ORIENTATION, SPIN, MOMENT, MOMENT_RATE, ORIENTATION_RATE, TURNED, APPLIED = range(len(_POINT), len(_FRAME))
FRAME, FIRST_EYE, EYE_SIZE = 4, 4 + len(_FRAME), len(_EYE)


def eye_table(name: str, unit: Unit, memory: Memory) -> Indices | None:
    """The table for ``step_with_eyes``, still without its kernel; or None if nothing hangs on the unit's frame."""
    frames, eyes = members(name, unit, FramePort), members(name, unit, Eye)
    if not (eyes or (frames and frames[0].record.connected)):
        return None
    places = [frames[0] / key for key in _FRAME] + [eye / key for eye in eyes for key in _EYE]
    return np.array([0, 0, memory.values.ctypes.data, len(eyes), *map(memory.index, places)], np.int64)


def step_with_eyes(address: int, time: float, duration: float) -> None:
    """A ``step`` kernel around the unit's own. With no kernel in the table, it only brings frame and eyes in line."""
    table = array_at(address, np.int64)
    values = array_at(table[VALUES], np.float64)
    before = attitude(table, values)
    sum_loads(table, values, before, duration)
    if table[KERNEL]:
        call(table[KERNEL], table[TABLE], (time, duration))
    after = attitude(table, values)
    spin = read(values, table[FRAME + SPIN])
    rate, first = compose(Quaternion(0.0, spin * 0.5), after), table[FRAME + ORIENTATION_RATE]
    values[first] = rate.w
    write(values, first + 1, rate.v)
    if duration:
        # Twice the Gibbs vector, which is the turn but for terms of the third order.
        turn, turned = compose(after, Quaternion(before.w, -before.v)), table[FRAME + TURNED]
        write(values, turned, read(values, turned) + turn.v * (2.0 / turn.w))
    position, velocity = read(values, table[FRAME + POSITION]), read(values, table[FRAME + VELOCITY])
    for eye in range(FIRST_EYE, FIRST_EYE + EYE_SIZE * table[COUNT], EYE_SIZE):
        arm = rotate(after, read(values, table[eye + PLACE]))
        write(values, table[eye + POSITION], position + arm)
        write(values, table[eye + VELOCITY], velocity + cross(spin, arm))


@compiled
def read(values: Array, first: int) -> Vector:
    return Vector(values[first], values[first + 1], values[first + 2])


@compiled
def write(values: Array, first: int, value: Vector) -> None:
    values[first], values[first + 1], values[first + 2] = value.x, value.y, value.z


@compiled
def attitude(table: Indices, values: Array) -> Quaternion:
    return quaternion(values[table[FRAME + ORIENTATION] :])


@compiled
def sum_loads(table: Indices, values: Array, turn: Quaternion, duration: float) -> None:
    """The moment is exact at the start of the step. For its end, each arm turns on at the present rate."""
    applied, spin = table[FRAME + APPLIED], read(values, table[FRAME + SPIN])
    force, force_rate = read(values, applied + 3 * flows.FORCE), read(values, applied + 3 * flows.FORCE_RATE)
    moment, moment_rate = read(values, applied + 3 * flows.MOMENT), read(values, applied + 3 * flows.MOMENT_RATE)
    for eye in range(FIRST_EYE, FIRST_EYE + EYE_SIZE * table[COUNT], EYE_SIZE):
        arm = rotate(turn, read(values, table[eye + PLACE]))
        pull, pull_rate = read(values, table[eye + FORCE]), read(values, table[eye + FORCE_RATE])
        swing = cross(cross(spin, arm), pull)
        force, force_rate = force + pull, force_rate + pull_rate
        moment, moment_rate = moment + cross(arm, pull) + swing * duration, moment_rate + cross(arm, pull_rate) + swing
    write(values, table[FRAME + FORCE], force)
    write(values, table[FRAME + FORCE_RATE], force_rate)
    write(values, table[FRAME + MOMENT], moment)
    write(values, table[FRAME + MOMENT_RATE], moment_rate)
