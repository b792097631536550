"""What towline raises and warns with, and the helpers that word it."""

from __future__ import annotations

import difflib
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import xarray

_MOST_CHOICES = 40


class TowlineError(Exception):
    """Base of the errors that towline raises on purpose."""


class InputError(TowlineError):
    """Bad input, found before the run starts.

    A unit raises it from ``setup`` with the name of its own parameter as ``key``; the platform adds the
    unit's name and the file. ``problem`` continues the sentence that the key begins.
    """

    def __init__(self, problem: str, key: str = "", file: str = "") -> None:
        super().__init__(problem, key, file)
        self.problem = problem
        self.key = key
        self.file = file

    def __str__(self) -> str:
        sentence = f"{self.key} {self.problem}" if self.key else self.problem
        return f"{self.file}: {sentence}" if self.file else sentence


class RunError(TowlineError):
    """The run started and could not finish. ``partial`` holds the results so far, if they were in memory."""

    partial: xarray.Dataset | None = None


class TowlineWarning(UserWarning):
    """The run finished, but its numbers may be wrong or may not be what was meant."""


@contextmanager
def under(key: str) -> Iterator[None]:
    """Put ``key`` in front of the key of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(error.problem, f"{key}.{error.key}" if error.key else key, error.file) from None


def suggest(name: str, choices: Iterable[str]) -> str:
    """The mend for an unknown name: the nearest choice, or else all of them."""
    by_lower_case = {choice.lower(): choice for choice in sorted(choices)}
    if not by_lower_case:
        return "there is none to choose from"
    if nearest := difflib.get_close_matches(name.lower(), by_lower_case, n=1):
        return f'did you mean "{by_lower_case[nearest[0]]}"?'
    return f"the choices are {listed(by_lower_case.values())}"


def listed(names: Iterable[str]) -> str:
    """Names between commas, cut short if there are many."""
    every = list(names)
    more = f" and {len(every) - _MOST_CHOICES:,} more" if len(every) > _MOST_CHOICES else ""
    return ", ".join(every[:_MOST_CHOICES]) + more


def shown(value: object) -> str:
    """A user's value as a scenario would spell it, cut short if long."""
    if isinstance(value, dict | list):
        return "a table" if isinstance(value, dict) else "a list"
    if isinstance(value, int) and abs(value) >= 10**60:
        return "a number of over 60 digits"
    text = f'"{value[:60]}"' if isinstance(value, str) else str(value).lower()
    text = "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)
    return text if len(text) <= 60 else text[:57] + "..."


def described(error: BaseException) -> str:
    """An exception in one line. One that was not raised on purpose gets the last place in a plugin that it passed."""
    if isinstance(error, TowlineError):
        return str(error)
    platform = Path(__file__).parent
    frames = [f for f in traceback.extract_tb(error.__traceback__) if not Path(f.filename).is_relative_to(platform)]
    place = f" ({frames[-1].filename}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{place}"
