"""The lightest winds in which an anchor drags, and in which the ship fishtails."""

from __future__ import annotations

import math

import numpy as np

import towline
from towline import Vector, vector
from towline_anchor._equilibria import list_equilibria
from towline_anchor._members import Ship
from towline_mechanics.geometry import turned

# In m/s.
STRIDE, TOLERANCE, STRONGEST_WIND = 0.25, 0.005, 60.0


@towline.compiled
def seek_limiting_winds(ship: Ship) -> None:
    """From the wind's mean direction, at any stable equilibrium. A limit that no wind reaches is infinite.

    The load does not always rise with the wind, so the search climbs in strides before it bisects. Each trial narrows
    every limit whose bracket it falls in.
    """
    wind, toward = vector(ship.wind), turned(Vector(-1.0, 0.0, 0.0), -math.radians(ship.sea.mean_wind_from()))
    lows, highs = np.zeros(3), np.zeros(3)
    for limit in range(3):
        lows[limit], highs[limit] = -STRIDE, math.inf
    for sought in range(3):
        while highs[sought] > max(lows[sought] + TOLERANCE, 0.0) and lows[sought] < STRONGEST_WIND:
            speed = min(lows[sought] + STRIDE, 0.5 * (lows[sought] + highs[sought]))
            ship.wind = toward * speed
            drags = list_equilibria(ship) > 1
            for limit, is_past in enumerate((drags, ship.yawed_load_ratio > 1, ship.fishtails > 0)):
                if lows[limit] < speed < highs[limit] and speed <= lows[limit] + STRIDE:
                    lows[limit], highs[limit] = (lows[limit], speed) if is_past else (speed, highs[limit])
        lows[sought] = math.inf if math.isinf(highs[sought]) else max(lows[sought], 0.0)
    ship.wind = wind
    ship.limiting_wind, ship.yawed_limiting_wind, ship.fishtailing_wind = lows[0], lows[1], lows[2]
