"""Clean qubits spent on ANDs, adders and lookups."""
