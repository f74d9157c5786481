"""Find the T gates of a matrix on two or three qubits that a short Clifford+T circuit makes.

Such a unitary is a Clifford gate, followed by turns of π/4 about Pauli strings, and it acts on
the strings by a matrix over Z[1/√2] (Gosset et al., arXiv:1308.4134). A beam search undoes the
turns that shrink that matrix's denominators most. It may fail, and proves nothing.
"""

from __future__ import annotations

import math
from functools import cache, reduce
from itertools import product

import numpy as np

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.config.limits._library import SHORT_WORDS_BEAM, SHORT_WORDS_PATIENCE
from qiskit_pqf.compiler.ir._builder import AXIS_X, AXIS_Y, AXIS_Z, Builder
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.compiler.library.unitaries._matrices import Matrix

_BITS = 16
"""Entries are read as (a + b√2)/2^_BITS, which admits 32 T gates in a row."""

_ROOT = math.sqrt(2)
_POWER = 14
"""(1 + √2)^_POWER is above 2^(_BITS + 1), so it shrinks the conjugate of a + b√2 below a half."""

_AXES = (None, AXIS_X, AXIS_Z, AXIS_Y)
_PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[1, 0], [0, -1]], [[0, -1j], [1j, 0]]])
"""In this order, the number of a product of two strings is the XOR of their numbers."""


def last_turns(unitary: Matrix) -> Block | None:
    """Return turns of π/4 that seem to make `unitary` when they follow some Clifford gate."""
    width = len(unitary).bit_length() - 1
    start = _exact_action(np.asarray(unitary, dtype=complex), _strings(width))
    path = None if start is None else _descend(start, _signs(width))
    if path is None:
        return None
    out = Builder(width)
    for string in reversed(path):
        axes = [(_AXES[string >> 2 * qubit & 3], qubit) for qubit in range(width)]
        out.rotate_string(Angle.of_pi(1, 4), [(a, qubit) for a, qubit in axes if a is not None])
    return out


@cache
def _strings(width: int) -> Matrix:
    return np.array([reduce(np.kron, factors) for factors in product(_PAULIS, repeat=width)])


@cache
def _signs(width: int) -> Matrix:
    """Return s, where i·Q·P is s[P, Q] times a string if the two anticommute, and s is else 0."""
    strings, numbers = _strings(width), np.arange(4**width)
    traces = np.einsum("pqab,qbc,pca->pq", strings[numbers[:, None] ^ numbers], strings, strings)
    return np.rint((1j * traces).real / 2**width).astype(np.int64)


def _exact_action(unitary: Matrix, strings: Matrix) -> Matrix | None:
    """Return the arrays a and b of the action on strings, if its entries have that form."""
    images = (unitary @ strings @ unitary.conj().T).reshape(len(strings), -1)
    action = (strings.reshape(len(strings), -1).conj() @ images.T).real / len(unitary)
    half = action * 2.0 ** (_BITS - 1) * (1 + _ROOT) ** _POWER
    a, b = np.rint(half).astype(np.int64), np.rint(half / _ROOT).astype(np.int64)
    for _ in range(_POWER):
        a, b = 2 * b - a, a - b
    # A column has length 1, and so has its conjugate.
    is_exact = np.all((a * a + 2 * b * b).sum(axis=0) == 4**_BITS)
    return np.array([a, b]) << _BITS if is_exact else None


def _descend(start: Matrix, signs: Matrix) -> list[int] | None:
    """Return the strings of the turns to undo, last first, that leave no denominator."""
    numbers = np.arange(len(signs))
    partners, factors = numbers[:, None] ^ numbers, signs[:, :, None]
    beam: list[tuple[list[int], Matrix]] = [([], start)]
    least, waited = _height(start), 0
    while least and waited < SHORT_WORDS_PATIENCE:
        children: dict[int, tuple[list[int], Matrix]] = {}
        for path, action in beam:
            # Undoing a turn about P takes the row Q to (Q + i·Q·P)/√2.
            a, b = action[:, None] + factors * action[:, partners]
            turned = np.where(factors != 0, [b, a >> 1], action[:, None])
            heights = _height(turned)
            for string in 1 + np.argsort(heights[1:], kind="stable")[:SHORT_WORDS_BEAM]:
                # Equal heights are mostly the same turns in another order.
                children.setdefault(heights[string], ([*path, int(string)], turned[:, string]))
        beam = [children[height] for height in sorted(children)[:SHORT_WORDS_BEAM]]
        least, waited = min(least, *children), 0 if min(children) < least else waited + 1
    return None if least else beam[0][0]


def _height(action: Matrix) -> Matrix:
    """Return the sum, over the entries of an action, of the power of √2 in the denominator."""
    a, b = action[0] | 1 << 2 * _BITS, action[1] | 1 << 2 * _BITS
    twos = [np.frexp(part & -part)[1] - 1 for part in (a, b)]
    return (4 * _BITS - np.minimum(2 * twos[0], 2 * twos[1] + 1)).sum(axis=(-2, -1))
