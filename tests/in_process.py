"""The command line without the cost of a new process."""

import contextlib

from click.testing import CliRunner

from towline._cli import towline


def invoke(*arguments, cwd="."):
    """The result has ``exit_code``, ``stdout`` and ``stderr``. An error that would print a traceback is raised."""
    with contextlib.chdir(cwd):
        return CliRunner().invoke(towline, [*map(str, arguments)], catch_exceptions=False)
