"""The cost of a circuit, without building it."""

from dataclasses import replace
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit

from qiskit_pqf._errors import PQFError
from qiskit_pqf.compiler._pipeline import plan_circuit
from qiskit_pqf.compiler.costing._limits import Room
from qiskit_pqf.compiler.costing._report import Report
from qiskit_pqf.compiler.program._options import parse_options
from qiskit_pqf.protocols._options import check_switch


def estimate(circuit: QuantumCircuit, *, compare_unitary: bool = False, **options: Any) -> Report:
    """Return what the compiled circuit would cost, without building it.

    The distinct angles are really synthesised, so the figures are those that ``transpile`` puts in
    ``metadata["pqf"]`` under the same options.

    Args:
        circuit: The circuit, which is left as it is.
        compare_unitary: Also find `Report.unitary_count`, the expected count with ``rounds=0``.
        **options: The options of `PQFSynthesis`, which `docs/api.md` lists.

    Raises:
        PQFError: If an option is bad, or the circuit cannot be compiled.
    """
    checked = parse_options(options)
    if not isinstance(circuit, QuantumCircuit):
        raise PQFError(f"estimate takes one QuantumCircuit, not a {type(circuit).__name__}.")
    check_switch("compare_unitary", compare_unitary)
    # A pass sees the gates in the order of a DAG, and merging depends on the order.
    source = dag_to_circuit(circuit_to_dag(circuit, copy_operations=False), copy_operations=False)
    report = plan_circuit(source, checked, Room()).report
    if not compare_unitary:
        return report
    unitary = plan_circuit(source, replace(checked, rounds=0, workspace=0), Room()).report
    return replace(report, unitary_count=unitary.expected_count)
