import math

import towline
from towline_winch._loaded import Loaded

# Radians of the quickest swing that an internal step may cover.
LONGEST_PHASE = 0.2
MOST_INTERNAL_STEPS = 10**5


class PassiveCompensator(Loaded):
    """A ram with a gas spring that lets out line as the tension rises, with a damper, friction and end stops.

    Connect it to a line as a winch is. The ram's stroke is counted from the middle, positive when it gives way.
    """

    reeving = towline.Parameter("1", "metres of line for each metre of stroke", default=1.0, above=0)
    stroke = towline.Parameter("m", "travel of the ram from stop to stop", above=0)
    piston_area = towline.Parameter("m2", "area that the gas presses on", above=0)
    gas_volume = towline.Parameter("m3", "volume of the gas at mid-stroke", above=0)
    polytropic_index = towline.Parameter("1", "n in p·Vⁿ = constant", default=1.3, at_least=1, at_most=1.67)
    preload = towline.Parameter("N", "tension held at mid-stroke; the steady one if left out", default=None, above=0)
    moving_mass = towline.Parameter("kg", "mass of ram and sheaves, referred to the ram", above=0)
    damping = towline.Parameter("N s/m", "force on the ram for its speed", default=0.0, at_least=0, tunable=True)
    friction = towline.Parameter("1", "of seals and sheaves, over the load", default=0.0, at_least=0, at_most=1)
    stop_stiffness = towline.Parameter("N/m", "stiffness of each end stop", default=2e7, above=0)

    winch_paid_out = towline.Input("m", "what a winch behind it has paid out, which it passes on", default=0.0)

    position = towline.Output("m", "stroke of the ram from the middle")
    pressure = towline.Output("Pa", "pressure of the gas")
    at_stop = towline.Output("1", "1 while the ram is against an end stop", held=True)
    heat = towline.Output("J", "energy lost in damper and friction", on_request=True)

    velocity = towline.State("m/s", "speed of the ram")
    charge = towline.State("Pa", "pressure at mid-stroke")
    is_preloaded = towline.State("1", "whether a preload was given")
    steady_position = towline.Unknown("stroke at which the gas holds the line", stride=0.5)

    def setup(self) -> None:
        if self.gas_volume <= 0.55 * self.piston_area * self.stroke:
            swept = 0.5 * self.piston_area * self.stroke
            raise towline.InputError(f"must be well above the {swept:.3g} m3 that half a stroke sweeps", "gas_volume")
        self.is_preloaded = self.preload is not None
        if not self.is_preloaded:
            self.steady_position.skip()
        self.charge = (self.preload or 0.0) * self.reeving / self.piston_area
        if self.timing.duration and self.timing.step > MOST_INTERNAL_STEPS * self.longest_step(0.0):
            raise towline.InputError("is too light for stop_stiffness; mend one, or shorten run.step", "moving_mass")

    @towline.compiled
    def gas_pressure(self, position: float) -> float:
        """It stops rising a little beyond the stop, so that the gas is never squeezed to nothing."""
        volume = self.gas_volume - self.piston_area * min(position, 0.54 * self.stroke)
        return float(self.charge * (self.gas_volume / volume) ** self.polytropic_index)

    @towline.compiled
    def holding_force(self, position: float) -> float:
        into_stop = math.copysign(max(abs(position) - 0.5 * self.stroke, 0.0), position)
        return self.gas_pressure(position) * self.piston_area + self.stop_stiffness * into_stop

    @towline.compiled
    def longest_step(self, position: float) -> float:
        volume = self.gas_volume - self.piston_area * min(position, 0.54 * self.stroke)
        gas = self.polytropic_index * self.gas_pressure(position) * self.piston_area**2 / volume
        return LONGEST_PHASE * math.sqrt(self.moving_mass / (gas + self.stop_stiffness))

    @towline.compiled
    def settle(self) -> None:
        load = max(self.tension, 0.0) * self.reeving
        if self.is_preloaded:
            self.position = self.steady_position.value
            self.steady_position.imbalance = load - self.holding_force(self.position)
        else:
            self.charge = load / self.piston_area
        self.show()
        self.note_steady_tension()

    @towline.compiled
    def step(self, time: float, duration: float) -> None:
        """m·dv/dt = reeving·T - gas - stop - damper - friction, with the forces taken halfway."""
        needed = duration / self.longest_step(self.position)
        if not needed <= MOST_INTERNAL_STEPS:
            raise towline.RunError(
                "the gas is too stiff for moving_mass; check both and the tension, or shorten run.step"
            )
        count = math.ceil(needed)
        interval = duration / count
        per_mass, load = interval / self.moving_mass, self.mean_tension(duration) * self.reeving
        drag, grip = 0.5 * self.damping * per_mass, self.friction * load * per_mass
        for _ in range(count):
            before = self.velocity
            push = load - self.holding_force(self.position + 0.5 * before * interval)
            free = before * (1.0 - drag) + push * per_mass
            self.velocity = math.copysign(max(abs(free) - grip, 0.0), free) / (1.0 + drag)
            travel = 0.5 * (before + self.velocity) * interval
            self.position += travel
            self.heat += (push - (self.velocity - before) / per_mass) * travel
        self.show()
        self.watch_tension(duration, self.velocity != 0.0)

    @towline.compiled
    def show(self) -> None:
        self.paid_out = self.winch_paid_out + self.reeving * self.position
        self.pressure = self.gas_pressure(self.position)
        self.at_stop = abs(self.position) > 0.5 * self.stroke
