"""Lets kernels hand each other a named tuple of arrays as one pointer.

numba passes a tuple as all of its fields, seven words for each array. With the dozens of arrays of
a solver, that makes every call slow and compiling take minutes.

A one-dimensional array read through a reference is a bare pointer, which is faster to index. It has
no length, no slices and no negative indices.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

from llvmlite import ir
from numba import config, typeof, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

from uav_planner.numerics.compiled import as_c_function

Value = TypeVar("Value")


class Reference(types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target})")


@register_model(Reference)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


def _field(kind: Reference, name: str) -> tuple[int, Any]:
    index = kind.target.fields.index(name)
    field = kind.target[index]
    if isinstance(field, types.BaseNamedTuple):
        return index, Reference(field)
    is_vector = isinstance(field, types.Array) and field.ndim == 1
    return index, types.CPointer(field.dtype) if is_vector else field


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        return _field(kind, name)[1] if name in kind.target.fields else None


@lower_getattr_generic(Reference)
def _load_field(context: Any, builder: Any, kind: Reference, pointer: Any, name: str) -> Any:
    index, field = _field(kind, name)
    if "alwaysinline" not in builder.function.attributes:
        # A call is cheap now, and inlining whole kernels into each other only slows compiling.
        builder.function.attributes.add("noinline")
    address = cgutils.gep_inbounds(builder, pointer, 0, index)
    if isinstance(field, types.CPointer):
        data = context.data_model_manager[kind.target[index]].get_field_position("data")
        address = cgutils.gep_inbounds(builder, address, 0, data)
    return address if isinstance(field, Reference) else builder.load(address)


@intrinsic
def _on_stack(_: Any, value: Any) -> Any:
    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return Reference(value)(value), generate


def _itself(value: Value) -> Value:
    return value


# The same named tuple, for reading fields only, valid until the calling kernel returns.
held = _itself if TYPE_CHECKING or config.DISABLE_JIT else _on_stack


@intrinsic
def _call_address(_: Any, address: Any, value: Any, numbers: Any) -> Any:
    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        given = [arguments[1], *cgutils.unpack_tuple(builder, arguments[2])]
        function = ir.FunctionType(ir.IntType(64), [argument.type for argument in given])
        return builder.call(builder.inttoptr(arguments[0], function.as_pointer()), given)

    return types.int64(address, value, types.UniTuple(types.int64, len(numbers))), generate


def _call_directly(function: Any, value: Any, numbers: tuple[int, ...]) -> int:
    return int(function(value, *numbers))


# Calls what `address_of` gave, with a held value and some integers.
call_at = _call_directly if TYPE_CHECKING or config.DISABLE_JIT else _call_address
_APART: dict[Callable[..., int], Any] = {}


def address_of(function: Callable[..., int], value: Any) -> Any:
    """Compiles a kernel apart from its callers. It takes a value like this one, held, and then integers.

    numba optimises a copy of all that a kernel calls, for each kernel, which for a large one takes minutes.
    """
    if config.DISABLE_JIT:
        return function
    if function not in _APART:
        numbers = [types.int64] * (function.__code__.co_argcount - 1)
        _APART[function] = as_c_function(function, types.int64(Reference(typeof(value)), *numbers))
    return _APART[function].address
