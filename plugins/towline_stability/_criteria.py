"""The Dutch stability criteria of the 1970s (Koldewijn and Mulder, RIVO). They are history, not current law."""

from __future__ import annotations

import math
from typing import Any

import towline

HORSEPOWER = 735.5
# IMCO's minima for any fishing vessel; the areas are in m rad.
MINIMA = {"gz_30": 0.20, "area_0_30": 0.055, "area_0_40": 0.090, "area_30_40": 0.030}
LEAST_GM = {"fishing-vessel": 0.35, "beam-trawler": 0.50}
BEAM_TRAWLER_FACTOR = 1.2
CRITERIA = {
    "gz_30": "GZ at 30 deg",
    "area_0_30": "area from 0 to 30 deg",
    "area_0_40": "area from 0 to 40 deg",
    "area_30_40": "area from 30 to 40 deg",
    "gm": "GM",
}


def _limit(unit: str, criterion: str) -> towline.Output[float]:
    return towline.Output(unit, f"least {CRITERIA[criterion]}: yours, or the 1970s Dutch rule's")


def _margin(criterion: str) -> towline.Output[float]:
    return towline.Output("%", f"margin of the {CRITERIA[criterion]}")


def norm_power(length_overall: float) -> float:
    """N0, the power above which the minima grow."""
    return 0.8 * HORSEPOWER * length_overall**2


class Criteria(towline.Unit):
    rule = towline.Text("which of the 1970s minima apply", default="beam-trawler", choices=tuple(LEAST_GM))
    power = towline.Parameter("W", "installed power, for a beam trawler's power norm", default=None, at_least=1e4)
    length_overall = towline.Parameter(
        "m", "length overall, for the power norm", default=None, at_least=1, at_most=1000
    )
    least_gz_30 = towline.Parameter("m", "your own minimum, which no factor raises", default=None, above=0)
    least_area_0_30 = towline.Parameter("m rad", "your own minimum", default=None, above=0)
    least_area_0_40 = towline.Parameter("m rad", "your own minimum", default=None, above=0)
    least_area_30_40 = towline.Parameter("m rad", "your own minimum", default=None, above=0)
    least_gm = towline.Parameter("m", "your own minimum", default=None, above=0)

    passes = towline.Output("1", "1 if all five minima are met; the 1970s Dutch rule is not current law")
    least_margin = towline.Output("%", "the smallest of the five margins")
    gz_30 = towline.Output("m", CRITERIA["gz_30"])
    gz_30_limit = _limit("m", "gz_30")
    gz_30_margin = _margin("gz_30")
    area_0_30 = towline.Output("m rad", CRITERIA["area_0_30"])
    area_0_30_limit = _limit("m rad", "area_0_30")
    area_0_30_margin = _margin("area_0_30")
    area_0_40 = towline.Output("m rad", CRITERIA["area_0_40"])
    area_0_40_limit = _limit("m rad", "area_0_40")
    area_0_40_margin = _margin("area_0_40")
    area_30_40 = towline.Output("m rad", CRITERIA["area_30_40"])
    area_30_40_limit = _limit("m rad", "area_30_40")
    area_30_40_margin = _margin("area_30_40")
    gm = towline.Output("m", "GM, less what a hanging gear takes")
    gm_limit = _limit("m", "gm")
    gm_margin = _margin("gm")
    norm_power = towline.Output("W", "power of the 1970s norm, 0.8 L² PS (N0)", optional=True)
    power_factor = towline.Output("1", "what the norm multiplies the first four minima by (f)")

    def _judge(self, lever: Any, metacentric_height: float) -> None:
        """``lever`` is a spline of GZ over the heel in radians."""
        thirty, forty = math.radians(30), math.radians(40)
        areas = lever.integrate(0, thirty), lever.integrate(0, forty), lever.integrate(thirty, forty)
        values = dict(zip(CRITERIA, map(float, [lever(thirty), *areas, metacentric_height]), strict=True))
        margins = []
        for name, limit in self._limits().items():
            margins.append(100 * (values[name] / limit - 1))
            setattr(self, name, values[name])
            setattr(self, f"{name}_limit", limit)
            setattr(self, f"{name}_margin", margins[-1])
        self.least_margin = min(margins)
        self.passes = self.least_margin >= -1e-9

    def _limits(self) -> dict[str, float]:
        own = {name: getattr(self, f"least_{name}") for name in CRITERIA}
        self.norm_power = norm_power(self.length_overall) if self.length_overall else math.nan
        self.power_factor, factor = 1.0, 1.0
        if self.rule == "beam-trawler" and not all(own[name] for name in MINIMA):
            if not (self.power and self.length_overall):
                problem = "is missing; a beam trawler's power norm needs it, unless you give your own minima"
                raise towline.InputError(problem, "length_overall" if self.power else "power")
            self.power_factor = max(1.0, self.power / self.norm_power)
            factor = BEAM_TRAWLER_FACTOR * self.power_factor
        limits = {name: factor * least for name, least in MINIMA.items()} | {"gm": LEAST_GM[self.rule]}
        return {name: own[name] or limit for name, limit in limits.items()}
