"""Check an emitted circuit with adders at full size, where no state can be simulated.

The emitted gates are cut into Clifford gates and *parts*, such as a tree with its rotations. The
sparse simulator shows that a part only puts a phase on each wire, from sampled basis states of the
wires and the catalysts, with random outcomes. That turns the circuit back into Cliffords and
rotations, which must cancel one by one against the inverse of the source.

``python -m tests.compiler.passes.hamming_weight.proof FILE ...`` checks the gates of OpenQASM files
against what they compile to with no workspace.
"""

import cmath
import math
import random
import sys
from typing import NamedTuple

from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate as UnitaryOp
from qiskit.converters import circuit_to_dag

from qiskit_pqf import PQFSynthesis
from tests.sparse import Simulator, tagged

EPSILON = 1e-12
TOLERANCE = 2e-10
"""Above the errors of all the rotations and catalysts of a part."""

_PHASES = {"t": 1, "s": 2, "z": 4, "sdg": -2, "tdg": -1}
_SAMPLES = 6


class Gate(NamedTuple):
    """``h``, ``x``, ``y``, ``cx``, ``rz``; or ``zero``, the claim that a qubit is in |0⟩."""

    name: str
    qubits: tuple
    angle: float = 0.0


class Emitted:
    """A compiled circuit, with its instructions in the order in which they were written."""

    def __init__(self, circuit, **options):
        dag = PQFSynthesis(epsilon=EPSILON, **options).run(circuit_to_dag(circuit))
        self.report, self.width = dag.metadata["pqf"], dag.num_qubits()
        self.steps, self.qubits = dag.op_nodes(), dag.qubits
        self._own, self._bits = circuit.num_qubits, (dag.qubits, dag.clbits, *dag.cregs.values())
        self._index = {bit: index for index, bit in enumerate(dag.qubits)}
        spare = [bit for name, r in dag.qregs.items() if "work" in name for bit in r]
        self._workspace = {self._index[bit] for bit in spare}
        assert len(self._workspace) == self.report["workspace"]

    def is_workspace(self, qubit):
        return self._index[qubit] in self._workspace

    def decompiled(self):
        """Return the circuit as `Gate`s."""
        self._at = [tuple(map(self._index.get, step.qargs)) for step in self.steps]
        self._ends_in_reset, ending = [], {}
        for step, at in zip(self.steps[::-1], self._at[::-1], strict=True):
            if step.name in ("measure", "reset"):
                ending[at[0]] = step.name
            self._ends_in_reset.append(ending.get(at[0]) == "reset")
        self._ends_in_reset.reverse()
        # The phase of each catalyst's |1⟩, or None until it is prepared.
        self._catalysts, gates, position = {}, [], 0
        while position < len(self.steps):
            name, at = self.steps[position].name, self._at[position]
            if self._opened(position):
                position = self._read_part(position, gates)
                continue
            if name == "h" and at[0] in self._workspace:
                gates.append(Gate("zero", at))
                self._catalysts[at[0]] = None
            elif name == "reset" and at[0] in self._catalysts:
                del self._catalysts[at[0]]
            elif name in _PHASES and at[0] in self._catalysts:
                self._catalysts[at[0]] += _PHASES[name] * math.pi / 4
            else:
                gates.append(_plain(name, at))
            position += 1
        assert not self._catalysts
        return gates

    def _opened(self, position):
        """Return the carries and ancillas that an instruction takes out of |0⟩."""
        at = self._at[position]
        is_carry = self.steps[position].name == "h" and not self._ends_in_reset[position]
        return {q for q in at if q >= self._own and (is_carry or q not in self._workspace)}

    def _is_feed_forward(self, position):
        return position < len(self.steps) and self.steps[position].name in ("measure", "if_else")

    def _read_part(self, start, gates):
        """Append the rotations of the part whose first AND or round starts here. Return its end."""
        end, live, helpers = start, set(), set()
        while end == start or live or self._is_feed_forward(end):
            if self.steps[end].name == "measure":
                live.discard(self._at[end][0])
            elif not self._is_feed_forward(end):
                live |= self._opened(end)
                helpers |= live
            end += 1
        for before, after in self._margins(start, end) if helpers & self._workspace else [(0, 0)]:
            if (angles := self._phases(range(start - before, end + after), helpers)) is not None:
                assert all(gates.pop().name == "cx" for _ in range(before))
                gates += [Gate("zero", (qubit,)) for qubit in helpers]
                for qubit, angle in angles.items():
                    if qubit in self._catalysts:
                        self._catalysts[qubit] = angle
                    else:
                        gates.append(Gate("rz", (qubit,), angle))
                return end + after
        raise AssertionError(f"Instructions {start} to {end} are no product of rotations.")

    def _margins(self, start, end):
        """Yield guesses at how many of the CNOTs on either side belong to the outermost adder."""

        def are_cnots(first, last):
            names = [step.name for step in self.steps[max(first, 0) : last]]
            return names == ["cx"] * (last - first)

        for afters in ((2, 4), (0, 1)):
            for before in range(afters[0], afters[0] + 2):
                pair = self._at[start - before : start - before + afters[0]]
                if are_cnots(start - before, start) and pair == self._at[end : end + afters[0]]:
                    yield from ((before, n) for n in afters if are_cnots(end, end + n))

    def _phases(self, places, helpers):
        """Return the angle of each wire, if these instructions do nothing but turn the wires."""
        part = QuantumCircuit(*self._bits)
        for place in places:
            step = self.steps[place]
            part.append(step.op, step.qargs, step.cargs, copy=False)
        touched = sorted({qubit for place in places for qubit in self._at[place]} - helpers)
        ready = {q: self._catalysts[q] for q in touched if self._catalysts.get(q) is not None}
        wires, rng = [qubit for qubit in touched if qubit not in ready], random.Random(places[0])
        mask = sum(1 << qubit for qubit in touched)
        inputs = [0, *(1 << qubit for qubit in wires), mask]
        inputs += [rng.getrandbits(self.width) & mask for _ in range(_SAMPLES)]
        shot = Simulator(part, 10 * EPSILON).run(tagged(inputs, self.width), "fair", places[0])
        if len(shot.state) != len(inputs):
            return None

        def phase(angles, value):
            return cmath.exp(1j * sum(angle for q, angle in angles.items() if value >> q & 1))

        gained, fixed = {}, (1 << self.width) - 1 - sum(1 << qubit for qubit in ready)
        for key, amplitude in shot.state.items():
            value = inputs[key >> self.width]
            if (key ^ value) & fixed:
                return None
            gained[value] = amplitude * len(inputs) ** 0.5 * phase(ready, value) / phase(ready, key)
        angles = {qubit: cmath.phase(gained[1 << qubit] / gained[0]) for qubit in wires}
        misses = (abs(gained[value] - gained[0] * phase(angles, value)) for value in inputs)
        return angles if max(misses) < TOLERANCE else None


def _plain(name, qubits, angle=0.0):
    if name in _PHASES:
        return Gate("rz", qubits, _PHASES[name] * math.pi / 4)
    assert name in ("h", "x", "y", "cx", "rz"), name
    return Gate(name, qubits, angle)


def gates_of(circuit):
    """Return a unitary circuit as `Gate`s, by Qiskit's translation alone."""
    flat = transpile(circuit, basis_gates=["h", "x", "cx", "rz"], optimization_level=0)
    index = {bit: place for place, bit in enumerate(flat.qubits)}
    return [_plain(i.name, tuple(map(index.get, i.qubits)), *i.params) for i in flat.data]


def assert_cancel(gates, reference, own, width):
    """Assert that two lists of `Gate`s agree on `own` qubits, and leave the others in |0⟩."""
    product = _Product(own, width)
    for gate in [*gates, *(Gate("zero", (qubit,)) for qubit in range(own, width))]:
        product.apply(*gate)
    for name, qubits, angle in reversed(reference):
        if name != "zero":
            product.apply(name, qubits, -angle)
    assert not product.rotations, f"{len(product.rotations)} rotations do not cancel"
    for qubit in range(own):
        assert product.on_input(product.x[qubit]) == (1 << qubit, 0, 1)
        assert product.on_input(product.z[qubit]) == (0, 1 << qubit, 1)


class _Product:
    """Rotations about Pauli strings, and then a Clifford. (x, z, c) is the string c·X^x·Z^z."""

    def __init__(self, own, width):
        self._own = own
        self.x = [(1 << qubit, 0, 1) for qubit in range(width)]
        self.z = [(0, 1 << qubit, 1) for qubit in range(width)]
        self.rotations = []

    def on_input(self, string):
        """Drop the Z of each added qubit, which starts in |0⟩."""
        x, z, factor = string
        assert not x >> self._own
        return x, z % (1 << self._own), factor

    def apply(self, name, qubits, angle):
        x, z, first, last = self.x, self.z, qubits[0], qubits[-1]
        if name == "cx":
            x[first], z[last] = _times(x[first], x[last]), _times(z[first], z[last])
        elif name == "h":
            x[first], z[first] = z[first], x[first]
        elif name == "zero":
            assert self.on_input(z[first]) == (0, 0, 1), f"qubit {first} is not in |0⟩"
        elif name == "rz":
            self._rotate(first, angle)
        else:
            z[first] = _times(z[first], (0, 0, -1))
            x[first] = _times(x[first], (0, 0, -1 if name == "y" else 1))

    def _rotate(self, qubit, angle):
        if abs(math.remainder(angle, math.pi / 2)) > TOLERANCE:
            x, z, factor = self.on_input(self.z[qubit])
            for index in reversed(range(len(self.rotations))):
                other_x, other_z, other_factor, other_angle = self.rotations[index]
                if (other_x, other_z) == (x, z):
                    angle += other_angle * (other_factor / factor).real
                    del self.rotations[index]
                    break
                if (x & other_z ^ z & other_x).bit_count() & 1:
                    break
        turns = round(angle / (math.pi / 2))
        if abs(rest := angle - turns * math.pi / 2) > TOLERANCE:
            self.rotations.append((x, z, factor, rest))
        for _ in range(turns % 4):
            self.x[qubit] = _times(_times(self.x[qubit], self.z[qubit]), (0, 0, -1j))


def _times(first, second):
    sign = -1 if (first[1] & second[0]).bit_count() & 1 else 1
    return first[0] ^ second[0], first[1] ^ second[1], sign * first[2] * second[2]


def main(paths):
    for path in paths:
        circuit = QuantumCircuit.from_qasm_file(path)
        circuit.data = [item for item in circuit.data if isinstance(item.operation, UnitaryOp)]
        shared, plain = Emitted(circuit, workspace=64), Emitted(circuit)
        assert_cancel(shared.decompiled(), plain.decompiled(), circuit.num_qubits, shared.width)
        print(f"{path}: right, with {shared.report['ands']} ANDs", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
