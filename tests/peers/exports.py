"""Judge what we read from another tool's export."""

import numpy as np
from qiskit import transpile
from qiskit.quantum_info import Operator, Statevector
from qiskit_aer import AerSimulator

from qiskit_pqf.cli._main import main
from qiskit_pqf.files.reading._files import read_circuit

ANGLES = (0.37, -1.21, 4.4, 0.83)
STATE = np.array([1, 2j, -1, 0.5, 3 - 1j, 0, 1j, -2]) / np.sqrt(21.25)
FOURIER = np.exp(2j * np.pi * np.outer(range(8), range(8)) / 8) / np.sqrt(8)


class Exports:
    """Reads text through a file in `folder`. Arrays have the first qubit highest, as tools do."""

    def __init__(self, folder):
        self.path, self.output = folder / "export.qasm", folder / "compiled.qasm"

    def read(self, text):
        """Return the circuit, after both commands have taken the file."""
        self.path.write_text(text, encoding="utf-8")
        flags = [str(self.path), "--epsilon", "1e-3", "--quiet"]
        assert main(["estimate", *flags]) == 0, text
        assert main(["compile", *flags, "-o", str(self.output)]) == 0, text
        return read_circuit(str(self.path))

    def check_unitary(self, text, expected, tolerance=1e-9):
        """Check the matrix, or the state made from |0…0⟩, up to a global phase."""
        circuit = self.read(text).remove_final_measurements(inplace=False)
        kind = Operator if np.ndim(expected) == 2 else Statevector
        found = kind(circuit).reverse_qargs().data
        phase = np.vdot(expected, found)
        assert np.abs(found * abs(phase) - expected * phase).max() < tolerance * abs(phase), text

    def turns_last_qubit(self, text):
        """Say whether the last qubit, from |0⟩, gets Ry(0.37); or else check that it stays."""
        circuit = self.read(text)
        circuit.save_probabilities([circuit.num_qubits - 1])
        simulator = AerSimulator()
        result = simulator.run(
            transpile(circuit, simulator, optimization_level=0), shots=1
        ).result()
        one = result.data()["probabilities"][1]
        is_turned = abs(one - np.sin(ANGLES[0] / 2) ** 2) < 1e-9
        assert is_turned or one < 1e-18, text
        return is_turned
