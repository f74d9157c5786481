"""Parts of registers, arrays and words. An array is a NumPy array of objects, so it has views."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from qiskit.circuit import ClassicalRegister, Clbit, QuantumRegister
from qiskit.circuit.classical import expr, types

from qiskit_pqf.files.reading._limits import MAX_OPERATIONS, Fault
from qiskit_pqf.files.reading.semantics import _run_time as run_time
from qiskit_pqf.files.reading.semantics._words import Word, convert

BIT_ARRAYS = (list, QuantumRegister, ClassicalRegister)
_MAX_DIMENSIONS = 7


class Slice(NamedTuple):
    """``first:step:last``, with both ends included. An end that is left out is None."""

    first: int | None
    step: int
    last: int | None


Subscript: TypeAlias = int | Slice | list[int]


def part(whole: Any, subscripts: Sequence[Subscript], name: str) -> Any:
    """Return what the subscripts in one pair of brackets pick from `whole`, which is `name`."""
    if isinstance(whole, np.ndarray):
        found = whole[array_key(whole, subscripts, name)]
        if found is None:
            raise Fault(f"this entry of {name} has no value. Assign one first.")
        return found
    subscript = _only(subscripts, name)
    if isinstance(whole, BIT_ARRAYS):
        if isinstance(subscript, int):
            return whole[position(subscript, len(whole))]
        return [whole[place] for place in _places(subscript, len(whole))]
    if isinstance(whole, Word):
        bits, places = whole.bits, _places(subscript, whole.width)
        return Word("bit", len(places), sum((bits >> p & 1) << k for k, p in enumerate(places)))
    if not isinstance(subscript, int):
        raise Fault(f"{name} is not a register or a value of a stated width, and has no slices.")
    if isinstance(whole, int) and subscript >= 0:
        return Word("bit", 1, whole >> subscript & 1)
    is_single = isinstance(whole, Clbit) or getattr(whole, "type", None) == types.Bool()
    if run_time.is_run_time(whole) and not is_single:
        width = run_time.width_of(whole)
        return expr.index(run_time.lifted(whole, types.Uint(width)), position(subscript, width))
    raise Fault(f"{name} has no part [{subscript}].")


def with_bits(whole: Any, subscripts: Sequence[Subscript], value: Any, name: str) -> Word:
    """Return the word `whole` with `value` in the bits that the subscripts pick."""
    if not isinstance(whole, Word):
        raise Fault(f"{name} has no stated width, so a part of it cannot be assigned to.")
    places, bits = _places(_only(subscripts, name), whole.width), whole.bits
    new = convert(value, "bit", len(places))
    assert isinstance(new, Word)
    for k, place in enumerate(places):
        bits = bits & ~(1 << place) | (new.value >> k & 1) << place
    return whole.holding(bits)


def array_key(array: np.ndarray, subscripts: Sequence[Subscript], name: str) -> tuple[Any, ...]:
    """Return the subscripts as NumPy takes them."""
    if len(subscripts) > array.ndim:
        raise Fault(f"{name} has {array.ndim} dimension(s), not {len(subscripts)}.")
    key: list[int | slice] = []
    for subscript, length in zip(subscripts, array.shape, strict=False):
        if isinstance(subscript, list):
            raise Fault("an array cannot be indexed by a set. Use a range such as 0:2.")
        if isinstance(subscript, int):
            key.append(position(subscript, length))
        else:
            places = _span(subscript, length)
            key.append(slice(places.start, places.stop if places.stop >= 0 else None, places.step))
    return tuple(key)


def new_array(shape: Sequence[int]) -> np.ndarray:
    """Return an array whose entries have no value."""
    if not 0 < len(shape) <= _MAX_DIMENSIONS or min(shape) < 1:
        raise Fault(f"an array has 1 to {_MAX_DIMENSIONS} dimensions, each of at least one entry.")
    if math.prod(shape) > MAX_OPERATIONS:
        raise Fault(f"this array has more than the limit of {MAX_OPERATIONS:,} entries.")
    return np.empty(shape, dtype=object)


def array_of(value: Any, shape: Sequence[int], entry: Callable[[Any], Any]) -> np.ndarray:
    """Return a new array with the `entry` for each of `value`, an array or nested ``{…}``."""

    def entries(nested: Any, axes: Sequence[int]) -> list[Any]:
        is_many = type(nested) is tuple or isinstance(nested, np.ndarray)
        if is_many != bool(axes) or (axes and len(nested) != axes[0]):
            raise Fault(f"this needs an array of the shape {' by '.join(map(str, shape))}.")
        if axes:
            return [each for row in nested for each in entries(row, axes[1:])]
        if run_time.is_run_time(nested):
            raise Fault("an array cannot hold a measured value. Use a bit register.")
        return [None if nested is None else entry(nested)]

    array = new_array(shape)
    for index, each in enumerate(entries(value, shape)):
        array.flat[index] = each
    return array


def position(index: int, length: int) -> int:
    """Return the place of an index, which counts from the end if it is negative."""
    if not -length <= index < length:
        raise Fault(f"the index {index} is out of range for a size of {length}.")
    return index % length


def _only(subscripts: Sequence[Subscript], name: str) -> Subscript:
    if len(subscripts) > 1:
        raise Fault(f"{name} has one dimension. To pick several parts, write a set: [{{0, 2}}].")
    return subscripts[0]


def _places(subscript: Subscript, length: int) -> Sequence[int]:
    if isinstance(subscript, Slice):
        return _span(subscript, length)
    if subscript == []:
        raise Fault("an index set cannot be empty.")
    return [position(i, length) for i in ([subscript] if isinstance(subscript, int) else subscript)]


def _span(given: Slice, length: int) -> range:
    first, step, last = given
    ends = (0, length - 1) if step > 0 else (length - 1, 0)
    start = ends[0] if first is None else position(first, length)
    stop = ends[1] if last is None else position(last, length) if last < 0 else last
    places = range(start, stop + (1 if step > 0 else -1), step)
    if not places:
        written = f"{start}:{stop}" if step == 1 else f"{start}:{step}:{stop}"
        raise Fault(
            f"the range {written} is empty, and a slice cannot be. "
            f"To go the other way, write {start}:{-step}:{stop}."
        )
    position(places[-1], length)
    return places
