"""Join many controls with no clean qubit left (Khattar and Gidney, arXiv:2407.17966).

Where the AND of two wires is 1, both are known, and so can serve as clean qubits. Where it is 0,
they collect garbage, which does no harm under a control on that AND.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from qiskit_pqf.compiler.ir._builder import Builder, X
from qiskit_pqf.compiler.ir._modifiers import invert
from qiskit_pqf.compiler.library._and import AND

_ONTO_ONE = Builder(3)
"""|a, b, 1⟩ → |a, b, a·b⟩. On any basis state it gives another, with a phase."""
_ONTO_ONE.gate(X, 2)
_ONTO_ONE.steps += AND.steps
_UNDO = invert(_ONTO_ONE)


@contextmanager
def ladder(out: Builder, ones: Sequence[int], wires: Sequence[int]) -> Iterator[int]:
    """Give a qubit that holds the AND of `wires` if both `ones` are 1, and undo that afterwards.

    Only diagonal gates may be appended meanwhile. Each wire but one costs eight T gates.
    """
    pairs = [tuple(ones), *zip(wires[::2], wires[1::2], strict=False)]
    # The AND of each pair goes on the second wire of the pair before it.
    gates = [(*pairs[k], pairs[k - 1][1]) for k in range(1, len(pairs))]
    results = [gate[-1] for gate in gates] + [wires[-1]] * (len(wires) % 2)
    joined = results.pop()
    for k in reversed(range(len(results))):
        gates.append((results[k], joined, pairs[k][0]))
        joined = pairs[k][0]
    for qubits in gates:
        out.call(_ONTO_ONE, qubits)
    yield joined
    for qubits in reversed(gates):
        out.call(_UNDO, qubits)
