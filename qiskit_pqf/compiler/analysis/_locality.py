"""Which steps leave the Pauli tableau of other qubits as it is."""

from __future__ import annotations

from weakref import WeakKeyDictionary

from qiskit.circuit import Barrier, Delay, Measure, Reset, Store

from qiskit_pqf.compiler.ir._builder import INVERSES
from qiskit_pqf.compiler.ir._jumps import jumps_out
from qiskit_pqf.compiler.ir._program import Block, Call, ControlFlow, FeedForward, Step

_LOCAL = (Barrier, Delay, Measure, Reset, Store)
_KNOWN: WeakKeyDictionary[Block, bool] = WeakKeyDictionary()


def acts_locally(step: Step) -> bool:
    """Say whether a step that is no gate leaves rotations on other qubits free to pass it.

    A jump skips what follows on every qubit, and a simulator's directive may look at them all.
    """
    if isinstance(step, ControlFlow):
        return not jumps_out(step)
    if isinstance(step, Call):
        return not step.block.is_subroutine or _is_local(step.block)
    return isinstance(step, FeedForward) or isinstance(step[0], _LOCAL)


def _is_local(subroutine: Block) -> bool:
    if subroutine not in _KNOWN:
        others = (each for each, _ in subroutine.operations if id(each) not in INVERSES)
        is_local = all(isinstance(each, _LOCAL) for each in others)
        _KNOWN[subroutine] = is_local and all(map(acts_locally, subroutine.scopes))
    return _KNOWN[subroutine]
