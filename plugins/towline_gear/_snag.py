import towline
from towline import Vector, vector


class Snag(towline.Unit):
    """A base for gear that can come fast, when an event says so or at a place."""

    snagged = towline.Switch("the gear comes fast when this turns true, and free when it turns false", tunable=True)
    snag_position = towline.Parameter("m", "x and y of a fastener on the bed", dims="level_axis", default=None)
    snag_radius = towline.Parameter("m", "it catches a gear whose middle passes this near", default=6.0, above=0)
    snag_height = towline.Parameter("m", "unless the shoes are higher than this", default=0.5, above=0)
    break_out_load = towline.Parameter(
        "N", "the warp's level pull that tears it free; else none does", default=None, above=0
    )

    fast = towline.Output("1", "1 while the gear is fast, and else 0", held=True, on_request=True)

    was_snagged = towline.State("1", "the switch in the last step")
    fastener = towline.State("m", dims="axis")
    fastener_waits = towline.State("1", "whether it has yet to catch the gear")
    holding_load = towline.State("N", "break_out_load, or 0 if the snag holds any")

    def _set_up_snag(self) -> None:
        if self.snagged:
            self.warn(
                "it is snagged from the start, but the steady state is that of a free gear, so "
                + ("the run starts out of balance" if self.timing.duration else "these figures are not those of a snag")
                + "; set snagged by an event in a timed run"
            )
        self.holding_load = self.break_out_load or 0.0
        if self.snag_position is not None:
            if len(self.snag_position) != 2:
                raise towline.InputError("needs two values: x (north) and y (west)", "snag_position")
            self.fastener, self.fastener_waits = [*self.snag_position, 0.0], True

    @towline.compiled
    def watch_for_snag(self, place: Vector, height: float) -> None:
        if self.snagged != bool(self.was_snagged):
            self.fast = self.was_snagged = 1.0 if self.snagged else 0.0
        if self.fastener_waits and height < self.snag_height:
            gap = Vector(place.x, place.y, 0.0) - vector(self.fastener)
            if abs(gap) < self.snag_radius:
                self.fast, self.fastener_waits = 1.0, 0.0

    @towline.compiled
    def is_held(self, pull: float) -> bool:
        """Whether the gear stays fast under this level pull."""
        if self.holding_load and pull > self.holding_load:
            self.fast = 0.0
        return bool(self.fast)
