import itertools
import math

import numpy as np

import towline
from towline import Array, abreast, vector
from towline_line._elasticity import Elasticity, elasticity_of
from towline_line._fluid import feel_water, sample_sea
from towline_line._implicit import accelerate_implicitly
from towline_line._loads import accelerate, check_range, most_loaded, show
from towline_line._lumping import add_point_masses, choose_steps, describe_ends, lump
from towline_line._mesh import MOST_SEGMENTS, cut, stretches, with_reserve
from towline_line._reel import LONGEST_FEED, carried, fit_top, remesh, run_top, set_speed
from towline_line._state import LineState, at, put
from towline_line._statics import find_shape

# Segments times internal steps in one macro step, during which Ctrl-C has to wait.
MOST_WORK = 10**7
# With macro steps under the first, in seconds, one sample of the sea serves for the second.
SHORT_STEP, SAMPLE_LIFE = 1e-3, 2e-3


class Line(LineState):
    """A wire, chain or rope as lumped masses joined by straight segments that carry tension only.

    It may have several sections and point masses, go slack, leave the water and lie on the bed. It pays out
    and hauls in at the top, and parts at its breaking load. One of its ends may be free.
    """

    def setup(self) -> None:
        self._check_ends()
        held = self.top.connected, self.bottom.connected
        materials, nodes = cut(stretches(self, self.length, self.segments, self.sections), self.point_masses, held)
        materials, nodes = with_reserve(materials, nodes, self.reserve)
        self.rest_length, self.chord_above = np.diff(nodes), np.zeros((3, len(nodes) + 1))
        elasticity = {material: elasticity_of(self, material) for material in dict.fromkeys(materials)}
        lump(self, materials, elasticity)
        add_point_masses(self, nodes)
        choose_steps(self)
        work = len(materials) * self.timing.step / self.longest_step
        if self.timing.duration and work > MOST_WORK:
            problem = (
                f"give {len(materials)} segments that need steps of {self.longest_step:.2g} s, which is {work:.2g} "
                f"segment steps in a macro step, over the limit of {MOST_WORK:.0g}; use fewer, or shorten run.step"
            )
            raise towline.InputError(problem, "segments")
        self.sample_life = SAMPLE_LIFE if self.timing.step < SHORT_STEP else 0.0
        self._stow_reserve(nodes, [elasticity[material] for material in materials])
        describe_ends(self)

    def _check_ends(self) -> None:
        if not self.top.connected and not self.bottom.connected:
            problem = "is not connected, and nor is bottom; only one end can be free, so join one under [connections]"
            raise towline.InputError(problem, "top")
        if self.reserve and not self.top.connected:
            problem = "needs a drum at the top, but the top is free; connect the top, and leave the bottom free"
            raise towline.InputError(problem, "reserve")

    def _stow_reserve(self, nodes: Array, laws: list[Elasticity]) -> None:
        self.station, self.stowed, self.length_out = nodes, np.count_nonzero(nodes < 0), nodes[-1]
        self.whole_share = np.array(carried(self))
        self.longest_feed = LONGEST_FEED * self.rest_length.min()
        self.most_hauled = nodes[-1] - (0.01 if self.bottom.connected else 0.5) * self.rest_length[-1]
        # The top segment cannot hold a point mass, or lengths of two materials of which one has a table.
        stops = [int(np.abs(nodes - point.at).argmin()) for point in self.point_masses]
        stops += [node for node, (a, b) in enumerate(itertools.pairwise(laws), 1) if a != b and (a.strain or b.strain)]
        for node in stops:
            self.most_hauled = min(self.most_hauled, nodes[node] - 0.5 * self.rest_length[node - 1])
        if self.reserve:
            self.__class__ = RunningLine
            fit_top(self)

    @towline.compiled
    def settle(self) -> None:
        self.take_length()
        self.hang()

    @towline.compiled
    def step(self, time: float, duration: float) -> None:
        self.take_length()
        self.leapfrog(time, duration)

    @towline.compiled
    def take_length(self) -> None:
        if self.paid_out:
            raise towline.RunError("a line with no reserve cannot be paid out or hauled in; give it a reserve")

    @towline.compiled
    def feed(self, interval: float) -> None:
        """Pay out for one internal step, which a line of fixed length never does."""

    @towline.compiled
    def hang(self) -> None:
        self.sample_expiry = -1.0
        find_shape(self)
        self.beyond_table = self.overstretched = False
        feel_water(self, 0.0)
        accelerate(self, self.longest_step)
        show(self)
        check_range(self)
        self.overloaded = most_loaded(self)[1] > 1.0

    @towline.compiled
    def leapfrog(self, time: float, duration: float) -> None:
        """Advance in as many internal steps as the stiffest segment needs."""
        first, last = self.ends()
        start, stop = self.free_nodes()
        if not self.sample_life or time + 0.5 * duration > self.sample_expiry:
            life = max(self.sample_life, duration)
            sample_sea(self, time + 0.5 * life)
            self.sample_expiry = time + life
        left, longest_step, interval, count, held = duration, 0.0, 0.0, 0, 0
        while left > 0.0:
            if self.longest_step != longest_step:
                longest_step = self.longest_step
                count = math.ceil(left / longest_step)
                interval = left / count
                held = max(1, int(min(duration, self.longest_hold) / interval + 1e-9))
            count -= 1
            left = count * interval
            kick = 0.5 * (self.last_interval + interval)
            for node in abreast(start, stop):
                moving = at(self.velocity, node) + at(self.acceleration, node) * kick
                put(self.velocity, node, moving)
                put(self.position, node, at(self.position, node) + moving * interval)
            now = time + duration - left
            if start > first:
                put(self.position, first, self.top.position_at(now) - vector(self.origin))
                put(self.velocity, first, self.top.velocity_at(now - 0.5 * interval))
            if stop == last:
                put(self.position, last, self.bottom.position_at(now) - vector(self.origin))
                put(self.velocity, last, self.bottom.velocity_at(now - 0.5 * interval))
            self.feed(interval)
            if count % held == 0:  # So that the last internal step, which the ports show, feels it afresh.
                feel_water(self, held * interval)
            if self.implicit_step:
                accelerate_implicitly(self, interval)
            else:
                accelerate(self, interval)
            self.last_interval = interval
        show(self)
        check_range(self)
        if self.is_undamped and stop > start:  # A single segment between ports has no mass to throw about.
            self.snaps_undamped = self.segment_tension[first:].min() == 0.0
        if self.can_part and not self.parted:
            segment, share = most_loaded(self)
            if share > 1.0:
                self.parted, self.gap = 1.0, segment
                self.has_parted = not self.overloaded  # Which has said so already.
                self.spring[segment] = self.damper[segment] = self.row_count[segment] = 0.0


class RunningLine(Line):
    """What a line with a reserve becomes. Its kernels take longer to compile and to run, which others are spared."""

    @towline.compiled
    def ends(self) -> tuple[int, int]:
        """Bounding the first spares the loops their checks for negative indices."""
        return min(max(int(self.stowed), 0), MOST_SEGMENTS), len(self.rest_length)

    @towline.compiled
    def settle(self) -> None:
        self.take_length()
        self.run_out = self.paid_out
        self.paying = self.running = self.may_be_jerk = 0.0
        remesh(self)
        self.hang()

    @towline.compiled
    def step(self, time: float, duration: float) -> None:
        self.take_length()
        set_speed(self, duration)
        pieces = int(abs(self.paying) * duration / self.longest_feed) + 1
        for piece in range(pieces):
            start = time + piece * duration / pieces
            if self.paying and remesh(self):
                sample_sea(self, start)
                feel_water(self, self.last_interval)
                accelerate(self, self.last_interval or self.longest_step)
            self.leapfrog(start, duration / pieces)
        self.run_out = self.paid_out

    @towline.compiled
    def take_length(self) -> None:
        if self.paid_out > self.reserve + 1e-6:
            raise towline.RunError("more is paid out than the line has in reserve; give it a longer reserve")
        if -self.paid_out > self.most_hauled:
            raise towline.RunError(
                "the line is hauled in up to its end, to a point mass or to where a tension_table starts or ends; "
                "haul in less"
            )
        self.length_out = self.station[-1] + self.paid_out
        if self.paid_out:
            self.longest_step = self.reeling_step

    @towline.compiled
    def feed(self, interval: float) -> None:
        if self.paying:
            run_top(self, interval)
