from __future__ import annotations

import click

from towline._cli.options import catalogue


@click.command()
@click.argument("kind", required=False)
def units(kind: str | None) -> None:
    """List the kinds of unit, field and analysis, or describe one KIND."""
    from towline._cli.reference import list_of_kinds, page_of_kind

    click.echo(page_of_kind(catalogue(), kind) if kind else list_of_kinds(catalogue()))
