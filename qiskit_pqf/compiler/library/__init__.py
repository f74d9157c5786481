"""Circuits for known operations, each with a statement of what it computes."""
