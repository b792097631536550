"""What the anchored ship declares. Its set-up and its kernels are functions of these."""

from __future__ import annotations

import towline
from towline_anchor._curves import IDENTIFIED, WIND_CURVES
from towline_anchor._equipment import Anchor, Tackle
from towline_anchor._hull import Alongside
from towline_hydro.drift import Drift
from towline_mechanics.rigid_body import RigidBody

# In metres, for the search for the steady state.
STRIDE = 20.0


def _for_each_equilibrium(unit: str, doc: str) -> towline.Output[towline.Array]:
    return towline.Output(unit, f"{doc}, for each equilibrium at the start", dims="equilibrium", optional=True)


class Ship(RigidBody, Tackle, Drift):
    length = towline.Parameter("m", "length between perpendiculars", above=0)
    length_overall = towline.Parameter("m", "else the length", default=None, above=0)
    beam = towline.Parameter("m", "beam", above=0)
    draught = towline.Parameter("m", "draught", above=0)
    displacement = towline.Parameter("kg", "displacement", above=0)
    side_area = towline.Parameter("m2", "area above water, seen from the side", above=0)
    front_area = towline.Parameter("m2", "area above water, seen from ahead", above=0)
    house_height = towline.Parameter(
        "m", "from the waterline to the top of the highest house wider than beam/4", default=None, above=0
    )
    anchors = towline.Parts(Anchor, "all the anchors, if there are several")
    alongside = towline.Parts(Alongside, "ships made fast alongside, at most one a side")
    berth_radius = towline.Parameter("m", "radius of the berth round the first anchor", default=None, above=0)

    wind_curves = towline.Text("identified, or a ship type of Blendermann", default=IDENTIFIED, choices=WIND_CURVES)
    side_area_centre = towline.Parameter("m", "ahead of midships, for Blendermann's formula; else 0", default=None)
    wind_table = towline.File("own wind coefficients: angle, cx, cy, cn", default=None)
    current_table = towline.File("own current coefficients: angle, cx, cy, cn", default=None)
    depth_ratios = towline.Parameter(
        "1", "least and greatest depth over draught for which current_table holds", dims="end", default=None, above=0
    )
    find_limiting_wind = towline.Switch("also seek the lightest wind from sea.wind_from that drags an anchor")

    quasi_static = towline.Switch("in a timed run, follow the equilibrium with no inertia")
    start_heading = towline.Parameter("deg", "start a timed run at the stable equilibrium nearest this", default=None)
    start_sheer = towline.Parameter(
        "deg", "start it turned so far to starboard about the hawse; else 1 if it fishtails", default=None
    )
    gyration = towline.Parameter("1", "radius of gyration in yaw over length", default=0.25, above=0, at_most=0.5)
    surge_added_mass = towline.Parameter("kg", "else estimated", default=None, at_least=0)
    sway_added_mass = towline.Parameter("kg", "else estimated", default=None, at_least=0)
    yaw_added_inertia = towline.Parameter("kg m2", "else estimated", default=None, at_least=0)
    sway_from_yaw = towline.Parameter("1", "Y'r, on ½·rho·L³·U; else estimated", default=None)
    yaw_damping = towline.Parameter("1", "-N'r, on ½·rho·L⁴·U; else estimated", default=None, at_least=0)
    cross_flow_drag = towline.Parameter("1", "Cd of a strip of hull; else the beam-on cy", default=None, at_least=0)
    extra_damping = towline.Parameter("1/s", "further damping over mass", default=0.0, at_least=0, at_most=10)
    rudder_area = towline.Parameter("m2", "else 1/60 of length times draught", default=None, at_least=0)
    rudder_lift = towline.Parameter("1", "normal force per radian, in the hull's wake", default=1.3, at_least=0)

    rudder_angle = towline.Input("deg", "positive to starboard", default=0.0)
    hawse = towline.Eye("the first hawse, for the top of a line or any other pull", apart=True)
    anchor = towline.MotionPort("the first anchor; a line joined here replaces its catenary")
    second_hawse = towline.Eye("the second hawse", apart=True)
    second_anchor = towline.MotionPort("the second anchor; a line joined here replaces its catenary")

    # Of several chains, these describe the laid one that is nearest to dragging.
    chain_force = towline.Output("N", "horizontal chain force")
    load_ratio = towline.Output("1", "chain force over holding power; the anchor drags at 1")
    fishtails = towline.Output("1", "1 if a stable equilibrium at the start fishtails; its load then peaks far higher")
    limiting_wind = towline.Output("m/s", "lightest wind that drags, if find_limiting_wind is set", optional=True)
    heading = towline.Output("deg", "compass heading; in a timed run it counts on past 0 and 360")
    chain_angle = towline.Output("deg", "lead of the chain from the bow, positive to starboard", held=True)
    holding_power = towline.Output("N", "chain force that drags the anchor, with chain on the bed and uplift")
    utilisation = towline.Output("1", "chain force over the rated holding of the anchor alone")
    uplift_angle = towline.Output("deg", "slope of the catenary at the anchor")
    length_on_bed = towline.Output("m", "length of catenary on the bed")
    needed_length = towline.Output("m", "length of chain that pulls level at the anchor under this force")
    chain_shape = towline.Output(
        "m", "catenary: distance from the anchor and height above the bed", dims=("point", "pair"), on_request=True
    )
    peak_chain_force = towline.Output("N", "largest chain force so far")
    dragged = towline.Output("m", "furthest that a laid anchor has dragged")
    wave_force = towline.Output("N", "size of the waves' mean drift force, if the ship feels waves", optional=True)
    wave_angle = towline.Output("deg", "where the waves come from, off the bow to starboard", optional=True)
    position = towline.Output("m", "position of midships", dims="axis")
    swinging_radius = towline.Output("m", "radius that the stern can sweep before the first anchor drags")
    reach = towline.Output("m", "furthest that the hull has been from where the first anchor was laid")
    berth_margin = towline.Output("m", "berth's radius less the larger of swinging radius and reach", optional=True)
    anchor_position = towline.Output("m", "position of each anchor", dims=("anchor", "axis"))
    anchor_hawse = towline.Output("m", "hawse of each anchor, in ship axes", dims=("anchor", "axis"))
    anchor_load = towline.Output("N", "horizontal force in each chain", dims="anchor")
    anchor_holding = towline.Output("N", "holding power of each anchor with its chain", dims="anchor")
    anchor_laid = towline.Output("1", "1 for each anchor that is laid, 0 if dropped underfoot", dims="anchor")
    anchor_drag = towline.Output("m", "distance that each anchor has dragged", dims="anchor")

    yawed_chain_force = towline.Output("N", "chain force when yawed 3° either way, at the start")
    yawed_load_ratio = towline.Output("1", "that force over the holding power, at the start")
    growth_rate = towline.Output("1/s", "growth rate of the least stable small motion, at the start")
    filled_share = towline.Output("1", "share of the load from filled-in parts of the identified curves, at the start")
    yawed_limiting_wind = towline.Output("m/s", "limiting wind when yawed 3° either way", optional=True)
    fishtailing_wind = towline.Output("m/s", "lightest wind in which the ship fishtails", optional=True)
    equilibrium_heading = _for_each_equilibrium("deg", "compass heading")
    equilibrium_stable = _for_each_equilibrium("1", "1 if statically stable")
    equilibrium_chain_force = _for_each_equilibrium("N", "horizontal chain force")
    equilibrium_chain_angle = _for_each_equilibrium("deg", "lead of the chain from the bow")
    equilibrium_utilisation = _for_each_equilibrium("1", "chain force over rated holding")
    equilibrium_yawed_force = _for_each_equilibrium("N", "chain force when yawed 3° either way")
    equilibrium_growth_rate = _for_each_equilibrium("1/s", "growth rate of the least stable small motion")
    equilibrium_period = _for_each_equilibrium("s", "period of that motion")

    # Of the first anchor and its chain.
    equipment_number = towline.Output("1", "IACS equipment number", optional=True)
    anchor_mass = towline.Output("kg", "mass of the anchor")
    rated_holding = towline.Output("N", "holding of the anchor alone under a level pull")
    chain_diameter = towline.Output("m", "diameter of the chain's links")
    chain_mass = towline.Output("kg/m", "mass of the chain in air")
    chain_weight = towline.Output("N/m", "weight of the chain in water")
    least_wet_length = towline.Output("m", "chain up to the waterline that pulls level at the rated holding")
    least_length = towline.Output("m", "chain up to the hawse that pulls level at the rated holding")
    least_shackles = towline.Output("1", "that length in shackles, rounded up to a half")

    pose = towline.State("1", "x and y in m, and yaw in rad", dims="axis")
    wind = towline.State("m/s", dims="axis")
    current_rate = towline.State("m/s2", "acceleration of the tidal stream", dims="axis")
    wind_angles = towline.State("deg", dims="wind_row")
    wind_loads = towline.State("1", "X, Y and N per pascal", dims=("axis", "wind_row"))
    current_angles = towline.State("deg", dims="current_row")
    current_loads = towline.State("1", "X, Y and N per pascal", dims=("axis", "current_row"))
    feels_waves = towline.State("1")
    wave_loads = towline.State("1", "what _waves.py keeps for each speed and yaw", dims=("drift_speed", "row", "entry"))
    wave_edition = towline.State("1", "counts the changes of the waves' heights")
    known_amplitudes = towline.State("m", "those that the present edition is for", dims="wave")
    wave_numbers = towline.State("1/m", dims="wave")
    keel_orbits = towline.State("1", "how far each moves the water to and fro at the keel, per metre", dims="wave")
    identified_wind = towline.State("1")
    identified_current = towline.State("1")
    valid_ratios = towline.State("1", "of depth to draught", dims="end")
    level_mobility = towline.State("1", "inverse of the mass matrix in surge, sway and yaw", dims=("axis", "axis"))
    yaw_lift = towline.State("m3")
    yaw_resistance = towline.State("m4")
    cross_flow_area = towline.State("m2")
    rudder_lift_area = towline.State("m2")
    quickest_rate = towline.State("1/s", "natural frequency on taut chains")
    damping_per_speed = towline.State("1/m")
    corners = towline.State("m", "of the hulls", dims=("corner", "axis"))
    hawse_to_stern = towline.State("m")
    berth_centre = towline.State("m", dims="axis")
    room = towline.State("m", "the berth's radius, or 0")
    wanted_yaw = towline.State("rad")
    has_wanted_yaw = towline.State("1")
    first_turn = towline.State("rad")
    nudge = towline.State("rad", "sets off a ship that would otherwise stay balanced where it fishtails")

    lengths = towline.State("m", dims="anchor")
    weights = towline.State("N/m", dims="anchor")
    stiffnesses = towline.State("N", dims="anchor")
    breaking_loads = towline.State("N", dims="anchor")
    anchor_masses = towline.State("kg", dims="anchor")
    rated_holdings = towline.State("N", dims="anchor")
    frictions = towline.State("1", dims="anchor")
    halving_uplifts = towline.State("deg", dims="anchor")
    let_go_times = towline.State("s", "negative for one that is laid from the start", dims="anchor")
    heights = towline.State("m", "of the hawse above the bed", dims="anchor")
    dragging_spans = towline.State("m", dims="anchor")
    is_down = towline.State("1", dims="anchor")
    has_line = towline.State("1", dims="anchor")
    chain_rows = towline.State("1", "which of each hawse's attachments is its chain, or -1", dims="hawse")
    anchor_velocity = towline.State("m/s", "on a line", dims=("anchor", "axis"))

    shift_north = towline.Unknown("place where the joined lines hold the ship", stride=STRIDE)
    shift_west = towline.Unknown("place where the joined lines hold the ship", stride=STRIDE)
    shift_yaw = towline.Unknown("heading at which the joined lines hold the ship", stride=STRIDE)

    off_depth = towline.Caution(
        "depth over draught is outside the range of the current curves (1.14 to 1.26 for the identified ones, which "
        "give too much load in deeper water and too little in shallower); give a current_table for this depth"
    )
    aground = towline.Caution("the water is no deeper than the draught, so the ship is aground")
    stalled = towline.Caution("the rudder is over more than 35 degrees, where it stalls; its force is too high")
    chain_breaks = towline.Caution("the tension in a chain is over its breaking load, but the model does not part it")
    pinned = towline.Caution(
        "an anchor's load is over its holding power, but a quasi-static run holds it in place; the real ship drags"
    )
    snatches = towline.Caution(
        "single waves move the hawse enough to snatch at its chain; that is left out, so the chain force is too "
        "low; use a two_way_ship with hydrodynamics, on a line"
    )
    far_from_catenary = towline.Caution(
        "what is joined to the ship moves it well away from where its catenaries would hold it, so the table of "
        "equilibria, the yawed force and the stability are not this ship's; if it is a chain, describe both alike"
    )
