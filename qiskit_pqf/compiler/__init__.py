"""From a Qiskit circuit to a planned one, its report and its gates. Start at `driver`."""
