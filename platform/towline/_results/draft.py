"""A NetCDF file on its way to a destination."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

import netCDF4

from towline._api.declaration import AXIS
from towline._errors import RunError
from towline._results.destination import Destination
from towline._results.layout import AXIS_LABELS
from towline._results.lock import LOCK
from towline._results.netcdf import add_texts, set_attributes

# Bytes for the library's own tables: for the file as a whole, with enough to close it, and for each variable.
_FILE_BYTES, _VARIABLE_BYTES = 2**16, 2**13


class Draft:
    """Touch ``file`` only while ``writing``. It starts with these global attributes, and is to hold ``variables``.

    A write that fails half way ruins the whole file, and can leave the library in a state that crashes the process.
    So each write first checks that there is room for it, and for closing the file afterwards.
    """

    def __init__(self, destination: Destination, attributes: Mapping[str, Any], variables: int) -> None:
        self._destination = destination
        self._spare = _FILE_BYTES + _VARIABLE_BYTES * variables
        with self.writing(sum(len(str(value).encode(errors="replace")) for value in attributes.values())):
            self.file = netCDF4.Dataset(destination.draft, "w")
            set_attributes(self.file, attributes)

    @contextmanager
    def writing(self, size: int | None = None) -> Iterator[None]:
        """Raises RunError if there is no room for ``size`` bytes, or if the writing fails."""
        try:
            if size is not None:
                self._destination.check_room(size + self._spare)
            with LOCK:
                yield
        except (OSError, RuntimeError) as error:
            raise RunError(f"cannot write {self._destination}: {error}; is the disk full?") from error

    def add_dimension(self, name: str, size: int | None) -> None:
        if name not in self.file.dimensions:
            self.file.createDimension(name, size)
            if name == AXIS:
                add_texts(self.file, AXIS_LABELS.name, (AXIS,), AXIS_LABELS.values, AXIS_LABELS.attributes)

    def finish(self, attributes: Mapping[str, Any]) -> None:
        """Close the file with these attributes, ``status`` among them, and move it into place."""
        with self.writing():
            try:
                set_attributes(self.file, attributes)
            finally:
                self.file.close()
        try:
            self._destination.publish(attributes)
        except OSError as error:
            raise RunError(f"cannot write {self._destination}: {error.strerror}") from error

    def abandon(self) -> None:
        """Close the file if that can be done, and delete it."""
        with suppress(OSError, RuntimeError), LOCK:
            if self.file.isopen():
                self.file.close()
        self._destination.draft.unlink(missing_ok=True)
