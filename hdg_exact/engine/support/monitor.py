"""What one thread's techniques have done, and the hook by which the debug mode watches them."""

import ctypes
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from hdg_exact.engine.support.compiling import inlined
from hdg_exact.engine.support.parameters import Parameters, Technique
from hdg_exact.engine.support.records import Ints, Record, ints

REFUTED = -1  # in place of an effect: the node has no completion

Observer: Callable[[Callable[[int, int], None]], Any] = ctypes.CFUNCTYPE(
    None, ctypes.c_int64, ctypes.c_int64
)


class Monitor(Record):
    parameters: Parameters
    nodes: int  # evaluations of a node; one that has lost branches is evaluated again
    calls: Ints  # by technique
    effects: Ints  # the sum of its effects, in which a refuted node counts as one
    observer: int  # the address of an `Observer`, which hears every report; or 0


def monitor_for(parameters: Parameters) -> Monitor:
    size = max(Technique) + 1
    return Monitor(parameters=parameters, calls=ints(size), effects=ints(size))


def statistics_of(monitors: Sequence[Monitor]) -> dict[str, Any]:
    """The counters of some threads, added up, for the techniques that have run."""
    calls = np.sum([monitor.calls for monitor in monitors], axis=0)
    effects = np.sum([monitor.effects for monitor in monitors], axis=0)
    return {
        "nodes": sum(monitor.nodes for monitor in monitors),
        "techniques": {
            technique.name.lower(): {
                "calls": int(calls[technique]),
                "effect": int(effects[technique]),
            }
            for technique in Technique
            if calls[technique]
        },
    }


@inlined
def count(monitor: Monitor, technique: Technique, effect: int) -> None:
    monitor.calls[technique.value] += 1
    monitor.effects[technique.value] += abs(effect)


@inlined
def report(monitor: Monitor, technique: Technique, effect: int) -> int:
    """Say that a technique has changed the node on top of the stack. Returns the effect."""
    count(monitor, technique, effect)
    if monitor.observer:
        _notify(monitor.observer, technique.value, effect)
    return effect


@intrinsic  # type: ignore[untyped-decorator]
def _notify(_: Any, observer: Any, technique: Any, effect: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        kind = ir.FunctionType(ir.VoidType(), [ir.IntType(64)] * 2)
        builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), arguments[1:])

    return types.void(types.int64, types.int64, types.int64), emit
