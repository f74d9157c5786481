"""Random circuits that tempt the compiler to keep an AND too long, and the check of a result."""

import math
import random

from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import (
    HGate,
    MCPhaseGate,
    MCXGate,
    RYGate,
    RZGate,
    get_standard_gate_name_mapping,
)

from tests.sparse import Simulator, distance

_STANDARD = get_standard_gate_name_mapping()
_ANGLES = (math.pi / 2, math.pi / 4, -math.pi / 2, math.pi, 0.3, -0.3, 0.6)

MIXES = {
    "toffoli": "ccx ccx ccx cx cx x",
    "hadamard": "ccx ccx ccz cx h h x z",
    "measured": "ccx ccx ccx cx h measure reset if",
    "phases": "ccx cp cp crz mcp mcrz cx x t rz h",
    "controls": "mcx mcx mcp sub ccx cswap x h y s",
    "written": "ccx7 ccx7 rccx rccx margolus cp5 cx t h x s",
    "flow": "ccx ccx ccx mcx cx h measure if for barrier",
}


def compiled(circuit, *, level=1, zero=False, **options):
    """Return the circuit as `transpile` compiles it with these options."""
    return transpile(
        circuit,
        unitary_synthesis_method="pqf",
        unitary_synthesis_plugin_config=options,
        optimization_level=level,
        qubits_initially_zero=zero,
    )


def random_case(seed, mix):
    """Return a circuit that often repeats or undoes its earlier gates, with others in between."""
    rng = random.Random(seed)
    circuit = QuantumCircuit(rng.randint(4, 7 if mix == "controls" else 5), 3)
    _fill(circuit, rng, MIXES[mix].split(), rng.randint(4, 22), [], depth=0)
    return circuit


def _fill(circuit, rng, kinds, length, earlier, depth):
    for _ in range(length):
        kind, qubit = rng.choice(kinds), rng.randrange(circuit.num_qubits)
        if earlier and rng.random() < 0.4:
            gate, qubits = earlier.pop() if rng.random() < 0.5 else rng.choice(earlier)
            circuit.append(gate.inverse(), qubits)
        elif kind in ("measure", "reset"):
            circuit.measure(qubit, rng.randrange(3))
            if kind == "reset":
                circuit.reset(qubit)
        elif kind == "barrier":
            circuit.barrier(qubit)
        elif kind == "if" and depth < 2:
            with circuit.if_test((circuit.clbits[rng.randrange(3)], rng.randrange(2))):
                _fill(circuit, rng, kinds, rng.randint(1, 3), earlier, depth + 1)
        elif kind == "for" and depth < 2:
            with circuit.for_loop(range(2)):
                _fill(circuit, rng, kinds, rng.randint(1, 3), earlier, depth + 1)
                if rng.random() < 0.6:
                    with circuit.if_test((circuit.clbits[rng.randrange(3)], rng.randrange(2))):
                        rng.choice([circuit.break_loop, circuit.continue_loop])()
                _fill(circuit, rng, kinds, rng.randint(0, 3), earlier, depth + 1)
        elif kind not in ("if", "for"):
            gate = _gate(kind, rng, circuit.num_qubits)
            earlier.append((gate, rng.sample(range(circuit.num_qubits), gate.num_qubits)))
            circuit.append(*earlier[-1])


def _gate(kind, rng, width):
    angle, count = rng.choice(_ANGLES), rng.randint(2, width - 1)
    if kind in _STANDARD and kind != "mcx":
        return _STANDARD[kind].base_class(*[angle] * len(_STANDARD[kind].params))
    state = rng.randrange(1 << count)
    if kind == "mcx":
        return MCXGate(count, ctrl_state=state)
    if kind == "mcp":
        return MCPhaseGate(angle, count, ctrl_state=state)
    if kind == "mcrz":
        return RZGate(angle).control(count, ctrl_state=state, annotated=False)
    part = QuantumCircuit(3 if kind in ("ccx7", "margolus") else 2)
    if kind == "ccx7":
        part.compose(_STANDARD["ccx"].definition, inplace=True)
    elif kind == "margolus":
        for sign, control in ((1, 1), (1, 0), (-1, 1)):
            part.ry(sign * math.pi / 4, 2)
            part.cx(control, 2)
        part.ry(-math.pi / 4, 2)
    elif kind == "cp5":
        part.compose(_STANDARD["cp"].base_class(angle).definition, inplace=True)
    else:
        for gate in rng.choices([HGate(), RYGate(0.6), _STANDARD["cx"], _STANDARD["s"]], k=3):
            part.append(gate, rng.sample(range(2), gate.num_qubits))
        count = rng.randint(1, width - 2)
        return part.to_gate().control(count, ctrl_state=rng.randrange(1 << count), annotated=False)
    return part.to_gate()


def random_state(width, rng):
    """Return a state in which any wrong phase or bit shows."""
    values = [complex(rng.gauss(0, 1), rng.gauss(0, 1)) for _ in range(1 << width)]
    norm = math.sqrt(sum(abs(value) ** 2 for value in values))
    return {key: value / norm for key, value in enumerate(values)}


def assert_same(circuit, out, state, seed=0):
    """Check that `out` does what `circuit` does, and leaves every added qubit in |0⟩.

    The circuit's own measurements are forced alike in both. The added ones are forced to 0, to 1,
    and by a coin.
    """
    rng, count = random.Random(seed), circuit.num_clbits
    source, result = Simulator(circuit, 1e-8), Simulator(out, 1e-8)
    for added in (lambda: 0, lambda: 1, lambda: rng.getrandbits(1)):
        own = [rng.getrandbits(1) for _ in range(count)]

        def outcome(clbit, chance, own=own, added=added):
            if min(chance, 1 - chance) < 1e-5:
                return round(chance)
            return own[clbit] if clbit is not None and clbit < count else added()

        expected, shot = source.run(state, outcome), result.run(state, outcome)
        assert shot.clbits % (1 << count) == expected.clbits
        assert distance(shot.state, expected.state) < 1e-5


def check_case(seed, mix):
    """Compile one random case with random options, and check it. Return its report."""
    rng, circuit = random.Random(f"{mix}{seed}"), random_case(seed, mix)
    zero, workspace = rng.random() < 0.3, rng.choice([1, 1, 2, 3, 20])
    out = compiled(circuit, level=rng.choice([0, 1, 2]), zero=zero, workspace=workspace)
    assert out.metadata["pqf"]["workspace"] <= workspace
    assert_same(circuit, out, 0 if zero else random_state(circuit.num_qubits, rng), seed)
    return out.metadata["pqf"]
