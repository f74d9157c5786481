"""A Qiskit circuit as a program. What each operation means is taken from Qiskit."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from qiskit.circuit import (
    BoxOp,
    CircuitInstruction,
    ControlFlowOp,
    ForLoopOp,
    IfElseOp,
    QuantumCircuit,
    SwitchCaseOp,
    WhileLoopOp,
)

from qiskit_pqf.circuits._private import instructions_of
from qiskit_pqf.verification.core._program import If, Loop, Op
from qiskit_pqf.verification.core._work import Stuck, Work
from qiskit_pqf.verification.lifting._conditions import cases_of, condition_of
from qiskit_pqf.verification.lifting._meanings import Meanings, Repeated
from qiskit_pqf.verification.lifting._runs import FIXED, Writer, spelled

_DEEPEST = 120


class Reader:
    """Reads circuits, and keeps what it has learned of their gates."""

    def __init__(self, meanings: Meanings, work: Work) -> None:
        self._meanings, self._work = meanings, work
        self._depth = 0

    def read(self, circuit: QuantumCircuit, writer: Writer) -> None:
        """Give the writer a whole circuit."""
        wires, bits = range(circuit.num_qubits), range(circuit.num_clbits)
        self._circuit(circuit, wires, bits, writer, is_top=True)

    def _circuit(
        self,
        circuit: QuantumCircuit,
        wires: Sequence[int],
        bits: Sequence[int],
        writer: Writer,
        is_top: bool = False,
    ) -> None:
        items = instructions_of(circuit)
        self._work.spend(30 + 2 * len(items))
        self._depth += 1
        if self._depth > _DEEPEST:
            raise Stuck(f"its definitions are nested more than {_DEEPEST} deep")
        wire = dict(zip(circuit.qubits, wires, strict=True))
        bit = dict(zip(circuit.clbits, bits, strict=True))
        for index, item in enumerate(items):
            if is_top:
                writer.at = index
            name = item.name
            if name in FIXED and item.is_standard_gate():
                writer.gate(name, wire[item.qubits[0]])
            else:
                self._item(item, [wire[qubit] for qubit in item.qubits], bit, writer)
        self._depth -= 1

    def _item(
        self, item: CircuitInstruction, wires: list[int], bit: dict[Any, int], writer: Writer
    ) -> None:
        self._work.spend(6)
        name, is_standard = item.name, item.is_standard_gate()
        if is_standard and spelled(name, item.params, wires, writer, self._meanings.angle):
            return
        operation, bits = item.operation, [bit[clbit] for clbit in item.clbits]
        if isinstance(operation, ControlFlowOp):
            self._flow(operation, wires, bits, bit, writer)
        elif name in ("measure", "reset") and operation.definition is None:
            writer.measure(wires[0], bits[0] if bits else None)
        else:
            self._meanings.write(operation, wires, writer, self._part(wires, bits))

    def _part(
        self, wires: Sequence[int], bits: Sequence[int]
    ) -> Callable[[QuantumCircuit | Repeated, Writer], None]:
        def write(part: QuantumCircuit | Repeated, writer: Writer) -> None:
            if isinstance(part, Repeated):
                body = self._body(part.body, wires, bits, writer)
                writer.block(Loop(part.count, (body,), writer.at))
            else:
                self._circuit(part, wires, bits, writer)

        return write

    def _body(
        self, body: QuantumCircuit, wires: Sequence[int], bits: Sequence[int], writer: Writer
    ) -> tuple[Op, ...]:
        inner = writer.inner()
        self._circuit(body, wires, bits, inner)
        return tuple(inner.finish())

    def _flow(
        self, flow: ControlFlowOp, wires: list[int], bits: list[int], bit: dict, writer: Writer
    ) -> None:
        self._work.spend(40)
        at, blocks = writer.at, flow.blocks
        if isinstance(flow, BoxOp):
            return self._circuit(blocks[0], wires, bits, writer)
        if isinstance(flow, ForLoopOp) and flow.params[1] in blocks[0].parameters:
            for value in flow.params[0]:
                body = blocks[0].assign_parameters({flow.params[1]: value})
                self._circuit(body, wires, bits, writer)
            return None
        bodies = [self._body(block, wires, bits, writer) for block in blocks]
        if isinstance(flow, ForLoopOp):
            return writer.block(Loop(len(flow.params[0]), (bodies[0],), at))
        if isinstance(flow, WhileLoopOp):
            return writer.block(Loop(condition_of(flow.condition, bit), (bodies[0],), at))
        if isinstance(flow, IfElseOp):
            return writer.block(If(condition_of(flow.condition, bit), (*bodies, ())[:2], at))
        if not isinstance(flow, SwitchCaseOp):
            raise Stuck(f"instruction {at} is a {flow.name}, which the checker does not know")
        rest: tuple[Op, ...] = ()
        for condition, body in reversed(list(zip(cases_of(flow, bit), bodies, strict=True))):
            rest = body if condition is None else (If(condition, (body, rest), at),)
        for op in rest:
            writer.block(op)
        return None
