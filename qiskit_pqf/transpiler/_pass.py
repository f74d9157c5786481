"""The transpiler pass."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import UnitaryGate
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import Target, TransformationPass

from qiskit_pqf._collector import collector_paused
from qiskit_pqf._errors import PQFError
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.compiler.backend._compact import Compact
from qiskit_pqf.compiler.backend._dag import build_dag
from qiskit_pqf.compiler.backend._emission import emit
from qiskit_pqf.compiler.config._help import with_options_listed
from qiskit_pqf.compiler.config._options import Options, parse_options
from qiskit_pqf.compiler.driver._pipeline import plan_circuit
from qiskit_pqf.compiler.planning._limits import TargetConstraints
from qiskit_pqf.transpiler._translation import Translator, translates_piecewise


@with_options_listed
class PQFSynthesis(TransformationPass):
    """Replace every rotation with its probabilistic circuit with fallback.

    Larger gates are decomposed first, and rotations are merged. Ancillas and flag bits, if any are
    needed, come after the circuit's own bits, so run this pass before layout. The result carries
    its `Report` as a dict in ``metadata["pqf"]``.
    """

    def __init__(self, **options: Any) -> None:
        """Check the options, which the class lists.

        Raises:
            PQFError: If an option is unknown or has a bad value.
        """
        super().__init__()
        self._options = parse_options(options)

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Return the compiled circuit."""
        is_placed = self.property_set["layout"] is not None
        obstacle = "this pass runs after layout, too late to add a qubit" if is_placed else None
        compiled = compile_dag(dag, self._options, TargetConstraints(obstacle=obstacle))
        if not is_placed and compiled.num_qubits() > dag.num_qubits():
            # Later passes that permute qubits look each one up here, the ancillas too.
            indices = {qubit: index for index, qubit in enumerate(compiled.qubits)}
            self.property_set["original_qubit_indices"] = indices
        return compiled


@collector_paused()
def compile_dag(
    dag: DAGCircuit, options: Options, constraints: TargetConstraints, target: Target | None = None
) -> DAGCircuit:
    """Return a new DAG with every rotation synthesised, and the report in its metadata.

    Give a `target` only if no layout follows. Gates are then translated as they are written, so
    that the untranslated circuit never takes up memory.
    """
    source = dag_to_circuit(dag, copy_operations=False)
    planned, pool, report = plan_circuit(
        source, options, replace(constraints, max_gates=options.max_gates)
    )
    listing = emit(
        planned, pool, not options.qubits_initially_zero, has_loops=constraints.has_loops
    )
    if options.compact:
        compact = Compact(listing, options.max_gates)
        compiled = build_dag(compact.listing, pool, compact.gates)
    elif target is not None and translates_piecewise(target, BASES[options.basis]):
        compiled = build_dag(listing, pool, rewrite=Translator(target))
    else:
        compiled = build_dag(listing, pool)
    compiled.name = source.name
    compiled.metadata = source.metadata | {"pqf": report.to_dict()}
    return compiled


def synthesize_matrix(matrix: Any, config: Mapping[str, Any] | None) -> DAGCircuit:
    """Return a unitary circuit for a one-qubit matrix."""
    options = replace(parse_options(config), rounds=0)
    if options.mixing and options.seed is None:
        raise PQFError(
            "A unitary synthesis plugin cannot add the ancilla that flips mixing's coin. "
            "Give a seed, or use the PQFSynthesis pass."
        )
    gate = UnitaryGate(matrix)
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return compile_dag(circuit_to_dag(circuit), options, TargetConstraints())
