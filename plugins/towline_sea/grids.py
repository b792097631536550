"""Finding a place on a grid, for the plugins that interpolate in tables of several dimensions."""

import towline
from towline import Array


@towline.compiled
def cell_of(at: float, grid: Array) -> tuple[int, int, float]:
    """The two lines of a rising grid between which a place lies, and its share of the way. It stays inside."""
    low, high = 0, len(grid) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if grid[middle] < at else (low, middle)
    share = (at - grid[low]) / (grid[high] - grid[low]) if high else 0.0
    return low, high, min(max(float(share), 0.0), 1.0)
