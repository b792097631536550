"""What a line declares, and how its kernels reach a node.

The line keeps its vectors as three rows, x, y and z, so that its loops can take several nodes abreast.
"""

import towline
from towline import Array, Vector
from towline_line._mesh import MOST_SEGMENTS, USUAL_SEGMENTS, Material, PointMass, Section
from towline_sea import Sea

# Nylon, the most elastic of ropes, breaks at about this strain.
MOST_LINEAR_STRAIN = 0.25
# In metres. A weight on soft mud takes a line's end about half as far into the bed.
DEEPEST_END = 0.5
_BURIED = (
    f"its {{}} is over {DEEPEST_END:g} m under the seabed; raise the point that holds it, or check the sea's depth"
)


class LineState(towline.Unit, Material):
    """The settings, ports, outputs and states of a line. ``Line`` adds what it does."""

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

    top = towline.ForcePort("the end from which lengths are counted", may_be_free=True)
    bottom = towline.ForcePort("the other end", may_be_free=True)
    sea = towline.Field[Sea]()

    top_tension = towline.Output("N", "tension at the top")
    bottom_tension = towline.Output("N", "tension at the bottom")
    node_position = towline.Output("m", "position of each node", dims=("node", "axis"), on_request=True)
    segment_tension = towline.Output("N", "tension in each segment", dims="segment", on_request=True)
    length_out = towline.Output("m", "unstretched length between the ends", on_request=True)
    parted = towline.Output("1", "1 once the line has parted", held=True, on_request=True)

    overloaded = towline.Caution("the steady tension is above the breaking load, so the line parts at once")
    has_parted = towline.Caution("it has reached its breaking_load and parted", shown_by="parted")
    overstretched = towline.Caution(
        f"it stretches by over {100 * MOST_LINEAR_STRAIN:g} %, which no wire, chain or rope does linearly; check "
        "axial_stiffness and length, or give a tension_table"
    )
    top_buried = towline.Caution(_BURIED.format("top"))
    bottom_buried = towline.Caution(_BURIED.format("bottom"))
    snaps_undamped = towline.Caution("it goes slack with no damping, so each snap may gain energy; give axial_damping")
    beyond_table = towline.Caution("it stretches beyond its tension_table, and goes on at the last slope; add rows")
    jerked = towline.Caution("paid_out hauls in with a jump, which is a shock to the line; give the change a ramp")

    origin = towline.State("m", "a point of the mean surface near the line, which settle chooses", dims="axis")
    position = towline.State("m", "from the origin", dims=("axis", "node"))
    velocity = towline.State("m/s", "half an internal step behind the positions", dims=("axis", "node"))
    acceleration = towline.State("m/s2", dims=("axis", "node"))
    chord_above = towline.State("m", "from the node above; zero beyond either end", dims=("axis", "node_and_one"))
    tangent = towline.State("1", dims=("axis", "node"))
    load = towline.State("N", "weight and drag", dims=("axis", "node"))
    mobility_across = towline.State("1/kg", "one over mass and added mass", dims="node")
    mobility_along = towline.State("1/kg", dims="node")
    pull_above = towline.State("N", "on the node above; zero beyond either end", dims=("axis", "node_and_one"))
    surface_blur = towline.State("m", "softens the surface, only while the static shape is sought")
    last_interval = towline.State("s", "the last internal step")
    longest_step = towline.State("s", "longest internal step")
    longest_hold = towline.State("s", "longest time for which weight, drag and added mass are held")

    rest_length = towline.State("m", dims="segment")
    spring = towline.State("N/m", dims="segment")
    damper = towline.State("N s/m", dims="segment")
    inverse_breaking_load = towline.State("1/N", dims="segment")
    is_undamped = towline.State("1")
    can_part = towline.State("1")
    gap = towline.State("1", "the segment that has parted")

    # The tension tables, end to end, and the rows that belong to each segment.
    table_strain = towline.State("1", dims="table_row")
    table_tension = towline.State("N", dims="table_row")
    first_row = towline.State("1", dims="segment")
    row_count = towline.State("1", "0 for Hooke's law", dims="segment")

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
    running = towline.State("m/s", "speed at which the wire leaves the drum, which a jump in paid_out leaves behind")
    may_be_jerk = towline.State("1", "whether the last step began to haul in with a shock")
    most_hauled = towline.State("m")
    longest_feed = towline.State("m")
    reeling_step = towline.State("s", "longest internal step once the top segment may be short")
    station = towline.State("m", "unstretched distance below where the top started", dims="node")
    compliance = towline.State("1/N", "one over EA, or over the steepest slope of a table", dims="segment")
    per_length = towline.State("1", "what a metre of each segment carries", dims=("carried", "segment"))
    whole_share = towline.State("1", "what each node carries far from the top", dims=("carried", "node"))

    # Each node carries half of the segments beside it, and any point mass.
    node_mass = towline.State("kg", dims="node")
    node_weight = towline.State("N", "in air", dims="node")
    node_buoyancy = towline.State("N", "of the half segments alone, as are the added mass and drag", dims="node")
    can_float = towline.State("1", "whether any of its materials is lighter than the water")
    upper_share = towline.State("1", "of the node's length, that which belongs to the segment above", dims="node")
    least_chord = towline.State("m", "neighbours closer than this lie in a fold or a heap", dims="node")
    node_width = towline.State("m", dims="node")
    added_mass_across = towline.State("kg", dims="node")
    added_mass_along = towline.State("kg", dims="node")
    drag_across = towline.State("kg/m", dims="node")
    drag_along = towline.State("kg/m", dims="node")
    drag_linear = towline.State("N s/m", dims="node")
    bed_spring = towline.State("N/m", dims="node")
    bed_damper = towline.State("N s/m", dims="node")
    node_friction = towline.State("1", dims="node")
    has_friction = towline.State("1")

    # The point masses at each node meet the water as one sphere.
    has_points = towline.State("1")
    point_buoyancy = towline.State("N", dims="node")
    point_added_mass = towline.State("kg", dims="node")
    point_drag = towline.State("kg/m", dims="node")
    point_diameter = towline.State("m", "0 where there is none", dims="node")

    # The sea at each node, sampled once a macro step unless those are very short.
    sample_life = towline.State("s", "how long a sample serves, or 0 for one macro step")
    sample_expiry = towline.State("s", "the time until which the present one serves")
    surface = towline.State("m", dims="node")
    bed = towline.State("m", "how far the bed's tangent plane is from the origin, along its normal", dims="node")
    normal = towline.State("1", "of the bed", dims=("axis", "node"))
    flow = towline.State("m/s", dims=("axis", "node"))
    flow_acceleration = towline.State("m/s2", dims=("axis", "node"))
    wind = towline.State("m/s", dims="axis")
    air_share = towline.State("1", "density of the air over that of the water, or 0 with no wind")

    @towline.compiled
    def ends(self) -> tuple[int, int]:
        """The nodes at the top and at the bottom."""
        return 0, len(self.rest_length)

    @towline.compiled
    def free_nodes(self) -> tuple[int, int]:
        """The range of the nodes that no port holds."""
        first, last = self.ends()
        return first + int(self.top.connected), last + 1 - int(self.bottom.connected)


@towline.compiled
def at(vectors: Array, node: int) -> Vector:
    return Vector(vectors[0][node], vectors[1][node], vectors[2][node])


@towline.compiled
def put(vectors: Array, node: int, value: Vector) -> None:
    vectors[0][node], vectors[1][node], vectors[2][node] = value.x, value.y, value.z


@towline.compiled
def span(vectors: Array, segment: int) -> Vector:
    """The difference of a nodal vector over a segment."""
    return at(vectors, segment + 1) - at(vectors, segment)
