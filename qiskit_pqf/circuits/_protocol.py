"""`synthesize_rz` and its result."""

from __future__ import annotations

import math
import random
from typing import TYPE_CHECKING, Any

from qiskit_pqf._errors import PQFError
from qiskit_pqf._tables import html_table, text_table
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.protocols._options import RotationOptions, whole_option
from qiskit_pqf.protocols._plan import Plan
from qiskit_pqf.protocols._stages import stages
from qiskit_pqf.protocols._synthesis import plan_rotation

if TYPE_CHECKING:
    from qiskit.circuit import QuantumCircuit

_COIN_KEY = (
    "Coins choose between circuits whose errors cancel. Each letter is the side of one coin on\n"
    "the way to a stage: (ab) runs after the first coin fell on a and the second on b."
)


def synthesize_rz(
    theta: object,
    epsilon: float = 1e-10,
    basis: str = "clifford+t",
    rounds: int = 2,
    *,
    search: str = "lattice",
    mixing: bool = False,
    seed: int | None = None,
) -> Protocol:
    """Return a probabilistic circuit with fallback for Rz(theta).

    Args:
        theta: The angle: a float, a `Fraction`, an mpmath or sympy number, or text such as
            ``"pi/128"``.
        epsilon: The bound on the diamond distance from Rz(theta), from 1e-100 to 1. Without mixing
            every branch keeps it.
        basis: ``"clifford+t"``, ``"clifford+v"`` or ``"clifford+pi/12"``.
        rounds: The most probabilistic rounds before the fallback, 0 to 16.
        search: ``"lattice"``, or ``"pslq"`` for the paper's own method.
        mixing: Let a coin choose between circuits whose errors cancel. That halves the count, and
            the bound then holds for the average over shots.
        seed: With mixing, draw the coins now. Only the average over seeds keeps the bound.

    Raises:
        PQFError: If the angle or an option is not valid.
    """
    options = RotationOptions(epsilon, basis, rounds, search, mixing)
    rng = None if seed is None else random.Random(whole_option("seed", seed, 0))
    plan = plan_rotation(BASES[basis].angle(_bound_value(theta)), options)
    return Protocol(plan if rng is None else plan.drawn(rng), options)


def _bound_value(theta: Any) -> object:
    """Return the number in a Qiskit parameter expression, and any other angle as it is."""
    if not hasattr(theta, "numeric"):
        return theta
    if theta.parameters:
        names = ", ".join(sorted(repr(parameter.name) for parameter in theta.parameters))
        raise PQFError(f"The angle has the unbound parameter {names}. Bind it first.")
    return theta.numeric()


class Protocol:
    """A circuit for one Z-rotation, with its cost and error. `synthesize_rz` makes it.

    Counts are of the basis's non-Clifford gates: T, V or K.
    """

    def __init__(self, plan: Plan, options: RotationOptions) -> None:
        self._plan = plan
        self._options = options

    @property
    def expected_count(self) -> float:
        """The mean count over shots."""
        return self._plan.expected_count

    @property
    def variance(self) -> float:
        """The variance of the count."""
        mean, distribution = self.expected_count, self._plan.figures.distribution
        return math.fsum((count - mean) ** 2 * chance for count, chance in distribution)

    @property
    def worst_count(self) -> int:
        """The count on the most expensive branch."""
        return self._plan.figures.worst_count

    @property
    def distribution(self) -> dict[int, float]:
        """The probability of each count."""
        return dict(self._plan.figures.distribution)

    @property
    def error(self) -> float:
        """A bound on the diamond distance from the rotation, computed from the gate sequences."""
        return self._plan.error

    def to_circuit(self) -> QuantumCircuit:
        """Return a new circuit. Qubit 0 is the data; an ancilla is qubit 1, from |0> to |0>."""
        # Qiskit is slow to import, and costing a rotation does not need it.
        from qiskit_pqf.circuits._one_flag import protocol_circuit

        return protocol_circuit(self._plan)

    def to_dict(self) -> dict[str, Any]:
        """Return the options, the figures and each stage, as values that JSON can hold."""
        options = self._options
        return {
            "epsilon": options.epsilon,
            "basis": options.basis,
            "rounds": options.rounds,
            "search": options.search,
            "mixing": options.mixing,
            "expected_count": self.expected_count,
            "variance": self.variance,
            "worst_count": self.worst_count,
            "error": self.error,
            "stages": [vars(stage) for stage in stages(self._plan.root)],
        }

    def __repr__(self) -> str:
        return (
            f"<Protocol in {self._options.basis}: expected_count={self.expected_count:.4g}, "
            f"worst_count={self.worst_count}, error={self.error:.3g}>"
        )

    def __str__(self) -> str:
        parts = (text_table(*self._stage_table()), self._key(), text_table(self._summary()))
        return "\n\n".join(filter(None, parts))

    def _repr_html_(self) -> str:
        key = f"<p>{self._key()}</p>" if self._key() else ""
        return html_table(*self._stage_table()) + key + html_table(self._summary())

    def _key(self) -> str:
        has_coins = any(stage.name.endswith(")") for stage in stages(self._plan.root))
        return _COIN_KEY if has_coins else ""

    def _stage_table(self) -> tuple[list[list[str]], list[str]]:
        rows = [
            [
                stage.name,
                str(stage.count),
                f"{stage.reached:.3g}",
                f"{stage.success_probability:.4f}",
            ]
            for stage in stages(self._plan.root)
        ]
        return rows, ["Stage", f"{self._letter} count", "Reached", "Success probability"]

    def _summary(self) -> list[list[str]]:
        scope = "average channel" if self._options.mixing else "every branch"
        return [
            [f"Mean {self._letter} count", f"{self.expected_count:.4g}"],
            ["Standard deviation", f"{math.sqrt(self.variance):.3g}"],
            ["Worst case", str(self.worst_count)],
            [f"Error ({scope})", f"{self.error:.3g}"],
        ]

    @property
    def _letter(self) -> str:
        return BASES[self._options.basis].letter
