"""What the writers take: the pieces of a circuit, from the compiler or from a `QuantumCircuit`."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from qiskit.circuit import ControlFlowOp, Gate, Instruction, QuantumCircuit, Qubit

from qiskit_pqf._errors import PQFError
from qiskit_pqf.circuits._private import instructions_of
from qiskit_pqf.compiler.backend._compact import Compact
from qiskit_pqf.compiler.backend._emission import emit
from qiskit_pqf.compiler.backend._pieces import Listing, Nested, Piece
from qiskit_pqf.compiler.backend._pool import flag_registers
from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.driver._pipeline import in_dag_order, plan_circuit
from qiskit_pqf.compiler.ir._program import Op
from qiskit_pqf.compiler.planning._limits import TargetConstraints
from qiskit_pqf.compiler.report._report import Report
from qiskit_pqf.protocols._schedule import Run

_CLAIMS = ("error", "epsilon", "assumed_zero", "seed")


class Document(NamedTuple):
    """A circuit to write.

    Attributes:
        listing: What it does.
        circuit: All its bits, registers and variables, and no instruction.
        wires: Its qubits, by their numbers in the listing.
        flag_registers: The names of the registers that hold our flags.
        runs: The gates that each name of a compact listing stands for.
        report: The report as a dict, if the circuit was compiled.
    """

    listing: Listing
    circuit: QuantumCircuit
    wires: Sequence[Qubit]
    flag_registers: Collection[str]
    runs: Mapping[str, Run]
    report: object = None

    def comment(self) -> str:
        """Return a line with what a later check must know of the report, or else nothing."""
        if not isinstance(self.report, dict):
            return ""
        claims = {key: self.report[key] for key in _CLAIMS if key in self.report}
        return f"// pqf: {json.dumps(claims, default=str)}\n"


def compile_to_document(circuit: QuantumCircuit, options: Options) -> tuple[Document, Report]:
    """Compile `circuit` as ``transpile`` would, without building the result."""
    planned, pool, report = plan_circuit(
        in_dag_order(circuit), options, TargetConstraints(max_gates=options.max_gates)
    )
    listing, runs = emit(planned, pool, reset=not options.qubits_initially_zero), {}
    if options.compact:
        compact = Compact(listing, options.max_gates)
        listing, runs = compact.listing, compact.definitions
    empty, wires = pool.widen(listing.shell)
    return Document(listing, empty, wires, pool.flag_registers, runs, report.to_dict()), report


def document_of(circuit: QuantumCircuit) -> Document:
    """Return a circuit as it stands.

    Raises:
        PQFError: If it has a parameter with no value.
    """
    empty, report = circuit.copy_empty_like(), (circuit.metadata or {}).get("pqf")
    return Document(
        _listing(circuit), empty, list(empty.qubits), flag_registers(circuit), {}, report
    )


def _listing(circuit: QuantumCircuit) -> Listing:
    if circuit.parameters:
        raise PQFError(
            f"The circuit has the unbound parameter '{circuit.parameters[0].name}'. "
            "Bind it with assign_parameters() first, or use format='qpy'."
        )

    def pieces() -> Iterator[Piece]:
        qubit_at = {bit: index for index, bit in enumerate(circuit.qubits)}.__getitem__
        clbit_at = {bit: index for index, bit in enumerate(circuit.clbits)}.__getitem__
        for item in instructions_of(circuit):
            operation = item.operation
            bits = tuple(map(qubit_at, item.qubits)), tuple(map(clbit_at, item.clbits))
            if isinstance(operation, ControlFlowOp):
                yield Nested(operation, *bits, tuple(map(_listing, operation.blocks)))
            elif _is_written_in_line(operation):
                yield Nested(operation, *bits, (_listing(operation.definition),))
            else:
                yield Op(operation, *bits)

    return Listing(circuit, float(circuit.global_phase), pieces)


def _is_written_in_line(operation: object) -> bool:
    """Say whether this is a composite instruction that no ``gate`` statement can define."""
    if isinstance(operation, Gate) or not isinstance(operation, Instruction):
        return False
    return operation.definition is not None and not _holds_only_gates(operation.definition, {})


def _holds_only_gates(circuit: QuantumCircuit, known: dict[int, bool]) -> bool:
    if id(circuit) not in known:
        others = [item.operation for item in circuit.data if not item.is_standard_gate()]
        known[id(circuit)] = not circuit.num_clbits and all(
            isinstance(other, Gate)
            or not isinstance(other, Instruction)
            or other.name == "barrier"
            or (other.definition is not None and _holds_only_gates(other.definition, known))
            for other in others
        )
    return known[id(circuit)]
