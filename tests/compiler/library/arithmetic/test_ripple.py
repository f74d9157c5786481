"""The in-place addition, for each mixture of clean and borrowed qubits, on plain bits."""

import random
from itertools import product

import pytest

from qiskit_pqf.compiler.ir._program import Call
from qiskit_pqf.compiler.library._and import UNAND
from qiskit_pqf.compiler.library.arithmetic._ripple import add_register
from qiskit_pqf.compiler.library.arithmetic._writer import LogicBuilder


def followed(steps, state):
    """Return a basis state after X gates with any controls, and ANDs that are used as they must."""
    for step in steps:
        *controls, target = step.qubits
        fires = all(state >> qubit & 1 for qubit in controls)
        if isinstance(step, Call):
            assert state >> target & 1 == (fires and step.block is UNAND)
        state ^= fires << target
    return state


@pytest.mark.parametrize(("size", "length"), [(1, 1), (1, 7), (2, 3), (2, 9), (4, 4), (4, 12)])
def test_it_adds_and_gives_back_what_it_borrows(size, length):
    rng = random.Random(length)
    for carries, controls, dirty, clean in product((0, 1), (0, 1), (0, 1, 8), (0, 1, 2, 4, 12)):
        start = size + carries + controls + dirty
        writer = LogicBuilder(start + length, clean)
        others = range(size + carries, start)
        carry, target = size if carries else None, range(start, start + length)
        add_register(writer, range(size), carry, target, others[:controls], others[controls:])
        assert writer.spare == clean
        for _ in range(8):
            ones = rng.getrandbits(start + length)
            state = ones | (1 << rng.randrange(length)) - 1 << start
            added = state % (1 << size) + (state >> size & carries)
            added *= all(state >> qubit & 1 for qubit in others[:controls])
            expected = (state + (added << start)) % (1 << start + length)
            assert followed(writer.out.steps, state) == expected
