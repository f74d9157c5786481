"""The cost of a circuit, without building it."""

from dataclasses import replace
from typing import Any, overload

from qiskit.circuit import QuantumCircuit

from qiskit_pqf._collector import collector_paused
from qiskit_pqf._errors import PQFError
from qiskit_pqf.compiler.config._help import with_options_listed
from qiskit_pqf.compiler.config._options import Options, parse_options
from qiskit_pqf.compiler.driver._pipeline import in_dag_order, plan_circuit
from qiskit_pqf.compiler.planning._limits import TargetConstraints
from qiskit_pqf.compiler.report._report import Report
from qiskit_pqf.protocols._options import check_switch


@overload
def estimate(
    circuit: list[Any] | tuple[Any, ...], *, compare_unitary: bool = False, **options: Any
) -> list[Report]: ...


@overload
def estimate(
    circuit: QuantumCircuit, *, compare_unitary: bool = False, **options: Any
) -> Report: ...


@with_options_listed
def estimate(circuit: Any, *, compare_unitary: bool = False, **options: Any) -> Any:
    """Return what the compiled circuit would cost, without building it.

    The distinct angles are really synthesised, so the figures are those that ``transpile`` puts in
    ``metadata["pqf"]`` under the same options.

    Args:
        circuit: The circuit, which is left as it is; or a list of them, for a list of reports.
        compare_unitary: Also find `Report.unitary_count`, the expected count with ``rounds=0``
            and no workspace.
        **options: Those listed below.

    Raises:
        PQFError: If an option is bad, or a circuit cannot be compiled.
    """
    checked = parse_options(options)
    check_switch("compare_unitary", compare_unitary)
    is_many = isinstance(circuit, list | tuple)
    circuits = circuit if is_many else [circuit]
    for each in circuits:
        if not isinstance(each, QuantumCircuit):
            raise PQFError(
                f"estimate takes a QuantumCircuit or a list of them, not a {type(each).__name__}."
            )
    reports = [_estimate(each, checked, compare_unitary) for each in circuits]
    return reports if is_many else reports[0]


@collector_paused()
def _estimate(circuit: QuantumCircuit, options: Options, compare_unitary: bool) -> Report:
    source = in_dag_order(circuit)
    report = plan_circuit(source, options, TargetConstraints()).report
    if not compare_unitary:
        return report
    unitary = plan_circuit(
        source, replace(options, rounds=0, workspace=0), TargetConstraints()
    ).report
    return replace(report, unitary_count=unitary.expected_count)
