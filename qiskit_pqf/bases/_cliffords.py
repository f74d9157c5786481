"""The 24 one-qubit Cliffords, as rotations of the Bloch sphere with their shortest spellings."""

from typing import TypeAlias

Vector: TypeAlias = tuple[int, ...]
Clifford: TypeAlias = tuple[Vector, ...]
"""A signed permutation matrix, by rows."""

Word: TypeAlias = tuple[str, ...]
"""Gate names in the order in which they act."""

IDENTITY: Clifford = ((1, 0, 0), (0, 1, 0), (0, 0, 1))

QUARTER_TURNS: tuple[Word, ...] = ((), ("s",), ("z",), ("sdg",))
"""Rz(k·π/2), for k modulo 4."""

ROTATION_OF: dict[str, Clifford] = {
    "h": ((0, 0, 1), (0, -1, 0), (1, 0, 0)),
    "s": ((0, -1, 0), (1, 0, 0), (0, 0, 1)),
    "sdg": ((0, 1, 0), (-1, 0, 0), (0, 0, 1)),
    "x": ((1, 0, 0), (0, -1, 0), (0, 0, -1)),
    "y": ((-1, 0, 0), (0, 1, 0), (0, 0, -1)),
    "z": ((-1, 0, 0), (0, -1, 0), (0, 0, 1)),
}


def apply(clifford: Clifford, vector: Vector) -> Vector:
    """Return the rotated vector."""
    x, y, z = vector
    return tuple(a * x + b * y + c * z for a, b, c in clifford)


def inverse(clifford: Clifford) -> Clifford:
    """Return the inverse rotation."""
    return tuple(zip(*clifford, strict=True))


def compose(later: Clifford, earlier: Clifford) -> Clifford:
    """Return the rotation that does `earlier` and then `later`."""
    columns = inverse(earlier)
    return tuple(apply(columns, row) for row in later)


def _shortest_spellings() -> dict[Clifford, Word]:
    spellings: dict[Clifford, Word] = {IDENTITY: ()}
    queue = [IDENTITY]
    for clifford in queue:
        for name, gate in ROTATION_OF.items():
            if (longer := compose(gate, clifford)) not in spellings:
                spellings[longer] = (*spellings[clifford], name)
                queue.append(longer)
    return spellings


SPELLINGS = _shortest_spellings()
"""A shortest word for each Clifford, in order of length."""
