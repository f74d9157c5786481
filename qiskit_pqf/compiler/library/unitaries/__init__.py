"""Decompositions of unitary matrices, each checked against its matrix."""
