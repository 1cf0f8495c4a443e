"""Arithmetic on 32 agents at once, which LLVM turns into the processor's vector instructions.

Numba vectorises only long loops, and a class is a short one. A *mask* has a bit for each lane.
Wherever two operands are taken, the second may be a number, which stands in every lane.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from hdg_exact.engine.table import LANES as LANES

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
                return emit(builder, *(_unwrapped(context, builder, *pair) for pair in pairs))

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


def _address(builder: Any, array: Any, row: Any, column: Any) -> Any:
    width = builder.extract_value(array.shape, 1)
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
def load(builder: Any, array: Any, row: Any, column: Any) -> Any:
    return builder.load(_address(builder, array, row, column), align=1)


@_operation(4, lambda _: types.void)
def store(builder: Any, array: Any, row: Any, column: Any, lanes: Any) -> None:
    builder.store(lanes, _address(builder, array, row, column), align=1)


@_operation(2, lambda _: types.int64)
def at_least(builder: Any, a: Any, b: Any) -> Any:
    """The mask of the lanes in which a ≥ b."""
    flags = builder.icmp_signed(">=", a, _spread(builder, b, a))
    return builder.zext(builder.bitcast(flags, ir.IntType(LANES)), ir.IntType(64))


@_operation(3, lambda lanes: lanes)
def only(builder: Any, a: Any, mask: Any, b: Any) -> Any:
    """a in the lanes of the mask, and b in the others."""
    flags = builder.trunc(mask, ir.IntType(LANES))
    flags = builder.bitcast(flags, ir.VectorType(ir.IntType(1), LANES))
    return builder.select(flags, a, _spread(builder, b, a))


@_to_lanes
def plus(builder: Any, a: Any, b: Any) -> Any:
    return builder.add(a, _spread(builder, b, a))


@_to_lanes
def minus(builder: Any, a: Any, b: Any) -> Any:
    return builder.sub(a, _spread(builder, b, a))


@_to_lanes
def larger(builder: Any, a: Any, b: Any) -> Any:
    b = _spread(builder, b, a)
    return builder.select(builder.icmp_signed(">", a, b), a, b)


@_to_lanes
def smaller(builder: Any, a: Any, b: Any) -> Any:
    b = _spread(builder, b, a)
    return builder.select(builder.icmp_signed("<", a, b), a, b)


@_to_number
def highest(builder: Any, lanes: Any) -> Any:
    return _reduce(builder, "smax", lanes)


@_to_number
def total(builder: Any, lanes: Any) -> Any:
    return _reduce(builder, "add", lanes)


@_to_number
def ones(builder: Any, mask: Any) -> Any:
    """How many bits are set."""
    return builder.ctpop(mask)


@_to_number
def first_one(builder: Any, mask: Any) -> Any:
    return builder.cttz(mask, ir.IntType(1)(0))
