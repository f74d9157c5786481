"""The checker's own angles, Pauli strings and programs."""
