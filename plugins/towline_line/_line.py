from __future__ import annotations

import math

import numpy as np

import towline
from towline import Array, abreast
from towline_line._implicit import accelerate_implicitly
from towline_line._loads import accelerate, at, feel_water, most_loaded, put, sample_sea, show
from towline_line._lumping import add_point_masses, choose_steps, lump
from towline_line._mesh import MOST_SEGMENTS, USUAL_SEGMENTS, Material, PointMass, Section, cut, stretches, with_reserve
from towline_line._reel import LONGEST_FEED, carried, fit_top, remesh, run_top
from towline_line._statics import find_shape
from towline_sea import Sea

# Segments times internal steps in one macro step, during which Ctrl-C has to wait.
MOST_WORK = 10**7


class Line(towline.Unit, Material):
    """A wire, chain or rope as lumped masses joined by straight segments that carry tension only.

    It may have several sections and point masses, go slack, leave the water and lie on the bed. It pays out
    and hauls in at the top, and parts at its breaking load.
    """

    length = towline.Parameter(
        "m", "unstretched length; may be left to the sections", default=None, above=0, at_most=15e3
    )
    segments = towline.Count(
        f"number of segments; {USUAL_SEGMENTS} if left out", default=None, at_least=1, at_most=MOST_SEGMENTS
    )
    sections = towline.Parts(Section, "stretches of other material, from the top down")
    point_masses = towline.Parts(PointMass, "clump weights, floats and shackles")
    reserve = towline.Parameter("m", "more line on the drum; with none, its length is fixed", default=0.0, at_least=0)

    paid_out = towline.Input("m", "unstretched length added at the top; negative when hauled in", default=0.0)

    top = towline.ForcePort("the end from which lengths are counted")
    bottom = towline.ForcePort("the other end")
    sea = towline.Field[Sea]()

    top_tension = towline.Output("N", "tension at the top")
    bottom_tension = towline.Output("N", "tension at the bottom")
    node_position = towline.Output("m", "position of each node", dims=("node", "axis"), on_request=True)
    segment_tension = towline.Output("N", "tension in each segment", dims="segment", on_request=True)
    length_out = towline.Output("m", "unstretched length between the ends", on_request=True)
    parted = towline.Output("1", "1 once the line has parted", held=True, on_request=True)

    overloaded = towline.Caution("the steady tension is above the breaking load, so the line parts at once")
    snaps_undamped = towline.Caution("it goes slack with no damping, so each snap may gain energy; give axial_damping")

    position = towline.State("m", dims=("axis", "node"))
    velocity = towline.State("m/s", "half an internal step behind the positions", dims=("axis", "node"))
    acceleration = towline.State("m/s2", dims=("axis", "node"))
    chord_above = towline.State("m", "from the node above; zero beyond either end", dims=("axis", "node_and_one"))
    tangent = towline.State("1", dims=("axis", "node"))
    load = towline.State("N", "weight and drag", dims=("axis", "node"))
    mobility_across = towline.State("1/kg", "one over mass and added mass", dims="node")
    mobility_along = towline.State("1/kg", dims="node")
    pull = towline.State("N", "of a segment on its upper node", dims=("axis", "segment"))
    surface_blur = towline.State("m", "softens the surface, only while the static shape is sought")
    last_interval = towline.State("s", "the last internal step")
    longest_step = towline.State("s", "longest internal step")
    longest_hold = towline.State("s", "longest time for which weight, drag and added mass are held")

    rest_length = towline.State("m", dims="segment")
    spring = towline.State("N/m", dims="segment")
    damper = towline.State("N s/m", dims="segment")
    frailty = towline.State("1/N", "one over the breaking load", dims="segment")
    is_undamped = towline.State("1")
    can_part = towline.State("1")
    gap = towline.State("1", "the segment that has parted")

    # For implicit steps; `_implicit.py` says what they mean.
    explicit_step = towline.State("s", "the longest that an explicit one could be")
    implicit_step = towline.State("s", "the longest implicit one, or 0 if the steps are explicit")
    along = towline.State("1", "direction of each segment", dims=("axis", "segment"))
    is_slack = towline.State("1", dims="segment")
    diagonal = towline.State("1/kg", dims="segment")
    coupling = towline.State("1/kg", "of the two segments at a node", dims="node")
    demand = towline.State("m/s2", dims="segment")
    share_of_next = towline.State("1", "what a segment's tension takes from that of the next", dims="segment")
    sway_per_tension = towline.State("1/(kg m)", "squared frequency of the quickest wave across", dims="segment")
    bed_quickness = towline.State("1/s2", "the same for bouncing on the bed, with an allowance for its damper")

    # For paying out and hauling in. The mesh is fixed in the material, and includes the reserve.
    stowed = towline.State("1", "number of segments on the drum, which is also the node at the top")
    run_out = towline.State("m", "what has been paid out so far")
    paying = towline.State("m/s", "speed of paying out in this step")
    most_hauled = towline.State("m")
    longest_feed = towline.State("m")
    reeling_step = towline.State("s", "longest internal step once the top segment may be short")
    station = towline.State("m", "unstretched distance below where the top started", dims="node")
    compliance = towline.State("1/N", "one over EA", dims="segment")
    per_length = towline.State("1", "what a metre of each segment carries", dims=("carried", "segment"))
    whole_share = towline.State("1", "what each node carries far from the top", dims=("carried", "node"))

    # Each node carries half of the segments beside it, and any point mass.
    node_mass = towline.State("kg", dims="node")
    node_weight = towline.State("N", "in air", dims="node")
    node_buoyancy = towline.State("N", dims="node")
    node_width = towline.State("m", dims="node")
    added_mass_across = towline.State("kg", dims="node")
    added_mass_along = towline.State("kg", dims="node")
    drag_across = towline.State("kg/m", dims="node")
    drag_along = towline.State("kg/m", dims="node")
    drag_any_way = towline.State("kg/m", dims="node")
    drag_linear = towline.State("N s/m", dims="node")
    bed_spring = towline.State("N/m", dims="node")
    bed_damper = towline.State("N s/m", dims="node")
    node_friction = towline.State("1", dims="node")

    # The sea at each node, sampled once a macro step.
    surface = towline.State("m", dims="node")
    bed = towline.State("m", dims="node")
    flow = towline.State("m/s", dims=("axis", "node"))

    def setup(self) -> None:
        materials, nodes = cut(stretches(self, self.length, self.segments, self.sections), self.point_masses)
        materials, nodes = with_reserve(materials, nodes, self.reserve)
        self.rest_length, self.chord_above = np.diff(nodes), np.zeros((3, len(nodes) + 1))
        lump(self, materials)
        add_point_masses(self, nodes)
        choose_steps(self)
        work = len(materials) * self.timing.step / self.longest_step
        if self.timing.duration and work > MOST_WORK:
            problem = (
                f"give {len(materials)} segments that need steps of {self.longest_step:.2g} s, which is {work:.2g} "
                f"segment steps in a macro step, over the limit of {MOST_WORK:.0g}; use fewer, or shorten run.step"
            )
            raise towline.InputError(problem, "segments")
        self._wind(nodes)

    def _wind(self, nodes: Array) -> None:
        """Put the reserve on the drum."""
        self.station, self.stowed, self.length_out = nodes, np.count_nonzero(nodes < 0), nodes[-1]
        self.whole_share = np.array(carried(self))
        self.longest_feed = LONGEST_FEED * self.rest_length.min()
        self.most_hauled = nodes[-1] - 0.01 * self.rest_length[-1]
        for point in self.point_masses:
            node = np.abs(nodes - point.at).argmin()
            self.most_hauled = min(self.most_hauled, nodes[node] - 0.5 * self.rest_length[node - 1])
        if self.reserve:
            self.__class__ = RunningLine
            fit_top(self)

    @towline.compiled
    def ends(self) -> tuple[int, int]:
        """The nodes at the top and at the bottom."""
        return 0, len(self.rest_length)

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
        find_shape(self)
        feel_water(self, 0.0)
        accelerate(self, self.longest_step)
        show(self)
        self.overloaded = most_loaded(self)[1] > 1.0

    @towline.compiled
    def leapfrog(self, time: float, duration: float) -> None:
        """Advance in as many internal steps as the stiffest segment needs."""
        first, last = self.ends()
        sample_sea(self, time + 0.5 * duration)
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
            for node in abreast(first + 1, last):
                moving = at(self.velocity, node) + at(self.acceleration, node) * kick
                put(self.velocity, node, moving)
                put(self.position, node, at(self.position, node) + moving * interval)
            now = time + duration - left
            put(self.position, first, self.top.position_at(now))
            put(self.velocity, first, self.top.velocity_at(now - 0.5 * interval))
            put(self.position, last, self.bottom.position_at(now))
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
        if self.is_undamped and last - first > 1:  # A single segment has no mass to throw about.
            self.snaps_undamped = self.segment_tension[first:].min() == 0.0
        if self.can_part and not self.parted:
            segment, share = most_loaded(self)
            if share > 1.0:
                self.parted, self.gap = 1.0, segment
                self.spring[segment] = self.damper[segment] = 0.0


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
        remesh(self)
        self.hang()

    @towline.compiled
    def step(self, time: float, duration: float) -> None:
        self.take_length()
        self.paying = (self.paid_out - self.run_out) / duration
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
            raise towline.RunError("the line is hauled in up to its end or to a point mass; haul in less")
        self.length_out = self.station[-1] + self.paid_out
        if self.paid_out:
            self.longest_step = self.reeling_step

    @towline.compiled
    def feed(self, interval: float) -> None:
        if self.paying:
            run_top(self, interval)
