"""Every use of Qiskit's private attributes. Each function has a test of its own name."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from qiskit.circuit import Bit, CircuitInstruction, Operation, QuantumCircuit, Qubit, Register
from qiskit.circuit.library import StatePreparation
from qiskit.dagcircuit import DAGCircuit, DAGOpNode
from qiskit.utils import parallel


def extend(circuit: QuantumCircuit, more: Iterable[CircuitInstruction]) -> QuantumCircuit:
    """Append instructions on the circuit's own bits, without the checks that make `append` slow."""
    circuit._data.extend(more)
    return circuit


def add_bit(circuit: QuantumCircuit, bit: Bit) -> None:
    """Add a new qubit or bit. Each call of `add_bits` takes time in all the circuit's bits."""
    (circuit._data.add_qubit if isinstance(bit, Qubit) else circuit._data.add_clbit)(bit)


def instructions_of(circuit: QuantumCircuit) -> Sequence[CircuitInstruction]:
    """Return the instructions, for reading only. They iterate faster than ``circuit.data``."""
    return circuit._data


def register_of(bit: Bit) -> Register | None:
    """Return the register that a bit was made for, whether or not a circuit holds it."""
    return bit._register


def standard_name(operation: Operation) -> str | None:
    """Return the name of the standard gate whose class this has, whatever it is called itself."""
    standard = getattr(operation, "_standard_gate", None)
    return None if standard is None else standard.name


def standard_tag(operation: Operation) -> object | None:
    """Return what ``CircuitInstruction.from_standard`` takes for a gate of this class."""
    return getattr(operation, "_standard_gate", None)


def is_directive(operation: Operation) -> bool:
    """Say whether this is a barrier or the like, which Qiskit never decomposes."""
    return getattr(operation, "_directive", False)


def text_source(operation: Operation) -> object | None:
    """Return an object shared by all uses of a gate that an OpenQASM 2 file defined.

    Qiskit builds such a definition anew for each use, so only its source shows the sharing.
    """
    statements = getattr(operation, "_bytecode", None)
    return statements[0] if statements else None


def built_definition(operation: Operation) -> QuantumCircuit | None:
    """Return the definition that the instance holds already, without building one."""
    return getattr(operation, "_definition", None)


def prepares_inverse(gate: StatePreparation) -> bool:
    """Say whether the gate takes its state to |0…0⟩. Its name may have been changed."""
    return bool(gate._inverse)


def parallel_override() -> bool | None:
    """Return the value of an enclosing ``should_run_in_parallel.override``, if there is one."""
    return getattr(parallel, "_PARALLEL_OVERRIDE", None)


def repeater(dag: DAGCircuit) -> Callable[[DAGOpNode], object]:
    """Return what appends a copy of one of the DAG's nodes, in a quarter of the usual time."""
    repeat: Callable[[DAGOpNode], object] = dag._apply_op_node_back
    return repeat
