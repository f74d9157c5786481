"""Expand the calls of a fragment into one list."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import chain

from qiskit.circuit import Operation

from qiskit_pqf.algebra._angles import ZERO
from qiskit_pqf.compiler.program._fragment import Call, Controlled, Fragment, Node
from qiskit_pqf.compiler.program._steps import Fixed, Flow, Gadget, Measured, Rotation

Expansion = Callable[[Controlled], Call]

_REMEMBERED_CALLS = 1 << 16


def flatten(fragment: Fragment, width: int, expand: Expansion | None = None) -> Fragment:
    """Return an equal fragment that has no calls, and holds the whole phase and error.

    Args:
        fragment: What to expand.
        width: Its number of qubits.
        expand: Replaces each controlled node. Without it they are kept.
    """
    return _Flattener(expand).whole(fragment)


def outline(fragment: Fragment, width: int) -> Fragment:
    """Flatten `fragment`, but leave whole its controlled nodes and its calls that have a meaning.

    The phase and the error of such a call stay with it.
    """
    return _Flattener(None, keeps_meanings=True).whole(fragment)


class _Flattener:
    """Remembers each placement, so that a repeated gate costs one list copy."""

    def __init__(self, expand: Expansion | None, keeps_meanings: bool = False) -> None:
        self._expand = expand
        self._keeps_meanings = keeps_meanings
        self._placed: dict[tuple[Fragment, tuple[int, ...], tuple[int, ...]], Fragment] = {}
        self._steps: dict[tuple[int, tuple[int, ...], tuple[int, ...]], Fixed] = {}

    def whole(self, fragment: Fragment) -> Fragment:
        """Flatten `fragment` on its own bits. A node that stands many times is looked at once."""
        flat = Fragment()
        flat.phase, flat.error = fragment.phase, fragment.error
        identities = list(map(id, fragment.nodes))
        uses = Counter(identities)
        parts: dict[int, Sequence[Node]] = {}
        for identity, node in dict(zip(identities, fragment.nodes, strict=True)).items():
            if type(node) is Controlled and self._expand is not None:
                part = self._call(*self._expand(node))
            elif type(node) is Call and not self._keeps(node):
                part = self._call(*node)
            else:
                parts[identity] = (node,)
                continue
            parts[identity] = part.nodes
            flat.error += part.error * uses[identity]
            if part.phase is not ZERO:
                flat.phase += part.phase * uses[identity]
        flat.nodes = list(chain.from_iterable(map(parts.__getitem__, identities)))
        flat.size = len(flat.nodes)
        flat.phase = flat.phase or ZERO
        return flat

    def _keeps(self, call: Call) -> bool:
        return self._keeps_meanings and call.fragment.meaning is not None

    def _place(self, fragment: Fragment, qubits: Sequence[int], clbits: Sequence[int]) -> Fragment:
        """Flatten `fragment` onto the given bits."""
        flat = Fragment()
        flat.phase, flat.error = fragment.phase, fragment.error
        nodes, qubit_at = flat.nodes, qubits.__getitem__
        for node in fragment.nodes:
            if isinstance(node, Rotation):
                nodes.append(Rotation(node.angle, qubits[node.qubit]))
                continue
            at = tuple(map(qubit_at, node.qubits))
            if isinstance(node, Controlled):
                if self._expand is None:
                    nodes.append(Controlled(node.angle, at))
                    continue
                part = self._call(*self._expand(Controlled(node.angle, at)))
            else:
                if isinstance(node, Gadget | Measured):
                    nodes.append(node._replace(qubits=at))
                    continue
                bits = node.clbits
                if bits:
                    bits = tuple(clbits[bit] for bit in bits)
                if not isinstance(node, Call):
                    if isinstance(node, Flow):
                        nodes.append(Flow(node.operation, at, bits, node.bodies))
                    else:
                        nodes.append(self._fixed(node.operation, at, bits))
                    continue
                if self._keeps(node):
                    nodes.append(Call(node.fragment, at, bits))
                    continue
                part = self._call(node.fragment, at, bits)
            nodes += part.nodes
            flat.error += part.error
            if part.phase is not ZERO:
                flat.phase += part.phase
        flat.size = len(nodes)
        flat.phase = flat.phase or ZERO
        return flat

    def _fixed(
        self, operation: Operation, qubits: tuple[int, ...], clbits: tuple[int, ...]
    ) -> Fixed:
        key = (id(operation), qubits, clbits)
        step = self._steps.get(key)
        if step is None:
            step = self._steps[key] = Fixed(operation, qubits, clbits)
        return step

    def _call(
        self, fragment: Fragment, qubits: tuple[int, ...], clbits: tuple[int, ...]
    ) -> Fragment:
        key = (fragment, qubits, clbits)
        part = self._placed.get(key)
        if part is None:
            part = self._place(fragment, qubits, clbits)
            if len(self._placed) >= _REMEMBERED_CALLS:
                self._placed.clear()
            self._placed[key] = part
        return part
