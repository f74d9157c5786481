"""Which classical bits a statement reads."""

from __future__ import annotations

from typing import NamedTuple

from qiskit.circuit import ClassicalRegister, Clbit, IfElseOp, QuantumCircuit
from qiskit.circuit.classical import expr

from qiskit_pqf.compiler.ir._program import ControlFlow


class BitTest(NamedTuple):
    """The condition that one bit of a block has one value."""

    bit: int
    value: int


def bit_test(flow: ControlFlow, shell: QuantumCircuit) -> BitTest | None:
    """Return the condition of an ``if`` on a single bit, or None for any other statement."""
    if not isinstance(flow.operation, IfElseOp):
        return None
    tested, value = flow.operation.condition, 1
    if isinstance(tested, tuple):
        tested, value = tested
    if isinstance(tested, expr.Unary) and tested.op is expr.Unary.Op.LOGIC_NOT:
        tested, value = tested.operand, 0
    if isinstance(tested, expr.Var):
        tested = tested.var
    if isinstance(tested, ClassicalRegister) and tested.size == 1:
        tested = tested[0]
    if not isinstance(tested, Clbit):
        return None
    return BitTest(shell.find_bit(tested).index, int(value))


def bits_read(flow: ControlFlow, shell: QuantumCircuit) -> set[int]:
    """Return the bits that decide which body runs."""
    operation = flow.operation
    tested = getattr(operation, "condition", None) or getattr(operation, "target", None)
    if isinstance(tested, tuple):
        tested = tested[0]
    parts = [tested]
    if isinstance(tested, expr.Expr):
        parts = [var.var for var in expr.iter_vars(tested)]
    bits = [part for part in parts if isinstance(part, Clbit)]
    bits += [bit for part in parts if isinstance(part, ClassicalRegister) for bit in part]
    return {shell.find_bit(bit).index for bit in bits}
