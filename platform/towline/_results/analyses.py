"""Running a scenario's analyses on its result."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from towline._api.analysis import Analysis
from towline._api.declaration import Array
from towline._api.variables import Output
from towline._errors import RunError, described
from towline._results.layout import Column, column
from towline._scenario.addresses import members
from towline._scenario.checked import Scenario
from towline._scenario.clock import RunSettings, ticks

if TYPE_CHECKING:
    import xarray

_FEWEST_SAMPLES = 16
# Missing the peak of a swing below this share of the signal, or of one of its units, does not matter.
_NOISE = 0.02


def analyse(
    scenario: Scenario, dataset: xarray.Dataset, warn: Callable[[str], None], note: Callable[[str], None]
) -> Iterator[tuple[Column, float]]:
    """Each figure of each analysis. One whose window holds no sample gives none. A steady state is one sample."""
    run = scenario.run
    for name, analysis in scenario.analyses.items():
        window = _window(analysis, run) if run.duration else slice(0, 1)
        if window.start >= window.stop:
            note(f"analyses.{name} is skipped: its window, from {analysis.start:g} s, holds no sample of this run")
            continue
        cut = dataset.isel(time=window) if run.duration else dataset
        try:
            analysis.analyse(cut)
        except Exception as error:
            raise RunError(f"analyses.{name} failed: {described(error)}") from error
        # A handful of samples far apart can look smooth, by aliasing, however the signal swings.
        is_sparse = cut.sizes["time"] < _FEWEST_SAMPLES and run.output_step > _FEWEST_SAMPLES * run.step
        for key in analysis._signals if run.duration and run.output_step > run.step else ():
            if _is_undersampled(analysis.samples(cut, key), is_sparse):
                warn(
                    f"analyses.{name}: {getattr(analysis, key)} swings too quickly for samples {run.output_step:g} s "
                    "apart, so its peaks may be missed; shorten run.output_step"
                )
        for output in members(name, analysis, Output):
            yield column(output), float(output.numbers)


def _is_undersampled(blocks: Iterable[Array], is_sparse: bool) -> bool:
    """Whether it changes from sample to sample as much as a sine with under eight samples a period does."""
    jumps = spread = size = 0.0
    for block in blocks:
        if is_sparse or len(block) >= _FEWEST_SAMPLES:
            jumps += np.square(np.diff(block)).sum()
            spread += block.var() * len(block)
            size += np.square(block).sum() + len(block)
    return spread > _NOISE**2 * size and (is_sparse or jumps > (2 * math.sin(math.pi / 8)) ** 2 * spread)


def _window(analysis: Analysis, run: RunSettings) -> slice:
    step = ticks(run.output_step)
    first = -(-ticks(analysis.start) // step) if analysis.start < run.duration else run.samples
    to_the_end = analysis.end is None or analysis.end >= run.duration
    return slice(first, run.samples if to_the_end else ticks(analysis.end or 0.0) // step + 1)
