import math

import numpy as np
import pytest

import towline
from towline import Vector, abreast

ONE = '[it]\nkind = "it"\n'
GIVEN = np.array([3.0, -1.5, 0.25, 8.0, -4.0, 2.0, 0.5, -7.0, 6.0, 1.0, -2.0, 5.0])


class Rows(towline.Unit):
    given = towline.Parameter("1", dims="cell", default=GIVEN.tolist())
    count = towline.Count()
    found = towline.Output("1", dims=("law", "cell"))

    def setup(self):
        self.found = np.full((5, len(self.given)), 99.0)


class Laws(Rows):
    @towline.compiled
    def settle(self):
        for cell in abreast(1, 1 + self.count):
            before, here, after = self.given[cell - 1], self.given[cell], self.given[cell + 1]
            self.found[0][cell] = 2 * before - here / after + 1 / -here
            self.found[1][cell] = min(here, 1.0) + max(0, after) * math.sqrt(abs(before))
            self.found[2][cell] = (here > after) + 10 * (before < 0)
            arrow = Vector(before, here, 2.0) - Vector(1, 1, 1) * after
            self.found[3][cell] = abs(arrow) + (arrow / here) @ Vector(1, 2, 3)
            self.found[4][cell] = 0
            if np.any(here > 7):
                self.found[4][cell] = max(here - 7, 0.0)


@pytest.mark.parametrize("kernels", ["compiled", "checked", "plain"])
@pytest.mark.parametrize("count", [0, 1, 3, 4, 5, 10])
def test_turns_taken_abreast_give_what_numpy_does_and_touch_nothing_else(run, kernels, count):
    before, here, after = (GIVEN[start : start + count] for start in range(3))
    arrow = np.array([before - after, here - after, 2 - after])
    expected = np.full((5, len(GIVEN)), 99.0)
    expected[:, 1 : 1 + count] = [
        2 * before - here / after - 1 / here,
        np.minimum(here, 1) + np.maximum(after, 0) * np.abs(before) ** 0.5,
        (here > after) + 10 * (before < 0),
        np.linalg.norm(arrow, axis=0) + [1, 2, 3] @ arrow / here,
        np.maximum(here - 7, 0),
    ]
    result = run(ONE, {"it.count": count, "run.kernels": kernels}, it=Laws)
    assert result.it_found.values == pytest.approx(expected, rel=1e-13)


def test_checked_mode_catches_a_turn_past_the_end(run):
    with pytest.raises(towline.RunError, match="IndexError"):
        run(ONE, {"it.count": 11, "run.kernels": "checked"}, it=Laws)


class Branch(Rows):
    @towline.compiled
    def settle(self):
        for cell in abreast(0, self.count):
            if self.given[cell] > 0:
                self.found[0][cell] = 1.0


class Sum(Rows):
    total = towline.Output("1")

    @towline.compiled
    def settle(self):
        for cell in abreast(0, self.count):
            self.total += self.given[cell]


class Scatter(Rows):
    @towline.compiled
    def settle(self):
        for cell in abreast(0, self.count):
            self.found[0, 0] = self.given[cell]


@pytest.mark.parametrize("kind", [Branch, Sum, Scatter])
def test_what_would_go_wrong_abreast_does_not_compile(run, kind):
    with pytest.raises(towline.RunError, match=rf"(?s){kind.__name__}\.settle does not compile.*abreast"):
        run(ONE, {"it.count": 3}, it=kind)
