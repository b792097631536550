"""A plain table of frequency and density."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import towline
from towline_sea import _files
from towline_sea._measured import Spectrum, checked

_HERTZ, _RADIANS = {"frequency": "Hz", "density": "m2/Hz"}, {"frequency": "rad/s", "density": "m2 s/rad"}
_HEADINGS = '"frequency (Hz)" and "density (m2/Hz)", or "frequency (rad/s)" and "density (m2 s/rad)"'


def read(path: Path, others: Sequence[str]) -> Spectrum:
    """``others`` are the formats that the file has been found not to have."""
    found, errors = [], []
    for units, per_hertz in ((_HERTZ, 1.0), (_RADIANS, math.tau)):
        try:
            columns = _files.read_columns(path, units)
            found.append((columns["frequency"] / per_hertz, columns["density"] * per_hertz))
        except towline.InputError as error:
            errors.append(str(error))
    if not errors:
        raise towline.InputError(f"it does not say whether it is in Hz or in rad/s; head its columns {_HEADINGS}")
    if not found:
        cause = errors[0] if errors[0] == errors[1] else f"in Hz, {errors[0]}; in rad/s, {errors[1]}"
        alternatives = f" The other formats, for spectrum_format, are {', '.join(others)}." if others else ""
        raise towline.InputError(f"{cause}. A table has the columns {_HEADINGS}.{alternatives}".removesuffix("."))
    frequency, density = found[0]
    order = np.argsort(frequency)
    return checked(frequency[order], density[order])
