"""Sixteen single-precision numbers that a kernel treats as one, on whatever vector unit the processor has.

Arithmetic mixes them with plain numbers. A comparison gives an integer with a bit per lane. Numba vectorises only long
loops by itself, and a route is short.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from planning.engine.jit import inline
from planning.engine.jit.interpreted import InterpretedLanes

Lanes = Any
WIDTH = 16
VECTOR = ir.VectorType(ir.FloatType(), WIDTH)


class LanesType(types.Type):
    pass


LANES = LanesType(name="Lanes")
register_model(LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, VECTOR))


def _spread(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == LANES:
        return value
    zeros = ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), None)
    first = builder.insert_element(VECTOR(None), context.cast(builder, value, kind, types.float32), ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, zeros)


def _define(function: Callable[..., Any], result: Any, emit: Callable[[Any, Any, Any], Any]) -> None:
    type_callable(function)(lambda _: lambda a, b: result if LANES in (a, b) else None)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *(_spread(context, builder, *pair) for pair in zip(values, signature.args, strict=True)))

    for kinds in ((LANES, LANES), (LANES, types.Number), (types.Number, LANES)):
        lower_builtin(function, *kinds)(lower)


def _bits(sign: str) -> Callable[[Any, Any, Any], Any]:
    return lambda build, a, b: build.zext(
        build.bitcast(build.fcmp_ordered(sign, a, b), ir.IntType(WIDTH)), ir.IntType(64)
    )


def larger(a: Lanes, b: Lanes) -> Lanes:
    """Lane by lane; `b` where `a` is not a number."""
    raise TypeError("for kernels only")


_define(operator.add, LANES, lambda build, a, b: build.fadd(a, b))
_define(operator.sub, LANES, lambda build, a, b: build.fsub(a, b))
_define(operator.mul, LANES, lambda build, a, b: build.fmul(a, b))
_define(operator.lt, types.int64, _bits("<"))
_define(operator.le, types.int64, _bits("<="))
_define(larger, LANES, lambda build, a, b: build.select(build.fcmp_ordered(">", a, b), a, b))


@intrinsic
def read(_: Any, table: Any, row: Any, column: Any) -> Any:
    """`table[row, column : column + WIDTH]` of a float32 table, which must be padded to allow it."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, values[0])
        first = cgutils.get_item_pointer(context, builder, signature.args[0], array, values[1:])
        return builder.load(builder.bitcast(first, VECTOR.as_pointer()), align=4)

    return (LANES(table, types.intp, types.intp), emit) if table.dtype == types.float32 else None


@intrinsic
def _root(_: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        name = f"llvm.sqrt.v{WIDTH}f32"
        return builder.call(
            cgutils.get_or_insert_function(builder.module, ir.FunctionType(VECTOR, [VECTOR]), name), values
        )

    return LANES(LANES), emit


@intrinsic
def lowest(_: Any, bits: Any) -> Any:
    """The number of the lowest lane that is set."""
    return types.int64(types.int64), lambda _, build, __, values: build.cttz(values[0], ir.IntType(1)(0))


@intrinsic
def highest(_: Any, bits: Any) -> Any:
    """The number of the highest lane that is set, or -1."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.sub(ir.IntType(64)(63), builder.ctlz(values[0], ir.IntType(1)(0)))

    return types.int64(types.int64), emit


if config.DISABLE_JIT:
    larger, read, _root = InterpretedLanes.larger, partial(InterpretedLanes.read, WIDTH), InterpretedLanes.root  # type: ignore[assignment]
    lowest, highest = (lambda bits: (bits & -bits).bit_length() - 1), (lambda bits: bits.bit_length() - 1)


@inline
def length(across: Lanes, up: Lanes) -> Lanes:
    return _root(across * across + up * up)


@inline
def first_lanes(count: int) -> int:
    return (1 << min(count, WIDTH)) - 1
