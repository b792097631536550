"""A body's linear responses to each wave of the sea, kept up with its heading and its speed."""

import math

import numpy as np

import towline
from towline import Array, Vector, vector
from towline_hydro.wave_table import WaveTable, heading_cell, is_in_gap, look_up
from towline_mechanics.geometry import turned
from towline_sea import Sea, wave_number
from towline_sea.grids import cell_of

# Seconds over which the response moves to that for the present heading and speed.
REFRESH = 1.0
# Seconds in which its rate follows, since a jump in that would be one in the velocity that RAOs give.
EASING = 0.25
# A table counts as covering the sea if it misses no more than this share of its energy,
MOST_MISSED = 0.05
# and speeds up to this many m/s beyond its own.
SPEED_MARGIN = 0.5
# With fewer steps than this in the waves' mean period, velocities are over 3 % too high.
FEWEST_STEPS = 20
# The rows of ``transfer`` come in blocks: six real parts, then six imaginary ones.
BLOCK = 12


def mean_period(sea: Sea) -> float:
    """Between zero crossings."""
    return math.tau / math.sqrt(np.average(sea.wave_frequency**2, weights=sea.wave_amplitude**2))


def share_outside(sea: Sea, lowest: float, highest: float) -> float:
    """Of the sea's energy, at other frequencies than these."""
    energy, frequency = sea.wave_amplitude**2, sea.wave_frequency
    return float(energy[(frequency < lowest * 0.9999) | (frequency > highest * 1.0001)].sum() / energy.sum())


class WaveTransfer(towline.Unit):
    """A base for units that sum a table of responses over the sea's waves."""

    sea = towline.Field[Sea]()

    phase_arm = towline.State("m", "from the centre to where the phases count, in level axes", dims="axis")
    table_speeds = towline.State("m/s", dims="table_speed")
    table_headings = towline.State("deg", dims="table_heading")
    table_frequencies = towline.State("rad/s", dims="table_frequency")
    table = towline.State("1", dims=("table_speed", "table_heading", "table_frequency", "table_part"))
    wave_numbers = towline.State("1/m", dims="felt_wave")
    one_wave = towline.State("1", "the responses to one wave, while they are worked out", dims="part")
    transfer = towline.State("1", "the response to each wave now", dims=("part", "felt_wave"))
    transfer_rate = towline.State("1/s", dims=("part", "felt_wave"))
    eased_rate = towline.State("1/s", dims=("part", "felt_wave"))
    refresh_due = towline.State("s")

    off_speed = towline.Caution(
        "the speed through the water is outside those of the RAOs or wave forces, so the nearest one serves"
    )
    off_heading = towline.Caution(
        "the waves come from between headings of the RAOs or wave forces that are over 45 deg apart"
    )

    def _set_up_transfer(self, table: WaveTable | None, blocks: int = 1) -> None:
        """The table's values are real: the parts of a block, and then any that ``complete`` works from."""
        sea = self.sea
        self.transfer = np.zeros((blocks * BLOCK, len(sea.wave_amplitude) if table else 0))
        self.table = np.zeros((0, 0, 0, 0))
        if table:
            self.table_speeds, self.table_headings, self.table_frequencies, self.table = table
            self.wave_numbers = wave_number(sea.wave_frequency, sea.depth, sea.gravity)
            if self.timing.duration and self.timing.step > (period := mean_period(sea)) / FEWEST_STEPS:
                self.warn(
                    f"a step of {self.timing.step:g} s is too long to follow waves with a period of {period:.3g} s; "
                    f"shorten it to {period / FEWEST_STEPS:.2g} s or less"
                )

    @towline.compiled
    def start_transfer(self, yaw: float, speed: float) -> None:
        """Take the response for the steady state, in which the waves have no height yet."""
        if self.table.size:
            self.aim_transfer(yaw, speed, 1.0)
            for part in range(len(self.transfer)):
                for wave in range(self.transfer.shape[1]):
                    self.transfer[part, wave] += self.transfer_rate[part, wave]

    @towline.compiled
    def respond(self, place: Vector, yaw: float, speed: float, end: float, duration: float, out: Array) -> None:
        """Move on to the time ``end``, and put six responses for each block in ``out``."""
        if end > self.refresh_due:
            interval = max(REFRESH, duration)
            self.aim_transfer(yaw, speed, interval)
            self.refresh_due = end - duration + interval
        self.advance_transfer(duration)
        place += turned(vector(self.phase_arm), yaw)
        for block in range(len(self.transfer) // BLOCK):
            self.sea.wave_responses(self.transfer[block * BLOCK :], place.x, place.y, end, out[6 * block :])

    @towline.compiled
    def advance_transfer(self, duration: float) -> None:
        share = min(duration / EASING, 1.0)
        for part in range(len(self.transfer)):
            transfer, rate, eased = self.transfer[part], self.transfer_rate[part], self.eased_rate[part]
            for wave in range(len(transfer)):
                eased[wave] += (rate[wave] - eased[wave]) * share
                transfer[wave] += eased[wave] * duration

    @towline.compiled
    def aim_transfer(self, yaw: float, speed: float, interval: float) -> None:
        """Set the rate that takes each wave's response to the table's in ``interval``."""
        sea, speeds, frequencies = self.sea, self.table_speeds, self.table_frequencies
        speed_cell, energy, in_gaps = cell_of(speed, speeds), 0.0, 0.0
        for wave in range(self.transfer.shape[1]):
            heading, frequency = 180.0 - sea.wave_bearing[wave] - math.degrees(yaw), sea.wave_frequency[wave]
            cell = heading_cell(heading, self.table_headings)
            look_up(self.table, speed_cell, cell, cell_of(frequency, frequencies), self.one_wave)
            self.complete(frequency - self.wave_numbers[wave] * speed * math.cos(math.radians(heading)))
            is_felt = frequency <= frequencies[-1] * 1.0001
            for part in range(len(self.transfer)):
                self.transfer_rate[part, wave] = (self.one_wave[part] * is_felt - self.transfer[part, wave]) / interval
            energy += sea.wave_amplitude[wave] ** 2
            in_gaps += sea.wave_amplitude[wave] ** 2 * is_in_gap(cell, self.table_headings)
        self.off_heading = in_gaps > MOST_MISSED * energy
        self.off_speed = not speeds[0] - SPEED_MARGIN <= speed <= speeds[-1] + SPEED_MARGIN

    @towline.compiled
    def complete(self, encounter: float) -> None:
        """Work out the parts of ``one_wave`` that depend on its frequency of encounter."""
