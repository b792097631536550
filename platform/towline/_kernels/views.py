"""``self`` inside a kernel: a numba type over a table of slots.

A slot table holds, for each member in turn, the address of its numbers followed by its shape, or the address
of a group's own table. Sizes are data, so changing one never recompiles.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils, errors
from numba.core.imputils import lower_builtin, lower_getattr_generic, lower_setattr_generic
from numba.core.ir import SetAttr
from numba.core.rewrites import Rewrite, register_rewrite
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr
from numba.extending import models, register_model
from numba.np.arrayobj import populate_array
from numpy.typing import NDArray

from towline._api.declaration import AXES, AXIS, Declared, Group, Variable
from towline._errors import suggest

_INT = ir.IntType(64)
_DOUBLE = ir.DoubleType()
_SCALARS = {float: types.float64, int: types.int64, bool: types.boolean}


class Member(NamedTuple):
    slot: int
    type: Any
    writable: bool = False
    dims: tuple[str, ...] = ()


def stored_members(holder: Declared) -> Iterator[tuple[str, Variable[Any] | Declared]]:
    """The variables and groups that have slots, in the order of the slot table."""
    for name, declaration in holder._declarations.items():
        if isinstance(declaration, Group) and declaration._stored:
            yield name, holder._values[name]
        elif isinstance(declaration, Variable) and declaration._stored:
            yield name, declaration


def slot_table(holder: Declared, tables: dict[Declared, NDArray[np.int64]]) -> int:
    """The address of a placed holder's slot table, which is kept in ``tables`` and lives as long as that does."""
    if holder not in tables:
        slots: list[int] = []
        for _, member in stored_members(holder):
            if isinstance(member, Declared):
                slots.append(slot_table(member, tables))
            else:
                array = member._array(holder)
                slots += [array.ctypes.data, *array.shape]
        tables[holder] = np.array(slots, dtype=np.int64)
    return tables[holder].ctypes.data


def layout(holder: Declared, view_of: Callable[[str, Declared], View], writable: bool) -> dict[str, Member]:
    """Where each member is in the slot table, and its type in a kernel."""
    members, slot = {}, 0
    for name, member in stored_members(holder):
        if isinstance(member, Declared):
            members[name] = Member(slot, view_of(name, member))
        else:
            can_write = writable and member._writable
            array = types.Array(types.float64, len(member._dims), "C", readonly=not can_write)
            members[name] = Member(slot, array if member._dims else _SCALARS[member._type], can_write, member._dims)
        slot += 1 + len(members[name].dims)
    return members


_VIEWS: dict[str, View] = {}


def _view_named(name: str) -> View:
    return _VIEWS[name]


class View(types.Type):  # type: ignore[misc]
    """The type of one class's ``self``. Its name is a fingerprint of its members and its methods' code."""

    def __init__(self, name: str, members: dict[str, Member], methods: dict[str, Any]) -> None:
        super().__init__(name)
        self.members = members
        self.methods = methods
        self.bound: dict[str, Any] = {}
        _VIEWS.setdefault(name, self)

    def __reduce__(self) -> tuple[Any, ...]:
        # numba's cache pickles signatures. The view is always built before the cache is read.
        return _view_named, (self.name,)


@register_model(View)
class _ViewModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, view: View) -> None:
        super().__init__(manager, view, _INT.as_pointer())


@infer_getattr
class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = View

    def generic_resolve(self, view: View, name: str) -> Any:
        if name in view.members:
            return view.members[name].type
        if name not in view.methods:
            mend = suggest(name, [*view.members, *view.methods])
            raise errors.TypingError(f'"{name}" is neither a declared number nor a compiled method; {mend}')
        if name not in view.bound:
            view.bound[name] = _bind(view, types.Dispatcher(view.methods[name]))
        return view.bound[name]


@register_rewrite("after-inference")
class _AssignmentCheck(Rewrite):  # type: ignore[misc]
    """numba would quietly store the first entry of an array that is assigned to a single number."""

    def match(self, function: Any, block: Any, typemap: Any, calltypes: Any) -> bool:
        for assignment in block.find_insts(SetAttr):
            view, value = typemap[assignment.target.name], typemap[assignment.value.name]
            if isinstance(view, View) and isinstance(value, types.Array) and not view.members[assignment.attr].dims:
                raise errors.TypingError(f'"{assignment.attr}" is one number, but is given an array', assignment.loc)
        return False


def _bind(view: View, function: Any) -> Any:
    """The type of a method of ``view`` that calls the compiled ``function``."""

    class Method(AbstractTemplate):  # type: ignore[misc]
        key = (view, function)

        def generic(self, args: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            plain = tuple(types.unliteral(arg) for arg in args)
            return function.get_call_type(self.context, (view, *plain), keywords).as_method()

    def call(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        implementation = context.get_function(function, sig)
        context.add_linking_libs(getattr(implementation, "libs", ()))
        return implementation(builder, args)

    lower_builtin(Method.key, view, types.VarArg(types.Any))(call)
    return types.BoundFunction(Method, view)


def _slot(builder: Any, table: Any, index: int) -> Any:
    value = builder.load(builder.gep(table, [_INT(index)]))
    # Tables never change during a run. Saying so lets LLVM lift these loads out of loops.
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _numbers(builder: Any, table: Any, member: Member) -> Any:
    return builder.inttoptr(_slot(builder, table, member.slot), _DOUBLE.as_pointer())


@lower_getattr_generic(View)  # type: ignore[untyped-decorator]
def _get(context: Any, builder: Any, view: View, table: Any, name: str) -> Any:
    if name in view.methods:
        return table
    member = view.members[name]
    if isinstance(member.type, View):
        return builder.inttoptr(_slot(builder, table, member.slot), _INT.as_pointer())
    data = _numbers(builder, table, member)
    if not member.dims:
        return context.cast(builder, builder.load(data), types.float64, member.type)
    shape = [
        _INT(len(AXES)) if dim == AXIS else _slot(builder, table, member.slot + place)
        for place, dim in enumerate(member.dims, 1)
    ]
    strides = [_INT(8)]
    for size in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], size))
    array = context.make_array(member.type)(context, builder)
    populate_array(array, data=data, shape=shape, strides=strides, itemsize=_INT(8), meminfo=None)
    return array._getvalue()


@lower_setattr_generic(View)  # type: ignore[untyped-decorator]
def _set(context: Any, builder: Any, sig: Any, args: Any, name: str) -> None:
    view, (table, value) = sig.args[0], args
    member = view.members[name]
    if not member.writable:
        raise errors.TypingError(f'"{name}" is read-only; declare a State or an Output to hold what changes')
    if not member.dims:
        builder.store(context.cast(builder, value, member.type, types.float64), _numbers(builder, table, member))
        return
    strided = member.type.copy(layout="A")
    target = context.make_array(strided)(context, builder, _get(context, builder, view, table, name))
    source = context.make_array(strided)(context, builder, value)
    shape = cgutils.unpack_tuple(builder, target.shape)
    for size, given in zip(shape, cgutils.unpack_tuple(builder, source.shape), strict=True):
        with cgutils.if_unlikely(builder, builder.icmp_signed("!=", size, given)):
            context.call_conv.return_user_exc(builder, ValueError, (f"{name} was assigned an array of another shape",))
    with cgutils.loop_nest(builder, shape, _INT) as index:
        read, write = (cgutils.get_item_pointer(context, builder, strided, array, index) for array in (source, target))
        builder.store(builder.load(read), write)
