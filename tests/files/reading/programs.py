"""The first lines of test programs."""

import pytest

TWO = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3]; creg c[3];\n'
THREE = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[3] q; bit[3] c;\n'
in_both_versions = pytest.mark.parametrize("head", [TWO, THREE], ids=["2", "3"])


def nested_gates(depth, calls):
    """Return one line that defines g0 to g<depth>, each of which calls the last `calls` times."""
    bodies = (f"gate g{n + 1} a {{ {f'g{n} a; ' * calls}}} " for n in range(depth))
    return "gate g0 a { h a; } " + "".join(bodies)
