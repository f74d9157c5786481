"""Commuting rotations with distinct angles, as batches that each share one sequence."""
