"""From an angle to its checked plan, once for all angles equal up to sign or a Clifford."""

from typing import NamedTuple

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.algebra._precision import precision, working_bits
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.protocols._cache import BoundedCache
from qiskit_pqf.protocols._cost import expected_count
from qiskit_pqf.protocols._folding import Folded, conjugate, fold
from qiskit_pqf.protocols._nodes import Finish, Node, map_words
from qiskit_pqf.protocols._options import RotationOptions
from qiskit_pqf.protocols._plan import Plan
from qiskit_pqf.protocols._seam import Checked, kernel_plan
from qiskit_pqf.search._registry import round_search


class Solved(NamedTuple):
    """The plan of one angle, which gives that of any other with the same folded angle."""

    plan: Plan
    negated: bool

    def plan_for(self, folded: Folded) -> Plan:
        """Return the plan for `folded.original`, checked anew if that is another angle."""
        plan = self.plan
        if plan.angle == folded.original:
            return plan
        root = plan.root if self.negated == folded.negated else map_words(plan.root, conjugate)
        return Plan.checked(root, folded.after, folded.original, plan.epsilon)


PLAN_CACHE: BoundedCache[Solved] = BoundedCache(4096)
"""By (folded angle, options)."""


def plan_rotation(angle: Angle, options: RotationOptions) -> Plan:
    """Return the plan for Rz(angle)."""
    folded = fold(angle)
    key = folded.angle, options
    if (solved := PLAN_CACHE.get(key)) is None:
        solved = solve(folded, options)
        PLAN_CACHE.put(key, solved)
    return solved.plan_for(folded)


def solve(folded: Folded, options: RotationOptions) -> Solved:
    """Search for the plan of an angle, with no cache."""
    if (word := BASES[options.basis].exact_word(folded.angle)) is not None:
        return _unfolded(Finish(word), folded, options)
    return complete(folded, options, kernel_plan(folded, options))


def complete(folded: Folded, options: RotationOptions, found: Checked | None) -> Solved:
    """Return the plan that the kernel found for an angle, or else search for it in Python."""
    if found is None:
        return _unfolded(_approximate(folded.angle, options), folded, options)
    plan = Plan(found.root, folded.after, folded.original, options.epsilon, found.error)
    return Solved(plan, folded.negated)


def _unfolded(root: Node, folded: Folded, options: RotationOptions) -> Solved:
    if folded.negated:
        root = map_words(root, conjugate)
    plan = Plan.checked(root, folded.after, folded.original, options.epsilon)
    return Solved(plan, folded.negated)


def _approximate(angle: Angle, options: RotationOptions) -> Node:
    # The search loads FLINT, which the kernel does without.
    from qiskit_pqf.protocols._mixing import plan_mixed
    from qiskit_pqf.protocols._rounds import Task, plan_rounds

    bits = working_bits(options.epsilon)
    basis, search = BASES[options.basis], round_search(options.search)
    with precision(bits):
        task = Task(basis, search, bits, angle.phasor(bits), options.epsilon, options.rounds)
        plain = plan_rounds(task)
        if not options.mixing or not expected_count(plain):
            return plain
        return min(plain, plan_mixed(task), key=expected_count)
