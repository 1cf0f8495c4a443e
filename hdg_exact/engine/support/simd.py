"""Arithmetic on 32 agents at once, which LLVM turns into the processor's vector instructions.

Numba vectorises only long loops, and a class is a short one. `load` takes 32 *lanes* from a row of
an array. A *mask* is a number with a bit for each lane, and a set of agents is a row of masks.
Wherever two operands are taken, the second may be a number, which stands in every lane.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

LANES = 32  # rows of agents are padded to a multiple of this
ALL = 2**LANES - 1


class _Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, bits: int) -> None:
        self.bits = bits
        super().__init__(f"lanes{bits}")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        super().__init__(manager, lanes, ir.VectorType(ir.IntType(lanes.bits), LANES))


def _operation(arity: int, result: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Make a Numba function of one that emits LLVM code. `result` maps the first argument's type
    to the result's."""

    def decorate(emit: Any) -> Any:
        def typed(*given: Any) -> Any:
            def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
                pairs = zip(signature.args, values, strict=True)
                return emit(
                    context, builder, *(_unwrapped(context, builder, *pair) for pair in pairs)
                )

            return result(given[0])(*map(types.unliteral, given)), generate

        by_arity = [  # Numba reads the parameters, so `*given` will not do
            lambda _, a: typed(a),
            lambda _, a, b: typed(a, b),
            lambda _, a, b, c: typed(a, b, c),
            lambda _, a, b, c, d: typed(a, b, c, d),
        ]
        return intrinsic(by_arity[arity - 1])

    return decorate


def _unwrapped(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.Array):
        return context.make_array(kind)(context, builder, value)
    if isinstance(kind, types.Integer):
        return context.cast(builder, value, kind, types.int64)
    return value


def _address(context: Any, builder: Any, array: Any, row: Any, column: Any) -> Any:
    rows, width = cgutils.unpack_tuple(builder, array.shape)
    if config.BOUNDSCHECK:
        last = builder.add(column, column.type(LANES - 1))
        for index, end in (row, rows), (column, width), (last, width):
            cgutils.do_boundscheck(context, builder, index, end)
    cell = builder.gep(array.data, [builder.add(builder.mul(row, width), column)])
    return builder.bitcast(cell, ir.VectorType(array.data.type.pointee, LANES).as_pointer())


def _spread(builder: Any, value: Any, like: Any) -> Any:
    if isinstance(value.type, ir.VectorType):
        return value
    number = builder.trunc(value, like.type.element)
    first = builder.insert_element(like, number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _reduce(builder: Any, name: str, lanes: Any) -> Any:
    element = lanes.type.element
    function = cgutils.get_or_insert_function(
        builder.module,
        ir.FunctionType(element, [lanes.type]),
        f"llvm.vector.reduce.{name}.v{LANES}i{element.width}",
    )
    return builder.sext(builder.call(function, [lanes]), ir.IntType(64))


_to_lanes = _operation(2, lambda lanes: lanes)
_to_number = _operation(1, lambda _: types.int64)


@_operation(3, lambda array: _Lanes(array.dtype.bitwidth))
def load(context: Any, builder: Any, array: Any, row: Any, column: Any) -> Any:
    return builder.load(_address(context, builder, array, row, column), align=1)


@_operation(2, lambda array: _Lanes(array.dtype.bitwidth))
def filled(_: Any, builder: Any, array: Any, number: Any) -> Any:
    """Lanes like the array's, with the number in each."""
    return _spread(builder, number, ir.VectorType(array.data.type.pointee, LANES)(None))


@_operation(4, lambda _: types.void)
def store(context: Any, builder: Any, array: Any, row: Any, column: Any, lanes: Any) -> None:
    builder.store(lanes, _address(context, builder, array, row, column), align=1)


@_operation(2, lambda _: types.int64)
def at_least(_: Any, builder: Any, a: Any, b: Any) -> Any:
    """The mask of the lanes in which a ≥ b."""
    flags = builder.icmp_signed(">=", a, _spread(builder, b, a))
    return builder.zext(builder.bitcast(flags, ir.IntType(LANES)), ir.IntType(64))


@_operation(3, lambda lanes: lanes)
def select(_: Any, builder: Any, a: Any, mask: Any, b: Any) -> Any:
    """a in the lanes of the mask, and b in the others."""
    flags = builder.trunc(mask, ir.IntType(LANES))
    flags = builder.bitcast(flags, ir.VectorType(ir.IntType(1), LANES))
    return builder.select(flags, a, _spread(builder, b, a))


@_to_lanes
def add(_: Any, builder: Any, a: Any, b: Any) -> Any:
    return builder.add(a, _spread(builder, b, a))


@_to_lanes
def subtract(_: Any, builder: Any, a: Any, b: Any) -> Any:
    return builder.sub(a, _spread(builder, b, a))


@_to_lanes
def maximum(_: Any, builder: Any, a: Any, b: Any) -> Any:
    b = _spread(builder, b, a)
    return builder.select(builder.icmp_signed(">", a, b), a, b)


@_to_lanes
def minimum(_: Any, builder: Any, a: Any, b: Any) -> Any:
    b = _spread(builder, b, a)
    return builder.select(builder.icmp_signed("<", a, b), a, b)


@_to_lanes
def common_bits(_: Any, builder: Any, a: Any, b: Any) -> Any:
    return builder.and_(a, _spread(builder, b, a))


@_to_lanes
def with_bits(_: Any, builder: Any, a: Any, b: Any) -> Any:
    return builder.or_(a, _spread(builder, b, a))


@_to_lanes
def without_bits(_: Any, builder: Any, a: Any, b: Any) -> Any:
    return builder.and_(a, builder.not_(_spread(builder, b, a)))


@_operation(3, lambda lanes: lanes)
def bits_from(_: Any, builder: Any, high: Any, low: Any, offset: Any) -> Any:
    """In each lane, the word that begins at this bit of the low one and goes on in the high one."""
    function = cgutils.get_or_insert_function(
        builder.module,
        ir.FunctionType(low.type, [low.type] * 3),
        f"llvm.fshr.v{LANES}i{low.type.element.width}",
    )
    return builder.call(function, [high, low, _spread(builder, offset, low)])


@_to_number
def has_bits(_: Any, builder: Any, lanes: Any) -> Any:
    """Whether any lane is not 0."""
    return builder.zext(
        builder.icmp_signed("!=", _reduce(builder, "or", lanes), ir.IntType(64)(0)), ir.IntType(64)
    )


@_to_number
def highest_lane(_: Any, builder: Any, lanes: Any) -> Any:
    return _reduce(builder, "smax", lanes)


@_to_number
def sum_of_lanes(_: Any, builder: Any, lanes: Any) -> Any:
    return _reduce(builder, "add", lanes)


@_to_number
def popcount(_: Any, builder: Any, mask: Any) -> Any:
    """How many bits are set."""
    return builder.ctpop(mask)


@_to_number
def lowest_bit(_: Any, builder: Any, mask: Any) -> Any:
    return builder.cttz(mask, ir.IntType(1)(0))
