"""Accelerations of ports: the slope, at the end of a step, of the parabola through the last three velocities.

That is the backward differentiation formula of second order, for uneven steps. It needs nothing of a unit but the
velocity that every port gives. A kernel around the unit's own takes it, and only for the ports that are asked for.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from towline._api.declaration import Array, compiled
from towline._api.frames import Eye, FramePort
from towline._api.ports import BodyPort
from towline._api.quaternion import Quaternion, quaternion, rotate
from towline._api.settings import Parameter
from towline._api.unit import Field, Unit
from towline._api.vector import Vector
from towline._kernels.calls import call
from towline._kernels.native import array_at
from towline._master.eyes import COUNT, KERNEL, TABLE, VALUES, read, write
from towline._master.memory import Indices, Memory
from towline._scenario.addresses import members
from towline._scenario.checked import Scenario

STANDARD_GRAVITY = 9.80665
# A step under this share of the one before, as next to an event, is too short to give a slope.
SLIVER = 0.3
# The run warns of an error above this share of the largest acceleration, unless it is below the second, in m/s2.
TOLERANCE, NEGLIGIBLE = 0.05, 0.01

# A table starts as that of the eyes does, and goes on with the place of the frame's orientation, or -1.
# Then come, for each port, the places of its accelerometer's members and of its velocity.
ORIENTATION, FIRST_PORT = COUNT + 1, COUNT + 2
_METER = (
    *("acceleration", "specific_force", "last_velocity", "last_acceleration", "jerk", "last_span", "elapsed"),
    *("least_span", "peak", "worst_error", "worst_time", "gravity"),
)
ACCELERATION, SPECIFIC_FORCE, LAST_VELOCITY, LAST_ACCELERATION, JERK, LAST_SPAN, ELAPSED = range(7)
LEAST_SPAN, PEAK, WORST_ERROR, WORST_TIME, GRAVITY, VELOCITY, PORT_SIZE = range(7, len(_METER) + 2)


def gravity_in(scenario: Scenario) -> float:
    """That of the shared field that has one."""
    in_use = {name for unit in scenario.units.values() for name in unit._members(Field)}
    fields = [unit for name, unit in scenario.units.items() if name in in_use or "kind" not in scenario.resolved[name]]
    for field in fields:
        given = field._members(Parameter).get("gravity")
        if given and given._stored and not given._dims and given._unit == "m/s2":
            return float(field._values["gravity"])
    return STANDARD_GRAVITY


class Accelerometers:
    """Those of one unit. It is false if there are none."""

    def __init__(self, name: str, unit: Unit, memory: Memory, gravity: float) -> None:
        self._ports = [port for port in members(name, unit, BodyPort) if port.record._accelerometer]
        self._meters = [port.record._accelerometer for port in self._ports]
        self._frame = next(iter(members(name, unit, FramePort)), None)
        self._memory, self._gravity = memory, gravity
        places = [
            memory.index(address)
            for port in self._ports
            for address in (*map(port.of_accelerometer, _METER), port / "velocity")
        ]
        orientation = memory.index(self._frame / "orientation") if self._frame else -1
        self.table = np.array([0, 0, memory.values.ctypes.data, len(self._ports), orientation, *places], np.int64)

    def __bool__(self) -> bool:
        return bool(self._ports)

    def rest(self, step: float) -> None:
        """In a steady state no velocity changes, unless an eye goes round with its frame."""
        accelerations = np.zeros((len(self._ports), 3))
        for row, port in enumerate(self._ports):
            if self._frame and isinstance(port.member, Eye):
                frame = self._frame.record
                accelerations[row] = np.cross(frame.angular_velocity, port.record.velocity - frame.velocity)
        self._start(self._velocities(), accelerations, step)

    def look_ahead(self, advance: Callable[[float], None], restore: Callable[[], None], step: float) -> None:
        """Find the accelerations at the start, where a unit may be out of balance, from three steps that are undone.

        ``advance`` takes a step from the time that it is given. The loads on the unit stay as they are at the start.
        """
        velocities = []
        try:
            for count in range(3):
                if self._frame:  # The moment of its eyes is summed anew for the start of each step.
                    self._memory.values[self._memory.index(self._frame / "time")] = count * step
                advance(count * step)
                velocities.append(self._velocities())
        finally:
            restore()
        first, second, third = velocities
        # The slope at the start of the parabola through them.
        accelerations = (4 * second - 2.5 * first - 1.5 * third) / step
        if np.isfinite(accelerations).all():
            self._start(self._velocities(), accelerations, step)

    def warnings(self) -> Iterator[str]:
        for port, meter in zip(self._ports, self._meters, strict=True):
            if meter.worst_error > max(TOLERANCE * meter.peak, NEGLIGIBLE):
                yield (
                    f"the acceleration of {port} changes too fast for the step near t = {meter.worst_time:g} s, so it "
                    f"may be off there by {meter.worst_error:.2g} m/s2 or more, of a peak of {meter.peak:.2g} m/s2; "
                    "shorten run.step, or ease in a force or a motion that jumps"
                )

    def _velocities(self) -> Array:
        return np.array([port.record.velocity for port in self._ports])

    def _start(self, velocities: Array, accelerations: Array, step: float) -> None:
        for number, meter in enumerate(self._meters):
            meter.last_velocity, meter.last_acceleration = velocities[number], accelerations[number]
            meter.least_span, meter.gravity = SLIVER * step, self._gravity
            show(self.table, self._memory.values, FIRST_PORT + PORT_SIZE * number)


def step_with_accelerometers(address: int, time: float, duration: float) -> None:
    """A ``step`` kernel around the one that moves the unit's ports."""
    table = array_at(address, np.int64)
    values = array_at(table[VALUES], np.float64)
    call(table[KERNEL], table[TABLE], (time, duration))
    for port in range(FIRST_PORT, FIRST_PORT + PORT_SIZE * table[COUNT], PORT_SIZE):
        values[table[port + ELAPSED]] += duration
        if values[table[port + ELAPSED]] >= values[table[port + LEAST_SPAN]]:
            take_velocity(table, values, port, time + duration)
        show(table, values, port)


@compiled
def take_velocity(table: Indices, values: Array, port: int, now: float) -> None:
    """Pass a new parabola through the port's velocity. The error is span²/3 times the rate of the jerk."""
    span, last_span = values[table[port + ELAPSED]], values[table[port + LAST_SPAN]]
    velocity, last_jerk = read(values, table[port + VELOCITY]), read(values, table[port + JERK])
    slope = (velocity - read(values, table[port + LAST_VELOCITY])) / span
    last_slope = read(values, table[port + LAST_ACCELERATION]) - last_jerk * (0.5 * last_span)
    jerk = (slope - last_slope) * (2.0 / (span + last_span))
    acceleration = slope + jerk * (0.5 * span)
    error = abs(jerk - last_jerk) * span / 3.0
    if last_span and error > values[table[port + WORST_ERROR]]:
        values[table[port + WORST_ERROR]], values[table[port + WORST_TIME]] = error, now
    values[table[port + PEAK]] = max(values[table[port + PEAK]], abs(acceleration))
    write(values, table[port + LAST_VELOCITY], velocity)
    write(values, table[port + LAST_ACCELERATION], acceleration)
    write(values, table[port + JERK], jerk)
    values[table[port + LAST_SPAN]], values[table[port + LEAST_SPAN]] = span, SLIVER * span
    values[table[port + ELAPSED]] = 0.0


@compiled
def show(table: Indices, values: Array, port: int) -> None:
    """Set the outputs from the parabola, which goes on over a sliver of a step."""
    change = read(values, table[port + JERK]) * values[table[port + ELAPSED]]
    acceleration = read(values, table[port + LAST_ACCELERATION]) + change
    write(values, table[port + ACCELERATION], acceleration)
    if table[ORIENTATION] >= 0:
        turn = quaternion(values[table[ORIENTATION] :])
        felt = acceleration + Vector(0.0, 0.0, values[table[port + GRAVITY]])
        write(values, table[port + SPECIFIC_FORCE], rotate(Quaternion(turn.w, -turn.v), felt))
