"""From any circuit to Clifford gates and Z-rotations with exact angles.

Read `_lowering`, the way in; `_walk`, which goes through a circuit; and `_resolver`, which says
what each operation means. It asks `_evidence` whether a gate is what its class says, and only then
uses one of `rules`. The other modules build the circuits that the rules return.
"""
