"""Rewrites of a lowered block that leave it with fewer rotations."""
