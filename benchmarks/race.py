"""Racing a scenario against MoorDyn, in CPU time per simulated second.

Each program runs at its cheapest setting whose peak tension is within 1 % of its own at a fine step, and towline must
not warn. Only stepping is timed: neither start-up nor the search for the initial state counts for either.
"""

import itertools
import time
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import towline
from moordyn_peer import Case, simulate
from turns import best_in_turns

SCHEMES = ["Euler", "LEuler", "Heun", "RK2", "RK4", "AB2", "AB3", "BEuler5", "Midpoint2", "Midpoint5"]
# Steps in an exchange interval: every number at first, and then 4 % more at a time.
COUNTS = sorted({round(1.04**power) for power in range(200)})
DEFAULT_STEP, TOLERANCE, LONG, ROUNDS = 0.005, 0.01, 11, 9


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

    def theirs(self, scheme, step):
        """Peak tension, and CPU seconds per simulated second."""
        try:
            times, tension, seconds = simulate(self.case, scheme, step, self.duration, self.exchange)
        except RuntimeError:
            return np.nan, np.inf
        return tension[times > self.start].max(), seconds / self.duration

    def contenders(self, reference):
        """MoorDyn's cheapest schemes, each with its longest accurate step that divides the exchange interval."""
        entries = {}
        for scheme in SCHEMES:
            for step in (self.exchange / count for count in COUNTS if self.exchange / count >= self.fine_step):
                peak, cost = self.theirs(scheme, step)
                if abs(peak / reference - 1) < TOLERANCE:
                    entries[scheme, step] = peak, cost
                    break
        least = min(cost for _, cost in entries.values())
        return {setting: peak for setting, (peak, cost) in entries.items() if cost < 1.5 * least}

    def run(self, steps):
        """Print the figures, and return how many times as fast towline is at the best of these steps."""
        their_reference, our_reference = self.theirs("RK2", self.fine_step)[0], self.ours(0.0005)[0]
        theirs = self.contenders(their_reference)
        ours = {step: self.ours(step)[0] for step in (DEFAULT_STEP, *steps)}
        ours = {step: peak for step, peak in ours.items() if abs(peak / our_reference - 1) < TOLERANCE}
        timers = {setting: lambda setting=setting: self.theirs(*setting)[1] for setting in theirs}
        for step, times in itertools.product(ours, (1, LONG)):
            timers[step, times] = lambda step=step, times=times: self.ours(step, times)[1]
        best = best_in_turns(timers, ROUNDS)
        # A long run less a plain one leaves stepping and recording.
        costs = {step: (best[step, LONG] - best[step, 1]) / ((LONG - 1) * self.duration) for step in ours}

        def show(name, step, peak, reference, cost):
            miss = f"{100 * (peak / reference - 1):+.2f} % from {1e-3 * reference:.1f} kN"
            print(f"  {name:18} step {1e3 * step:6.2f} ms  peak {miss}  {1e6 * cost:7.0f} µs per second")

        scheme, step = winner = min(theirs, key=best.get)
        show(f"MoorDyn {scheme}", step, theirs[winner], their_reference, best[winner])
        for step, peak in ours.items():
            show("towline", step, peak, our_reference, costs[step])
        ratio, usual = best[winner] / min(costs.values()), best[winner] / costs[DEFAULT_STEP]
        print(f"  towline is {ratio:.1f} times as fast at its best step, and {usual:.1f} at its default", flush=True)
        return ratio
