"""What may be sent, and how many bits it counts for.

Payloads travel by reference, so a mutable one would be shared memory between two nodes. One walk
over a payload both refuses those and counts the bits of a plain encoding.
"""

from __future__ import annotations

import dataclasses
import enum
import numbers
import operator
from collections.abc import Callable, Collection, Iterable
from fractions import Fraction
from typing import Any, TypeAlias

import attrs

Sizer: TypeAlias = int | Callable[[Any], int]  # a number, if all values of a type have one size

# Says which kind of record follows.
_TAG_BITS = 4


class MutablePayload(Exception):
    """Holds the type that is not known to be immutable."""


def bits_of(payload: object) -> int:
    """The size of `payload`. Raises `MutablePayload` if any part of it could change."""
    if type(payload) is int:
        return payload.bit_length() + 1
    size = _sizers[type(payload)]
    return size if type(size) is int else size(payload)  # type: ignore[operator]


def _collection(items: Collection[object]) -> int:
    # One bit after each item says whether another follows.
    return _row(items, 1 + len(items))


def _row(items: Iterable[object], bits: int = _TAG_BITS) -> int:
    for item in items:
        bits += item.bit_length() + 1 if type(item) is int else bits_of(item)
    return bits


def _record(names: Collection[str]) -> Sizer:
    if len(names) > 1:
        fields_of = operator.attrgetter(*names)
        return lambda record: _row(fields_of(record))
    return lambda record: _row([getattr(record, name) for name in names])


class _Sizers(dict[type, Sizer]):
    def __missing__(self, kind: type) -> Sizer:
        self[kind] = sizer = _sizer_for(kind)
        return sizer


def _sizer_for(kind: type) -> Sizer:
    if issubclass(kind, enum.Enum):
        return max(1, (len(kind) - 1).bit_length())
    if attrs.has(kind) and attrs.inspect(kind).is_frozen:
        return _record([field.name for field in attrs.fields(kind)])
    if dataclasses.is_dataclass(kind) and kind.__dataclass_params__.frozen:  # type: ignore[attr-defined]
        return _record([field.name for field in dataclasses.fields(kind)])
    if issubclass(kind, tuple) and hasattr(kind, "_fields"):
        return _row
    if issubclass(kind, numbers.Integral):
        return lambda value: bits_of(int(value))
    if issubclass(kind, numbers.Number):
        return _sizers[float]
    if kind.__module__ == "numpy" and kind.__name__ in ("bool", "bool_"):
        return _sizers[bool]
    for base in (str, bytes, tuple, frozenset):
        if issubclass(kind, base):
            return _sizers[base]
    raise MutablePayload(kind)


def register(kind: type, sizer: Sizer) -> None:
    """Size one of the runtime's own envelopes."""
    _sizers[kind] = sizer


_sizers = _Sizers(
    {
        type(None): 1,
        bool: 1,
        float: 64,
        complex: 128,
        Fraction: lambda value: bits_of(value.numerator) + value.denominator.bit_length(),
        str: lambda text: 8 * max(1, len(text.encode(errors="surrogatepass"))),
        bytes: lambda data: 8 * max(1, len(data)),
        tuple: _collection,
        frozenset: _collection,
    }
)
