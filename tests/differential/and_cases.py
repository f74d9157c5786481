"""Random circuits that tempt the compiler to keep an AND too long, and the check of a result.

The long mode is ``python -m tests.differential.and_cases FIRST LAST [MIX ...]``.
"""

import math
import random
import sys
from itertools import islice

from qiskit import QuantumCircuit, transpile
from qiskit.circuit import AnnotatedOperation, Gate
from qiskit.circuit.library import (
    HGate,
    MCPhaseGate,
    MCXGate,
    RYGate,
    RZGate,
    UnitaryGate,
    get_standard_gate_name_mapping,
)
from qiskit.quantum_info import Operator

from tests.compiler.passes.ands.spellings import BASES, EXACT, RELATIVE_PHASE, respelled
from tests.differential.logic_cases import random_oracle, random_table
from tests.sparse import Simulator, distance

_STANDARD = get_standard_gate_name_mapping()
_ANGLES = (math.pi / 2, math.pi / 4, -math.pi / 2, math.pi, 0.3, -0.3, 0.6)

MIXES = {
    "toffoli": "ccx ccx ccx cx cx x",
    "hadamard": "ccx ccx ccz cx h h x z",
    "measured": "ccx ccx ccx cx h measure reset if",
    "phases": "ccx cp cp crz mcp mcrz cx x t rz h",
    "controls": "mcx mcx mcp sub ccx cswap x h y s",
    "carries": "carry carry carry ccx cx cx x h z",
    "written": "ccx7 ccx7 rccx rccx rcccx gray gray cx t h x s",
    "spoilt": "ccx7 rccx gray carry ccx",
    "oracles": "oracle oracle oracle oracle cx h x for",
    "tables": "table table table ccx h for",
    "respelled": "respelled respelled respelled respelled cx h x t s",
    "flow": "ccx ccx ccx mcx cx h measure if for switch while barrier",
}
"""The kinds of gate that a case is drawn from. A "spoilt" case gets strays inside its gates."""

_WIDTHS = {"controls": (4, 7), "oracles": (5, 7), "tables": (5, 7)}
_LENGTHS = {"oracles": (3, 6), "tables": (1, 3)}

_CARRIER_CHANCE = 1e-8

_ALL_BRANCHES = 5
"""Up to this many measurements, every sequence of outcomes is followed."""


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
    circuit = QuantumCircuit(rng.randint(*_WIDTHS.get(mix, (4, 5))), 3)
    _fill(circuit, rng, MIXES[mix].split(), rng.randint(*_LENGTHS.get(mix, (4, 22))), [], depth=0)
    return _spoilt(circuit, rng) if mix == "spoilt" else circuit


def _spoilt(circuit, rng):
    out = circuit.copy_empty_like()
    for item in circuit.decompose().data[:80]:
        out.append(item)
        if rng.random() < 0.12:
            gate = _STANDARD[rng.choice(["cx", "cx", "x", "h", "z", "t"])]
            out.append(gate, rng.sample(range(out.num_qubits), gate.num_qubits))
    return out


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
        elif kind == "switch" and depth < 2:
            with circuit.switch(circuit.cregs[0]) as case:
                for label in (rng.randrange(2), case.DEFAULT):
                    with case(label):
                        _fill(circuit, rng, kinds, rng.randint(1, 2), earlier, depth + 1)
        elif kind == "while" and depth < 2:
            with circuit.while_loop((circuit.clbits[0], 0)):
                _fill(circuit, rng, kinds, rng.randint(1, 3), earlier, depth + 1)
                circuit.break_loop()
        elif kind not in ("if", "for", "switch", "while"):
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
    if kind == "ccx7":
        return _STANDARD["ccx"].definition.to_gate()
    if kind == "gray":
        return _gray_code(rng, rng.choice([math.pi / 4, math.pi / 8, 0.3]), min(count, 3))
    if kind == "respelled":
        spelling = rng.choice([*EXACT.values(), *RELATIVE_PHASE.values()])
        return respelled(spelling, rng, rng.choice(BASES)).to_gate()
    if kind in ("oracle", "table"):
        gate = random_oracle(rng, width) if kind == "oracle" else random_table(rng, width)
        if (spare := width - gate.num_qubits) and rng.random() < 0.5:
            count = rng.randint(1, spare)
            return gate.control(count, ctrl_state=rng.randrange(1 << count), annotated=True)
        return gate.inverse(annotated=True) if rng.random() < 0.2 else gate
    if kind == "carry":
        return _carry(rng)
    part = QuantumCircuit(2)
    for gate in rng.choices([HGate(), RYGate(0.6), _STANDARD["cx"], _STANDARD["s"]], k=3):
        part.append(gate, rng.sample(range(2), gate.num_qubits))
    count = rng.randint(1, width - 2)
    return part.to_gate().control(count, ctrl_state=rng.randrange(1 << count), annotated=False)


def _gray_code(rng, angle, count):
    """Return a controlled rotation in CNOT gates, with now and then one sign wrong."""
    part, state, start = QuantumCircuit(count + 1), rng.randrange(1 << count), rng.randrange(2)
    for index in range(1, 1 + (1 << count)):
        parity = (index - 1) ^ (index - 1) >> 1
        is_negated = (parity & state).bit_count() + (rng.random() < 0.03)
        part.rz(angle * (-1) ** is_negated, count)
        part.cx(min((index & -index).bit_length(), count) - 1, count)
    return (part.inverse() if start else part).to_gate()


def _carry(rng):
    """Return Toffoli gates on one target, whose controls are XORs of three bits."""
    part = QuantumCircuit(4)
    for _ in range(rng.randint(2, 3)):
        part.ccx(*rng.sample(range(3), 2), 3, ctrl_state=rng.randrange(4))
        if rng.random() < 0.6:
            part.cx(*rng.sample(range(4 if rng.random() < 0.3 else 3), 2))
    return part.to_gate()


def random_state(width, rng):
    """Return a state in which any wrong phase or bit shows."""
    values = [complex(rng.gauss(0, 1), rng.gauss(0, 1)) for _ in range(1 << width)]
    norm = math.sqrt(sum(abs(value) ** 2 for value in values))
    return {key: value / norm for key, value in enumerate(values)}


def assert_same(circuit, out, state, seed=0, tolerance=1e-6):
    """Check that `out` does what `circuit` does, and leaves every added qubit in |0⟩.

    The circuit's own measurements read the same in both. The added ones are forced to 0, to 1
    and by a coin, and where they are few, in every way.
    """
    rng, count = random.Random(seed), circuit.num_clbits
    source, result = Simulator(circuit), Simulator(out)
    # The outcomes of a rotation's rounds, and the circuit's own, each have a global phase.
    is_unitary = not (circuit.has_control_flow_op() or "measure" in circuit.count_ops())
    has_phase = is_unitary and out.metadata["pqf"]["rotations_after"] == 0

    def assert_close(shot, expected):
        assert all(shot.readings.get(bit) == expected.readings.get(bit) for bit in range(count))
        gap = distance(shot.state, expected.state, up_to_phase=not has_phase)
        assert gap < tolerance, f"The states are {gap} apart."

    for added in (lambda: 0, lambda: 1, lambda: rng.getrandbits(1)):
        own = [rng.getrandbits(1) for _ in range(count)]

        def outcome(clbit, chance, own=own, added=added):
            if clbit is None or clbit >= count:
                return added()
            return own[clbit] if 1e-5 < chance < 1 - 1e-5 else round(chance)

        shot = result.run(state, outcome)
        expected = source.run(state, shot)
        assert_close(shot, expected)
    if not expected.outcomes and 1 < len(shot.outcomes) <= _ALL_BRANCHES:
        for branch in islice(result.branches(state), 1 << _ALL_BRANCHES):
            # The bound of a multiplexed batch is on its channel, and not on a carrier that reads 1.
            if branch.probability > _CARRIER_CHANCE or not any(branch.readings.get(None, ())):
                assert_close(branch, expected)


def by_matrices(circuit):
    """Return the circuit with the matrix that Qiskit's `Operator` gives each gate."""
    out = circuit.copy_empty_like()
    for item in circuit.data:
        operation = item.operation
        if item.is_control_flow():
            operation = operation.replace_blocks(map(by_matrices, operation.blocks))
        elif isinstance(operation, Gate | AnnotatedOperation):
            operation = UnitaryGate(Operator(operation).data.round(13), check_input=False)
        out.append(operation, item.qubits, item.clbits)
    return out


def check_case(seed, mix):
    """Compile one random case with random options, and check it. Return its report."""
    rng, circuit = random.Random(f"{mix}{seed}"), random_case(seed, mix)
    zero, workspace = rng.random() < 0.3, rng.choice([1, 1, 2, 3, 20] + [0] * (mix in _LENGTHS))
    level = rng.choice([0, 1, 2])
    out = compiled(circuit, level=level, zero=zero, workspace=workspace)
    report = out.metadata["pqf"]
    assert out.num_qubits - circuit.num_qubits - report["ancillas"] == report["workspace"]
    assert report["workspace"] <= workspace
    if mix in _LENGTHS:
        circuit = by_matrices(circuit)
    assert_same(circuit, out, 0 if zero else random_state(circuit.num_qubits, rng), seed)
    return report


def main(first, last, *mixes):
    wrong = 0
    for mix in mixes or MIXES:
        for seed in range(int(first), int(last) + 1):
            try:
                check_case(seed, mix)
            except Exception as error:
                wrong += 1
                print(f"{mix} {seed}: {error!r:.200}", flush=True)
    print(f"{wrong} wrong")
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
