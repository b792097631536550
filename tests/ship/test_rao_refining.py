"""Rows added to a table of complex responses, against the functions that the tables sample."""

import numpy as np
import pytest
from scipy.interpolate import interpn

from towline_hydro.refining import Axis, refined

ROWS, FINE = np.arange(8.0), np.linspace(0, 7, 281)


def along_one(function, most_points=10_000, **axis):
    """The function as the refined table gives it, and the doubt."""
    table = refined([Axis(ROWS, **axis)], function(ROWS)[:, None] + 0j, negligible=1e-3, most_points=most_points)
    return (np.interp(FINE, table.values[0], values[:, 0]) for values in (table.response, table.doubt))


@pytest.mark.parametrize("degrees", [50, -100, 150])
def test_a_phase_that_turns_steadily_is_followed(degrees):
    def spiral(x):
        return (1 + 0.1 * x) * np.exp(1j * np.radians(degrees) * x)

    values, doubt = along_one(spiral)
    assert values == pytest.approx(spiral(FINE), abs=0.03)
    assert not doubt.any()


@pytest.mark.parametrize("miss", [0, 0.05j, 0.3j])
def test_a_response_that_passes_through_zero_or_near_it_keeps_its_straight_line(miss):
    values, doubt = along_one(lambda x: (x - 3.4 + miss) * np.exp(0.7j))
    assert values == pytest.approx((FINE - 3.4 + miss) * np.exp(0.7j))
    assert not doubt.any()


def test_a_resonance_between_two_rows_is_doubted_there_and_nowhere_else():
    values, doubt = along_one(lambda x: 1 / (3.5 - x + 0.2j))
    assert abs(values[140]) == pytest.approx(1 / abs(0.5 + 0.2j), rel=0.02)
    assert doubt[140] > 1
    assert not doubt[(FINE < 3) | (FINE > 4)].any()


@pytest.mark.parametrize("limits", [{"most_points": 8}, {"widest": 0.9}])
def test_no_rows_are_added_beyond_the_limit_or_in_a_gap(limits):
    values, doubt = along_one(lambda x: np.exp(2j * x), **limits)
    assert abs(values[20]) == pytest.approx(np.cos(1))
    assert doubt[20] == pytest.approx((1 - np.cos(1)) * ("most_points" in limits))


def test_each_of_many_responses_is_refined_by_itself_in_heading_and_frequency():
    """The wave at a point 25 m ahead of where the phases count, beside a response that changes sign with heading."""

    def responses(heading, frequency):
        along = np.cos(np.radians(heading))
        return np.stack([np.exp(-25j * frequency**2 / 9.81 * along), along * frequency + 0j], axis=-1)

    grid, fine = (np.arange(0.0, 361, 20), np.arange(0.5, 1.45, 0.15)), (np.arange(361.0), np.linspace(0.5, 1.39, 50))
    coarse, points = responses(*np.meshgrid(*grid, indexing="ij")), np.stack(np.meshgrid(*fine, indexing="ij"), -1)
    table = refined([Axis(grid[0], is_closed=True), Axis(grid[1])], coarse, negligible=1e-3, most_points=10**5)
    before, after = interpn(grid, coarse, points), interpn(table.values, table.response, points)
    assert abs(before[..., 0]).min() < 0.7
    assert abs(after[..., 0]).min() > 0.85
    assert after[..., 1] == pytest.approx(before[..., 1])
    assert table.response == pytest.approx(table.response[::-1])
