"""From any circuit to Clifford gates and Z-rotations with exact angles."""
