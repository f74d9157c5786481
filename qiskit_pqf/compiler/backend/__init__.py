"""A planned block as a circuit, and the qubits and flags that it gains."""
