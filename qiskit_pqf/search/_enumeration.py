"""The points of Z[ζ] in a thin slice of a sector, level by level.

Z[ζ] is a plane lattice over its real subring: z = α·w₁ + β·w₂ with α and β in Z[ρ]. With w₁ short
in the shape of the slice, few of the lines β = constant cross it. Finding those lines is a
one-dimensional grid problem, and so is finding the points on one line, once the line is clipped to
the slice and its Galois conjugate to the conjugate disc. No point outside the region is visited,
so a degenerate direction, where one line holds billions, costs no more than any other.
"""

from collections.abc import Iterator

import flint
import gmpy2

from qiskit_pqf.algebra._grid import Interval, expected_points, grid_points
from qiskit_pqf.algebra._precision import Complex, Real
from qiskit_pqf.algebra._rings import Element, Embedding, RealInt, Ring, bullet, embedding
from qiskit_pqf.search._goal import Sector

_LLL_SCALE = 1 << 24
_LEAST_POINTS_ON_A_LINE = 48
"""A line is cut short only past this, so only where w₁ is far shorter than any other direction.

The points then do not depend on how the lattice was reduced.
"""

_SLACK_BITS = 40
"""The discs are this many last bits too large, so that a point on a circle is never lost."""


class SectorLattice:
    """The z with z/√N in a sector of the unit disc, beyond a depth, and z•/√N• in the unit disc.

    The depth of a point is its component along the sector's direction. Levels differ only by a
    scale, so one reduced basis serves them all.
    """

    def __init__(self, ring: Ring, sector: Sector, depth: Real) -> None:
        """Reduce the lattice for slices that start at about `depth`."""
        self._numbers = numbers = embedding(ring, sector.bits)
        self._sides = [gmpy2.exp(gmpy2.mpc(0, angle)) for angle in (sector.low, sector.high)]
        frame = sector.direction.conjugate()
        short = _short_vector(numbers, frame, depth, self._breadth(depth))
        self._along, self._across = ring.complete_basis(short)
        # Where both ends of a crowded line lie on the circle, this sign chooses between them.
        if (numbers.complex(self._along) * frame).imag < 0:
            self._along = ring.scale_add((-1, 0), self._along)
        self._slack = 1 + gmpy2.exp2(_SLACK_BITS - sector.bits)

        # From here on a point is z/w₁ = u + iv, with u = α + β·Re(w₂/w₁) and v = β·Im(w₂/w₁).
        along = numbers.complex(self._along)
        self._along_value = along * frame
        self._size = gmpy2.norm(along)
        self._slant = numbers.complex(self._across) / along
        along_bullet = numbers.complex(bullet(self._along))
        self._size_bullet = gmpy2.norm(along_bullet)
        self._slant_bullet = numbers.complex(bullet(self._across)) / along_bullet
        low, high = self._sides
        self._side_walls = [
            self._along_value * (1j * low).conjugate(),
            self._along_value * (-1j * high).conjugate(),
        ]
        self._line_of = 1 / (self._along_value * self._slant.imag)
        self._bullet_reach = 1 / abs(along_bullet * self._slant_bullet.imag)
        self._spans: dict[Real, Interval] = {}

    def log2_lines(self, depth: Real) -> float:
        """Return log₂ of the number of lines expected to cross the slice when N = N• = 1."""
        low, high = self._line_span(depth)
        expected = expected_points(self._numbers, high - low, 2 * self._bullet_reach)
        return float(gmpy2.get_exp(expected))

    def points(self, norm: RealInt, depth: Real, limit: int) -> Iterator[Element]:
        """Yield the points for N = `norm`: all, or about `limit` of those nearest the circle."""
        numbers, ring = self._numbers, self._numbers.ring
        size, size_bullet = (
            numbers.real(norm) * self._slack,
            numbers.real_bullet(norm) * self._slack,
        )
        radius = gmpy2.sqrt(size)
        low, high = self._line_span(depth)
        reach = gmpy2.sqrt(size_bullet) * self._bullet_reach
        span = Interval(low * radius, high * radius)
        lines = list(grid_points(numbers, span, Interval(-reach, reach), limit))
        if not lines:
            return
        share = max(_LEAST_POINTS_ON_A_LINE, limit // len(lines))
        disc, disc_bullet = size / self._size, size_bullet / self._size_bullet
        for beta in lines:
            origin = ring.scale_add(beta, self._across)
            for alpha in self._on_line(beta, disc, disc_bullet, depth * radius, share):
                yield ring.scale_add(alpha, self._along, origin)

    def _on_line(
        self, beta: RealInt, disc: Real, disc_bullet: Real, depth: Real, limit: int
    ) -> Iterator[RealInt]:
        """Yield the α on one line, given the squared radii of the two discs in units of w₁."""
        numbers = self._numbers
        start = self._slant * numbers.real(beta)
        start_bullet = self._slant_bullet * numbers.real_bullet(beta)
        v = start.imag
        chord = disc - v * v
        chord_bullet = disc_bullet - start_bullet.imag**2 if numbers.ring.radicand else chord
        if chord < 0 or chord_bullet < 0:
            return
        high = gmpy2.sqrt(chord)
        low = -high
        first, second = self._side_walls
        for wall, offset in ((self._along_value, depth), (first, 0), (second, 0)):
            # The wall keeps Re((u + iv)·wall) ≥ offset.
            slope, needed = wall.real, offset + v * wall.imag
            if slope > 0:
                low = max(low, needed / slope)
            elif slope < 0:
                high = min(high, needed / slope)
            elif needed > 0:
                return
        if low > high:
            return
        half = gmpy2.sqrt(chord_bullet)
        u, u_bullet = start.real, start_bullet.real
        if high >= -low:
            span, conjugate = (
                Interval(low - u, high - u),
                Interval(-half - u_bullet, half - u_bullet),
            )
            yield from grid_points(numbers, span, conjugate, limit)
        else:
            # The low end is the one nearer the circle, so look for −α.
            span, conjugate = (
                Interval(u - high, u - low),
                Interval(u_bullet - half, u_bullet + half),
            )
            yield from ((-a, -b) for a, b in grid_points(numbers, span, conjugate, limit))

    def _breadth(self, depth: Real) -> Interval:
        """Return the range of the slice at right angles to its direction."""
        low, high = self._sides
        return Interval(min(low.imag, low.imag * depth), max(high.imag, high.imag * depth))

    def _line_span(self, depth: Real) -> Interval:
        """Return the range of β over the rectangle around the slice, for N = 1."""
        if depth not in self._spans:
            a, b = self._line_of.imag, self._line_of.real
            low, high = self._breadth(depth)
            deep, wide = sorted((a * depth, a)), sorted((b * low, b * high))
            self._spans[depth] = Interval(deep[0] + wide[0], deep[1] + wide[1])
        return self._spans[depth]


def _short_vector(numbers: Embedding, frame: Complex, depth: Real, breadth: Interval) -> Element:
    """Return a z that is short when the slice and the conjugate disc are scaled to one size."""
    units: list[Element] = [(1, 0, 0, 0), (0, 0, 1, 0), (0, 1, 0, 0), (0, 0, 0, 1)]
    degree = numbers.ring.degree
    deep, wide = 2 * _LLL_SCALE / (1 - depth), 2 * _LLL_SCALE / (breadth.high - breadth.low)
    rows = []
    for unit in units[:degree]:
        value, conjugate = numbers.complex(unit) * frame, numbers.complex(bullet(unit)) * _LLL_SCALE
        row = value.real * deep, value.imag * wide, conjugate.real, conjugate.imag
        rows.append([int(entry) for entry in row[:degree]])
    _, transform = flint.fmpz_mat(rows).lll(True, 0.75)
    a, c, b, d = (int(transform[0, j]) if j < degree else 0 for j in range(4))
    return a, b, c, d
