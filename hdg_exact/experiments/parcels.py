"""A user's functions on their way to the workers, which cannot import a script or a notebook."""

import io
import marshal
import pickle
import sys
from collections.abc import Mapping
from functools import cache, cached_property, lru_cache
from types import CodeType
from typing import Any

from hdg_exact.errors import InputError, place, quoted
from hdg_exact.experiments.digests import is_own_module
from hdg_exact.experiments.functions import Function
from hdg_exact.own_code import described

_ADVICE = "use one worker, or make that object inside the function"
_CACHED = type(cache(print))


class Parcel:
    """The functions by name. They are packed only if the parcel itself is pickled."""

    def __init__(self, functions: Mapping[str, Function]) -> None:
        self._functions = functions

    def __getitem__(self, name: str) -> Function:
        if name in self._functions:
            return self._functions[name]
        try:
            return _unpacked(self.packed[name])
        except Exception as error:
            cause = described(error)
            raise InputError(f"a worker cannot load {quoted(name)}: {cause}; {_ADVICE}") from None

    def __getstate__(self) -> dict[str, object]:
        return {"_functions": {}, "packed": self.packed}

    @cached_property
    def packed(self) -> dict[str, bytes]:
        packed = {}
        for name, function in self._functions.items():
            with place(quoted(name)):
                packed[name] = _packed(function)
        return packed


@lru_cache(maxsize=64)
def _unpacked(data: bytes) -> Function:
    function: Function = pickle.loads(data)
    return function


def _packed(function: Function) -> bytes:
    """Her own modules go by value too: a file may have changed since she imported it."""
    import cloudpickle

    class Packer(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, thing: Any) -> Any:
            if isinstance(thing, _CACHED) and is_own_module(thing.__module__):
                return _cached, (thing.__wrapped__, thing.cache_parameters())
            if isinstance(thing, CodeType):  # cloudpickle drops the file's name, which errors need
                return marshal.loads, (marshal.dumps(thing),)
            return super().reducer_override(thing)

    already = cloudpickle.list_registry_pickle_by_value()
    modules = [
        module
        for name, module in list(sys.modules.items())
        if name not in already and _is_own_source(name, module)
    ]
    data = io.BytesIO()
    try:
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        Packer(data).dump(function)
    except Exception as error:
        raise InputError(f"it cannot be sent to a worker: {error}; {_ADVICE}") from None
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    return data.getvalue()


def _is_own_source(name: str, module: object) -> bool:
    members = getattr(module, "__dict__", {})
    is_source = members.get("__name__") == name and str(members.get("__file__")).endswith(".py")
    return is_source and is_own_module(name)


def _cached(function: Function, parameters: dict[str, Any]) -> Function:
    cached: Function = lru_cache(**parameters)(function)
    return cached
