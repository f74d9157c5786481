"""The circuit's own bits and variables, and the instructions that write to them."""

import re
from collections.abc import Sequence
from typing import Any

from qiskit.circuit import (
    CircuitInstruction,
    ClassicalRegister,
    Clbit,
    Measure,
    QuantumRegister,
    Qubit,
    Store,
)
from qiskit.circuit.classical import expr, types

from qiskit_pqf.circuits._private import add_bit
from qiskit_pqf.files.reading._limits import Fault
from qiskit_pqf.files.reading.semantics._blocks import Flow
from qiskit_pqf.files.reading.semantics._run_time import (
    INTEGER_WIDTH,
    is_run_time,
    lifted,
    width_of,
)
from qiskit_pqf.files.reading.semantics._state import State, Variable
from qiskit_pqf.files.reading.semantics._values import Measured, as_bits
from qiskit_pqf.files.reading.semantics._words import Word, convert, is_angle, plain

_MEASURE = Measure()
_NAMELESS = re.compile(r"_(?:qu)?bit[0-9]+|.*@.*")
"""Qiskit and we write a bit in no register as ``_bit0``. A block's own bits end in ``@``."""


def new_bits(state: State, kind: type, label: str | None, size: int | None) -> Any:
    """Add a register of `kind` to the circuit, or a single one if there is no `size`.

    Only a register has a name in Qiskit, so a single bit with a name gets one to itself.
    """
    state.make_room(1 if size is None else size)
    state.effects += 1
    if size is None and _NAMELESS.fullmatch(label or "@"):
        add_bit(state.circuit, bit := kind())
        return bit
    register = QuantumRegister if kind is Qubit else ClassicalRegister
    state.circuit.add_register(bits := register(1 if size is None else size, _unique(state, label)))
    return bits[0] if size is None else bits


def new_storage(state: State, label: str | None, variable: Variable, needed: int = 0) -> Any:
    """Add the bits or the variable that hold `variable` while the circuit runs.

    Qiskit has no signed integer, so an ``int`` holds only what is not negative.
    """
    assert variable.type is not None
    kind, size = variable.type.name, variable.type.size
    if kind == "bit":
        return new_bits(state, Clbit, label, size)
    width = max(needed, INTEGER_WIDTH) if size is None else size - (kind == "int")
    if width < max(needed, 1) and kind == "int":
        raise Fault(f"the signed int[{size}] cannot hold this measured value. Declare it as uint.")
    state.effects += 1
    held = expr.Var.new(
        _unique(state, label), types.Bool() if kind == "bool" else types.Uint(width)
    )
    state.circuit.add_uninitialized_var(held)
    return held


def measure(state: State, qubits: Sequence[Qubit], bits: Sequence[Clbit]) -> None:
    """Measure each qubit into its bit."""
    if len(qubits) != len(bits):
        raise Fault(f"{len(qubits)} qubit(s) cannot be measured into {len(bits)} bit(s).")
    state.spend(len(bits))
    state.out += (CircuitInstruction(_MEASURE, [q], [c]) for q, c in zip(qubits, bits, strict=True))


def discard(state: State, result: Measured) -> None:
    """Measure into new bits, since Qiskit has no measurement whose result goes nowhere."""
    measure(state, result.qubits, new_bits(state, Clbit, "unused@", len(result.qubits)))


def store(state: State, target: Any, value: Any, name: str) -> None:
    """Put `value` in bits or a variable of the circuit."""
    if isinstance(value, Measured):
        if not isinstance(target, expr.Expr):
            return measure(state, value.qubits, as_bits(target, Clbit, name))
        qubits, value = value.qubits, new_bits(state, Clbit, f"{name}_bits@", len(value.qubits))
        measure(state, qubits, value)
    width = width_of(target)
    is_bool = isinstance(target, expr.Expr) and target.type == types.Bool()
    if isinstance(value, int) or (isinstance(value, Word) and not is_angle(value)):
        # The variable may be signed, so only real bits take a negative number's two's complement.
        number = plain(value) if isinstance(target, expr.Expr) else value
        value = int(plain(convert(number, "bool" if is_bool else "bit", width)))
    elif not is_run_time(value):
        raise Fault(f"'{name}' can hold only bits or a whole number.")
    elif width_of(value) > width and not is_bool:
        raise Fault(f"{width_of(value)} bits do not fit in the {width} of '{name}'.")
    if isinstance(target, list):
        return _store_each(state, target, value, name)
    left = expr.lift(target)
    right = lifted(value, left.type)
    state.spend(1)
    return state.out.append(Flow(lambda: Store(left, right), values=(left, right)))


def _store_each(state: State, bits: list[Clbit], value: Any, name: str) -> None:
    if isinstance(value, int):
        parts = [value >> place & 1 for place in range(len(bits))]
    elif len(bits) == 1:
        parts = [value]
    elif isinstance(value, list | ClassicalRegister) and set(bits).isdisjoint(value):
        parts = [*value, *[0] * (len(bits) - len(value))]
    else:
        raise Fault(f"a slice of '{name}' can take only a number or other bits. Assign each bit.")
    for bit, each in zip(bits, parts, strict=True):
        store(state, bit, each, name)


def _unique(state: State, label: str | None) -> str:
    """Return a name for the circuit. A block can declare its own many times over."""
    return (label or "copy@").replace("@", f"__{state.effects}")
