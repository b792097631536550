"""``Vector`` inside a kernel: three doubles in registers, or three sets of lanes in an ``abreast`` loop."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, errors
from numba.core.imputils import lower_cast, lower_constant
from numba.extending import make_attribute_wrapper, models, register_model, typeof_impl
from numba.np.arrayobj import populate_array

from towline._api.declaration import AXES
from towline._api.vector import Vector
from towline._kernels.lanes import REAL, Lanes, define, lanes_type, number, square_root

_DOUBLE = ir.DoubleType()
_STRUCT = ir.LiteralStructType([_DOUBLE] * 3)


class VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, part: Any) -> None:
        super().__init__(name)
        self.part = part


vector_type = VectorType("Vector", types.float64)
_wide_type = VectorType("Vector in an abreast loop", lanes_type)
typeof_impl.register(Vector)(lambda value, context: vector_type)


@register_model(VectorType)
class _VectorModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: VectorType) -> None:
        super().__init__(manager, vector, [(axis, vector.part) for axis in AXES])


for _axis in AXES:
    make_attribute_wrapper(VectorType, _axis, _axis)


def _parts(builder: Any, vector: Any) -> list[Any]:
    return [builder.extract_value(vector, axis) for axis in range(3)]


def _join(builder: Any, parts: Iterable[Any]) -> Any:
    return cgutils.pack_struct(builder, list(parts))


def _store(builder: Any, vector: Any, pointer: Any) -> None:
    for axis, part in enumerate(_parts(builder, vector)):
        builder.store(part, cgutils.gep(builder, pointer, axis))


@lower_constant(VectorType)  # type: ignore[untyped-decorator]
def _constant(context: Any, builder: Any, _: VectorType, value: Vector) -> Any:
    return _STRUCT([_DOUBLE(float(part)) for part in value])


@lower_cast(VectorType, types.Array)  # type: ignore[untyped-decorator]
def _as_array(context: Any, builder: Any, kind: VectorType, array_type: Any, vector: Any) -> Any:
    """For ``self.force = vector`` alone: numba casts a value to the member's type before it is copied in."""
    if array_type.ndim != 1 or kind != vector_type:
        raise errors.TypingError("a Vector fills one row; assign it as self.name[row] = vector")
    data = cgutils.alloca_once(builder, _DOUBLE, size=3)
    _store(builder, vector, data)
    array = context.make_array(array_type)(context, builder)
    three, eight = (context.get_constant(types.intp, number) for number in (3, 8))
    populate_array(array, data=data, shape=[three], strides=[eight], itemsize=eight, meminfo=None)
    return array._getvalue()


def _define(functions: list[Any], operands: str, result: str, emit: Callable[..., Any]) -> None:
    """Type and lower ``functions``. Operands and result are spelled ``v`` (a vector, as its parts) or ``s``."""

    def is_wide(kinds: Iterable[Any]) -> bool:
        return any(kind in (lanes_type, _wide_type) for kind in kinds)

    def result_type(*kinds: Any) -> Any:
        vector = _wide_type if is_wide(kinds) else vector_type
        return vector if result == "v" else vector.part

    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        wide = is_wide(sig.args)
        values = [
            [number(context, builder, part, kind.part, wide) for part in _parts(builder, arg)]
            if isinstance(kind, VectorType)
            else number(context, builder, arg, kind, wide)
            for arg, kind in zip(args, sig.args, strict=True)
        ]
        value = emit(builder, *values)
        return _join(builder, value) if result == "v" else value

    define(functions, [VectorType if operand == "v" else (Lanes, *REAL) for operand in operands], result_type, lower)


def _scale(builder: Any, vector: list[Any], factor: Any) -> list[Any]:
    return [builder.fmul(part, factor) for part in vector]


def _dot(builder: Any, a: list[Any], b: list[Any]) -> Any:
    x, y, z = map(builder.fmul, a, b)
    return builder.fadd(builder.fadd(x, y), z)


def _divide(builder: Any, vector: list[Any], divisor: Any) -> list[Any]:
    return _scale(builder, vector, builder.fdiv(divisor.type(1.0), divisor))


_define([Vector], "sss", "v", lambda builder, *parts: parts)
_define([operator.add, operator.iadd], "vv", "v", lambda builder, a, b: map(builder.fadd, a, b))
_define([operator.sub, operator.isub], "vv", "v", lambda builder, a, b: map(builder.fsub, a, b))
_define([operator.neg], "v", "v", lambda builder, a: map(builder.fneg, a))
_define([operator.mul, operator.imul], "vs", "v", _scale)
_define([operator.mul], "sv", "v", lambda builder, factor, a: _scale(builder, a, factor))
_define([operator.truediv, operator.itruediv], "vs", "v", _divide)
_define([operator.matmul], "vv", "s", _dot)
_define([abs], "v", "s", lambda builder, a: square_root(builder, _dot(builder, a, a)))


def _row_assignment(array: Any, row: Any, value: Any) -> Any:
    is_table = (array.ndim, array.layout, array.dtype) == (2, "C", types.float64)
    return types.none if is_table and array.mutable and value == vector_type else None


def _assign_row(context: Any, builder: Any, sig: Any, args: Any) -> None:
    array_type, row_type, _ = sig.args
    array = context.make_array(array_type)(context, builder, args[0])
    row = context.cast(builder, args[1], row_type, types.intp)
    # Addressed by the row's last number, so that the bounds check covers all three.
    last = cgutils.get_item_pointer(
        context,
        builder,
        array_type,
        array,
        [row, row.type(2)],
        wraparound=True,
        boundscheck=context.enable_boundscheck,
    )
    _store(builder, args[2], cgutils.gep(builder, last, -2))


define([operator.setitem], [types.Array, types.Integer, VectorType], _row_assignment, _assign_row)
