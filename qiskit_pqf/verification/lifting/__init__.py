"""From a Qiskit circuit to a program in which each approximation is an ideal rotation."""
