"""Declarations of what a scenario gives: numbers, switches, text, tables and parts."""

from __future__ import annotations

import enum
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar, overload

import numpy as np

from towline._api.declaration import Array, Declaration, Declared, Group, T, Variable
from towline._errors import InputError, shown, suggest, under
from towline._files.tables import inline_table, read_table
from towline._files.text import read_bytes
from towline._quantities import parse_unit, to_number, with_unit


class Absent(enum.Enum):
    REQUIRED = enum.auto()


REQUIRED = Absent.REQUIRED
Dims = tuple[str, ...] | str


class Setting(Declaration[T]):
    """A member whose value comes from the scenario."""

    _default: Any = REQUIRED

    def _read(self, given: object, holder: Declared) -> Any:
        """The value to store for what the scenario gives. Raises InputError if that will not do."""
        return given

    def _dump(self, value: Any) -> object:
        """A stored value as a scenario would give it."""
        return value


class Number(Setting[T], Variable[T]):
    """A setting that kernels can read."""

    def __init__(
        self,
        unit: str | PhysicalUnit,
        doc: str = "",
        *,
        dims: Dims = (),
        default: object = REQUIRED,
        above: float | None = None,
        at_least: float | None = None,
        at_most: float | None = None,
        tunable: bool = False,
    ) -> None:
        Variable.__init__(self, unit, doc, dims)
        self._default = default
        self._above, self._at_least, self._at_most = above, at_least, at_most
        self._tunable = tunable

    @property
    def _stored(self) -> bool:
        return self._default is not None

    def _read(self, given: object, holder: Declared) -> Array:
        numbers = self._numbers(given, self._unit_in(holder), len(self._dims))
        try:
            array = np.array(numbers, dtype=float)
        except ValueError:
            raise InputError("has rows of different lengths; give each the same number of values") from None
        sizes = holder._sizes() if self._dims else {}
        for dim, size in zip(self._dims, array.shape, strict=True):
            if sizes.get(dim, size) != size:
                raise InputError(f"needs {sizes[dim]} values, one for each {dim}, but has {size}")
        return array

    def _numbers(self, given: object, unit: str, depth: int) -> Any:
        if depth == 0:
            return self._number(given, unit)
        items = given if isinstance(given, list | tuple) else [given]
        if not items:
            raise InputError("is an empty list; give at least one value")
        numbers = []
        for place, item in enumerate(items, 1):
            with under(str(place)):
                numbers.append(self._numbers(item, unit, depth - 1))
        return numbers

    def _number(self, given: object, unit: str) -> float:
        number = to_number(given, unit)
        if self._above is not None and number <= self._above:
            raise InputError(f"must be above {with_unit(self._above, unit)}, not {shown(given)}")
        if self._at_least is not None and number < self._at_least:
            raise InputError(f"must be at least {with_unit(self._at_least, unit)}, not {shown(given)}")
        if self._at_most is not None and number > self._at_most:
            raise InputError(f"must be at most {with_unit(self._at_most, unit)}, not {shown(given)}")
        return number

    def _dump(self, value: Array) -> object:
        return value.astype(self._type).tolist()


class Parameter(Number[T]):
    """A quantity in ``unit``, or an array of them over the named ``dims``.

    It is required unless it has a ``default``. With ``default=None`` it may be absent, and is then for
    ``setup`` alone. Events may change it only if it is ``tunable``, which promises that ``step`` reads
    it afresh.
    """

    @overload
    def __init__(
        self: Parameter[float],
        unit: str | PhysicalUnit,
        doc: str = "",
        *,
        default: float | str = ...,
        above: float | None = None,
        at_least: float | None = None,
        at_most: float | None = None,
        tunable: bool = False,
    ) -> None: ...
    @overload
    def __init__(self: Parameter[float | None], unit: str, doc: str = "", *, default: None, **limits: float): ...
    @overload
    def __init__(self: Parameter[Array], unit: str | PhysicalUnit, doc: str = "", *, dims: Dims, **options: Any): ...
    def __init__(self, unit: str | PhysicalUnit, doc: str = "", **options: Any) -> None:
        super().__init__(unit, doc, **options)


class Count(Number[T]):
    """A whole number."""

    _type = int

    @overload
    def __init__(self: Count[int], doc: str = "", *, default: int = ..., **limits: int) -> None: ...
    @overload
    def __init__(self: Count[int | None], doc: str = "", *, default: None, **limits: int) -> None: ...
    def __init__(self, doc: str = "", **options: Any) -> None:
        super().__init__("1", doc, **options)

    def _number(self, given: object, unit: str) -> float:
        number = super()._number(given, unit)
        if not number.is_integer() or abs(number) > 2**53:
            raise InputError(f"must be a whole number of at most 15 digits, not {shown(given)}")
        return number


class Switch(Number[bool]):
    """True or false."""

    _type = bool

    def __init__(self, doc: str = "", *, default: bool = False, tunable: bool = False) -> None:
        super().__init__("1", doc, default=default, tunable=tunable)

    def _number(self, given: object, unit: str) -> float:
        if not isinstance(given, bool):
            raise InputError(f"must be true or false, not {shown(given)}")
        return float(given)


class Text(Setting[str]):
    """A string, or one of ``choices``. It is for ``setup``; kernels cannot read it."""

    def __init__(self, doc: str = "", *, default: str | Absent = REQUIRED, choices: Sequence[str] = ()) -> None:
        super().__init__(doc)
        self._default = default
        self._choices = tuple(choices)

    def _read(self, given: object, holder: Declared) -> str:
        if not isinstance(given, str):
            raise InputError(f"must be text in quotes, not {shown(given)}")
        if self._choices and given not in self._choices:
            raise InputError(f"cannot be {shown(given)}; {suggest(given, self._choices)}")
        return given


class Choices(Setting[tuple[str, ...]]):
    """A list of any of ``choices``, which is empty if left out. It is for ``setup``; kernels cannot read it."""

    def __init__(self, doc: str = "", *, choices: Sequence[str]) -> None:
        super().__init__(doc)
        self._default, self._one = [], Text(choices=choices)

    def _read(self, given: object, holder: Declared) -> tuple[str, ...]:
        return tuple(self._one._read(item, holder) for item in (given if isinstance(given, list) else [given]))

    def _dump(self, value: tuple[str, ...]) -> object:
        return list(value)


class PhysicalUnit(Text):
    """A physical unit that the scenario chooses. Later declarations may give it as their ``unit``."""

    def __init__(self, doc: str = "", *, default: str | Absent = REQUIRED) -> None:
        super().__init__(doc, default=default)

    def _read(self, given: object, holder: Declared) -> str:
        text = "1" if given == 1 else super()._read(given, holder).strip() or "1"
        parse_unit(text)
        return text


class File(Setting[T]):
    """The path of a data file, for ``setup`` to read. With ``default=None`` it may be absent.

    The platform finds it relative to the scenario, ships it to a cluster, and notes its digest in the result.
    """

    @overload
    def __init__(self: File[Path], doc: str = "") -> None: ...
    @overload
    def __init__(self: File[Path | None], doc: str = "", *, default: None) -> None: ...
    def __init__(self, doc: str = "", *, default: Absent | None = REQUIRED) -> None:
        super().__init__(doc)
        self._default = default

    def _read(self, given: object, holder: Declared) -> Path:
        if not isinstance(given, Path):
            raise InputError(f"must be a file name in quotes, not {shown(given)}")
        try:
            read_bytes(given, most=0)
        except InputError as error:
            raise InputError(f"cannot be read: {error}") from None
        return given

    def _dump(self, value: Path) -> object:
        return value.resolve().as_posix()


class Table(Setting[Any], Group[Any]):
    """Named columns of numbers, given in the scenario or in a file: ``Table(speed="m/s", force="N")``.

    The first column must rise, since the others are looked up by it. Each is an array: ``self.thrust.speed``.
    With ``default=None`` it may be absent, and is then for ``setup`` alone.
    """

    def __init__(self, doc: str = "", /, *, default: Absent | None = REQUIRED, **columns: str | PhysicalUnit) -> None:
        super().__init__(doc)
        self._default = default
        self._columns: dict[str, Variable[Array]] = {name: Variable(unit, dims="row") for name, unit in columns.items()}
        self._record = type("Columns", (Declared,), dict(self._columns))

    @property
    def _stored(self) -> bool:
        return self._default is not None

    def _read(self, given: object, holder: Declared) -> Declared:
        units = {name: column._unit_in(holder) for name, column in self._columns.items()}
        if isinstance(given, Path):
            try:
                columns = read_table(given, units)
            except InputError as error:
                raise InputError(f"cannot be read: {error}") from None
        elif isinstance(given, dict):
            columns = inline_table(given, units)
        else:
            raise InputError(f"must be a file name or a table of {', '.join(units)}, not {shown(given)}")
        name, first = next(iter(columns.items()))
        if len(first) < 2:
            raise InputError("needs at least two rows")
        if (falls := np.flatnonzero(np.diff(first) <= 0)).size:
            before, after = (with_unit(value, units[name]) for value in first[falls[0] :][:2])
            raise InputError(f"must rise in {name}, but {after} follows {before}; sort the rows")
        record = self._record()
        record._values.update(columns)
        return record

    def _dump(self, value: Declared) -> object:
        return {name: column.tolist() for name, column in value._values.items()}


class Part(Declared):
    """Base class for the entries of a ``Parts`` list. It declares settings, as a unit does."""


P = TypeVar("P", bound=Part)


class Parts(Setting[tuple[P, ...]]):
    """A list of like parts, such as the sections of a line, for ``setup`` to read.

    Where the part and the unit inherit a setting from a common base class, a part that leaves it out takes
    the unit's value.
    """

    def __init__(self, part: type[P], doc: str = "") -> None:
        super().__init__(doc)
        self._part = part
        self._default = []
