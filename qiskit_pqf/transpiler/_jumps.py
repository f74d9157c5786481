"""Keep ``break`` and ``continue`` correct in a routed loop."""

from __future__ import annotations

from qiskit.circuit import CircuitInstruction, QuantumCircuit, Qubit
from qiskit.circuit.library import SwapGate
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import TransformationPass

from qiskit_pqf.circuits._private import extend
from qiskit_pqf.compiler.ir._jumps import JUMPS, LOOPS

_Swaps = list[tuple[Qubit, ...]]


class UndoSwapsBeforeJumps(TransformationPass):
    """Put the qubits back where their loop found them, before each jump.

    Qiskit's routing undoes a body's swaps at the end of the body, which a jump skips. Synthesis
    emits no ``swap``, so every one that this pass finds is routing's.
    """

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Return the mended circuit."""
        names = dag.count_ops()
        if "swap" not in names or JUMPS.isdisjoint(names):
            return dag
        circuit = _mended(dag_to_circuit(dag, copy_operations=False), [])
        return circuit_to_dag(circuit, copy_operations=False)


def _mended(circuit: QuantumCircuit, swaps: _Swaps) -> QuantumCircuit:
    """Return a block that is entered with `swaps` made since the start of its loop's body."""
    mended = []
    for instruction in circuit.data:
        name, operation = instruction.name, instruction.operation
        if name == "swap":
            swaps.append(instruction.qubits)
        if name in JUMPS:
            mended += [CircuitInstruction(SwapGate(), pair) for pair in reversed(swaps)]
            jump = type(operation)(circuit.num_qubits, operation.num_clbits, label=operation.label)
            mended.append(instruction.replace(operation=jump, qubits=circuit.qubits))
        elif _leaves_the_loop(instruction):
            mended.append(_widened(instruction, circuit, swaps))
        elif blocks := [_mended(block, []) for block in getattr(operation, "blocks", ())]:
            mended.append(instruction.replace(operation=operation.replace_blocks(blocks)))
        else:
            mended.append(instruction)
    return extend(circuit.copy_empty_like(), mended)


def _widened(flow: CircuitInstruction, outer: QuantumCircuit, swaps: _Swaps) -> CircuitInstruction:
    """Mend an ``if`` or ``switch`` that jumps. It must span every qubit that a swap can touch."""
    qubits = [*flow.qubits, *(qubit for qubit in outer.qubits if qubit not in flow.qubits)]
    blocks = []
    for block in flow.operation.blocks:
        wide = block.copy()
        wide.add_bits([Qubit() for _ in qubits[block.num_qubits :]])
        inner = dict(zip(qubits, wide.qubits, strict=True))
        blocks.append(_mended(wide, [tuple(inner[qubit] for qubit in pair) for pair in swaps]))
    return flow.replace(operation=flow.operation.replace_blocks(blocks), qubits=qubits)


def _leaves_the_loop(instruction: CircuitInstruction) -> bool:
    if instruction.name in JUMPS | LOOPS:
        return instruction.name in JUMPS
    blocks = getattr(instruction.operation, "blocks", ())
    return any(_leaves_the_loop(nested) for block in blocks for nested in block.data)
