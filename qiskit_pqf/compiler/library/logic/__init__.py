"""Circuits for Boolean formulas and for tables, in as many clean qubits as there are."""
