"""Random circuits that repeat and double their angles, and the check of a result.

The long mode is ``python -m tests.differential.adder_cases FIRST LAST``.
"""

import math
import random
import sys

import numpy as np
from qiskit import QuantumCircuit, transpile

from tests.differential.and_cases import compiled
from tests.sparse import Simulator, distance

_ROUNDING = 1e-11


def related_angle(rng, bases):
    """Return ±2ʲθ plus a Clifford angle, rounded as a float is."""
    angle = rng.choice(bases) * rng.choice([1, 1, 1, 2, 2, 4]) * rng.choice([1, -1])
    return angle + rng.choice([0, 0, 0, 1, 2, -1, 5]) * math.pi / 2


def add_layers(circuit, rng, bases, layers):
    """Append layers of rotations that mostly commute, between random Cliffords."""
    qubits = range(circuit.num_qubits)
    for _ in range(layers):
        letters = rng.choice(["z", "z", "x", "xyz"])
        for _ in range(rng.randrange(2, 3 * len(qubits))):
            letter, angle = rng.choice(letters), related_angle(rng, bases)
            first, second = rng.sample(qubits, 2)
            kind = rng.random()
            if kind < 0.35:
                getattr(circuit, f"r{letter}")(angle, first)
            elif kind < 0.8:
                getattr(circuit, f"r{letter}{letter}")(angle, first, second)
            elif kind < 0.9:
                circuit.cp(angle, first, second)
            else:
                circuit.rz(rng.choice([math.pi / 4, rng.uniform(-3, 3)]), first)
        for _ in range(rng.choice([0, 0, 2, 8])):
            name = rng.choice(["h", "s", "sdg", "x", "y", "cx", "cz", "swap"])
            getattr(circuit, name)(*rng.sample(qubits, 2 if name in ("cx", "cz", "swap") else 1))


def repeating_circuit(seed, *, dynamic=False):
    """Return a few qubits with one or two families of angles, and perhaps control flow."""
    rng = random.Random(seed)
    circuit = QuantumCircuit(rng.randrange(3, 6), 2 * dynamic)
    known = [0.3, rng.uniform(0, 3), math.pi / 8, math.pi / 32, 3 * math.pi / 16, math.pi / 5]
    bases = rng.sample(known, rng.choice([1, 1, 2]))
    for _ in range(rng.randrange(2, 5)):
        kind = rng.choice(["for", "if", "measure", "toffoli", "barrier"]) if dynamic else None
        qubits = rng.sample(range(circuit.num_qubits), 3)
        if kind == "for":
            with circuit.for_loop(range(rng.randrange(1, 4))):
                add_layers(circuit, rng, bases, 1)
                if rng.random() < 0.4:
                    circuit.measure(qubits[0], 1)
                    with circuit.if_test((circuit.clbits[1], 1)):
                        add_layers(circuit, rng, bases, 1)
                        circuit.break_loop()
                    circuit.mcx(qubits[:2], qubits[2])
        elif kind == "if":
            circuit.measure(qubits[0], 0)
            with circuit.if_test((circuit.clbits[0], 1)) as otherwise:
                add_layers(circuit, rng, bases, 1)
            with otherwise:
                add_layers(circuit, rng, bases, rng.randrange(2))
        elif kind == "measure":
            circuit.measure(qubits[0], 1)
        elif kind == "toffoli":
            circuit.ccx(*qubits)
            circuit.rz(related_angle(rng, bases), qubits[2])
            circuit.ccx(*qubits)
        elif kind == "barrier":
            circuit.barrier(qubits[:2])
        add_layers(circuit, rng, bases, rng.randrange(1, 3))
    return circuit


def rounded(circuit, digits):
    """Return a unitary circuit as a tool that prints so many digits would write it."""
    out = circuit.copy_empty_like()
    for item in transpile(circuit, basis_gates=["rz", "h", "cx"], optimization_level=1).data:
        if item.name == "rz":
            out.rz(round(item.params[0] % math.tau, digits), item.qubits)
        else:
            out.append(item)
    return out


def random_state(width, seed):
    rng = np.random.default_rng(seed)
    amplitudes = rng.normal(size=1 << width) + 1j * rng.normal(size=1 << width)
    return dict(enumerate(amplitudes / np.linalg.norm(amplitudes)))


def miss(circuit, out, state, seed=0, added="fair"):
    """Return how far one shot of `out` ends from where `circuit` does, added qubits included.

    Every added measurement and reset gives `added`, or a fair coin's outcome however rare that is.
    """
    own, rng = {}, random.Random(seed)

    def record(clbit, chance):
        own.setdefault(clbit, []).append(int(rng.random() < chance))
        return own[clbit][-1]

    def replay(clbit, chance):
        if clbit is not None and clbit < circuit.num_clbits:
            # An outcome that the ideal circuit is sure of is open here by no more than the error.
            return own[clbit].pop(0) if 1e-9 < chance < 1 - 1e-9 else round(chance)
        return rng.getrandbits(1) if added == "fair" else added

    ideal = Simulator(circuit, 1e-14).run(state, record)
    return distance(Simulator(out, 1e-14).run(state, replay).state, ideal.state)


def check(seed):
    """Assert that a case ends in the ideal state, within its error. Return its report."""
    rng = random.Random(seed)
    circuit = repeating_circuit(seed, dynamic=seed % 2)
    options = {"workspace": rng.choice([1, 2, 3, 4, 5]), "rounds": rng.choice([0, 1, 2])}
    options |= rng.choice([{"epsilon": 1e-8}, {"epsilon": 1e-5}, {"total_epsilon": 1e-6}])
    source = circuit
    if basis := not seed % 2 and rng.choice([None, ["rz", "sx", "ecr"], ["u", "cz"]]):
        source = transpile(circuit, basis_gates=basis, optimization_level=1)
    if seed % 6 == 4:
        source = circuit = rounded(circuit, 5 if options.get("epsilon") == 1e-5 else 9)
    out = compiled(source, level=rng.randrange(3), **options)
    report, state = out.metadata["pqf"], random_state(circuit.num_qubits, seed)
    found = miss(circuit, out, state, seed, rng.choice([0, 1, "fair", "fair"]))
    assert found <= report["error"] + _ROUNDING, f"seed {seed}: {found} > {report['error']}"
    assert report["error"] <= options.get("total_epsilon", 2)
    assert out.num_qubits == circuit.num_qubits + report["ancillas"] + report["workspace"]
    assert report["workspace"] <= options["workspace"]
    return report


if __name__ == "__main__":
    reports = [check(seed) for seed in range(int(sys.argv[1]), int(sys.argv[2]) + 1)]
    print(f"{len(reports)} right, {sum(report['ands'] > 0 for report in reports)} with ANDs")
