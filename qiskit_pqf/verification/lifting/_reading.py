"""A Qiskit circuit as a program. What each operation means is taken from Qiskit."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from qiskit.circuit import (
    BoxOp,
    BreakLoopOp,
    CircuitInstruction,
    ContinueLoopOp,
    ControlFlowOp,
    ForLoopOp,
    IfElseOp,
    QuantumCircuit,
    SwitchCaseOp,
    WhileLoopOp,
)

from qiskit_pqf.circuits._private import instructions_of
from qiskit_pqf.verification.core._program import IfElse, Loop, Op, inverse
from qiskit_pqf.verification.core._work import Stuck, Work
from qiskit_pqf.verification.lifting._conditions import cases_of, condition_of
from qiskit_pqf.verification.lifting._jumps import LoopExit, jumps, loop
from qiskit_pqf.verification.lifting._meanings import Meanings
from qiskit_pqf.verification.lifting._repeats import Repeated
from qiskit_pqf.verification.lifting._runs import FIXED, Gatherer, spelled

_DEEPEST = 200
_SHORTEST_LOOP = 8


class CircuitReader:
    """Reads circuits, and keeps what it has learned of their gates."""

    def __init__(self, meanings: Meanings, work: Work) -> None:
        self._meanings, self._work = meanings, work
        self._depth = 0
        self._loops: list[list[int]] = []

    def read(self, circuit: QuantumCircuit, writer: Gatherer) -> None:
        """Give the writer a whole circuit."""
        wires, bits = range(circuit.num_qubits), range(circuit.num_clbits)
        self._circuit(circuit, wires, bits, writer, is_top=True)

    def _circuit(
        self,
        circuit: QuantumCircuit,
        wires: Sequence[int],
        bits: Sequence[int],
        writer: Gatherer,
        is_top: bool = False,
    ) -> None:
        items = instructions_of(circuit)
        self._work.spend(30 + 2 * len(items))
        self._depth += 1
        if self._depth > _DEEPEST:
            raise Stuck(f"its definitions are nested more than {_DEEPEST} deep")
        wire = dict(zip(circuit.qubits, wires, strict=True))
        bit = dict(zip(circuit.clbits, bits, strict=True))
        end = 0
        for index, item in enumerate(items):
            if is_top:
                writer.at = index
            name = item.name
            if name in FIXED and item.is_standard_gate():
                writer.gate(name, wire[item.qubits[0]])
            elif index >= end:
                on, end = [wire[qubit] for qubit in item.qubits], _run_end(items, index)
                if end - index < _SHORTEST_LOOP:
                    end = 0
                    self._item(item, on, bit, writer)
                else:
                    self._item(item, on, bit, inner := writer.inner())
                    writer.block(Loop(end - index, (tuple(inner.finish()),), writer.at))
        self._depth -= 1

    def _item(
        self, item: CircuitInstruction, wires: list[int], bit: dict[Any, int], writer: Gatherer
    ) -> None:
        self._work.spend(6)
        name, is_standard = item.name, item.is_standard_gate()
        if is_standard and spelled(name, item.params, wires, writer, self._meanings.angle):
            return
        operation, bits = item.operation, [bit[clbit] for clbit in item.clbits]
        if isinstance(operation, ControlFlowOp):
            self._flow(operation, wires, bits, bit, writer)
        elif isinstance(operation, BreakLoopOp | ContinueLoopOp):
            if not self._loops:
                raise Stuck(f"instruction {writer.at} jumps out of no loop")
            writer.finish(self._loops[-1]).append(LoopExit(isinstance(operation, BreakLoopOp)))  # type: ignore[arg-type]
        elif name in ("measure", "reset") and operation.definition is None:
            writer.measure(wires[0], bits[0] if bits else None)
        else:
            self._meanings.write(operation, wires, writer, self._part(wires, bits))

    def _part(
        self, wires: Sequence[int], bits: Sequence[int]
    ) -> Callable[[QuantumCircuit | Repeated, Gatherer], None]:
        def write(part: QuantumCircuit | Repeated, writer: Gatherer) -> None:
            if not isinstance(part, Repeated):
                self._circuit(part, wires, bits, writer)
            elif 0 <= part.times < _SHORTEST_LOOP:
                for _ in range(part.times):
                    self._circuit(part.body, wires, bits, writer)
            else:
                body = self._body(part.body, wires, bits, writer)
                body = tuple(inverse(body)) if part.times < 0 else body
                for op in body if part.times == -1 else [Loop(abs(part.times), (body,), writer.at)]:
                    writer.block(op)

        return write

    def _body(
        self, body: QuantumCircuit, wires: Sequence[int], bits: Sequence[int], writer: Gatherer
    ) -> tuple[Op, ...]:
        inner = writer.inner()
        self._circuit(body, wires, bits, inner)
        return tuple(inner.finish())

    def _flow(
        self, flow: ControlFlowOp, wires: list[int], bits: list[int], bit: dict, writer: Gatherer
    ) -> None:
        self._work.spend(40)
        at, blocks = writer.at, flow.blocks
        if isinstance(flow, BoxOp):
            return self._circuit(blocks[0], wires, bits, writer)
        if isinstance(flow, ForLoopOp) and flow.params[1] in blocks[0].parameters:
            outer, self._loops = self._loops, []
            for value in flow.params[0]:
                self._circuit(
                    blocks[0].assign_parameters({flow.params[1]: value}), wires, bits, writer
                )
            self._loops = outer
            return None
        ops: Sequence[Op] = ()
        if isinstance(flow, ForLoopOp | WhileLoopOp):
            self._loops.append(list(writer.names))
            body = self._body(blocks[0], wires, bits, writer)
            self._loops.pop()
            is_counted = isinstance(flow, ForLoopOp)
            ops = loop(
                len(flow.params[0]) if is_counted else condition_of(flow.condition, bit), body, at
            )
        elif isinstance(flow, IfElseOp | SwitchCaseOp):
            is_if = isinstance(flow, IfElseOp)
            cases = [condition_of(flow.condition, bit), None] if is_if else cases_of(flow, bit)
            for condition, block in reversed(list(zip(cases, blocks, strict=False))):
                body = self._body(block, wires, bits, writer)
                ops = body if condition is None else (IfElse(condition, (body, ops), at),)
        else:
            raise Stuck(f"instruction {at} is a {flow.name}, which the checker does not know")
        if self._loops and jumps(ops):
            writer.finish(())
        for op in ops:
            writer.block(op)
        return None


def _run_end(items: Sequence[CircuitInstruction], start: int) -> int:
    """Return where the uses of one gate on the same qubits end, if it is not a standard one."""
    first, end = items[start], start + 1
    if not (first.is_standard_gate() or first.clbits):
        while end < len(items) and (item := items[end]).name == first.name:
            if item.operation is not first.operation or item.qubits != first.qubits:
                break
            end += 1
    return end
