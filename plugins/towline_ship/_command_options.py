"""What the commands that run Capytaine share."""

from __future__ import annotations

import logging
import math
import sys
from collections.abc import Iterable, Iterator
from importlib import util
from pathlib import Path
from typing import TypeVar

import click
import numpy as np

from towline import Array

T = TypeVar("T")

KNOT = 1852 / 3600
MOST_VALUES = 1000
POSITIVE = click.FloatRange(0, min_open=True)


def numbers(_context: click.Context, _option: click.Parameter, text: str | None) -> Array | None:
    """An option's numbers and ranges, sorted."""
    if text is None:
        return None
    values: list[float] = []
    try:
        for item in text.split(","):
            parts = [float(part) for part in item.split(":")]
            first, last, step = parts if len(parts) > 1 else (parts[0], parts[0], 1.0)
            count = round((last - first) / step) + 1
            if len(values) + count > MOST_VALUES:
                raise click.BadParameter(f"give at most {MOST_VALUES} values")
            if not math.isclose(first + (count - 1) * step, last, abs_tol=1e-9):
                raise click.BadParameter(f"steps of {step:g} do not lead from {first:g} to {last:g}")
            values += np.linspace(first, last, count).tolist()
    except (ValueError, ZeroDivisionError, OverflowError):
        raise click.BadParameter("give numbers or ranges FIRST:LAST:STEP, between commas") from None
    if not values or not np.isfinite(values).all() or min(values) < 0:
        raise click.BadParameter("give at least one number, and none below 0")
    return np.unique(np.round(values, 9))


def prepare(source: Path, output: Path) -> None:
    """Fail before the work, if it cannot be done or kept."""
    if util.find_spec("capytaine") is None:
        raise click.UsageError("this needs Capytaine; install it with: pip install capytaine")
    if not output.parent.is_dir() or output.resolve() == source.resolve():
        raise click.UsageError(f"{output} cannot be written; name a new file in a folder that exists")
    import capytaine

    logging.getLogger(capytaine.__name__).setLevel(logging.ERROR)


def with_progress(items: Iterable[T], label: str = "Solving the flow") -> Iterator[T]:
    with click.progressbar(items, label=label, file=sys.stderr) as bar:
        yield from bar
