"""Compare a compiled case with Qiskit's plain `transpile`."""

import copy
import random

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import (
    AnnotatedOperation,
    ControlFlowOp,
    ForLoopOp,
    Gate,
    IfElseOp,
    Instruction,
    InverseModifier,
)
from qiskit.circuit.library import MultiplierGate, UnitaryGate
from qiskit.quantum_info import Operator
from qiskit.transpiler import Target
from qiskit.transpiler.passes import HLSConfig

from qiskit_pqf import PQFError
from qiskit_pqf.circuits._private import extend
from qiskit_pqf.compiler.ir._fold import walk
from tests.compiler.blocks import as_circuit, prepared
from tests.compiler.replay import pqf
from tests.differential.dense import Branch

ROUNDING = 1e-9
"""What doubles, and Qiskit's own synthesis, may add to a distance."""

LONGEST = 400
"""The most gates in Qiskit's result. Longer cases are compared before synthesis, for time."""

_CONTRADICTED = ("MultiplierGate[",)
"""Gates whose default plugin is not their definition, which we follow."""

_DROPPED = 1e-3
"""Qiskit's circuit for a state drops small amplitudes, and we report that."""

_SEEN_BY_LOWERING = {"optimization_level", "qubits_initially_zero", "hls_config"}
_STATES = ("Initialize[", "Isometry[", "StatePreparation[")
_NOT_GATES = {"measure", "reset", "barrier", "if_else", "for_loop"}
# Qiskit's circuit for a matrix may be 1e-5 off, so the reference keeps the matrix.
_TARGET = Target.from_configuration(
    ["u", "cx", "unitary", *_NOT_GATES - {"barrier"}],
    custom_name_mapping={"unitary": UnitaryGate, "if_else": IfElseOp, "for_loop": ForLoopOp},
)
_PLAIN = {"target": _TARGET, "optimization_level": 0}


class NoVerdict(Exception):
    """Qiskit cannot compile the case, or it is too long."""


def check(case):
    """Assert that the case compiles to the target's gates, and within its reported error.

    It is compared on every input that the call allows, or past five qubits on random ones, with
    the added measurements forced to all 0, all 1 and a fair coin. Return the compiled circuit, or
    None if it was too long to synthesise.
    """
    circuit, has_state = case.circuit, _tells_of(case, _STATES)
    reference, inputs = _reference_and_inputs(case, has_state)
    try:
        if _length(reference) > LONGEST:
            _check_before_synthesis(case, reference, inputs, has_state)
            return None
        compiled = pqf(circuit, case.config, **case.arguments)
    except PQFError as error:
        if "is malformed" in str(error) and "qpy" in str(case.story).lower():
            raise NoVerdict("QPY broke it") from error
        if "unbound parameter" in str(error) and reference.parameters:
            raise NoVerdict("Qiskit's result is unbound too") from error
        # An isometry that Qiskit builds loosely can use up a small budget by itself.
        assert "total_epsilon" in str(error), error
        assert has_state, error
        raise NoVerdict("over budget") from error
    report = compiled.metadata["pqf"]
    assert report["error"] <= _allowed(case.config, report, has_state), f"reports {report['error']}"
    _compare(case, compiled, report["error"], reference, inputs)
    check_target(compiled, case.arguments, range(compiled.num_qubits))
    return compiled


def _length(circuit):
    return sum(4 ** len(item.qubits) if item.name == "unitary" else 1 for item in circuit.data)


def _reference_and_inputs(case, has_state):
    circuit, size = case.circuit, 1 << case.circuit.num_qubits
    zero = np.eye(size, 1)
    reference, from_zero = _reference(circuit, case.arguments.get("hls_config"))
    if _length(reference) > 20 * LONGEST:
        raise NoVerdict("too long")
    if "reset" in reference.count_ops():
        # Which outcome a reset had cannot be told from the circuit, unless there is only one.
        for outcome in range(1 << circuit.num_clbits):
            Branch(reference, circuit.num_qubits, circuit.num_clbits, zero, outcome, _no_choice)
        return reference, zero
    if case.arguments.get("qubits_initially_zero", True):
        from_zero = from_zero or has_state or "workspace" in case.config
    if from_zero or size <= 32:
        return reference, zero if from_zero else np.eye(size)
    return reference, np.linalg.qr(np.random.default_rng(0).normal(size=(size, 4)))[0]


def _check_before_synthesis(case, reference, inputs, has_state):
    """Compare the lowered and reduced circuit, in which a rotation is still one gate."""
    options = {key: case.arguments[key] for key in case.arguments.keys() & _SEEN_BY_LOWERING}
    block = prepared(case.circuit, **options).block
    error = 2 * sum(part.error for part in walk(block))
    assert error <= (_DROPPED if has_state else ROUNDING), f"reports {error}"
    _compare(case, as_circuit(block), error, reference, inputs)


def _compare(case, ours, error, reference, inputs):
    circuit, rng = case.circuit, random.Random(0)
    shape = (circuit.num_qubits, circuit.num_clbits, inputs)
    choices = [lambda: 0, lambda: 1, lambda: rng.getrandbits(1)]
    for index, choose in enumerate(choices if _measures(ours) else choices[:1]):
        outcome = (index + len(circuit.data)) % (1 << circuit.num_clbits)
        branch = Branch(ours, *shape, outcome, choose)
        found = distance(branch.columns, Branch(reference, *shape, outcome).columns)
        if found > error + ROUNDING and _tells_of(case, _CONTRADICTED):
            found = distance(branch.columns, Branch(_by_definitions(case), *shape, outcome).columns)
        assert found <= error + ROUNDING, f"{found:.3g} > {error:.3g}"
        assert branch.leak <= error + ROUNDING, f"added qubits keep {branch.leak:.3g}"


def _tells_of(case, names):
    return any(line.startswith(names) for line in case.story)


def _allowed(config, report, has_state):
    """Return the most error that may be reported, so that no fault hides in a large one."""
    if "total_epsilon" in config:
        return config["total_epsilon"]
    states = _DROPPED if has_state else ROUNDING
    # A loop runs twice.
    return 2 * (report["rotations_before"] + 8) * config["epsilon"] + states


def distance(first, second):
    """Return the diamond distance of two unitaries; for other matrices, a lower bound on it."""
    overlap = np.vdot(second, first)
    second = second * (overlap / abs(overlap) if overlap else 1)
    gap = np.linalg.norm(first - second, 2)
    is_unitary = first.shape[0] == first.shape[1] and np.allclose(
        second.conj().T @ second, np.eye(len(first))
    )
    if not is_unitary or gap > 0.5:
        return gap
    return max(gap, 2 * np.sin(np.ptp(np.angle(np.linalg.eigvals(second.conj().T @ first))) / 2))


def _measures(circuit):
    return bool({"measure", "reset", "for_loop"} & set(circuit.count_ops()))


def _no_choice():
    raise NoVerdict("a reset has two outcomes")


def _reference(circuit, methods):
    """Return Qiskit's result, and whether it holds on |0…0⟩ only."""
    # Qiskit writes into the options of a method.
    plain = _PLAIN | {"hls_config": copy.deepcopy(methods)}
    circuit = _replaced(circuit, lambda gate: _with_roots_in_order(gate, methods))
    try:
        return transpile(circuit, qubits_initially_zero=False, **plain), False
    except BaseException as error:
        # Qiskit's Rust raises a panic, which is no Exception.
        if isinstance(error, KeyboardInterrupt):
            raise
    # A weighted sum needs clean ancillas.
    wider = QuantumCircuit(circuit.num_qubits + 3, circuit.num_clbits)
    try:
        return transpile(wider.compose(circuit), **plain), True
    except BaseException as error:
        if isinstance(error, KeyboardInterrupt):
            raise
        raise NoVerdict("Qiskit cannot compile it") from error


def _by_definitions(case):
    """Return Qiskit's result with the multiplier taken by the library's definition."""
    methods = copy.deepcopy(case.arguments.get("hls_config")) or HLSConfig()
    methods.methods.setdefault("Multiplier", [])
    return _reference(_replaced(case.circuit, _fresh_multiplier), methods)[0]


def _fresh_multiplier(gate):
    """Like us, plain transpile passes over a definition that was set on the instance."""
    if type(gate) is MultiplierGate and gate.name == "Multiplier":
        return MultiplierGate(gate.num_state_qubits, gate.num_result_qubits)
    return gate


def _with_roots_in_order(gate, methods):
    """Plain transpile multiplies all powers together, so a root is judged by `Operator`."""
    base, modifiers = gate, []
    while isinstance(base, AnnotatedOperation):
        base, modifiers = base.base_op, base.modifiers + modifiers
    if all(getattr(modifier, "power", 1) % 1 == 0 for modifier in modifiers):
        return gate
    alone = QuantumCircuit(base.num_qubits)
    alone.append(AnnotatedOperation(base, [InverseModifier()]), alone.qubits)
    matrix = Operator(_reference(alone, methods)[0]).adjoint()
    return UnitaryGate(AnnotatedOperation(UnitaryGate(matrix), modifiers).to_matrix())


def _replaced(circuit, replace):
    """Return the circuit with `replace` applied to each operation, in definitions too."""

    def new(gate):
        if (other := replace(gate)) is not gate:
            return other
        if isinstance(gate, ControlFlowOp):
            return gate.replace_blocks([_replaced(body, replace) for body in gate.blocks])
        if isinstance(gate, AnnotatedOperation):
            return AnnotatedOperation(new(gate.base_op), gate.modifiers)
        if type(gate) in (Gate, Instruction) and gate.definition is not None:
            gate = copy.copy(gate)
            gate.definition = _replaced(gate.definition, replace)
        return gate

    return extend(
        circuit.copy_empty_like(), [i.replace(operation=new(i.operation)) for i in circuit.data]
    )


def check_target(circuit, arguments, qubits):
    """Assert that every gate is in the target, on the circuit's physical `qubits`."""
    basis, device = arguments.get("basis_gates"), arguments.get("coupling_map")
    if basis is None and device is None:
        return
    edges = None if device is None else set(device.get_edges())
    qubit = dict(zip(circuit.qubits, qubits, strict=True))
    for item in circuit.data:
        at = tuple(qubit[bit] for bit in item.qubits)
        if item.name not in _NOT_GATES:
            assert basis is None or item.name in basis, f"{item.name} is not in the target"
            # With no gates named, Qiskit leaves the swaps of routing either way round.
            turned = at[::-1] if basis is None and item.name == "swap" else at
            assert edges is None or len(at) < 2 or {at, turned} & edges, f"{item.name} on {at}"
        elif isinstance(item.operation, ControlFlowOp):
            for body in item.operation.blocks:
                check_target(body, arguments, at)
