"""Random expressions and tables, each with what it must do worked out bit by bit."""

import math

from qiskit import QuantumCircuit
from qiskit.circuit.library import (
    BitFlipOracleGate,
    MCXGate,
    PauliGate,
    PhaseOracleGate,
    RYGate,
    RZGate,
    SwapGate,
)


def random_expression(rng, variables, size):
    """Return a formula of `size` operators, in which parts recur."""
    earlier = []

    def formula(operators):
        if not operators:
            return rng.choice(earlier if earlier and rng.random() < 0.15 else names)
        left = rng.randrange(operators)
        sides = [rng.choice(["", "~"]) + formula(own) for own in (left, operators - 1 - left)]
        earlier.append(f"({sides[0]} {rng.choice('&&||^')} {sides[1]})")
        return earlier[-1]

    names = [f"x{index}" for index in range(variables)]
    return formula(size)


def three_sat(rng, variables, clauses):
    """Return a formula, and the number of an assignment that satisfies it. Each variable occurs."""
    solution, found = rng.getrandbits(variables), []
    while len(found) < clauses:
        first = len(found) * 3 % variables if len(found) * 3 < variables else None
        chosen = rng.sample(range(variables), 3)
        if first is not None:
            chosen = [(first + step) % variables for step in range(3)]
        bits = [rng.getrandbits(1) for _ in chosen]
        if any(solution >> index & 1 == bit for index, bit in zip(chosen, bits, strict=True)):
            literals = (f"{'~' * (1 - b)}x{i}" for i, b in zip(chosen, bits, strict=True))
            found.append(f"({' | '.join(literals)})")
    return " & ".join(found), solution


def table_of_bits(words, bits, outputs, order=None):
    """Return the circuit that adds ``words[address]`` to the qubits after the address."""
    circuit = QuantumCircuit(bits + outputs)
    for address in order or range(len(words)):
        for place in range(outputs):
            if words[address] >> place & 1:
                circuit.mcx(list(range(bits)), bits + place, ctrl_state=address)
    return circuit


def select(labels, bits, order=None):
    """Return a circuit that applies the Pauli string ``labels[address]``, with its sign."""
    width = len(labels[0].lstrip("-"))
    circuit = QuantumCircuit(bits + width)
    for address in order or range(len(labels)):
        entry = QuantumCircuit(width, global_phase=math.pi * labels[address].startswith("-"))
        entry.append(PauliGate(labels[address].lstrip("-")), range(width))
        gate = entry.to_gate().control(bits, ctrl_state=address, annotated=True)
        circuit.append(gate, circuit.qubits)
    return circuit


def random_labels(rng, count, width):
    return [rng.choice(["", "-"]) + "".join(rng.choices("IXYZ", k=width)) for _ in range(count)]


def random_oracle(rng, width):
    kind = rng.choice([PhaseOracleGate, BitFlipOracleGate])
    return kind(random_expression(rng, rng.randint(3, width - 1), rng.randint(4, 14)))


def random_table(rng, width):
    """Return entries on one address in any order and spelling, with other gates among them."""
    bits = rng.randint(2, min(4, width - 2))
    targets = rng.randint(1, width - bits)
    circuit = QuantumCircuit(bits + max(2, targets))
    qubits = rng.sample(range(circuit.num_qubits), circuit.num_qubits)
    address, others = qubits[:bits], qubits[bits:]
    kinds = rng.choice(["x", "p", "pppxsi", "r", "f", "z", "pxrfzsiw"])
    angles, strays = rng.choice([[0.3], [0.3, 0.7, 1.1, -2.0, math.pi]]), rng.choice([0, 0, 0.15])
    values = rng.sample(range(1 << bits), rng.randint(2, 1 << bits))
    for value in values + rng.choices(values, k=rng.choice([0, 3])):
        label, angle = "".join(rng.choices("IXYZ", k=targets)), rng.choice(angles)
        phase = {"s": math.pi, "i": math.pi / 2, "f": angle}
        if (kind := rng.choice(kinds)) == "x":
            gate, on = MCXGate(bits, ctrl_state=value), [rng.choice(others[:targets])]
        else:
            base = {"p": PauliGate(label), "r": RYGate(angle), "z": RZGate(angle), "w": SwapGate()}
            inner = base.get(kind) or QuantumCircuit(1, global_phase=phase[kind]).to_gate()
            gate = inner.control(bits, ctrl_state=value, annotated=True)
            on = others[: inner.num_qubits]
        circuit.append(gate, address + on)
        if rng.random() < strays:
            first, second = rng.sample(qubits, 2)
            stray = rng.choice(["x", "h", "s", "t", "y", "cx", "cx", "cz"])
            getattr(circuit, stray)(first, *[second] * (stray[0] == "c"))
    return circuit.to_gate()
