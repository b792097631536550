"""Wire wound on a drum in layers, each turn on top of the one below."""

import math

import towline


class Drum(towline.Unit):
    """A base for units with a drum."""

    barrel_radius = towline.Parameter("m", "radius of the empty drum", above=0)
    drum_width = towline.Parameter("m", "width between the flanges", above=0)
    inertia = towline.Parameter("kg m2", "of the empty drum, with gearing and motor, about the drum's shaft", above=0)
    wire_diameter = towline.Parameter("m", "diameter of one wire", at_least=1e-4, at_most=0.5)
    wire_mass_per_length = towline.Parameter("kg/m", "mass of one wire, which adds to the inertia", at_least=0)
    wire_on_drum = towline.Parameter("m", "length of single wire on the drum at the start", at_least=0)

    def setup(self) -> None:
        if self.drum_width < self.wire_diameter:
            raise towline.InputError("is less than wire_diameter, so no turn fits; mend one of them", "drum_width")

    @towline.compiled
    def filled_radius(self, wound: float) -> float:
        """How far out ``wound`` metres would reach if they were spread evenly."""
        return math.sqrt(self.barrel_radius**2 + max(wound, 0.0) * self.wire_diameter**2 / (math.pi * self.drum_width))

    @towline.compiled
    def full_layers(self, wound: float) -> int:
        return int((self.filled_radius(wound) - self.barrel_radius) / self.wire_diameter)

    @towline.compiled
    def working_radius(self, wound: float) -> float:
        """To the middle of the wire where it leaves. It climbs onto a new layer in the course of one turn."""
        full = self.full_layers(wound)
        base = self.barrel_radius + full * self.wire_diameter
        below = math.pi * self.drum_width * (base**2 - self.barrel_radius**2) / self.wire_diameter**2
        climbed = min((wound - below) / (math.tau * base), 1.0) if full else 1.0
        return base + (climbed - 0.5) * self.wire_diameter

    @towline.compiled
    def turning_inertia(self, wound: float) -> float:
        """The wire counts as a thick tube."""
        mass = self.wire_mass_per_length * wound
        return self.inertia + 0.5 * mass * (self.barrel_radius**2 + self.filled_radius(wound) ** 2)
