"""What several commands take and do alike."""

from __future__ import annotations

import logging
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from towline._plugins import Catalogue
    from towline._scenario.document import Document

log = logging.getLogger("towline")

PATH = click.Path(path_type=Path, readable=False)
scenario_argument = click.argument("scenario", type=PATH)
set_option = click.option(
    "--set", "overrides", multiple=True, metavar="KEY=VALUE", help="Change one value, as in --set sea.depth=30."
)


def catalogue() -> Catalogue:
    """What is installed, with a warning for each broken plugin."""
    from towline._plugins import installed

    for failure in installed().failures:
        log.warning(failure)
    return installed()


def read_scenario(path: Path, overrides: tuple[str, ...]) -> Document:
    from towline._scenario.document import load_document, parse_override

    return load_document(path).overridden(dict(map(parse_override, overrides)))
