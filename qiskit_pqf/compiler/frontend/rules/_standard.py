"""Exact rules for Qiskit's standard gates, from their own parameters.

Qiskit's definitions add and scale angles in floats, which shows below an error of 1e-15. A standard
gate that has no rule here has a definition with no angle in it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from qiskit.circuit.library import C3XGate, get_standard_gate_name_mapping

from qiskit_pqf.algebra._angles import QUARTER_TURN, Angle
from qiskit_pqf.compiler.ir._builder import AXIS_X, AXIS_Y, AXIS_Z, CX, SDG, Builder, H, S, X, Y, Z
from qiskit_pqf.compiler.ir._program import Block

Rule = Callable[..., None]
"""Takes the block to fill and the gate's parameters as angles."""

STANDARD = get_standard_gate_name_mapping() | {"mcx": C3XGate()}
"""An instance of each standard gate, by its name."""

_EIGHTH_TURN = Angle.of_pi(1, 4)


def _is_half_turns(angle: Angle) -> bool:
    return angle.is_clifford() and angle.pis.denominator == 1


def _u(out: Builder, theta: Angle, phi: Angle, lam: Angle, qubit: int = 0) -> None:
    """U(θ, φ, λ) = e^(i(φ+λ)/2)·Rz(φ)·Ry(θ)·Rz(λ)."""
    out.phase += (phi + lam) * 0.5
    if _is_half_turns(theta):
        phi = phi - lam if theta.pis % 2 else phi + lam
    else:
        out.rz(lam, qubit)
    out.rotate(AXIS_Y, theta, qubit)
    out.rz(phi, qubit)


def _r(out: Builder, theta: Angle, phi: Angle) -> None:
    _u(out, theta, phi - QUARTER_TURN, QUARTER_TURN - phi)


def _cu(out: Builder, theta: Angle, phi: Angle, lam: Angle, gamma: Angle | None = None) -> None:
    """A·X·B·X·C with ABC = 1 (Barenco et al., quant-ph/9503016, Lemma 5.1)."""
    mean = (lam + phi) * 0.5
    out.p(mean + gamma if gamma else mean, 0)
    out.rz((lam - phi) * 0.5, 1)
    out.gate(CX, 0, 1)
    out.rz(-mean, 1)
    out.rotate(AXIS_Y, theta * -0.5, 1)
    out.gate(CX, 0, 1)
    out.rotate(AXIS_Y, theta * 0.5, 1)
    out.rz(phi, 1)


def _exchange(sign: int) -> Rule:
    """Return the rule for exp(−iθ(XX + sign·YY)/4), turned by β about Z."""
    qubit = 0 if sign > 0 else 1

    def rule(out: Builder, theta: Angle, beta: Angle) -> None:
        out.rz(beta * sign, qubit)
        for wire in (0, 1):
            out.rotate(AXIS_X, QUARTER_TURN, wire)
        # That took YY to ZZ, and a CNOT takes XX and ZZ to one qubit each.
        out.gate(CX, 0, 1)
        out.rotate(AXIS_X, theta * 0.5, 0)
        out.rz(theta * (0.5 * sign), 1)
        out.gate(CX, 0, 1)
        for wire in (1, 0):
            out.rotate(AXIS_X, -QUARTER_TURN, wire)
        out.rz(beta * -sign, qubit)

    return rule


def _rotation(*axes: int) -> Rule:
    paulis = [(axis, qubit) for qubit, axis in enumerate(axes)]
    return lambda out, angle: out.rotate_string(angle, paulis)


def _controlled_rotation(axis: int) -> Rule:
    return lambda out, angle: out.rotate_string(angle, [(axis, 1)], [0])


def _phase(width: int, fixed: Angle | None = None, axis: int = AXIS_Z) -> Rule:
    """Return the rule for a phase gate about `axis`, with width − 1 controls."""

    def rule(out: Builder, angle: Angle | None = fixed) -> None:
        assert angle is not None
        out.to_z(axis, width - 1)
        out.controlled_phase(angle, range(width))
        out.from_z(axis, width - 1)

    return rule


def _clifford(gate: object, qubits: Sequence[int] = (0,)) -> Rule:
    return lambda out: out.gate(gate, *qubits)


def _ecr(out: Builder) -> None:
    out.phase -= _EIGHTH_TURN
    for gate, *qubits in ((S, 0), (H, 1), (S, 1), (H, 1), (CX, 0, 1), (X, 0)):
        out.gate(gate, *qubits)


RULES: dict[str, Rule] = {
    **{gate.name: _clifford(gate) for gate in (H, S, SDG, X, Y, Z)},
    "id": lambda out: None,
    "cx": _clifford(CX, (0, 1)),
    "ccx": lambda out: out.controlled_x(range(3)),
    "mcx": lambda out: out.controlled_x(range(4)),
    "ecr": _ecr,
    "t": _phase(1, _EIGHTH_TURN),
    "tdg": _phase(1, -_EIGHTH_TURN),
    "cs": _phase(2, QUARTER_TURN),
    "csdg": _phase(2, -QUARTER_TURN),
    "sx": _phase(1, QUARTER_TURN, AXIS_X),
    "sxdg": _phase(1, -QUARTER_TURN, AXIS_X),
    "c3sx": _phase(4, QUARTER_TURN, AXIS_X),
    "global_phase": _phase(0),
    "p": _phase(1),
    "u1": _phase(1),
    "cp": _phase(2),
    "cu1": _phase(2),
    "rx": _rotation(AXIS_X),
    "ry": _rotation(AXIS_Y),
    "rz": lambda out, angle: out.rz(angle, 0),
    "rxx": _rotation(AXIS_X, AXIS_X),
    "ryy": _rotation(AXIS_Y, AXIS_Y),
    "rzz": _rotation(AXIS_Z, AXIS_Z),
    "rzx": _rotation(AXIS_Z, AXIS_X),
    "crx": _controlled_rotation(AXIS_X),
    "cry": _controlled_rotation(AXIS_Y),
    "crz": _controlled_rotation(AXIS_Z),
    "r": _r,
    "u": _u,
    "u3": _u,
    "u2": lambda out, phi, lam: _u(out, QUARTER_TURN, phi, lam),
    "cu": _cu,
    "cu3": _cu,
    "xx_plus_yy": _exchange(1),
    "xx_minus_yy": _exchange(-1),
}
"""By the name that Qiskit gives the standard gate, which a user's own gate cannot claim."""


def fourier_transform(width: int) -> Block:
    """Return `QFTGate(width)`, with its angles as exact fractions of π."""
    out = Builder(width)
    for target in reversed(range(width)):
        out.gate(H, target)
        for control in reversed(range(target)):
            out.controlled_phase(Angle.of_pi(1, 1 << (target - control)), (target, control))
    for low in range(width // 2):
        pair = (low, width - 1 - low)
        for qubits in (pair, pair[::-1], pair):
            out.gate(CX, *qubits)
    return out
