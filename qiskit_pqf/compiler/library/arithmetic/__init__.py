"""Sums, products and comparisons from Toffoli gates, with any number of clean qubits or none."""
