"""The six motions that the waves give a ship, by its RAOs."""

import math

import numpy as np

import towline
from towline import Vector
from towline_hydro.transfer import MOST_MISSED, WaveTransfer, share_outside
from towline_hydro.wave_table import WaveTable
from towline_mechanics.matrices import ROLL
from towline_mechanics.rigid_body import RigidBody
from towline_ship._loading import Condition
from towline_ship._rao_table import RaoFile


class WaveMotion(RaoFile, WaveTransfer, RigidBody):
    """A base for ships. The motion is that of the point ``centre``, in level axes that turn with the heading."""

    linear_roll = towline.Parameter("deg", "roll up to which linear wave theory is trusted", default=25.0, above=0)

    rides_raos = towline.State("1", "whether RAOs add a motion to its own")
    waved = towline.State("1", "the six motions, in m and rad", dims="motion")
    waved_rate = towline.State("1/s", dims="motion")
    last_waved = towline.State("1", dims="motion")
    last_slope = towline.State("1/s", "the mean rate over the last step", dims="motion")
    last_duration = towline.State("s")

    not_linear = towline.Caution("the roll in waves is over linear_roll, so the motions are only indicative")

    def _set_up_wave_motion(self, condition: Condition | None) -> None:
        """Without a ``condition``, the table's own centre serves."""
        raos = self._read_raos(self.rao_file, self.sea, condition) if self.rao_file else None
        self.centre = condition.centre_of_gravity if condition else raos.centre if raos else np.zeros(3)
        self.waved = np.zeros(6)
        if raos is None or not self.sea.has_waves():
            return
        lowest, highest = raos.frequencies[[0, -1]]
        if (missed := share_outside(self.sea, lowest, highest)) > MOST_MISSED:
            self.warn(
                f"{100 * missed:.0f} % of the sea's energy lies outside the {lowest:.3g} to {highest:.3g} rad/s of the "
                "RAOs; shorter waves do not move the ship, and longer ones move it as the longest does"
            )
        response = raos.at_point(self.centre)
        parts = np.concatenate([response.real, response.imag], axis=-1)
        self._set_up_transfer(WaveTable(raos.speeds, raos.headings, raos.frequencies, parts))
        self.rides_raos, self.phase_arm = True, raos.phase_origin - self.centre

    @towline.compiled
    def follow_waves(self, place: Vector, yaw: float, speed: float, end: float, duration: float) -> None:
        """Move to the time ``end``. Rates come from the parabola through the last three motions."""
        for motion in range(6):
            self.last_waved[motion] = self.waved[motion]
        self.respond(place, yaw, speed, end, duration, self.waved)
        share = duration / (duration + self.last_duration)
        for motion in range(6):
            slope = (self.waved[motion] - self.last_waved[motion]) / duration
            self.waved_rate[motion] = slope + (slope - self.last_slope[motion]) * share
            self.last_slope[motion] = slope
        self.last_duration = duration
        self.not_linear = abs(math.degrees(self.waved[ROLL])) > self.linear_roll
