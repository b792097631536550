"""The acceleration of a motion port or a frame. A port has these numbers only once a scenario names one of them."""

from __future__ import annotations

from towline._api.declaration import AXIS, Declared
from towline._api.variables import Output, State


class Accelerometer(Declared):
    """It is apart from the port's own numbers, so it never recompiles a unit. ``accelerations.py`` keeps it."""

    acceleration = Output("m/s2", "acceleration in world axes", dims=AXIS)
    specific_force = Output("m/s2", "acceleration less gravity, in the unit's own axes", dims=AXIS)

    # The parabola through the last three velocities that were taken, at the time of the last.
    last_velocity = State("m/s", dims=AXIS)
    last_acceleration = State("m/s2", dims=AXIS)
    jerk = State("m/s3", dims=AXIS)
    last_span = State("s", "between the last two, or 0 at the start")
    elapsed = State("s", "since the last")
    least_span = State("s", "before the next one is taken")
    gravity = State("m/s2")

    peak = State("m/s2", "largest acceleration so far")
    worst_error = State("m/s2", "largest estimate of its error so far")
    worst_time = State("s", "when that was")
