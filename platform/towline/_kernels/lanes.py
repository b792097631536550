"""``abreast`` inside a kernel: the counter stands for four turns, and a number read with it is four *lanes*."""

from __future__ import annotations

import itertools
import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl, lower_builtin
from numba.core.registry import cpu_target
from numba.extending import models, register_model, type_callable

from towline._api.abreast import abreast

WIDTH = 4
REAL = (types.Float, types.Integer, types.Boolean)
_INT = ir.IntType(64)
_LANES = ir.VectorType(ir.DoubleType(), WIDTH)
_MASK = ir.VectorType(ir.IntType(1), WIDTH)


def is_faster() -> bool:
    """Whether the processor can read and write just some lanes. Without that, one turn at a time is quicker."""
    return "+avx2" in cpu_target.target_context.codegen().magic_tuple()[2]


class Lanes(types.Type):  # type: ignore[misc]
    pass


class _Counter(types.Type):  # type: ignore[misc]
    pass


class _Turns(types.SimpleIteratorType):  # type: ignore[misc]
    pass


lanes_type = Lanes("number in an abreast loop")
_counter_type = _Counter("counter of an abreast loop")
_turns_type = _Turns("abreast", _counter_type)

register_model(Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _LANES))
register_model(_Counter)(
    lambda manager, kind: models.StructModel(manager, kind, [("first", types.int64), ("left", types.int64)])
)
register_model(_Turns)(
    lambda manager, kind: models.StructModel(
        manager, kind, [("next", types.EphemeralPointer(types.int64)), ("stop", types.int64)]
    )
)


def define(functions: list[Any], operands: list[Any], result: Callable[..., Any], lower: Callable[..., Any]) -> None:
    """Teach numba ``functions`` of operands of these classes. ``result`` gives their type, or None to decline."""

    def check(*args: Any) -> Any:
        return result(*args) if all(map(isinstance, args, operands)) else None

    typers = (lambda a: check(a), lambda a, b: check(a, b), lambda x, y, z: check(x, y, z))
    for function in functions:
        type_callable(function)(lambda context: typers[len(operands) - 1])
        for classes in itertools.product(*(kind if isinstance(kind, tuple) else [kind] for kind in operands)):
            lower_builtin(function, *classes)(lower)


def number(context: Any, builder: Any, value: Any, kind: Any, wide: bool) -> Any:
    """A value as a double, or as lanes if it is to be ``wide``."""
    if kind == lanes_type:
        return value
    value = context.cast(builder, value, kind, types.float64)
    return _spread(builder, value) if wide else value


def square_root(builder: Any, value: Any) -> Any:
    return _intrinsic(builder, "sqrt", value.type, value)


def _spread(builder: Any, value: Any) -> Any:
    lanes = ir.VectorType(value.type, WIDTH)(ir.Undefined)
    for lane in range(WIDTH):
        lanes = builder.insert_element(lanes, value, _INT(lane))
    return lanes


def _intrinsic(builder: Any, name: str, result: Any, *args: Any) -> Any:
    suffix = "f64" if result == ir.DoubleType() else f"v{WIDTH}f64" + ".p0" * name.startswith("masked")
    kind = ir.FunctionType(result, [arg.type for arg in args])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.{suffix}"), args)


def _start(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    first, stop = (context.cast(builder, arg, kind, types.int64) for arg, kind in zip(args, sig.args, strict=True))
    return cgutils.pack_struct(builder, [cgutils.alloca_once_value(builder, first), stop])


@lower_builtin("iternext", _Turns)  # type: ignore[untyped-decorator]
@iternext_impl(RefType.UNTRACKED)  # type: ignore[untyped-decorator]
def _advance(context: Any, builder: Any, sig: Any, args: Any, result: Any) -> None:
    place, stop = cgutils.unpack_tuple(builder, args[0], 2)
    first = builder.load(place)
    builder.store(builder.add(first, _INT(WIDTH)), place)
    result.set_valid(builder.icmp_signed("<", first, stop))
    result.yield_(cgutils.pack_struct(builder, [first, builder.sub(stop, first)]))


def _shift(method: str) -> Callable[..., Any]:
    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        offset = context.cast(builder, args[1], sig.args[1], types.int64)
        return builder.insert_value(args[0], getattr(builder, method)(builder.extract_value(args[0], 0), offset), 0)

    return lower


def _is_row(array: Any) -> bool:
    return (array.ndim, array.layout, array.dtype) == (1, "C", types.float64)


def _reach(context: Any, builder: Any, sig: Any, args: Any) -> tuple[Any, Any, Any]:
    """The address of the first lane, its alignment, and the lanes that are not past the loop's end."""
    first, left = cgutils.unpack_tuple(builder, args[1], 2)
    data = context.make_array(sig.args[0])(context, builder, args[0]).data
    mask = builder.icmp_signed("<", ir.VectorType(_INT, WIDTH)(list(range(WIDTH))), _spread(builder, left))
    return builder.bitcast(builder.gep(data, [first]), _LANES.as_pointer()), ir.IntType(32)(8), mask


def _read(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    return _intrinsic(builder, "masked.load", _LANES, *_reach(context, builder, sig, args), _LANES(None))


def _write(context: Any, builder: Any, sig: Any, args: Any) -> None:
    value = number(context, builder, args[2], sig.args[2], wide=True)
    _intrinsic(builder, "masked.store", ir.VoidType(), value, *_reach(context, builder, sig, args))


def _any(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_unordered("!=", args[0], _LANES(None)), ir.IntType(WIDTH))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


def _arithmetic(functions: list[Any], emit: Callable[..., Any], operands: int = 2) -> None:
    def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        return emit(builder, *(number(context, builder, *given, True) for given in zip(args, sig.args, strict=True)))

    for classes in [[Lanes]] if operands == 1 else [[Lanes, (Lanes, *REAL)], [REAL, Lanes]]:
        define(functions, classes, lambda *kinds: lanes_type, lower)


define([abreast], [types.Integer] * 2, lambda first, stop: _turns_type, _start)
define([operator.add], [_Counter, types.Integer], lambda counter, offset: counter, _shift("add"))
define([operator.sub], [_Counter, types.Integer], lambda counter, offset: counter, _shift("sub"))
define([operator.getitem], [types.Array, _Counter], lambda row, at: lanes_type if _is_row(row) else None, _read)
define(
    [operator.setitem],
    [types.Array, _Counter, (Lanes, *REAL)],
    lambda row, at, value: types.none if _is_row(row) and row.mutable else None,
    _write,
)
define([np.any], [Lanes], lambda lanes: types.boolean, _any)

_arithmetic([operator.add, operator.iadd], ir.IRBuilder.fadd)
_arithmetic([operator.sub, operator.isub], ir.IRBuilder.fsub)
_arithmetic([operator.mul, operator.imul], ir.IRBuilder.fmul)
_arithmetic([operator.truediv, operator.itruediv], ir.IRBuilder.fdiv)
_arithmetic([operator.lt], lambda builder, a, b: builder.uitofp(builder.fcmp_ordered("<", a, b), _LANES))
_arithmetic([operator.gt], lambda builder, a, b: builder.uitofp(builder.fcmp_ordered(">", a, b), _LANES))
# As Python's: the first is kept unless the second beats it, so a NaN in the first is never lost.
_arithmetic([min], lambda builder, a, b: builder.select(builder.fcmp_ordered("<", b, a), b, a))
_arithmetic([max], lambda builder, a, b: builder.select(builder.fcmp_ordered(">", b, a), b, a))
_arithmetic([operator.neg], ir.IRBuilder.fneg, operands=1)
_arithmetic([abs], lambda builder, a: _intrinsic(builder, "fabs", _LANES, a), operands=1)
_arithmetic([math.sqrt], square_root, operands=1)
