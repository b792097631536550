"""The six motions that the waves give a ship, by its RAOs."""

import math

import numpy as np

import towline
from towline import Vector, vector
from towline_mechanics.geometry import turned
from towline_mechanics.matrices import ROLL
from towline_mechanics.rigid_body import RigidBody
from towline_sea import Sea
from towline_sea.grids import cell_of
from towline_ship._loading import Condition
from towline_ship._rao_table import RaoFile, RaoTable

# Seconds over which the response moves to that for the present heading and speed.
REFRESH = 1.0
# A table counts as covering the sea if it misses no more than this share of its energy,
MOST_MISSED = 0.05
# headings no more than this many degrees apart, and speeds up to this many m/s beyond its own.
WIDEST_GAP, SPEED_MARGIN = 45.0, 0.5
# With fewer steps than this in the waves' mean period, velocities are over 3 % too high.
FEWEST_STEPS = 20


class WaveMotion(RaoFile, RigidBody):
    """A base for ships. The motion is that of the point ``centre``, in level axes that turn with the heading."""

    linear_roll = towline.Parameter("deg", "roll up to which the RAOs are trusted", default=25.0, above=0)

    sea = towline.Field[Sea]()

    phase_arm = towline.State("m", "from there to where the phases count", dims="axis")
    table_speeds = towline.State("m/s", dims="table_speed")
    table_headings = towline.State("deg", dims="table_heading")
    table_frequencies = towline.State("rad/s", dims="table_frequency")
    table = towline.State("1", "real, then imaginary", dims=("table_speed", "table_heading", "table_frequency", "part"))
    transfer = towline.State("1", "the response to each wave now", dims=("part", "wave"))
    transfer_rate = towline.State("1/s", dims=("part", "wave"))
    refresh_due = towline.State("s")

    waved = towline.State("1", "the six motions, in m and rad", dims="motion")
    waved_rate = towline.State("1/s", dims="motion")
    last_waved = towline.State("1", dims="motion")
    last_slope = towline.State("1/s", "the mean rate over the last step", dims="motion")
    last_duration = towline.State("s")

    not_linear = towline.Caution("the RAOs give more roll than linear_roll, so the motions are only indicative")
    off_speed = towline.Caution("the speed through the water is outside those of the RAOs, so the nearest one serves")
    off_heading = towline.Caution("the waves come from between headings of the RAOs that are over 45 deg apart")

    def _set_up_wave_motion(self, condition: Condition | None) -> None:
        """Without a ``condition``, the table's own centre serves."""
        raos = self._read_raos(self.rao_file, self.sea, condition) if self.rao_file else None
        self.centre = condition.centre_of_gravity if condition else raos.centre if raos else np.zeros(3)
        self.waved = np.zeros(6)
        self.transfer = np.zeros((12, len(self.sea.wave_amplitude)))
        if not self.sea.has_waves():
            self.table = np.zeros((0, 0, 0, 12))
            return
        if raos is None:
            raise towline.InputError("is missing; a ship in waves needs RAOs", "rao_file")
        self._check_frequencies(raos)
        self._check_step()
        response = raos.at_point(self.centre)
        self.table = np.concatenate([response.real, response.imag], axis=-1)
        self.table_speeds, self.table_headings, self.table_frequencies = raos.speeds, raos.headings, raos.frequencies
        self.phase_arm = raos.phase_origin - self.centre

    def _check_frequencies(self, raos: RaoTable) -> None:
        energy, frequency = self.sea.wave_amplitude**2, self.sea.wave_frequency
        lowest, highest = raos.frequencies[[0, -1]]
        missed = energy[(frequency < lowest * 0.9999) | (frequency > highest * 1.0001)].sum() / energy.sum()
        if missed > MOST_MISSED:
            self.warn(
                f"{100 * missed:.0f} % of the sea's energy lies outside the {lowest:.3g} to {highest:.3g} rad/s of the "
                "RAOs; shorter waves do not move the ship, and longer ones move it as the longest does"
            )

    def _check_step(self) -> None:
        mean_square = np.average(self.sea.wave_frequency**2, weights=self.sea.wave_amplitude**2)
        period = math.tau / math.sqrt(mean_square)
        if self.timing.duration and self.timing.step > period / FEWEST_STEPS:
            self.warn(
                f"a step of {self.timing.step:g} s is too long to follow waves with a period of {period:.3g} s; "
                f"shorten it to {period / FEWEST_STEPS:.2g} s or less"
            )

    @towline.compiled
    def start_waves(self, yaw: float, speed: float) -> None:
        """Take the response for the steady state, in which the waves have no height yet."""
        if self.sea.has_waves():
            self.aim_transfer(yaw, speed, 1.0)
            self.advance_transfer(1.0)

    @towline.compiled
    def follow_waves(self, place: Vector, yaw: float, speed: float, end: float, duration: float) -> None:
        """Move to the time ``end``. Rates come from the parabola through the last three motions."""
        if not self.sea.has_waves():
            return
        if end > self.refresh_due:
            interval = max(REFRESH, duration)
            self.aim_transfer(yaw, speed, interval)
            self.refresh_due = end - duration + interval
        self.advance_transfer(duration)
        place += turned(vector(self.phase_arm), yaw)
        for motion in range(6):
            self.last_waved[motion] = self.waved[motion]
        self.sea.wave_responses(self.transfer, place.x, place.y, end, self.waved)
        share = duration / (duration + self.last_duration)
        for motion in range(6):
            slope = (self.waved[motion] - self.last_waved[motion]) / duration
            self.waved_rate[motion] = slope + (slope - self.last_slope[motion]) * share
            self.last_slope[motion] = slope
        self.last_duration = duration
        self.not_linear = abs(math.degrees(self.waved[ROLL])) > self.linear_roll

    @towline.compiled
    def advance_transfer(self, duration: float) -> None:
        for part in range(12):
            transfer, rate = self.transfer[part], self.transfer_rate[part]
            for wave in range(len(transfer)):
                transfer[wave] += rate[wave] * duration

    @towline.compiled
    def aim_transfer(self, yaw: float, speed: float, interval: float) -> None:
        """Set the rate that takes each wave's response to the table's in ``interval``."""
        speeds, headings, frequencies = self.table_speeds, self.table_headings, self.table_frequencies
        slow, fast, faster = cell_of(speed, speeds)
        energy = in_gaps = 0.0
        for wave in range(self.transfer.shape[1]):
            heading = headings[0] + (180.0 - self.sea.wave_bearing[wave] - math.degrees(yaw) - headings[0]) % 360.0
            left, right, further = cell_of(heading, headings)
            low, high, higher = cell_of(self.sea.wave_frequency[wave], frequencies)
            is_felt = self.sea.wave_frequency[wave] <= frequencies[-1] * 1.0001
            for part in range(12):
                target = 0.0
                for row, row_weight in ((slow, 1.0 - faster), (fast, faster)):
                    for column, weight in ((left, 1.0 - further), (right, further)):
                        below, above = self.table[row, column, low, part], self.table[row, column, high, part]
                        target += row_weight * weight * (below + (above - below) * higher)
                self.transfer_rate[part, wave] = (target * is_felt - self.transfer[part, wave]) / interval
            gap = headings[right] - headings[left]
            energy += self.sea.wave_amplitude[wave] ** 2
            if gap > WIDEST_GAP + 0.01 and gap * min(further, 1.0 - further) > 2.0:
                in_gaps += self.sea.wave_amplitude[wave] ** 2
        self.off_heading = in_gaps > MOST_MISSED * energy
        self.off_speed = not speeds[0] - SPEED_MARGIN <= speed <= speeds[-1] + SPEED_MARGIN
