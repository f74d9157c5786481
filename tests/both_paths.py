"""Seeded cases on which the kernel and the Python path must agree, and how to run each path."""

import math
import random
from typing import NamedTuple
from unittest import mock

from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.protocols import _seam
from qiskit_pqf.protocols._folding import fold
from qiskit_pqf.protocols._options import RotationOptions
from qiskit_pqf.protocols._synthesis import complete, solve
from tests.hard_angles import hard_angles

LIMITS = {
    "loose errors also try a unitary": 1e-3,
    "Python's precision grows": 2.0**-8,
    "Python's precision passes the kernel's": 2.0**-24,
    "a V fallback needs 256-bit integers": 2e-11,
    "a T or K fallback needs 256-bit integers": 1e-23,
    "a fallback needs 256-bit floats": 6.4e-13,
    "a norm passes one machine word": 1e-19,
    "a V fallback passes the widest integers": 1e-24,
    "a round needs 256-bit floats": 5e-26,
    "the kernel's least error": 1e-31,
}


class Case(NamedTuple):
    theta: object
    options: RotationOptions
    is_hard: bool

    @property
    def folded(self):
        return fold(BASES[self.options.basis].angle(self.theta))


def random_case(seed, epsilon=None):
    """Return a case: one in four has a hard angle, and one in six is mixed."""
    rng = random.Random(seed)
    if epsilon is None:
        near_a_limit = rng.choice(list(LIMITS.values())) * 4 ** rng.uniform(-1, 1)
        anywhere = 10 ** -rng.uniform(0, 22)
        epsilon = rng.choices([1e-10, anywhere, near_a_limit, 1, 0.1], [8, 7, 3, 1, 1])[0]
    hard = [
        rng.choice(hard_angles(epsilon)),
        10 ** rng.uniform(math.log10(epsilon), 0),
        f"pi/2^{rng.randrange(3, 40)}",
        f"{rng.randrange(1, 50)}*pi/{rng.randrange(5, 50)}",
    ]
    is_hard = rng.random() < 1 / 4
    basis, rounds = rng.choice(list(BASES)), rng.choice([0, 1, 2, 2, 2, 3])
    options = RotationOptions(epsilon, basis, rounds, mixing=rng.random() < 1 / 6)
    return Case(rng.choice(hard) if is_hard else rng.uniform(-7, 7), options, is_hard)


def without_kernel():
    return mock.patch.object(_seam, "kernel", lambda: None)


def python_plan(case):
    with without_kernel():
        return solve(case.folded, case.options).plan


def kernel_plan(case):
    """Return the plan with the kernel on, or None if it leaves the search to Python."""
    folded, options = case.folded, case.options
    if BASES[options.basis].exact_count(folded.angle) is not None:
        return solve(folded, options).plan
    found = _seam.kernel_plan(folded, options)
    return found and complete(folded, options, found).plan
