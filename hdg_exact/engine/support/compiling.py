"""The decorators that turn Python into machine code, with Numba.

| Decorator  | For                                                                             |
|------------|---------------------------------------------------------------------------------|
| `@kernel`  | A large step. It is compiled and saved by itself, from its annotations.         |
| `@inner`   | A part of such a step, compiled into each kernel that uses it.                  |
| `@inlined` | The same, for an accessor or the body of a hot loop: a call costs nothing.      |
| `@cached`  | A function outside the engine that may allocate, or whose arguments vary.       |

Kernels call each other through an address, so they compile in any order and side by side. Python
may call them too. If it calls an inner function, that runs as plain Python.

Kernels allocate nothing: their arrays come in records. So they need not count references, which
threads would fight over.
"""

import ctypes
from collections.abc import Callable, Iterator
from functools import cached_property, update_wrapper
from inspect import signature
from threading import Lock
from typing import Any, ParamSpec, TypeVar, cast, get_type_hints

from llvmlite import binding, ir
from numba import njit, types
from numba.core import cgutils
from numba.core.registry import CPUDispatcher
from numba.core.typing.templates import infer_global, make_concrete_template
from numba.extending import lower_builtin

from hdg_exact.engine.support.cache import is_on_disk, keep_on_disk, load_from_disk
from hdg_exact.engine.support.records import numba_type

_P = ParamSpec("_P")
_R = TypeVar("_R")

_LINKING = Lock()  # two threads may be the first to call a kernel
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Callable[_P, _R]) -> Callable[_P, _R]:
    return cast(Callable[_P, _R], Kernel(function))


def inner(function: Callable[_P, _R], **options: object) -> Callable[_P, _R]:
    options |= {"nopython": True, "no_cpython_wrapper": True, **_OPTIONS}
    return cast(Callable[_P, _R], _Inner(function, targetoptions=options))


def inlined(function: Callable[_P, _R]) -> Callable[_P, _R]:
    return inner(function, forceinline=True)


def approximate(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """An inner function whose sums of floats may be reordered, and so vectorised."""
    return inner(function, fastmath=True)


def cached(function: Callable[_P, _R]) -> Callable[_P, _R]:
    dispatcher = njit(nogil=True)(function)
    keep_on_disk(dispatcher)
    return cast(Callable[_P, _R], dispatcher)


class _Inner(CPUDispatcher):  # type: ignore[misc]
    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.py_func(*arguments, **keywords)

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """Numba would compile the function again for each constant that it is given."""
        keywords = {name: types.unliteral(kind) for name, kind in dict(keywords).items()}
        return super().get_call_template(tuple(map(types.unliteral, arguments)), keywords)


class Kernel:
    """A function with one signature, whose machine code is loaded or compiled at its first use."""

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self.name, self.py_func = f"{function.__module__}.{function.__name__}", function
        hints = get_type_hints(function, include_extras=True)
        if missing := {*signature(function).parameters, "return"} - hints.keys():
            raise TypeError(f"the kernel {self.name} needs an annotation for {min(missing)}")
        self._signature = numba_type(hints.pop("return"))(*map(numba_type, hints.values()))
        self._address = ctypes.c_void_p()  # where other kernels look for the code
        self._is_linked = False
        binding.add_symbol(self.name, ctypes.addressof(self._address))
        infer_global(
            self, types.Function(make_concrete_template(self.name, self, [self._signature]))
        )
        lower_builtin(self, *self._signature.args)(self._emit_call)

    def __call__(self, *arguments: Any) -> Any:
        if not self._is_linked:
            with _LINKING:
                for needed in self.needs:
                    needed.compile()
            self._is_linked = True
        return self._dispatcher(*arguments)

    def __reduce__(self) -> str:
        """It is pickled by its name, as a function is."""
        return self.py_func.__name__

    @property
    def size(self) -> int:
        """Of the bytecode that is compiled into it."""
        return sum(
            len(part.py_func.__code__.co_code) for part in _reached_from(self, _Inner, set())
        )

    @property
    def is_saved(self) -> bool:
        """Whether other processes will find its code on the disk."""
        return is_on_disk(self._dispatcher)

    @cached_property
    def needs(self) -> list["Kernel"]:
        """Itself, and every kernel that it may come to call."""
        return [
            part for part in _reached_from(self, Kernel | _Inner, set()) if isinstance(part, Kernel)
        ]

    def load(self) -> bool:
        """Whether its own code is in memory, or could be read from the disk."""
        return load_from_disk(self._dispatcher, self._signature.args)

    def compile(self) -> None:
        if self._address.value:
            return
        if not self.load():
            self._dispatcher.compile(self._signature.args)
        code = self._dispatcher.overloads[self._signature.args]
        if code.signature != self._signature:
            raise TypeError(f"{self.name} returns {code.signature.return_type}, not as annotated")
        self._dispatcher.disable_compile()
        self._address.value = code.library.get_pointer_to_function(code.fndesc.llvm_func_name)

    @cached_property
    def _dispatcher(self) -> Any:
        dispatcher = njit(**_OPTIONS)(self.py_func)
        keep_on_disk(dispatcher)
        return dispatcher

    def _emit_call(self, context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        convention, result = context.call_conv, signature.return_type
        pointer = convention.get_function_type(result, signature.args).as_pointer()
        address = builder.module.globals.get(self.name)
        if address is None:
            address = ir.GlobalVariable(builder.module, pointer, self.name)
        code = builder.load(address)
        status, value = convention.call_function(builder, code, result, signature.args, arguments)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return value


def _reached_from(function: Any, kinds: Any, seen: set[object]) -> Iterator[Any]:
    """The function, and all of these kinds that it names, directly or through them."""
    seen.add(function)
    yield function
    source = function.py_func
    for name in source.__code__.co_names:
        callee = source.__globals__.get(name)
        if isinstance(callee, kinds) and callee not in seen:
            yield from _reached_from(callee, kinds, seen)
