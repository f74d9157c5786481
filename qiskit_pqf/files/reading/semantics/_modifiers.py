"""``inv``, ``pow`` and ``ctrl``. They apply from the innermost on, and a root is the principal one.

Qiskit's synthesis multiplies the exponents of one `AnnotatedOperation` together, which is wrong
for roots. So a root never shares one with an inverse or another power.
"""

import math
from collections.abc import Sequence
from typing import Any

import mpmath
from qiskit.circuit import (
    AnnotatedOperation,
    CircuitInstruction,
    ControlModifier,
    Gate,
    InverseModifier,
    Operation,
    PowerModifier,
)
from qiskit.quantum_info import Operator

from qiskit_pqf.files.reading._limits import MAX_POWER_QUBITS, Fault
from qiskit_pqf.files.reading.semantics._definitions import phase_gap, wrapped
from qiskit_pqf.files.reading.semantics._functions import number
from qiskit_pqf.files.reading.semantics._state import State
from qiskit_pqf.files.reading.semantics._values import evaluate
from qiskit_pqf.files.reading.syntax import _nodes as nodes

_PERIOD = 24
"""This power of a standard gate with no angle is the identity."""


def modified(
    state: State, node: nodes.FunctionCall, gate: Any, phases: Sequence[float], controls: list[bool]
) -> Operation:
    """Return `gate`, times the `phases` that the language adds, under the modifiers of `node`."""
    if phases and not state.is_from_braket:
        gate = wrapped(node.name, gate, phases)
    gap = sum(phases) if phases else phase_gap(gate)
    # Qiskit reads no standard gate without an include, and Braket writes none.
    follows_qiskit, shows_phase = state.has_include, bool(controls)
    for modifier in reversed(node.modifiers):
        if modifier.name == "inv":
            gate = _inverse(gate)
        elif modifier.name == "pow":
            exponent = number(evaluate(state, modifier.argument, for_angle=True))
            if exponent == int(exponent):
                gate, gap = _whole_power(gate, int(exponent)), gap % math.tau * exponent
            else:
                gate, shows_phase = _root(state, gate, float(exponent), follows_qiskit), True
        follows_qiskit &= modifier.name in ("ctrl", "negctrl") and node.name in ("p", "phase")
    if shows_phase and 1e-12 < gap % math.tau < math.tau - 1e-12:
        _warn_of_phase(state, node.name)
    if not controls:
        return gate
    wanted = sum(value << place for place, value in enumerate(controls))
    if _is_standard(gate) and gate.num_qubits == 1:
        return gate.control(len(controls), ctrl_state=wanted, annotated=True)
    return _annotated(gate, ControlModifier(len(controls), wanted))


def _warn_of_phase(state: State, name: str) -> None:
    if state.is_from_braket:
        reading = "This file is laid out as Braket's are, so it is read as Braket reads it"
    else:
        reading = "It is read as the language defines it. For Qiskit's matrix, write u(θ, φ, λ)"
    state.warn_once(
        "phase",
        f"'{name}' is under a control or a root, where the phase of U, u2 or u3 matters. "
        f"OpenQASM 3.1 gives these another phase than Qiskit and Braket do. {reading}.",
    )


def _is_standard(gate: Operation) -> bool:
    return bool(CircuitInstruction(gate).is_standard_gate())


def _scales(gate: Any) -> bool:
    """Say whether Qiskit takes a power of this gate by scaling its angle."""
    return _is_standard(gate) and type(gate).power is not Gate.power


def _annotated(gate: Any, modifier: Any) -> AnnotatedOperation:
    if not isinstance(gate, AnnotatedOperation):
        return AnnotatedOperation(gate, modifier)
    modifiers = [*gate.modifiers, modifier]
    has_root = any(getattr(each, "power", 1) % 1 for each in modifiers)
    if has_root and not isinstance(modifier, ControlModifier):
        return AnnotatedOperation(wrapped(f"{gate.base_op.name}_power", gate), modifier)
    return AnnotatedOperation(gate.base_op, modifiers)


def _inverse(gate: Any) -> Operation:
    return gate.inverse() if _is_standard(gate) else _annotated(gate, InverseModifier())


def _whole_power(gate: Any, exponent: int) -> Operation:
    if _is_standard(gate) and not gate.params:
        exponent = (exponent + _PERIOD // 2) % _PERIOD - _PERIOD // 2
    if _scales(gate) and gate.params:
        return gate.base_class(_times(gate.params[0], exponent), *gate.params[1:])
    if _scales(gate):
        return gate.power(exponent)
    return _annotated(gate, PowerModifier(exponent))


def _times(angle: float, factor: int) -> float:
    """Return the product less whole double turns, so that a large one loses no digits."""
    if abs(angle * factor) <= 2 * math.tau:
        return angle * factor
    steps = round(angle / math.tau * _PERIOD)
    if abs(angle - steps * math.tau / _PERIOD) <= math.ulp(angle) and abs(steps) < 1000:
        return steps * factor % (2 * _PERIOD) * math.pi / (_PERIOD // 2)
    with mpmath.workprec(120 + max(0, math.frexp(angle)[1]) + factor.bit_length()):
        return float(mpmath.fmod(mpmath.mpf(angle) * factor, 4 * mpmath.pi))


def _root(state: State, gate: Any, exponent: float, follows_qiskit: bool) -> Operation:
    if _scales(gate):
        scaled = gate.power(exponent)
        if all(-math.pi < angle <= math.pi for angle in gate.params):
            return scaled
        if Operator(scaled) == Operator(gate).power(exponent):
            return scaled
        if follows_qiskit:
            state.warn_once(
                f"root of {gate.name}",
                f"A fractional pow of '{gate.name}' is read as Qiskit reads it, by scaling the "
                "angle. For an angle this large, OpenQASM 3 defines another power. Write the angle "
                "that you mean.",
            )
            return scaled
    if gate.num_qubits > MAX_POWER_QUBITS:
        raise Fault(f"a fractional pow is limited to gates on {MAX_POWER_QUBITS} qubits.")
    root = _annotated(gate, PowerModifier(abs(exponent)))
    return root if exponent > 0 else _inverse(root)
