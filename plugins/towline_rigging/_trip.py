"""What sets off a safety measure."""

import math

import towline


class Trip(towline.Unit):
    """Acts once, a delay after the load or the heel first passes its threshold.

    Its ``value`` then goes from ``before`` to ``after``: to cut an engine, ease a brake or set off a release.
    """

    load_threshold = towline.Parameter("N", "load that sets it off; none if left out", default=None, above=0)
    heel_threshold = towline.Parameter(
        "deg", "heel to either side that sets it off; none if left out", default=None, above=0
    )
    delay = towline.Parameter("s", "from then until it acts", default=0.0, at_least=0)
    armed = towline.Switch("whether it can be set off", default=True, tunable=True)
    unit = towline.PhysicalUnit("physical unit of the value", default="1")
    before = towline.Parameter(unit, "the value until it acts", default=0.0)
    after = towline.Parameter(unit, "the value from then on", default=1.0)
    ramp = towline.Parameter("s", "time that the change takes", default=0.0, at_least=0)

    load = towline.Input("N", "the load to watch, such as a warp's tension")
    heel = towline.Input("deg", "the heel to watch")

    value = towline.Output(unit, "signal", held=True)
    acts_at = towline.Output("s", "when it acts, once it has been set off", optional=True)

    load_limit = towline.State("N")
    heel_limit = towline.State("deg")
    last_share = towline.State("1", "of the nearer threshold, at the last step")

    tripped_at_rest = towline.Caution("the steady load or heel is already past the threshold, so it is set off at once")

    def setup(self) -> None:
        if not (self.load_threshold or self.heel_threshold):
            raise towline.InputError("or heel_threshold must be given, or nothing sets it off", "load_threshold")
        self.load_limit, self.heel_limit = self.load_threshold or 1e20, self.heel_threshold or 1e20

    @towline.compiled
    def share(self) -> float:
        return max(self.load / self.load_limit, abs(self.heel) / self.heel_limit)

    @towline.compiled
    def settle(self) -> None:
        self.value, self.acts_at, self.last_share = self.before, math.nan, self.share()
        self.tripped_at_rest = self.armed and self.last_share >= 1.0

    @towline.compiled
    def step(self, time: float, duration: float) -> None:
        share = self.share()
        if self.armed and share >= 1.0 and math.isnan(self.acts_at):
            passed = (1.0 - self.last_share) / (share - self.last_share) if self.last_share < 1.0 else 0.0
            self.acts_at = time + passed * duration + self.delay
        self.last_share = share
        since = time + duration - self.acts_at
        if since >= 0.0:
            done = since / self.ramp if since < self.ramp else 1.0
            self.value = self.before * (1.0 - done) + self.after * done
