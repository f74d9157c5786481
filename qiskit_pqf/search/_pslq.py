"""The paper's search for a round: first a direction z, then a real multiple rz that completes."""

import gmpy2

from qiskit_pqf.algebra._factoring import THOROUGH
from qiskit_pqf.algebra._rings import Element, Ring, embedding
from qiskit_pqf.bases._basis import Basis
from qiskit_pqf.search._goal import Found, Sector
from qiskit_pqf.search._modifier import find_modifier
from qiskit_pqf.search._pslq_relation import find_relation

_MARGIN = 1 - 2**-30
"""Keeps z inside the sector although its centre and its width are rounded to floats."""


def find_round(basis: Basis, sector: Sector, failure_cost: float, effort: int = THOROUGH) -> Found:
    """Return the W that Stages 1 and 2 of the paper give (Secs. V and VI)."""
    return find_modifier(
        basis, find_direction(basis.ring, sector), failure_cost, effort, sector.bits
    )


def find_direction(ring: Ring, sector: Sector) -> Element:
    """Return the first z in the sector that the integer relation algorithm meets."""
    numbers, turn_back = embedding(ring, sector.bits), sector.centre.conjugate()
    points = [numbers.complex(power) * turn_back for power in ring.powers_of_zeta]
    relation = find_relation(points, _MARGIN * gmpy2.tan(sector.half_width))
    z = ring.from_powers(relation.coefficients)
    return z if (numbers.complex(z) * turn_back).real > 0 else ring.scale_add((-1, 0), z)
