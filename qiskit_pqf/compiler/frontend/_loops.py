"""For loops whose parameter is used in the body, written out turn by turn."""

from __future__ import annotations

from collections.abc import Iterator

from qiskit.circuit import (
    ForLoopOp,
    Operation,
    Parameter,
    QuantumCircuit,
)

from qiskit_pqf.circuits._private import extend
from qiskit_pqf.compiler.ir._builder import Refusal
from qiskit_pqf.compiler.ir._jumps import jumps_from


def uses_parameter(operation: Operation) -> bool:
    """Say whether this is a for loop whose body depends on the loop's `Parameter`."""
    if not isinstance(operation, ForLoopOp):
        return False
    _, parameter, body = operation.params
    return isinstance(parameter, Parameter) and _in_gates(parameter, body)


def _in_gates(parameter: Parameter, body: QuantumCircuit) -> bool:
    """Look past the global phase, where the OpenQASM 3 importer puts every loop's parameter."""
    return parameter in body.parameters and any(
        _in_gates(parameter, value)
        if isinstance(value, QuantumCircuit)
        else parameter in getattr(value, "parameters", ())
        for instruction in body.data
        for value in (
            instruction.operation.blocks if instruction.is_control_flow() else instruction.params
        )
    )


def unroll(loop: ForLoopOp) -> Iterator[QuantumCircuit | ForLoopOp]:
    """Yield what replaces the loop: circuits to put in line, or loops that run once.

    A loop that runs once gives break and continue somewhere to go, and keeps the body's scope.
    """
    values, parameter, body = loop.params
    kinds = jumps_from(body)
    if len(kinds) > 1:
        raise Refusal(
            f"uses its parameter '{parameter.name}' in a body with both break and continue, so it "
            "cannot be unrolled. Write the continue as an if."
        )
    turns = (body.assign_parameters({parameter: value}) for value in values)
    if "break_loop" in kinds:
        whole = body.copy_empty_like()
        whole.global_phase = 0
        for turn in turns:
            whole.global_phase += turn.global_phase
            extend(whole, turn.data)
        yield ForLoopOp(range(1), None, whole, label=loop.label)
        return
    for turn in turns:
        needs_loop = kinds or _is_scoped(turn)
        yield ForLoopOp(range(1), None, turn, label=loop.label) if needs_loop else turn


def _is_scoped(body: QuantumCircuit) -> bool:
    """Say whether the body names bits or variables that mean nothing outside it."""
    return bool(body.num_declared_vars or body.num_declared_stretches) or any(
        _is_scoped(item.operation.blocks[0]) or bool(jumps_from(item.operation.blocks[0]))
        if item.is_control_flow() and uses_parameter(item.operation)
        else item.is_control_flow() or item.name == "store"
        for item in body.data
    )
