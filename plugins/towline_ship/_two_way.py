import math

import numpy as np

import towline
from towline import Vector, cross, vector
from towline_ship._buoyancy import Buoyancy, Loaded
from towline_ship._loading import HEAVE, PITCH, ROLL, SURGE, SWAY, YAW
from towline_ship._propulsion import Propulsion
from towline_ship._steering import Steering
from towline_ship._vessel import UP, Vessel, along, ship_axes

STRIPS = 10
# A step may be this share of the shortest natural period.
LONGEST_STEP = 0.02


class TwoWayShip(Steering, Propulsion, Buoyancy, Vessel):
    """A ship that feels what hangs from it in all six motions, up to a capsize, and steers to hold its heading.

    Its motion is that of its RAOs, plus its response to the ports' loads and to the non-linear part of GZ.
    """

    heading = towline.Parameter("deg", "compass heading to hold", default=0.0, tunable=True)
    gyration_radii = towline.Parameter("m", "radii of gyration in roll, pitch and yaw", dims="axis", above=0)
    added_mass = towline.Parameter("1", "over the ship's own, from surge to yaw", dims="motion", at_least=0)
    heave_damping = towline.Parameter("1", "share of critical", at_least=0, at_most=1)
    roll_damping = towline.Parameter("1", "share of critical; the same as in the RAOs", at_least=0, at_most=1)
    pitch_damping = towline.Parameter("1", "share of critical", at_least=0, at_most=1)
    cross_flow_drag = towline.Parameter("1", "Cd of the hull when it moves sideways", default=1.0, at_least=0)
    rao_metacentric_height = towline.Parameter(
        "m", "GM for which the RAOs and roll_damping hold", default=None, above=0
    )

    capsize_time = towline.Output("s", "when the heel passed that at which GZ vanishes", optional=True, on_request=True)

    inertia = towline.State("1", "with added mass, in kg and kg m2", dims="motion")
    damper = towline.State("1", dims="motion")
    load = towline.State("1", "net force and moment, in the senses of rate", dims="motion")
    rao_roll_spring = towline.State("N m/rad", "the part of the righting moment that the RAOs already hold")
    hull_length = towline.State("m")
    stern = towline.State("m", "its place ahead of the centre of gravity")
    keel_depth = towline.State("m", "mean depth of the keel")
    stern_added_mass = towline.State("kg/m", "in sway, per length")

    steady_drift = towline.Unknown("sideways speed at which the hull carries the load")
    steady_rudder = towline.Unknown("rudder angle that holds the heading")
    steady_heave = towline.Unknown("draught at which the ship floats")
    steady_heel = towline.Unknown("heel at which the ship carries the load")
    steady_pitch = towline.Unknown("trim at which the ship floats")

    capsized = towline.Caution("the ship has capsized: its heel passed that at which GZ vanishes")
    hard_over = towline.Caution("the steady state needs more rudder than rudder_limit")

    def setup(self) -> None:
        if len(self.added_mass) != 6:
            raise towline.InputError("needs six values: surge, sway, heave, roll, pitch and yaw", "added_mass")
        loaded = self._set_up_buoyancy(self.sea.density, self.sea.gravity)
        self._set_up_wave_motion(loaded.centre_of_gravity)
        self._set_up_vessel(self.free_height[0], self.free_pitch[0])
        if self.sea.has_waves() and self.rao_metacentric_height is None:
            raise towline.InputError("is missing; give the GM for which the RAOs hold", "rao_metacentric_height")
        # The origin of the offsets is mostly at the keel aft, where that of the RAOs seldom is.
        if self.sea.has_waves() and self.rao_origin is None:
            raise towline.InputError("is missing; give the origin of the RAOs, in the offsets' axes", "rao_origin")
        self._set_up_dynamics(loaded)
        self.steady_speed.value = 0.7 * self.thrust.speed[-1]
        self.capsize_time = math.nan

    def _set_up_dynamics(self, loaded: Loaded) -> None:
        mass, sections = loaded.upright.displacement, loaded.hull._sections
        self.inertia = mass * np.append(np.ones(3), self.gyration_radii**2) * (1 + self.added_mass)
        springs = np.diag(loaded.restoring).copy()
        quickest = math.tau / np.sqrt(springs / self.inertia).max()
        if self.timing.duration and self.timing.step > LONGEST_STEP * quickest:
            raise towline.InputError(
                f"has a natural period of {quickest:.3g} s, and so needs a step of {LONGEST_STEP * quickest:.2g} s "
                "or less; shorten run.step"
            )
        springs[ROLL] = self.rao_roll_spring = self.weight * (self.rao_metacentric_height or self.metacentric_height)
        shares = np.array([0, 0, self.heave_damping, self.roll_damping, self.pitch_damping, 0])
        self.damper = 2 * shares * np.sqrt(springs * self.inertia)
        self.hull_length, self.stern = loaded.hull.length, sections[0].x - self.centre[0]
        depths = [max(self.draught - section.z.min(), 0.0) for section in sections]
        self.keel_depth = np.trapezoid(depths, [section.x for section in sections]) / self.hull_length
        self.stern_added_mass = mass * self.added_mass[SWAY] / self.hull_length
        if max(depths) + self.sea.tide_range / 2 >= self.sea.depth:
            raise towline.InputError(f"puts the ship aground in {self.sea.depth:g} m of water", "draught")

    @towline.compiled
    def settle(self) -> None:
        pose, load = self.pose, self.load
        self.rate[SURGE], self.rate[SWAY] = self.steady_speed.value, self.steady_drift.value
        pose[HEAVE], pose[PITCH] = (
            self.rest[HEAVE] + self.steady_heave.value,
            self.rest[PITCH] + self.steady_pitch.value,
        )
        pose[ROLL] = self.steady_heel.value
        self.rudder_angle = self.helm = math.degrees(self.steady_rudder.value)
        self.find_loads(0.0, 0.0)
        self.steady_speed.imbalance, self.steady_drift.imbalance = load[SURGE], load[SWAY]
        self.steady_heave.imbalance, self.steady_pitch.imbalance = load[HEAVE], load[PITCH]
        self.steady_heel.imbalance, self.steady_rudder.imbalance = load[ROLL], load[YAW]
        self.hard_over = abs(self.rudder_angle) > self.rudder_limit
        self.capsized = abs(pose[ROLL]) > self.vanishing_heel
        self.capsize_time = 0.0 if self.capsized else math.nan
        self.start_waves(pose[YAW], self.rate[SURGE])
        self.place_ports(0.0)

    @towline.compiled
    def step(self, time: float, duration: float) -> None:
        """Coast for half the step, take the whole step's impulse there, and coast on."""
        half = 0.5 * duration
        self.coast(half)
        self.steer(-self.heading - math.degrees(self.pose[YAW]), math.degrees(self.rate[YAW]), duration)
        self.find_loads(time + half, half)
        for motion in range(6):
            # The damper acts on the mean of the old rate and the new.
            self.rate[motion] += self.load[motion] * duration / (self.inertia[motion] + self.damper[motion] * half)
        self.coast(half)
        before = abs(math.radians(self.heel))
        self.ride_waves(time + duration, duration)
        heel = abs(math.radians(self.heel))
        if heel > self.vanishing_heel and not self.capsized:
            self.capsized = True
            self.capsize_time = time + duration * (self.vanishing_heel - before) / (heel - before)

    @towline.compiled
    def find_loads(self, time: float, lead: float) -> None:
        """At ``time``, which is ``lead`` after that for which the waves' motion holds."""
        pose, rate, load = self.pose, self.rate, self.load
        wave_roll = self.waved[ROLL] + self.waved_rate[ROLL] * lead
        roll = pose[ROLL] + wave_roll
        pitch = pose[PITCH] + self.waved[PITCH] + self.waved_rate[PITCH] * lead
        axes = ship_axes(roll, pitch, pose[YAW] + self.waved[YAW] + self.waved_rate[YAW] * lead)
        force = moment = Vector(0.0, 0.0, 0.0)
        ports = (self.port_derrick, self.starboard_derrick, self.port_side, self.starboard_side, self.eye)
        for row, port in enumerate(ports):
            pull = port.force_at(time)
            force += pull
            moment += cross(along(axes, self.arms[row]), pull)
        ahead = Vector(math.cos(pose[YAW]), math.sin(pose[YAW]), 0.0)

        lift, righting, pitching = self.restoring(pose[HEAVE], roll, pose[PITCH])
        thrust, resistance = self.thrust_and_resistance(rate[SURGE])
        rudder_drag, rudder_lift = self.rudder_force(rate[SURGE], thrust, self.sea.density)
        sideways, turning = self.hull_reaction()
        sideways, turning = sideways + rudder_lift, turning + rudder_lift * self.stern
        # Momentum ahead and to port, with that of the added mass, turns with the ship.
        momentum_x, momentum_y = self.inertia[SURGE] * rate[SURGE], self.inertia[SWAY] * rate[SWAY]
        munk = momentum_x * rate[SWAY] - momentum_y * rate[SURGE]
        heeling = sideways * (pose[HEAVE] + 0.5 * self.keel_depth)

        load[SURGE] = force @ ahead + thrust - resistance + rudder_drag + momentum_y * rate[YAW]
        load[SWAY] = force @ cross(UP, ahead) + sideways - momentum_x * rate[YAW]
        load[HEAVE] = force.z + lift
        load[ROLL] = moment @ axes[0] + righting + heeling + self.rao_roll_spring * wave_roll
        load[PITCH] = moment @ cross(UP, axes[0]) / math.cos(pitch) + pitching
        load[YAW] = moment.z + turning + munk
        for motion in (HEAVE, ROLL, PITCH):
            load[motion] -= self.damper[motion] * rate[motion]

    @towline.compiled
    def hull_reaction(self) -> tuple[float, float]:
        """Force to port and moment in yaw: a slender body's lift at its trailing end, and cross-flow drag."""
        velocity, turning = vector(self.rate), self.rate[YAW]
        trailing = self.stern if velocity.x >= 0.0 else self.stern + self.hull_length
        force = -abs(velocity.x) * self.stern_added_mass * (velocity.y + turning * trailing)
        moment = force * trailing
        width = self.hull_length / STRIPS
        drag_factor = 0.5 * self.sea.density * self.cross_flow_drag * self.keel_depth * width
        for strip in range(STRIPS):
            place = self.stern + (strip + 0.5) * width
            across = velocity.y + turning * place
            force -= drag_factor * across * abs(across)
            moment -= drag_factor * across * abs(across) * place
        return float(force), float(moment)
