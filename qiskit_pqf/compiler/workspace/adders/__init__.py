"""Rotations by equal and doubled angles, applied together through adders."""
