"""Hamming-weight phasing: rotations by equal and doubled angles share adders."""
