"""Gates that are made from another gate: controlled, annotated, or with many targets."""

from __future__ import annotations

from functools import cache
from numbers import Integral
from typing import cast

import numpy as np
from qiskit.circuit import (
    AnnotatedOperation,
    ControlledGate,
    ControlModifier,
    Gate,
    InverseModifier,
    Operation,
    PowerModifier,
    QuantumCircuit,
    library,
)
from qiskit.circuit.annotated_operation import Modifier
from qiskit.quantum_info import Operator

from qiskit_pqf.algebra._angles import QUARTER_TURN, Angle
from qiskit_pqf.circuits._private import standard_name
from qiskit_pqf.compiler.config.limits._frontend import MAX_RUNS, POWER_LONGEST_TURN
from qiskit_pqf.compiler.frontend._evidence import is_control_of, is_unaltered, same_circuit
from qiskit_pqf.compiler.frontend.rules._numerical import DOUBLE_ROUNDING, Numerical
from qiskit_pqf.compiler.frontend.rules._powers import power_by_matrix
from qiskit_pqf.compiler.frontend.rules._reader import Reader, Undefined, number, with_error
from qiskit_pqf.compiler.frontend.rules._standard import STANDARD
from qiskit_pqf.compiler.ir._builder import (
    AXIS_X,
    AXIS_Y,
    AXIS_Z,
    CX,
    INVERSES,
    SDG,
    Builder,
    H,
    Refusal,
    S,
    X,
    Y,
    Z,
)
from qiskit_pqf.compiler.ir._inliner import inline
from qiskit_pqf.compiler.ir._modifiers import Controls, invert, on_control_state, repeat
from qiskit_pqf.compiler.ir._program import Block, Op
from qiskit_pqf.compiler.library.logic._toffolis import under_controls
from qiskit_pqf.compiler.library.unitaries._matrices import apply_block

_PAST_THE_CUT = np.exp(-1e-12j * np.pi)
"""Qiskit turns the branch cut of a power by this much, so that −1 is safely on one side."""
_AXES = {id(X): AXIS_X, id(Y): AXIS_Y, id(Z): AXIS_Z}
_QUARTERS = {id(S): QUARTER_TURN, id(SDG): -QUARTER_TURN}


class Derived:
    """Lowers the base gate, and modifies the result exactly."""

    def __init__(self, reader: Reader, numerical: Numerical) -> None:
        self._reader = reader
        self._numerical = numerical
        self._verified: dict[tuple[Block, int], QuantumCircuit] = {}
        self._controls = cache(Controls)
        # Copies of a gate must give one block, or they could not share a subroutine.
        self._control, self._on_state = cache(self._new_control), cache(on_control_state)
        self._power = cache(self._new_power)

    def by_class(self, gate: ControlledGate) -> Block | None:
        """Lower a gate whose class says that it is X, or a phase, under controls."""
        count = gate.num_ctrl_qubits
        if count + 1 != gate.num_qubits:
            return None
        base = library.PhaseGate(*gate.params) if gate.params else library.XGate()
        return self._control(self._reader.operation(base), count)

    def controlled(self, gate: ControlledGate) -> Block | None:
        """Lower the base gate under controls, if the definition shows that it is that."""
        base, count = gate.base_gate, gate.num_ctrl_qubits
        if isinstance(base, library.UGate) and len(base.params) == 4:
            # A further control on CU puts its fourth angle, a phase, on the base gate.
            base, count = library.CUGate(*base.params), count - 1
        elif (name := standard_name(base)) and not isinstance(base, ControlledGate):
            # Its own definition may date from before its parameters were bound.
            base = STANDARD[name].base_class(*base.params)
        if base is None or base.num_qubits + count != gate.num_qubits:
            return None
        if (lowered := self._base(base)) is None:
            return None
        if gate.definition is not None:
            verified = self._verified.get((lowered, count))
            if not (same_circuit(gate.definition, verified) or is_control_of(gate, base, count)):
                return None
            self._verified[lowered, count] = gate.definition
        return self._control(lowered, count)

    def multi_target(self, gate: library.MCMTGate) -> Block | None:
        """Lower one gate on many targets, with the controls tested once or twice for them all."""
        if (base := self._base(gate.base_gate)) is None:
            return None
        count, width = gate.num_ctrl_qubits, gate.num_target_qubits
        self._reader.check_size(8 * width + 30 * count)
        if count > 1 and width > 1 and (shared := _on_targets(base, count, width)) is not None:
            return shared
        targets = Builder(width)
        for qubit in range(width):
            targets.call(base, [qubit])
        return self._control(targets, count)

    def annotated(self, operation: AnnotatedOperation) -> Block:
        """Lower modifiers in order, as ``Operator`` does. Controls commute with the others."""
        base, modifiers = cast(Operation, operation), list[Modifier]()
        while isinstance(base, AnnotatedOperation):
            base, modifiers = base.base_op, [*base.modifiers, *modifiers]
        powers: list[float] = [1]
        count = state = 0
        for modifier in modifiers:
            if isinstance(modifier, ControlModifier):
                state = state << modifier.num_ctrl_qubits | modifier.ctrl_state
                count += modifier.num_ctrl_qubits
            elif isinstance(exponent := _exponent(modifier), int):
                # A whole power of any power is one power. A root of a power is not.
                powers[-1] = _whole_if_it_is(_within_limit(powers[-1] * exponent))
            else:
                powers.append(exponent)
        if powers in ([1], [-1]) and _is_altered_standard_gate(base):
            # Qiskit may read its definition here, though not when it stands alone.
            base = base.inverse() if powers == [-1] else base
            base = base.control(count, ctrl_state=state, annotated=False) if count else base
            return self._reader.operation(base)
        only_repeats = not count and all(type(each) is int and each >= 0 for each in powers)
        read = self._reader.operation if only_repeats else self._reader.under_modifiers
        out = read(base)
        for power in powers:
            out = self._power(out, power, count > 0)
        if count:
            out = self._on_state(self._control(out, count), count, state)
        return out

    def _base(self, base: Gate) -> Block | None:
        if _is_altered_standard_gate(base):
            return None
        try:
            return self._reader.as_defined(base)
        except Undefined:
            # assign_parameters binds the controlled definition, and not that of the base gate.
            return None

    def _new_control(self, block: Block, count: int) -> Block:
        return under_controls(block, self._controls(count).of)

    def _new_power(self, block: Block, power: float, is_controlled: bool) -> Block:
        if isinstance(power, int):
            found = power_by_matrix(block, power, is_controlled, self._reader, self._numerical)
            return found or repeat(block, power)
        return repeat(self._fractional_power(block, abs(power)), -1 if power < 0 else 1)

    def _fractional_power(self, block: Block, power: float) -> Block:
        width = block.width
        self._reader.check_size(max(8 * 4**width, block.size))
        # Inverting refuses what is not a gate, and drops barriers.
        flat = self._reader.flat(invert(invert(block)))
        for callee in flat.callees:
            raise Refusal(f"takes a root of '{callee.name}', of which only the cost is declared.")
        matrix = np.asarray(apply_block(flat, np.eye(1 << width)), dtype=complex)
        # Rounding would hide the zeros that make a matrix cheap.
        matrix[np.abs(matrix) < DOUBLE_ROUNDING / len(matrix)] = 0
        out = self._numerical.unitary(Operator(matrix).power(power, assume_unitary=True).data)
        rounding = (flat.size + (8 << width)) * 4 * DOUBLE_ROUNDING
        # A power pulls apart two eigenvalues on either side of its branch cut.
        across = 2 * np.pi - np.ptp(np.angle(np.linalg.eigvals(matrix) * _PAST_THE_CUT))
        gain = 1 + power + 2 / max(float(across), DOUBLE_ROUNDING)
        return with_error(out, (flat.error + rounding) * gain)


def _exponent(modifier: Modifier) -> float:
    """Return the power that a modifier raises to, as an int if it is whole."""
    if isinstance(modifier, InverseModifier):
        return -1
    if not isinstance(modifier, PowerModifier):
        raise Refusal(f"has the unknown modifier {modifier!r}. Use one of Qiskit's.")
    if isinstance(modifier.power, Integral):
        return int(_within_limit(int(modifier.power)))
    return _whole_if_it_is(_within_limit(number(modifier.power)))


def _whole_if_it_is(power: float) -> float:
    return int(power) if power == int(power) else power


def _within_limit(power: float) -> float:
    if abs(power) > MAX_RUNS:
        raise Refusal(f"has a power above {MAX_RUNS:.0e}, which is the limit.")
    return power


def _is_altered_standard_gate(gate: Operation) -> bool:
    name = standard_name(gate)
    return name is not None and not is_unaltered(gate, STANDARD[name].base_class)


def _on_targets(base: Block, count: int, width: int) -> Block | None:
    """Return `base` on each of `width` targets under controls, if it is one turn about an axis."""
    if base.size > POWER_LONGEST_TURN:
        return None
    flat = inline(base)
    steps, around = flat.steps, Builder(1)
    while len(steps) > 2 and type(steps[0]) is type(steps[-1]) is Op:
        if INVERSES.get(id(steps[0][0])) is not steps[-1][0]:
            break
        around.add(steps[0])
        steps = steps[1:-1]
    if len(steps) != 1:
        return None
    core, phase, angle = steps[0][0], flat.phase, None
    if isinstance(core, Angle):
        angle = core
    elif id(core) in _QUARTERS:
        angle = _QUARTERS[id(core)]
        phase += angle * 0.5
    elif core is H or id(core) in _AXES:
        # Turn the reflection into Z, and that into X.
        around.rotate(AXIS_Y, Angle.of_pi(-1 if core is H else 0, 4), 0)
        around.to_z(_AXES.get(id(core), AXIS_Z), 0)
        around.gate(H, 0)
    else:
        return None
    targets, flip, out = range(count, count + width), Builder(count + width), Builder(count + width)
    for target in targets[1:]:
        flip.gate(CX, count, target)
    flip.controlled_x(range(count + 1))
    for target in targets[1:]:
        flip.gate(CX, count, target)
    for target in targets:
        out.call(around, [target])
    if angle is None:
        out.call(flip, range(count + width))
    else:
        for half in (angle * 0.5, angle * -0.5):
            for target in targets:
                out.rz(half, target)
            out.call(flip, range(count + width))
    back = invert(around)
    for target in targets:
        out.call(back, [target])
    out.controlled_phase(phase * width, range(count))
    out.error = flat.error * width
    return out
