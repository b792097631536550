"""What every device that takes in and lets out a line has in common."""

import towline

# Seconds over which the roughness is averaged. A peak of tension is remembered ten times as long.
MEMORY = 1.0
# The share of the tension by which it may depart, step upon step, from the line through its last two values.
MOST_ROUGHNESS = 0.02


class Loaded(towline.Unit):
    """A base for units that a line's tension moves.

    The master measures the coupling error of the tension and the length paid out. That is a share of the work, and
    so misses a drum that chatters without turning; they watch for a tension that jumps about themselves.
    """

    tension = towline.Input("N", "tension at the top of the line, all parts together", moves="paid_out")

    paid_out = towline.Output("m", "length of line let out since the start; negative when hauled in")

    last_tension = towline.State("N")
    last_slope = towline.State("N/s")
    usual_tension = towline.State("N", "recent peak")
    roughness = towline.State("N", "recent mean of the error in foreseeing the tension")

    chatters = towline.Caution(
        "the tension jumps about from step to step while the line runs, so the results may be wrong; "
        "shorten run.step and any step of this unit"
    )

    @towline.compiled
    def note_steady_tension(self) -> None:
        self.last_tension = self.usual_tension = self.tension

    @towline.compiled
    def mean_tension(self, duration: float) -> float:
        """Over the step."""
        return max(self.tension - 0.5 * float(self.input_rate.tension) * duration, 0.0)

    @towline.compiled
    def watch_tension(self, duration: float, is_running: bool) -> None:
        slope = (self.tension - self.last_tension) / duration
        surprise = abs(slope - self.last_slope) * min(duration, MEMORY) if is_running else 0.0
        share = min(duration / MEMORY, 1.0)
        self.roughness += (surprise - self.roughness) * share
        self.usual_tension = max(self.tension, self.usual_tension * (1.0 - 0.1 * share))
        self.last_tension, self.last_slope = self.tension, slope
        self.chatters = self.roughness > MOST_ROUGHNESS * self.usual_tension + 1e-9
