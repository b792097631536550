"""Tables with named fields, which Python fills and kernels read."""

from __future__ import annotations

from typing import Any

import numpy as np

# Rows with named fields, which numba and numpy both read as `row.name`.
Rows = Any
# Unsigned, which spares a kernel the test for counting from the end.
Index = np.uint32


def row_type(integers: str = "", floats: str = "", indices: str = "") -> np.dtype[Any]:
    """Each argument lists the names of fields."""
    kinds = {np.int64: integers, np.float64: floats, Index: indices}
    return np.dtype([(name, kind) for kind, names in kinds.items() for name in names.split()], align=True)


def table(dtype: np.dtype[Any], rows: list[dict[str, Any]]) -> Rows:
    """Rows from dictionaries; what a dictionary leaves out is zero."""
    return np.array([tuple(row.get(name, 0) for name in dtype.names or ()) for row in rows], dtype).view(np.recarray)
