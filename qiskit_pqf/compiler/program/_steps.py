"""The intermediate form: a tree of blocks, each a list of steps.

Every step but a rotation starts with what it does and the qubits that it does it on. A block's
qubits are those of its `shell`, and after them its workspace. A workspace qubit holds |0⟩ before
its first step, after a gadget that frees it, and at the end of the circuit.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

from qiskit.circuit import ControlFlowOp, ForLoopOp, Operation, QuantumCircuit, WhileLoopOp

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.program._tally import tally


class Fixed(NamedTuple):
    """An operation emitted as it is: a Clifford gate, a measurement, a barrier and the like.

    Bits are indices into the enclosing block.
    """

    operation: Operation
    qubits: tuple[int, ...]
    clbits: tuple[int, ...] = ()


class Rotation(NamedTuple):
    """Rz(angle) by an angle that is not Clifford. An exact T, V or K gate is one too."""

    angle: Angle
    qubit: int


class Odds(NamedTuple):
    """What the ``if`` statements of a protocol that was compiled earlier spend together.

    One of them holds the figures, and the others hold nothing.

    Attributes:
        counts: Each count of non-Clifford gates in their bodies, with its probability.
        chances: Each of their bodies, nested ones too, with the probability that it runs.
        depth: The greatest such count when no round fails.
        expected_measurements: The mean number of measurements in the whole protocol.
        worst_measurements: The most.
        outer_measurements: Those of them that stand outside the ``if`` statements.
    """

    counts: tuple[tuple[int, float], ...] = ((0, 1.0),)
    chances: tuple[tuple[Block, float], ...] = ()
    depth: int = 0
    expected_measurements: float = 0.0
    worst_measurements: int = 0
    outer_measurements: int = 0


class Flow(NamedTuple):
    """The user's own control flow, with one body for each of `operation.blocks`.

    Qubit k of a body is ``qubits[k]``. Those past the operation's own are the bodies' workspace,
    which need not hold |0⟩ there: a catalyst is one. Costing fills in `odds` where it can.
    """

    operation: ControlFlowOp
    qubits: tuple[int, ...]
    clbits: tuple[int, ...]
    bodies: tuple[Block, ...]
    odds: Odds | None = None


class Measured(NamedTuple):
    """Measure ``qubits[0]``, a workspace qubit, into a flag, and on outcome 1 apply `fixup`.

    The fixup's gates are Cliffords, and their qubits are indices into `qubits`. The two outcomes
    are equally likely.
    """

    fixup: tuple[Fixed, ...]
    qubits: tuple[int, ...]


class Gadget(NamedTuple):
    """One use of a routine, with its qubit k on ``qubits[k]``. No rewrite looks inside."""

    routine: Routine
    qubits: tuple[int, ...]


Step: TypeAlias = Fixed | Rotation | Flow | Measured | Gadget


@dataclass(frozen=True, eq=False)
class Block:
    """A straight run of steps: the whole circuit, a body of control flow, or a routine.

    Attributes:
        shell: An empty circuit with the block's bits, registers, variables and global phase.
        steps: What the block does, in order. Neither these nor the shell change afterwards.
        error: A bound on the diamond distance that one run of these steps has gained so far, from
            decomposing, snapping and rewriting. Nested bodies hold their own.
        workspace: The number of its qubits after those of `shell`.
    """

    shell: QuantumCircuit
    steps: list[Step]
    error: float = 0.0
    workspace: int = 0

    @property
    def width(self) -> int:
        """The number of qubits, with the workspace."""
        return self.shell.num_qubits + self.workspace

    @cached_property
    def angles(self) -> Counter[Angle]:
        """How often each angle stands among the steps."""
        angles: Counter[Angle] = Counter()
        for angle, times in tally([step[0] for step in self.steps if type(step) is Rotation]):
            angles[angle] += times
        return angles

    @cached_property
    def operations(self) -> list[tuple[Operation, int]]:
        """Each object that the `Fixed` steps apply, with how often. Most gates share one."""
        return tally([step[0] for step in self.steps if type(step) is Fixed])

    @cached_property
    def flows(self) -> list[Flow]:
        """The control flow among the steps."""
        return [step for step in self.steps if type(step) is Flow]

    @cached_property
    def routines(self) -> Counter[Routine]:
        """How often each routine is used among the steps."""
        return Counter([step[0] for step in self.steps if type(step) is Gadget])

    def walk(self) -> Iterator[Block]:
        """Yield this block and every one nested in it, each once."""
        seen, waiting = {self}, [self]
        while waiting:
            block = waiting.pop()
            yield block
            bodies = [body for flow in block.flows for body in flow.bodies]
            for body in reversed([*bodies, *(routine.body for routine in block.routines)]):
                if body not in seen:
                    seen.add(body)
                    waiting.append(body)


@dataclass(frozen=True, eq=False)
class Routine:
    """A fixed run of steps that is costed and written once, such as an AND.

    Attributes:
        name: What it is called as a compact gate.
        body: Its steps, which hold no control flow and no classical bit. It has no workspace of
            its own: the gadget names every qubit.
        ands: The AND gates that it computes, those of routines inside it aside.
        frees: Its qubits that it leaves in |0⟩, for any other use.
        borrows: Whether its body's last qubit is an ancilla of the rotations, lent in |0⟩ and
            returned so. The gadget does not name that one. The body's rotations are then all exact.
        reads: Qubits that it uses only as controls, so that it commutes with Z on each.
    """

    name: str
    body: Block
    ands: int = 0
    frees: tuple[int, ...] = ()
    borrows: bool = False
    reads: tuple[int, ...] = ()


def passes(operation: ControlFlowOp) -> int:
    """Return how many runs of a body the figures count: all of a ``for`` loop's, otherwise one."""
    return len(operation.params[0]) if isinstance(operation, ForLoopOp) else 1


def repeats(operation: ControlFlowOp) -> bool:
    """Say whether a body of this operation can run more than once."""
    return isinstance(operation, WhileLoopOp) or passes(operation) > 1
