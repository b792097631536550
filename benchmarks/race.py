"""Racing a scenario against MoorDyn, in CPU time per simulated second.

Each program runs at its cheapest setting whose peak tension is within 1 % of its own at a fine step, and towline must
not warn. Only stepping is timed: neither start-up nor the search for the initial state counts for either.
"""

import time
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import towline
from moordyn_peer import Case, simulate

SCHEMES = ["Euler", "LEuler", "Heun", "RK2", "RK4", "AB2", "AB3", "BEuler5", "Midpoint2", "Midpoint5"]
# Steps in an exchange interval: every number at first, and then 4 % more at a time.
COUNTS = sorted({round(1.04**power) for power in range(200)})
DEFAULT_STEP, TOLERANCE, REPEATS = 0.005, 0.01, 5


@dataclass
class Race:
    """The scenario has an analysis ``tension`` from ``start`` on. MoorDyn's top is moved every ``exchange`` seconds."""

    scenario: Path
    overrides: dict
    case: Case
    duration: float
    start: float
    exchange: float
    fine_step: float

    def ours(self, step, times=1):
        """Peak tension, and CPU seconds for the whole call."""
        settings = {"step": step, "duration": times * self.duration, "record": []}
        started = time.process_time()
        with warnings.catch_warnings():
            warnings.simplefilter("error", towline.TowlineWarning)
            try:
                peak = float(towline.run(self.scenario, self.overrides | {"run": settings}).tension_maximum)
            except (towline.TowlineWarning, towline.RunError):
                peak = np.nan
        return peak, time.process_time() - started

    def our_cost(self, step):
        """A run 21 times as long, less a plain one, leaves stepping and recording."""
        short, long = (min(self.ours(step, times)[1] for _ in range(REPEATS)) for times in (1, 21))
        return (long - short) / (20 * self.duration)

    def theirs(self, scheme, step):
        """Peak tension, and CPU seconds per simulated second."""
        try:
            times, tension, seconds = simulate(self.case, scheme, step, self.duration, self.exchange)
        except RuntimeError:
            return np.nan, np.inf
        return tension[times > self.start].max(), seconds / self.duration

    def their_best(self, reference):
        """The cheapest scheme, with its longest step that divides the exchange interval and is accurate."""
        entries = []
        for scheme in SCHEMES:
            for step in (self.exchange / count for count in COUNTS if self.exchange / count >= self.fine_step):
                peak, cost = self.theirs(scheme, step)
                if abs(peak / reference - 1) < TOLERANCE:
                    entries.append((cost, scheme, step, peak))
                    break
        # Only a close second can change places when they are timed with more care.
        close = [entry for entry in entries if entry[0] < 1.5 * min(entries)[0]]
        return min((min(self.theirs(*entry[1:3])[1] for _ in range(REPEATS)), *entry[1:]) for entry in close)

    def run(self, steps):
        """Print the figures, and return how many times as fast towline is at the best of these steps."""

        def show(name, step, peak, reference, cost):
            miss = f"{100 * (peak / reference - 1):+.2f} % from {1e-3 * reference:.1f} kN"
            print(f"  {name:18} step {1e3 * step:6.2f} ms  peak {miss}  {1e6 * cost:7.0f} µs per second", flush=True)
            return cost

        reference = self.theirs("RK2", self.fine_step)[0]
        cost, scheme, step, peak = self.their_best(reference)
        theirs = show(f"MoorDyn {scheme}", step, peak, reference, cost)
        reference, ours = self.ours(0.0005)[0], {}
        for step in (DEFAULT_STEP, *steps):
            if abs((peak := self.ours(step)[0]) / reference - 1) < TOLERANCE:
                ours[step] = show("towline", step, peak, reference, self.our_cost(step))
        best, usual = theirs / min(ours.values()), theirs / ours[DEFAULT_STEP]
        print(f"  towline is {best:.1f} times as fast at its best step, and {usual:.1f} at its default")
        return best
