"""Find Toffoli gates that are spelled in Clifford and T gates.

With the one-qubit Cliffords moved to the end, every other gate is a phase on some signed axes of
its qubits. Consecutive gates on three qubits are a *window* if one axis of each qubit can serve as
Z, so that together they permute the basis states and give each a phase. That phase is a polynomial
in the three bits, and the window holds a Toffoli gate if the polynomial has their product.
"""

from __future__ import annotations

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.analysis._cliffords import IDENTITY, NUMBERS, PLUS_Z, PULLED, THEN
from qiskit_pqf.compiler.analysis._locality import acts_locally
from qiskit_pqf.compiler.config.limits._logic import TOFFOLI_LEAD, TOFFOLI_MOST_PAIR_GATES
from qiskit_pqf.compiler.ir._builder import AXIS_X, AXIS_Y, AXIS_Z, CX
from qiskit_pqf.compiler.ir._program import Controlled, Rotation

_PLUS_X = 2 * AXIS_X
_STATES = range(8)
_PAIRS = (3, 5, 6)
_TO_Z = {PULLED[number][PLUS_Z]: number for number in reversed(range(24))}


class _PhaseGate(NamedTuple):
    """A turn by `eighths`·π/4 about one direction, or that phase where two directions read −1."""

    eighths: int
    qubits: tuple[int, ...]
    directions: tuple[int, ...]


class Monomial(NamedTuple):
    """The gate |x⟩ → e^(iπ·φ(x)/8)·|images[x]⟩ on three qubits, after a Clifford gate on each.

    Attributes:
        bases: Those Clifford gates, which are undone afterwards.
        terms: For each mask, the coefficient in φ of the product of its bits.
        images: An affine permutation.
    """

    bases: tuple[int, ...]
    terms: tuple[int, ...]
    images: tuple[int, ...]

    @property
    def excess(self) -> int:
        """How far it is from a bare Toffoli gate. Of windows that overlap, the least is taken."""
        cnots = sum((self.images[1 << k] ^ self.images[0] ^ 1 << k).bit_count() for k in range(3))
        return 2 * cnots + 3 * _controlled_s_gates(self.terms)


class Spelling(NamedTuple):
    """The steps at `positions` are `gate` on `qubits`.

    The gate can stand at `place`, once the one-qubit Cliffords so far, `frames`, are undone.
    """

    positions: Sequence[int]
    qubits: Sequence[int]
    gate: Monomial
    place: int
    frames: Sequence[int]


def eighths_of(angle: Angle | None) -> int | None:
    """Return an angle in units of π/4, if it is a whole number of them."""
    if angle is None or angle.radians or angle.atans or angle.pis.denominator > 4:
        return None
    return None if angle.pis.denominator == 3 else int(angle.pis * 4)


def find_toffolis(steps: Sequence[Any], width: int) -> list[Spelling]:
    """Return spellings that share no step. Relative-phase Toffoli gates are among them."""
    finder, found, doubtful = _ToffoliFinder(steps, width), list[Spelling](), list[int]()

    def take(spelling: Spelling) -> None:
        found.append(spelling)
        for position in spelling.positions:
            del finder.gates[position]

    for start in finder.starts():
        if (spelling := finder.starting_at(start)) is not None and spelling.gate.excess:
            doubtful.append(start)
        elif spelling is not None:
            take(spelling)
    others = filter(None, map(finder.starting_at, doubtful))
    for spelling in sorted(others, key=lambda each: (each.gate.excess, len(each.positions))):
        if all(position in finder.gates for position in spelling.positions):
            take(spelling)
    return found


class _ToffoliFinder:
    """The gates that a window may hold, and for each step the next one on each of its qubits."""

    def __init__(self, steps: Sequence[Any], width: int) -> None:
        self.gates: dict[int, _PhaseGate] = {}
        self._next: dict[int, dict[int, int]] = defaultdict(dict)
        self._frames: dict[int, list[tuple[int, int]]] = defaultdict(lambda: [(-1, IDENTITY)])
        frames, latest = [IDENTITY] * width, [-1] * width
        for position, step in enumerate(steps):
            action, qubits, eighths, last = step[0], step[1], None, PLUS_Z
            if action is CX:
                eighths, last = 4, _PLUS_X
            elif type(step) is Rotation:
                eighths, qubits = eighths_of(action), (qubits,)
            elif (number := NUMBERS.get(id(action))) is not None:
                frames[qubits[0]] = THEN[frames[qubits[0]]][number][0]
                self._frames[qubits[0]].append((position, frames[qubits[0]]))
                continue
            elif type(step) is not Controlled:
                qubits = qubits if acts_locally(step) else range(width)
            elif step.is_phase and len(qubits) == 2 and step.angle and step.angle.is_clifford():
                eighths = eighths_of(action)
            if eighths is not None:
                first = (PULLED[frames[qubits[0]]][PLUS_Z],) if qubits[1:] else ()
                directions = (*first, PULLED[frames[qubits[-1]]][last])
                self.gates[position] = _PhaseGate(eighths % 16, qubits, directions)
            for qubit in qubits:
                self._next[qubit][latest[qubit]] = position
                latest[qubit] = position

    def starts(self) -> list[int]:
        """Return the two-qubit gates that a gate which is not Clifford soon follows on a qubit."""
        distances: dict[int | None, int] = {}
        for position, gate in reversed(self.gates.items()):
            nexts = [distances.get(self._next[q].get(position), TOFFOLI_LEAD) for q in gate.qubits]
            is_clifford = gate.eighths % (2 * len(gate.qubits)) == 0
            if (distance := min(nexts) + 1 if is_clifford else 0) < TOFFOLI_LEAD:
                distances[position] = distance
        return [at for at in reversed(distances) if at is not None and self.gates[at].qubits[1:]]

    def starting_at(self, start: int) -> Spelling | None:
        """Return the best spelling whose first step is this two-qubit gate."""
        if start not in self.gates:
            return None
        qubits, positions = self._gather(start)
        gates = [self.gates[position] for position in positions]
        if len(qubits) < 3 or sum(1 if g.eighths % 2 else g.eighths % 4 for g in gates) < 3:
            return None
        local = (g._replace(qubits=tuple(map(qubits.index, g.qubits))) for g in gates)
        if (best := _best_window(tuple(local))) is None:
            return None
        positions = [positions[index] for index in best[0]]
        place = next(at for at in positions if qubits[2] in self.gates[at].qubits)
        frames = [self._frames[qubit] for qubit in qubits]
        before = [each[bisect(each, (place, 0)) - 1][1] for each in frames]
        return Spelling(positions, qubits, best[1], place, before)

    def _gather(self, start: int) -> tuple[list[int], list[int]]:
        """Return up to three qubits, and the gates from `start` on that meet no other qubit.

        Each two-qubit gate is followed at once by the rotations that come next on its qubits.
        """
        qubits, positions = list(self.gates[start].qubits), []
        heads = dict.fromkeys(qubits, start)
        for _ in range(TOFFOLI_MOST_PAIR_GATES + 1):
            position = min(heads.values())
            gate = self.gates.get(position)
            if gate is not None and len(qubits) == 2:
                qubits += [qubit for qubit in gate.qubits if qubit not in heads]
                heads.setdefault(qubits[-1], position)
            if gate is None or not all(qubit in heads for qubit in gate.qubits):
                heads = {qubit: head for qubit, head in heads.items() if head != position}
            else:
                positions.append(position)
                for qubit in gate.qubits:
                    after = self._next[qubit].get(position)
                    while after in self.gates and not self.gates[after].qubits[1:]:
                        positions.append(after)
                        after = self._next[qubit].get(after)
                    if after is None:
                        del heads[qubit]
                    else:
                        heads[qubit] = after
            if len(heads) < 2:
                break
        return qubits, positions


@lru_cache(maxsize=1 << 12)
def _best_window(gates: tuple[_PhaseGate, ...]) -> tuple[list[int], Monomial] | None:
    """Return the indices of the first gates that are nearest to a Toffoli gate, and their sum."""
    axes: list[set[int]] = [set(), set(), set()]
    for gate in gates:
        for qubit, direction in zip(gate.qubits, gate.directions, strict=True):
            axes[qubit].add(direction & -2)

    def best_of(choices: Iterable[Iterable[int]]) -> tuple[list[int], Monomial] | None:
        windows = (
            window
            for directions in product(*choices)
            for window in _windows(gates, tuple(map(_TO_Z.__getitem__, directions)))
        )
        return min(windows, key=_rank, default=None)

    if (best := best_of(map(sorted, axes))) is None:
        return None
    # Turning an axis round changes only the Clifford gates that go with the Toffoli gate.
    return best_of((PULLED[basis][PLUS_Z], PULLED[basis][PLUS_Z] ^ 1) for basis in best[1].bases)


def _rank(window: tuple[list[int], Monomial]) -> tuple[int, ...]:
    indices, gate = window
    return gate.excess, len(indices), sum(gate.terms[pair] > 0 for pair in _PAIRS)


def _windows(
    gates: Sequence[_PhaseGate], bases: tuple[int, ...]
) -> Iterator[tuple[list[int], Monomial]]:
    """Follow the basis states through the gates, and yield each start that holds a Toffoli gate."""
    images, phases = list(_STATES), [0] * 8
    taken: list[int] = []
    closed: set[int] = set()
    for index, (eighths, qubits, directions) in enumerate(gates):
        turned = (PULLED[bases[q]].index(d) for q, d in zip(qubits, directions, strict=True))
        sides = sorted(zip(turned, qubits, strict=True), reverse=True)
        (first, control), (second, target) = sides[0], sides[-1]
        is_monomial = first >> 1 == AXIS_Z and (second >> 1 == AXIS_Z or eighths == 4)
        if not is_monomial or not closed.isdisjoint(qubits):
            closed.update(qubits)
            if not index or len(closed) == 3:
                return
            continue
        for state, image in enumerate(images):
            is_on, is_one = (image >> control ^ first) & 1, (image >> target ^ second) & 1
            if control == target:
                phases[state] += eighths if is_on else -eighths
            elif is_on and second >> 1 == AXIS_Z:
                phases[state] += 2 * eighths * is_one
            elif is_on:
                images[state] ^= 1 << target
                phases[state] += 4 + 8 * is_one if second >> 1 == AXIS_Y else 8 * (second & 1)
        taken.append(index)
        terms = [term % 16 for term in _coefficients(phases)]
        if terms[7] and _controlled_s_gates(terms) < 2:
            yield list(taken), Monomial(bases, tuple(terms), tuple(images))


def _coefficients(values: Sequence[int]) -> list[int]:
    terms = list(values)
    for bit in (1, 2, 4):
        for mask in _STATES:
            if mask & bit:
                terms[mask] -= terms[mask ^ bit]
    return terms


def _controlled_s_gates(terms: Sequence[int]) -> int:
    return sum(terms[pair] % 8 > 0 for pair in _PAIRS)
