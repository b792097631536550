import towline
from towline import Array, interpolate


@towline.compiled
def extended(speed: float, speeds: Array, forces: Array) -> float:
    """A force from its table, continuing the first or last slope beyond the ends."""
    inside = min(max(speed, speeds[0]), speeds[-1])
    row = 0 if speed < inside else len(speeds) - 2
    slope = (forces[row + 1] - forces[row]) / (speeds[row + 1] - speeds[row])
    return float(interpolate(inside, speeds, forces) + slope * (speed - inside))


class Propulsion(towline.Unit):
    """A base for ships whose speed follows from thrust and resistance."""

    thrust = towline.Table("effective thrust at the reference power", speed="m/s", force="N")
    resistance = towline.Table("calm-water resistance", speed="m/s", force="N")
    wave_resistance = towline.Parameter("N", "added resistance in waves", default=0.0, at_least=0, tunable=True)
    power = towline.Parameter("W", "engine power, to which the thrust is proportional", at_least=0, tunable=True)
    reference_power = towline.Parameter("W", "power for which the thrust table holds", above=0)

    throttle = towline.Input("1", "share of that power in use", default=1.0)

    off_table = towline.Caution("the speed through the water is outside the thrust or resistance table")

    @towline.compiled
    def thrust_and_resistance(self, speed: float) -> tuple[float, float]:
        """At a speed through the water."""
        thrusts, resistances = self.thrust, self.resistance
        slowest, fastest = (
            max(thrusts.speed[0], resistances.speed[0]),
            min(thrusts.speed[-1], resistances.speed[-1]),
        )
        if not self.power:
            slowest, fastest = resistances.speed[0], resistances.speed[-1]
        self.off_table = not slowest - 1e-3 <= speed <= fastest + 1e-3
        thrust = extended(speed, thrusts.speed, thrusts.force) * self.throttle * self.power / self.reference_power
        return thrust, extended(speed, resistances.speed, resistances.force) + self.wave_resistance
