"""One run, from a checked scenario to its dataset."""

from __future__ import annotations

import logging
from collections.abc import Callable
from typing import TYPE_CHECKING

from towline._errors import RunError
from towline._results.analyses import analyse
from towline._results.layout import coupling_error_column
from towline._results.store import MemoryStore, Store
from towline._scenario.checked import Scenario
from towline._scenario.clock import ticks

if TYPE_CHECKING:
    import xarray

    from towline._results.destination import Destination

_log = logging.getLogger("towline")


def run_in_memory(scenario: Scenario, warn: Callable[[str], None]) -> xarray.Dataset:
    """If the run fails, the RunError holds the results so far."""
    store = MemoryStore(scenario)
    try:
        execute(scenario, store, warn, lambda time: None)
    except RunError as error:
        error.partial = store.result()
        raise
    return store.result()


def run_to_file(
    scenario: Scenario,
    destination: Destination,
    warn: Callable[[str], None],
    progress: Callable[[float], None] = lambda time: None,
    note: Callable[[str], None] = _log.info,
) -> None:
    """If the run stops short, the exception gets a note that says where the results so far are."""
    from towline._results.file_store import FileStore

    try:
        execute(scenario, FileStore(scenario, destination), warn, progress, note)
    except (RunError, KeyboardInterrupt) as error:
        if destination.is_published:
            error.add_note(f"the results so far are in {destination}, marked incomplete")
        elif destination.draft.exists():
            error.add_note(f"what could be written is in {destination.shown(destination.draft)}")
        raise


def execute(
    scenario: Scenario,
    store: Store,
    warn: Callable[[str], None],
    progress: Callable[[float], None],
    note: Callable[[str], None] = _log.info,
) -> None:
    """Fill the store and close it, whatever happens."""
    attributes = {"status": "incomplete"}
    master = None
    from_analyses: list[str] = []
    try:
        from towline._master.master import Master

        for text in (*scenario.notes, *scenario.unit_notes()):
            note(text)
        for event in scenario.events:
            if event.start >= ticks(scenario.run.duration):
                note(f"events.{event.name} is skipped: the run ends first")
        master = Master(scenario)
        master.run(store.write, progress)
        for joint, error in zip(scenario.wiring.metered, master.coupling_errors, strict=True):
            store.add(coupling_error_column(joint), error)
        if scenario.analyses:
            for column, value in list(analyse(scenario, store.dataset(), from_analyses.append, note)):
                store.add(column, value)
        attributes["status"] = "complete"
    except BaseException as error:
        attributes["failure"] = "interrupted" if isinstance(error, KeyboardInterrupt) else str(error)
        raise
    finally:
        doubts = scenario.warnings + (master.warnings() if master else []) + from_analyses
        try:
            store.close(attributes | {"warnings": "\n".join(doubts)})
        finally:
            for message in doubts:
                warn(message)
