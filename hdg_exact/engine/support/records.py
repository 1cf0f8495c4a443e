"""Records: named numbers and arrays that Python and the kernels share.

    class Stack(Record):
        depth: int
        memory: Ints

    stack = Stack(memory=np.zeros(100, np.int64))   # numbers start at their default, or at 0
    stack.depth += 1                                # in Python or in a kernel

A record is a run of 64-bit words, and a kernel gets one pointer to it. An array takes a word for
its distance from the record, and one for each dimension. Numba's own tuples cannot be changed, and
are copied field by field into every call, which makes compiling slow.
"""

from collections.abc import Callable
from enum import Enum
from typing import Annotated, Any, ClassVar, NamedTuple, Self, TypeVar, get_type_hints

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import (
    NativeValue,
    lower_builtin,
    models,
    register_model,
    type_callable,
    unbox,
)
from numba.np.numpy_support import as_dtype
from numpy.typing import NDArray

Ints = Annotated[NDArray[np.int64], types.int64[::1]]
IntRows = Annotated[NDArray[np.int64], types.int64[:, ::1]]
Floats = Annotated[NDArray[np.float64], types.float64[::1]]
FloatRows = Annotated[NDArray[np.float64], types.float64[:, ::1]]
Ranks = Annotated[NDArray[np.int16], types.int16[:, ::1]]
Weights = Annotated[NDArray[np.int32], types.int32[:, ::1]]

_WORD = ir.IntType(64)
_NUMBERS = {int: types.int64, float: types.float64, bool: types.boolean, type(None): types.none}


def ints(*shape: int) -> NDArray[np.int64]:
    return np.zeros(shape, np.int64)


def numba_type(annotation: Any) -> Any:
    if annotation in _NUMBERS:
        return _NUMBERS[annotation]
    if hasattr(annotation, "__metadata__"):
        return annotation.__metadata__[0]
    if hasattr(annotation, "_numba_type_"):
        return annotation._numba_type_
    if isinstance(annotation, type) and issubclass(annotation, Enum):
        return types.IntEnumMember(annotation, types.int64)
    raise TypeError(f"{annotation} is not a number, an enum, a record or an array of this module")


class _RecordType(types.Type):  # type: ignore[misc]
    def __init__(self, cls: "type[Record]") -> None:
        self.cls = cls
        super().__init__(cls.__name__)

    @property
    def key(self) -> "type[Record]":
        return self.cls


class _Field(NamedTuple):
    word: int
    annotation: Any
    kind: Any


class Record:
    """It keeps its arrays alive. Kernels change what is in them, but never replace one."""

    WORDS: ClassVar[int]
    defaults: ClassVar[dict[str, Any]]
    _fields: ClassVar[dict[str, _Field]]
    _numba_type_: ClassVar[Any]

    def __init_subclass__(cls) -> None:
        hints = get_type_hints(cls, include_extras=True)
        cls.WORDS, cls.defaults, cls._fields = 0, {}, {}
        cls._numba_type_ = _RecordType(cls)
        for name in vars(cls).get("__annotations__", ()):
            kind = numba_type(hints[name])
            cls._fields[name] = field = _Field(cls.WORDS, hints[name], kind)
            cls.WORDS += 1 + getattr(kind, "ndim", 0)
            if name in vars(cls):
                cls.defaults[name] = vars(cls)[name]
            setattr(cls, name, _property(field))

    def __init__(self, **fields: Any) -> None:
        self._attach(ints(self.WORDS))
        fields = self.defaults | fields
        for name, field in self._fields.items():
            if name in fields or isinstance(field.kind, types.Array | _RecordType):
                setattr(self, name, fields.pop(name))
        if fields:
            raise TypeError(f"{type(self).__name__} has no field {', '.join(fields)}")

    def _attach(self, words: Ints) -> None:
        self._words, self._address = words, words.ctypes.data
        self._held: dict[int, Any] = {}

    def _part(self, field: _Field) -> Any:
        return self._held[field.word]


class Packed(Record):
    """A record whose arrays, all of `Ints`, follow it in the same run of words. So a copy of the
    run is a copy of the whole, and a kernel can make one in memory that it was given."""

    @classmethod
    def over(cls, words: Ints) -> Self:
        record = cls.__new__(cls)
        record._attach(words)
        return record

    def _part(self, field: _Field) -> Any:
        distance, length = self._words[field.word : field.word + 2].tolist()
        return self._words[distance // 8 : distance // 8 + length]


_P = TypeVar("_P", bound=Packed)


def viewer(cls: type[_P]) -> Callable[[Ints], _P]:
    """`cls.over`, as a function that kernels can call too."""

    def over(words: Ints) -> _P:
        return cls.over(words)

    @type_callable(over)  # type: ignore[untyped-decorator]
    def typer(_: Any) -> Any:
        return lambda words: cls._numba_type_

    @lower_builtin(over, types.Array)  # type: ignore[untyped-decorator]
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_array(signature.args[0])(context, builder, arguments[0]).data

    return over


def _property(field: _Field) -> property:
    """A field as Python sees it."""
    word, kind = field.word, field.kind

    def get(record: Record) -> Any:
        if isinstance(kind, types.Array | _RecordType):
            return record._part(field)
        words = record._words.view(np.float64) if kind is types.float64 else record._words
        return field.annotation(words[word])

    def put(record: Record, value: Any) -> None:
        if isinstance(kind, types.Array):
            if (value.dtype, value.ndim) != (as_dtype(kind.dtype), kind.ndim):
                raise TypeError(f"expected {kind}, not {value.ndim} dimensions of {value.dtype}")
            if not value.flags.c_contiguous:
                raise TypeError("expected a contiguous array")
            distance = value.ctypes.data - record._address
            record._words[word : word + 1 + kind.ndim] = distance, *value.shape
            record._held[word] = value
        elif isinstance(kind, _RecordType):
            record._words[word], record._held[word] = value._address, value
        elif kind is types.float64:
            record._words.view(np.float64)[word] = value
        else:
            record._words[word] = value

    return property(get, put)


# The rest tells Numba how a kernel reads and writes the fields.


@register_model(_RecordType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _RecordType) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@infer_getattr
class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = _RecordType

    def generic_resolve(self, kind: _RecordType, name: str) -> Any:
        return kind.cls._fields[name].kind if name in kind.cls._fields else None


@unbox(_RecordType)  # type: ignore[untyped-decorator]
def _unbox(_: _RecordType, record: Any, c: Any) -> Any:
    number = c.pyapi.object_getattr_string(record, "_address")
    address = c.pyapi.long_as_voidptr(number)
    c.pyapi.decref(number)
    return NativeValue(c.builder.bitcast(address, _WORD.as_pointer()))


def _cell(builder: Any, record: Any, word: int, content: Any = _WORD) -> Any:
    return builder.bitcast(builder.gep(record, [_WORD(word)]), content.as_pointer())


@lower_getattr_generic(_RecordType)  # type: ignore[untyped-decorator]
def _read(context: Any, builder: Any, owner: _RecordType, record: Any, name: str) -> Any:
    word, _, kind = owner.cls._fields[name]
    if kind is types.boolean:
        return builder.icmp_signed("!=", builder.load(_cell(builder, record, word)), _WORD(0))
    if not isinstance(kind, types.Array):
        return builder.load(_cell(builder, record, word, context.get_value_type(kind)))
    distance, *shape = (
        builder.load(_cell(builder, record, word + i)) for i in range(kind.ndim + 1)
    )
    if not issubclass(owner.cls, Packed):
        for value in (distance, *shape):  # LLVM may then keep these in registers
            value.set_metadata("invariant.load", builder.module.add_metadata([]))
    array = context.make_array(kind)(context, builder)
    data = builder.inttoptr(builder.add(builder.ptrtoint(record, _WORD), distance), array.data.type)
    size = _WORD(kind.dtype.bitwidth // 8)
    strides = [*(builder.mul(width, size) for width in shape[1:]), size]
    context.populate_array(
        array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None
    )
    return array._getvalue()


@lower_setattr_generic(_RecordType)  # type: ignore[untyped-decorator]
def _write(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    (record, value), cls = arguments, signature.args[0].cls
    word, _, kind = cls._fields[name]
    if isinstance(kind, types.Array):
        assert issubclass(cls, Packed), f"a kernel cannot replace {cls.__name__}.{name}"
        array = context.make_array(kind)(context, builder, value)
        start, own = builder.ptrtoint(array.data, _WORD), builder.ptrtoint(record, _WORD)
        builder.store(builder.sub(start, own), _cell(builder, record, word))
        builder.store(array.nitems, _cell(builder, record, word + 1))
    elif kind is types.boolean:
        builder.store(builder.zext(value, _WORD), _cell(builder, record, word))
    else:
        builder.store(value, _cell(builder, record, word, value.type))
