import math

import towline
from towline import Vector, direction, interpolate, vector
from towline_gear._snag import Snag
from towline_hydro.morison import slender_drag
from towline_mechanics.contact import coulomb, push
from towline_mechanics.geometry import UP, level
from towline_sea import Sea

# The share of the stability limit that an internal step takes.
SAFETY = 0.8
MOST_INTERNAL_STEPS = 10**6
# The search for the steady state tries places far under the bed, where its slopes would lead it astray.
# From this many metres under it to twice that, the bed is levelled out.
DEEPEST_TRIAL = 20.0


class BeamTrawl(Snag):
    """A beam trawl: a towing block, a bridle, and a beam with its shoes, chains and net (Van der Nat, 1991).

    Block and beam are point masses. Roller and chains drag over the bed, and a rising beam lifts chain.
    The figures for the bed are those on firm sand; the sea's soil scales them.
    """

    beam_mass = towline.Parameter("kg", "mass of beam and shoes", above=0)
    beam_weight = towline.Parameter("N", "weight in water of beam, shoes and half the bridle", above=0, tunable=True)
    trailing_mass = towline.Parameter("kg", "mass of chains, roller and net, which moves level only", at_least=0)
    beam_drag = towline.Parameter("kg/m", "level drag of beam and shoes over speed squared", at_least=0, tunable=True)
    vertical_drag = towline.Parameter("kg/m", "their vertical drag over speed squared", at_least=0, tunable=True)
    net_drag = towline.Parameter("kg/m", "drag of the net over speed squared", at_least=0, tunable=True)
    net_drag_per_lift = towline.Parameter("kg/m2", "what each metre of lift adds to it", at_least=0)
    shoe_friction = towline.Parameter("1", "friction coefficient of the shoes", at_least=0, tunable=True)
    roller_weight = towline.Parameter("N", "weight in water of the roller, which stays on the bed", at_least=0)
    roller_friction = towline.Parameter("1", "its friction coefficient", at_least=0, tunable=True)
    chain_weight = towline.Parameter("N", "weight in water of tickler chains and ground rope", at_least=0)
    chain_friction = towline.Parameter("1", "their friction coefficient", at_least=0, tunable=True)
    chain_weight_ratio = towline.Parameter("1", "their weight in water over that in air", above=0, at_most=1)
    chain_lift = towline.Table("lifted chain (W0), and its relief by speed (C)", height="m", weight="N", relief="N")
    chain_lift_speed = towline.Parameter("m/s", "speed at which the lifted chain weighs W0", at_least=0)
    chain_relief_speed = towline.Parameter("m/s", "further speed that takes C off it", above=0)
    bed_stiffness = towline.Parameter("N/m", "push of the bed per metre of penetration", above=0)
    bed_damping = towline.Parameter("N s/m", "its further push per speed of sinking", at_least=0)
    bridle_length = towline.Parameter("m", "unstretched length from block to beam", above=0)
    bridle_stiffness = towline.Parameter("N", "axial stiffness of the bridle (EA)", above=0)
    bridle_damping = towline.Parameter(
        "1", "its axial damper over √(EA · block_mass / length)", default=0.0, at_least=0
    )
    bridle_normal_drag = towline.Parameter("kg/m2", "its drag across, per metre and speed squared", at_least=0)
    bridle_tangential_drag = towline.Parameter("kg/m2", "its drag along, per metre and speed squared", at_least=0)
    block_mass = towline.Parameter("kg", "mass of the block and half the bridle", above=0)
    block_weight = towline.Parameter("N", "their weight in water", at_least=0)
    block_normal_drag = towline.Parameter("kg/m", "drag of the block across the bridle", at_least=0)
    block_tangential_drag = towline.Parameter("kg/m", "drag of the block along the bridle", at_least=0)
    deepest_sliding = towline.Parameter("m", "penetration up to which the shoes slide", default=0.05, above=0)
    shoe_width = towline.Parameter(
        "m", "width of the shoes together, which plough when deeper", default=0.0, at_least=0
    )
    highest_lift = towline.Parameter("m", "lift up to which roller and chains reach the bed", default=10.0, above=0)

    block = towline.MotionPort("where the warp is made fast", towed=True)
    beam = towline.MotionPort("the beam, for anything clipped onto it")
    sea = towline.Field[Sea]()

    height = towline.Output("m", "height of the shoes above the bed, negative when dug in")
    bridle_tension = towline.Output("N", "tension in the bridle")
    pull = towline.Output("N", "level pull of the bridle on the beam")
    bed_force = towline.Output("N", "push of the bed on the shoes")
    lifted_chain = towline.Output("N", "weight of the chain that is off the bed", on_request=True)
    ploughing = towline.Output("N", "resistance of the soil to shoes that are dug in", on_request=True)

    block_water = towline.State("m/s", "velocity of the water there, taken once a macro step", dims="axis")
    beam_water = towline.State("m/s", dims="axis")
    block_slope = towline.State("1", "slope of the bed there, likewise", dims="axis")
    beam_slope = towline.State("1", dims="axis")
    block_load = towline.State("N", "force on the block, without friction and attachments", dims="axis")
    beam_load = towline.State("N", "force on the beam, without friction and attachments", dims="axis")
    block_friction = towline.State("N", "the most that friction can hold the block with")
    beam_friction = towline.State("N", "the most that friction can hold the beam with")
    levelled = towline.State("1", "how far the bed counts as level, in a trial of the steady state")
    bridle_damper = towline.State("N s/m")
    time_dug_in = towline.State("s", "how long the shoes have been deeper than deepest_sliding")
    longest_step = towline.State("s", "longest internal step")

    # What is on the beam may pull by where the beam is, so the master must find that: this far from the block.
    beam_north = towline.Unknown("place for the beam with what is joined to it", stride=2.0)
    beam_west = towline.Unknown("place for the beam with what is joined to it", stride=2.0)
    beam_up = towline.Unknown("place for the beam with what is joined to it", stride=2.0)
    dug_in = towline.Caution("the shoes stay deeper than deepest_sliding, but cannot stick; give shoe_width")
    unbalanced = towline.Caution("no balance was found for the beam, so the start is no steady state")
    off_chart = towline.Caution("the gear is beyond the seabed's profile or grid, where the depth of its edge serves")
    afloat = towline.Caution("the gear is above highest_lift or out of the water, where this model does not hold")

    def setup(self) -> None:
        self._set_up_snag()
        if not self.beam.connected:
            for unknown in (self.beam_north, self.beam_west, self.beam_up):
                unknown.skip()
        stiffness = self.bridle_stiffness / self.bridle_length
        self.bridle_damper = self.bridle_damping * math.sqrt(stiffness * self.block_mass)
        mobility = 1 / self.block_mass + 1 / self.beam_mass
        lightest = min(self.block_mass, self.beam_mass)
        frequency = math.sqrt(stiffness * mobility + self.bed_spring() / lightest)
        damping = 0.5 * (self.bridle_damper * mobility + self.bed_damping / lightest)
        self.longest_step = SAFETY * 2 / (math.hypot(frequency, damping) + damping)
        if self.timing.duration and self.timing.step > MOST_INTERNAL_STEPS * self.longest_step:
            problem = f"is so stiff and light that it needs steps of {self.longest_step:.2g} s; check its masses"
            raise towline.InputError(f"{problem} and stiffnesses, or shorten run.step")

    @towline.compiled
    def step(self, time: float, duration: float) -> None:
        """Leapfrog, in as many internal steps as the bridle needs."""
        count = math.ceil(duration / self.longest_step)
        interval = duration / count
        self.watch_for_snag(vector(self.beam.position), self.height)
        self.sample_sea(time + 0.5 * duration, 0.5 * duration)
        self.kick(time, 0.5 * interval)
        for index in range(1, count + 1):
            self.block.position = vector(self.block.position) + vector(self.block.velocity) * interval
            self.beam.position = vector(self.beam.position) + vector(self.beam.velocity) * interval
            self.find_loads(self.bed_damping)
            self.kick(time + index * interval, interval if index < count else 0.5 * interval)
        self.time_dug_in = self.time_dug_in + duration if self.height < -self.deepest_sliding else 0.0
        self.check_range(time + duration)

    @towline.compiled
    def sample_sea(self, time: float, lead: float) -> None:
        """At where block and beam will be ``lead`` seconds from now."""
        block = vector(self.block.position) + vector(self.block.velocity) * lead
        beam = vector(self.beam.position) + vector(self.beam.velocity) * lead
        self.block_water, self.beam_water = self.sea.water_velocity(block, time), self.sea.water_velocity(beam, time)
        if self.sea.bed_is_uneven:
            self.block_slope = self.sea.bed_slope(block.x, block.y) * (1.0 - self.levelled)
            self.beam_slope = self.sea.bed_slope(beam.x, beam.y) * (1.0 - self.levelled)
            self.off_chart = not self.sea.is_charted(beam.x, beam.y)

    @towline.compiled
    def bed_height(self, x: float, y: float) -> float:
        if not self.sea.bed_is_uneven:
            return -self.sea.depth
        height = self.sea.uneven_bed_height(x, y)
        return height - self.levelled * (height + self.sea.depth)

    @towline.compiled
    def bed_spring(self) -> float:
        return self.bed_stiffness * self.sea.stiffness_factor

    @towline.compiled
    def kick(self, time: float, interval: float) -> None:
        per_mass = interval / self.block_mass
        velocity = vector(self.block.velocity) + (vector(self.block_load) + self.block.force_at(time)) * per_mass
        self.block.velocity = velocity - coulomb(level(velocity), self.block_friction * per_mass)

        force = vector(self.beam_load) + self.beam.force_at(time)
        # The bridle's own pull would break any snag at once, with the jolt of stopping the block.
        if self.fast and self.is_held(abs(level(self.block.force_at(time)))):
            self.beam.velocity = Vector(0.0, 0.0, 0.0)
            return
        per_mass = interval / (self.beam_mass + self.trailing_mass)
        rising_mass = self.beam_mass + self.lifted_chain / (self.chain_weight_ratio * self.sea.gravity)
        velocity = vector(self.beam.velocity) + level(force) * per_mass + UP * (force.z * interval / rising_mass)
        self.beam.velocity = velocity - coulomb(level(velocity), self.beam_friction * per_mass)

    @towline.compiled
    def find_loads(self, bed_damping: float) -> None:
        """The steady state has no bed damping: its level velocity would seem to sink into a slope."""
        span = vector(self.block.position) - vector(self.beam.position)
        along = direction(span)
        parting = (vector(self.block.velocity) - vector(self.beam.velocity)) @ along
        strain = abs(span) / self.bridle_length - 1.0
        self.bridle_tension = max(0.0, self.bridle_stiffness * strain + self.bridle_damper * parting)
        pull = along * self.bridle_tension
        bridle_drag = self.find_outer_loads(along, bed_damping)
        self.pull = abs(level(pull + bridle_drag))
        self.block_load = vector(self.block_load) - pull
        self.beam_load = vector(self.beam_load) + pull

    @towline.compiled
    def find_outer_loads(self, along: Vector, bed_damping: float) -> Vector:
        """Weight, water and bed, if the bridle runs ``along`` this direction. Returns its drag on the beam."""
        block, beam = vector(self.block.position), vector(self.beam.position)
        block_flow = vector(self.block.velocity) - vector(self.block_water)
        beam_flow = vector(self.beam.velocity) - vector(self.beam_water)
        # The bridle's drag is linear between its ends: l·(2·q_near + q_far)/6 at each.
        sixth = self.bridle_length / 6
        at_block = slender_drag(block_flow, along, self.bridle_normal_drag, self.bridle_tangential_drag) * sixth
        at_beam = slender_drag(beam_flow, along, self.bridle_normal_drag, self.bridle_tangential_drag) * sixth

        clearance = block.z - self.bed_height(block.x, block.y)
        normal, grip = UP - vector(self.block_slope), self.sea.friction_factor
        # The bed's damper acts only on the way down.
        support = push(-clearance, max(-(vector(self.block.velocity) @ normal), 0.0), self.bed_spring(), bed_damping)
        drag = slender_drag(block_flow, along, self.block_normal_drag, self.block_tangential_drag)
        self.block_load = drag + 2.0 * at_block + at_beam + normal * support - UP * self.block_weight
        self.block_friction = grip * self.shoe_friction * support

        self.height = beam.z - self.bed_height(beam.x, beam.y)
        lift, speed = max(self.height, 0.0), abs(level(beam_flow))
        self.lifted_chain = self.chain_off_bed(lift, speed)
        slope = vector(self.beam_slope)
        rising = vector(self.beam.velocity) @ (UP - slope)
        self.bed_force = push(-self.height, max(-rising, 0.0), self.bed_spring(), bed_damping)
        self.ploughing = self.sea.ploughing_pressure * self.shoe_width * max(-self.height - self.deepest_sliding, 0.0)
        drag = level(beam_flow) * (-(self.beam_drag + self.net_drag + self.net_drag_per_lift * lift) * speed)
        upward = (
            self.bed_force - self.beam_weight - self.lifted_chain - self.vertical_drag * beam_flow.z * abs(beam_flow.z)
        )
        downhill = slope * -(self.bed_force + self.roller_weight + self.chain_weight - self.lifted_chain)
        self.beam_load = drag + 2.0 * at_beam + at_block + UP * upward + downhill
        self.beam_friction = self.ploughing + grip * (
            self.roller_friction * self.roller_weight
            + self.chain_friction * (self.chain_weight - self.lifted_chain)
            + self.shoe_friction * self.bed_force
        )
        return 2.0 * at_beam + at_block

    @towline.compiled
    def chain_off_bed(self, lift: float, speed: float) -> float:
        """W = W0(h) - C(h)·(u - u0)/Δu, from flume-tank tests."""
        table = self.chain_lift
        relief = (
            interpolate(lift, table.height, table.relief) * (speed - self.chain_lift_speed) / self.chain_relief_speed
        )
        return min(max(interpolate(lift, table.height, table.weight) - relief, 0.0), self.chain_weight)

    @towline.compiled
    def check_range(self, time: float) -> None:
        block = vector(self.block.position)
        # A hard landing may go deeper for a moment; what counts is staying there for a whole bounce.
        self.dug_in = not self.shoe_width and self.time_dug_in > math.tau * math.sqrt(
            self.beam_mass / self.bed_spring()
        )
        is_out = not self.sea.is_under_all_waves(block.z) and block.z > self.sea.surface_height(block.x, block.y, time)
        self.afloat = self.height > self.highest_lift or is_out

    @towline.compiled
    def settle(self) -> None:
        """Hang the beam from the block: bisect for the height at which its bridle just reaches."""
        self.beam.velocity = vector(self.block.velocity)
        block = vector(self.block.position)
        buried = self.sea.bed_height(block.x, block.y) - block.z
        self.levelled = min(max(buried / DEEPEST_TRIAL - 1.0, 0.0), 1.0) if self.sea.bed_is_uneven else 0.0
        block_height = block.z - self.bed_height(block.x, block.y)
        reach = 2.0 * self.bridle_length
        while self.overshoot(block_height - reach) > 0.0 or self.overshoot(block_height + reach) < 0.0:
            reach *= 2.0
        low, high = block_height - reach, block_height + reach
        for _ in range(64):
            middle = 0.5 * (low + high)
            if self.overshoot(middle) > 0.0:
                high = middle
            else:
                low = middle
        self.overshoot(high)
        self.find_loads(0.0)
        sliding = direction(level(vector(self.block.velocity)))
        self.block.imbalance = vector(self.block_load) + vector(self.block.force) - sliding * self.block_friction
        left = vector(self.beam_load) + vector(self.beam.force) - sliding * self.beam_friction
        self.unbalanced = self.levelled > 0.0 or abs(left) > 1e-3 * (self.beam_weight + self.bridle_tension)
        self.check_range(0.0)
        self.dug_in = not self.shoe_width and self.height < -self.deepest_sliding
        if self.beam.connected:
            trial = block + Vector(self.beam_north.value, self.beam_west.value, self.beam_up.value)
            off = (vector(self.beam.position) - trial) * (self.bridle_stiffness / self.bridle_length)
            self.beam_north.imbalance, self.beam_west.imbalance, self.beam_up.imbalance = off.x, off.y, off.z
            self.beam.position = trial

    @towline.compiled
    def overshoot(self, height: float) -> float:
        """Put the beam this high off the bed, and say how far above the block a bridle that holds it would end."""
        block = vector(self.block.position)
        sliding = direction(level(vector(self.beam.velocity)))
        along, tension = sliding, 0.0
        z = self.bed_height(block.x, block.y) + height
        for _ in range(50):  # The bridle's drag and the bed's depth depend on its direction, but only a little.
            length = self.bridle_length * (1.0 + tension / self.bridle_stiffness)
            ahead = direction(level(along)) if abs(level(along)) > 0.0 else Vector(1.0, 0.0, 0.0)
            run = math.sqrt(max(length**2 - (block.z - z) ** 2, 0.0))
            place, last_z = level(block) - ahead * run, z
            z = self.bed_height(place.x, place.y) + height
            self.beam.position = place + UP * z
            self.sample_sea(0.0, 0.0)
            self.find_outer_loads(along, 0.0)
            needed = sliding * self.beam_friction - vector(self.beam_load) - vector(self.beam.force)
            change = abs(needed - along * tension)
            along, tension = direction(needed), abs(needed)
            if change <= 1e-13 * tension and abs(z - last_z) <= 1e-13 * (1.0 + abs(z)):
                break
        return z + along.z * self.bridle_length * (1.0 + tension / self.bridle_stiffness) - block.z
