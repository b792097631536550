import towline


class Throttle(towline.Unit):
    """Finds the throttle that gives a towing speed in the steady state, and leaves it there until the engine is cut."""

    towing_speed = towline.Parameter("m/s", "speed to tow at", above=0)

    speed = towline.Input("m/s", "the ship's speed")
    cut = towline.Input("1", "share of the setting that is taken off", default=0.0)

    setting = towline.Output("1", "share of the engine's power in use", held=True)

    steady_setting = towline.Unknown("throttle that gives the towing speed")
    overloaded = towline.Caution("the towing speed needs more than the engine's power, or the engine astern")

    def setup(self) -> None:
        self.steady_setting.value = 1.0

    @towline.compiled
    def settle(self) -> None:
        self.steady_setting.imbalance = self.speed - self.towing_speed
        self.overloaded = not 0.0 <= self.steady_setting.value <= 1.0
        self.step(0.0, 0.0)

    @towline.compiled
    def step(self, time: float, duration: float) -> None:
        self.setting = self.steady_setting.value * (1.0 - self.cut)
