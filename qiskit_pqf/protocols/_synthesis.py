"""From an angle to its checked plan, once for all angles equal up to sign or a Clifford."""

from dataclasses import dataclass

from qiskit_pqf.algebra._angles import QUARTER_TURN, Angle
from qiskit_pqf.algebra._precision import precision, working_bits
from qiskit_pqf.bases._basis import Y
from qiskit_pqf.bases._cliffords import QUARTER_TURNS, Word
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.protocols._cache import BoundedCache
from qiskit_pqf.protocols._cost import expected_count
from qiskit_pqf.protocols._mixing import plan_mixed
from qiskit_pqf.protocols._multiply import ROTATIONS
from qiskit_pqf.protocols._nodes import Finish, Node, map_words
from qiskit_pqf.protocols._options import RotationOptions
from qiskit_pqf.protocols._plan import Plan
from qiskit_pqf.protocols._rounds import Task, plan_rounds
from qiskit_pqf.protocols._seam import Checked, kernel_plan
from qiskit_pqf.search._registry import round_search

PLAN_CACHE: BoundedCache[Plan] = BoundedCache(4096)
"""Plans by (folded angle, options)."""

_CONJUGATES = {name: name for name in ("h", *ROTATIONS)} | {
    name: other_name
    for name, gate in ROTATIONS.items()
    for other_name, other in ROTATIONS.items()
    if gate.axis == other.axis != Y and gate.angle == -other.angle
}
"""Each gate's complex conjugate, up to phase."""


@dataclass(frozen=True)
class Folded:
    """The angle `original` as ±`angle` + `quarter_turns`·π/2, with `angle` from 0 to π/4."""

    original: Angle
    angle: Angle
    negated: bool
    quarter_turns: int

    def unfold(self, plan: Plan) -> Plan:
        """Turn the plan for `angle` into one for `original`, and check that too."""
        if self.original == self.angle:
            return plan
        # The complex conjugate of a circuit for Rz(θ) is one for Rz(−θ).
        root = map_words(plan.root, _conjugate) if self.negated else plan.root
        return Plan.checked(root, QUARTER_TURNS[self.quarter_turns], self.original, plan.epsilon)


def fold(angle: Angle) -> Folded:
    """Take the sign and the nearest Clifford out of `angle`."""
    turns = angle.quarter_turns()
    rest = angle - QUARTER_TURN * turns
    negated = rest.scaled(448) < 0
    return Folded(angle, -rest if negated else rest, negated, turns % 4)


def plan_rotation(angle: Angle, options: RotationOptions) -> Plan:
    """Return the plan for Rz(angle)."""
    folded = fold(angle)
    key = folded.angle, options
    if (plan := PLAN_CACHE.get(key)) is None:
        plan = synthesize_folded(*key)
        PLAN_CACHE.put(key, plan)
    return folded.unfold(plan)


def synthesize_folded(angle: Angle, options: RotationOptions) -> Plan:
    """Search for the plan of a folded angle, with no cache."""
    if (word := BASES[options.basis].exact_word(angle)) is not None:
        return Plan.checked(Finish(word), (), angle, options.epsilon)
    return finish_plan(angle, options, kernel_plan(angle, options))


def finish_plan(angle: Angle, options: RotationOptions, found: Checked | None) -> Plan:
    """Return the plan that the kernel found for an angle, or else search for it in Python."""
    if found is None:
        return Plan.checked(_approximate(angle, options), (), angle, options.epsilon)
    return Plan(found.root, (), angle, options.epsilon, found.error)


def _approximate(angle: Angle, options: RotationOptions) -> Node:
    bits = working_bits(options.epsilon)
    basis, search = BASES[options.basis], round_search(options.search)
    with precision(bits):
        task = Task(basis, search, bits, angle.phasor(bits), options.epsilon, options.rounds)
        plain = plan_rounds(task)
        if not options.mixing or not expected_count(plain):
            return plain
        return min(plain, plan_mixed(task), key=expected_count)


def _conjugate(word: Word) -> Word:
    return tuple(map(_CONJUGATES.__getitem__, word))
