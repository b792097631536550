"""The sections that plugins add to the report."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from markupsafe import Markup

from towline._errors import described
from towline._plugins import Drawing
from towline._report.plots import embedded
from towline._report.result import Result


class Item(NamedTuple):
    """A paragraph or a figure."""

    text: str = ""
    plot: Markup | None = None


class Section(NamedTuple):
    heading: str
    items: list[Item]


def drawn(result: Result, drawings: Iterable[Drawing]) -> tuple[list[Section], list[str]]:
    """The sections that have something to show, and a message for each that failed."""
    sections, failures = [], []
    for plugin, heading, draw in drawings:
        try:
            # Copies, so that what one plugin changes no other sees.
            given = draw(result.dataset.copy(deep=True), copy.deepcopy(result.scenario))
            if not isinstance(given, Iterator | list | tuple):
                raise TypeError(f"it must yield its text and figures, but returned a {type(given).__name__}")
            items = [_item(part) for part in given]
        except (Exception, SystemExit) as error:
            failures.append(f'the figure "{heading}" of {plugin} failed and is left out: {described(error)}')
            continue
        if items:
            sections.append(Section(heading, items))
    return sections, failures


def _item(part: object) -> Item:
    if isinstance(part, str):
        return Item(text=part)
    figure = part.to_plotly_json() if hasattr(part, "to_plotly_json") else part
    if not (isinstance(figure, Mapping) and "data" in figure):
        raise TypeError(f"what it gave, of type {type(part).__name__}, is neither text nor a plotly figure")
    return Item(plot=embedded(figure))
