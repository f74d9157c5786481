"""A simulator that keeps only the nonzero amplitudes, and so follows hundreds of qubits.

It reads Qiskit circuits, control flow included, and shares nothing with the package. A state is a
dict from basis states, with qubit k as bit k, to amplitudes in doubles. Bits above the circuit's
own are carried along, so `tagged` runs many inputs at once and keeps their relative phases.
"""

import cmath
import math
import operator
import random
from dataclasses import dataclass, field

import numpy as np
from qiskit.circuit import Clbit, ControlledGate, Gate
from qiskit.circuit.classical import expr
from qiskit.circuit.controlflow import CASE_DEFAULT

IMPOSSIBLE = 1e-13
"""An outcome less likely than this is rounding, and cannot be forced."""

RARE_RESET = 0.25
"""A reset less likely than this to read 1 ends a multiplexed batch, whose error bound holds for the
channel and not for that outcome. Only `Simulator.branches` goes there."""

_SILENT = ("barrier", "delay", "id")
_OPERATORS = {
    "BIT_AND": operator.and_,
    "BIT_OR": operator.or_,
    "BIT_XOR": operator.xor,
    "LOGIC_AND": lambda a, b: bool(a and b),
    "LOGIC_OR": lambda a, b: bool(a or b),
    "EQUAL": operator.eq,
    "NOT_EQUAL": operator.ne,
    "LESS": operator.lt,
    "LESS_EQUAL": operator.le,
    "GREATER": operator.gt,
    "GREATER_EQUAL": operator.ge,
}


@dataclass
class Shot:
    """One run: its normalised state, its clbits as a number, each outcome, and their chance.

    `outcomes` are those that could go both ways. `readings` has all, by clbit.
    """

    state: dict
    clbits: int = 0
    outcomes: list = field(default_factory=list)
    probability: float = 1.0
    readings: dict = field(default_factory=dict)


class Simulator:
    """Runs one circuit many times. Amplitudes below `cutoff` are dropped."""

    def __init__(self, circuit, cutoff=1e-9):
        self._cutoff = cutoff
        self._program = _program(circuit, range(circuit.num_qubits), range(circuit.num_clbits))

    def run(self, state=0, outcomes=None, seed=0, rare=RARE_RESET):
        """Return one shot from a basis state or a dict of amplitudes.

        `outcomes` decides each measurement or reset that can go both ways. It is None to sample,
        0 or 1 to force all, "fair" to toss a coin however rare a branch is, or a function of the
        clbit (None for a reset) and the chance of 1 that returns the outcome, or None to sample.
        Another shot has each clbit read what it read there, in whatever order the clbits come.
        """
        rng = random.Random(seed)

        def choose(clbit, chance):
            if clbit is None and chance < rare and outcomes is not None:
                return 0
            if isinstance(outcomes, Shot):
                return outcomes.readings[clbit][len(shot.readings.get(clbit, ()))]
            if outcomes == "fair":
                return rng.getrandbits(1)
            forced = outcomes(clbit, chance) if callable(outcomes) else outcomes
            return int(rng.random() < chance) if forced is None else forced

        shot = Shot(dict(state) if isinstance(state, dict) else {state: 1 + 0j})
        self._execute(self._program, shot, choose)
        return shot

    def branches(self, state=0):
        """Yield the shot for every sequence of outcomes."""
        waiting = [[]]
        while waiting:
            start = waiting.pop()
            script = iter(start)
            shot = self.run(state, lambda *_, script=script: next(script, 0), rare=0)
            waiting += [[*shot.outcomes[:k], 1] for k in range(len(start), len(shot.outcomes))]
            yield shot

    def _execute(self, program, shot, choose):
        """Return the name of the jump that ended the program, if one did."""
        for kind, *arguments in program:
            if kind == "gate":
                shot.state = arguments[0](shot.state, self._cutoff)
            elif kind in ("measure", "reset"):
                _measure(shot, choose, *arguments)
            elif kind == "branch":
                if jump := self._execute(arguments[0](shot.clbits), shot, choose):
                    return jump
            elif kind == "loop":
                for body in arguments[0](shot):
                    if self._execute(body, shot, choose) == "break_loop":
                        break
            else:
                return kind
        return None


def run(circuit, state=0, outcomes=None, seed=0):
    """Return one shot of `circuit`; see `Simulator.run`."""
    return Simulator(circuit).run(state, outcomes, seed)


def tagged(inputs, width):
    """Return an even sum of basis states, each with its own tag in the bits from `width` up."""
    inputs = list(inputs)
    return {value | tag << width: len(inputs) ** -0.5 + 0j for tag, value in enumerate(inputs)}


def distance(first, second, *, up_to_phase=True):
    """Return the Euclidean distance between two states."""
    overlap = sum(value.conjugate() * first.get(key, 0) for key, value in second.items())
    phase = overlap / abs(overlap) if up_to_phase and overlap else 1
    gaps = (first.get(key, 0) - phase * second.get(key, 0) for key in first.keys() | second.keys())
    return math.sqrt(sum(abs(gap) ** 2 for gap in gaps))


def _measure(shot, choose, qubit, clbit):
    mask, weights = 1 << qubit, [0.0, 0.0]
    for key, value in shot.state.items():
        weights[key >> qubit & 1] += abs(value) ** 2
    chance = weights[1] / sum(weights)
    outcome = round(chance)
    if min(weights) / sum(weights) > IMPOSSIBLE:
        outcome = choose(clbit, chance)
        shot.outcomes.append(outcome)
    shot.readings.setdefault(clbit, []).append(outcome)
    shot.probability *= weights[outcome] / sum(weights)
    scale, kept = weights[outcome] ** -0.5, mask * outcome
    flip = kept if clbit is None else 0
    shot.state = {k ^ flip: v * scale for k, v in shot.state.items() if k & mask == kept}
    if clbit is not None:
        shot.clbits = shot.clbits & ~(1 << clbit) | outcome << clbit


def _program(circuit, qubits, clbits):
    """Return the circuit as a list of steps, with each run of one-qubit gates multiplied out.

    A run that seems to close a superposition is applied where it starts, and any other when its
    qubit is next needed. That keeps the state small in most orders of the same gates.
    """
    qubit_at = dict(zip(circuit.qubits, qubits, strict=True))
    clbit_at = dict(zip(circuit.clbits, clbits, strict=True))
    slots, runs, opened = [], {}, set()
    if circuit.global_phase:
        slots.append([_gate(np.array([[cmath.exp(1j * float(circuit.global_phase))]]), [])])

    def end_run(qubit):
        matrix, start = runs.pop(qubit)
        step = _gate(matrix, [qubit])
        (start if qubit in opened else slots[-1]).append(step)
        if abs(matrix[0, 0] * matrix[0, 1]) > 0.1:
            opened.symmetric_difference_update([qubit])

    for item in circuit.data:
        op, at = item.operation, [qubit_at[bit] for bit in item.qubits]
        if op.name in _SILENT:
            continue
        slots.append([])
        if len(at) == 1 and _has_matrix(op):
            matrix, start = runs.get(at[0], (np.eye(2), slots[-1]))
            runs[at[0]] = (op.to_matrix() @ matrix, start)
            continue
        for qubit in list(runs) if _may_jump(op) else runs.keys() & at:
            end_run(qubit)
        if op.name in ("measure", "reset"):
            opened.discard(at[0])
        slots[-1] += _steps(op, at, [clbit_at[bit] for bit in item.clbits], clbit_at)
    for qubit in list(runs):
        end_run(qubit)
    return [step for slot in slots for step in slot]


def _may_jump(op):
    """Say whether this may skip what follows it, on any qubit."""
    inner = (item.operation for body in getattr(op, "blocks", ()) for item in body.data)
    return op.name in ("break_loop", "continue_loop") or any(map(_may_jump, inner))


def _has_matrix(op):
    return isinstance(op, Gate) and hasattr(op, "__array__")


def _steps(op, qubits, clbits, clbit_at):
    if op.name in ("measure", "reset"):
        return [(op.name, qubits[0], clbits[0] if clbits else None)]
    if op.name in ("break_loop", "continue_loop"):
        return [(op.name,)]
    if hasattr(op, "blocks"):
        return [_flow(op, qubits, clbits, clbit_at)]
    if isinstance(op, ControlledGate) and _has_matrix(op.base_gate) and op.name != "cu":
        count = op.num_ctrl_qubits
        if count + op.base_gate.num_qubits == len(qubits) and len(op.base_gate.params) < 4:
            return [_gate(op.base_gate.to_matrix(), qubits[count:], qubits[:count], op.ctrl_state)]
    if _has_matrix(op) and (len(qubits) <= 4 or op.name == "unitary"):
        return [_gate(op.to_matrix(), qubits)]
    if getattr(op, "definition", None) is None:
        raise NotImplementedError(op.name)
    return _program(op.definition, qubits, clbits)


def _flow(op, qubits, clbits, clbit_at):
    if op.name == "for_loop" and op.params[1] is not None:
        values, parameter, body = op.params
        bound = [body.assign_parameters({parameter: value}, strict=False) for value in values]
        turns = [_program(turn, qubits, clbits) for turn in bound]
        return ("loop", lambda shot: turns)
    bodies = [_program(block, qubits, clbits) for block in op.blocks]

    def holds(bits):
        if isinstance(op.condition, tuple):
            return _value(op.condition[0], bits, clbit_at) == op.condition[1]
        return _value(op.condition, bits, clbit_at)

    def case(bits):
        value = _value(op.target, bits, clbit_at)
        for (labels, _), body in zip(op.cases_specifier(), bodies, strict=True):
            if value in labels or CASE_DEFAULT in labels:
                return body
        return []

    def while_turns(shot):
        while holds(shot.clbits):
            yield bodies[0]

    return {
        "if_else": ("branch", lambda bits: [*bodies, []][0 if holds(bits) else 1]),
        "switch_case": ("branch", case),
        "box": ("branch", lambda bits: bodies[0]),
        "for_loop": ("loop", lambda shot: bodies * len(op.params[0])),
        "while_loop": ("loop", while_turns),
    }[op.name]


def _value(node, bits, clbit_at):
    if isinstance(node, Clbit):
        return bits >> clbit_at[node] & 1
    if not isinstance(node, expr.Expr):
        return sum(_value(bit, bits, clbit_at) << place for place, bit in enumerate(node))
    if isinstance(node, expr.Value):
        return node.value
    if isinstance(node, expr.Var):
        return _value(node.var, bits, clbit_at)
    if isinstance(node, expr.Binary):
        sides = (_value(side, bits, clbit_at) for side in (node.left, node.right))
        return _OPERATORS[node.op.name](*sides)
    value, size = _value(node.operand, bits, clbit_at), getattr(node.type, "width", None)
    if isinstance(node, expr.Cast):
        return bool(value) if size is None else value % (1 << size)
    return not value if size is None else ~value % (1 << size)


def _gate(matrix, targets, controls=(), control_state=0):
    """Return the step that applies `matrix` to `targets` where `controls` hold `control_state`."""

    def spread(value, qubits):
        return sum((value >> place & 1) << qubit for place, qubit in enumerate(qubits))

    mask, control_mask = spread(-1, targets), spread(-1, controls)
    wanted = spread(control_state, controls)
    columns = {
        spread(column, targets): [
            (spread(row ^ column, targets), complex(entry))
            for row, entry in enumerate(entries)
            if abs(entry) > 1e-15
        ]
        for column, entries in enumerate(matrix.T)
    }

    def permute(state, _):
        out = {}
        for key, value in state.items():
            if key & control_mask == wanted:
                flip, entry = columns[key & mask][0]
                out[key ^ flip] = value * entry
            else:
                out[key] = value
        return out

    def mix(state, cutoff):
        out = {}
        for key, value in state.items():
            for flip, entry in columns[key & mask] if key & control_mask == wanted else ((0, 1),):
                out[key ^ flip] = out.get(key ^ flip, 0) + value * entry
        return {key: value for key, value in out.items() if abs(value) > cutoff}

    return ("gate", permute if all(len(column) == 1 for column in columns.values()) else mix)
