"""The one program form: a call graph of blocks, each a list of steps.

Every step starts with what it does, and then where. A block's qubits are its own, and after them
its *workspace*. A workspace qubit is allocated in |0⟩ and freed in |0⟩, each by a call whose
contract says so. The steps are tuples because a block can hold millions of them, mostly shared.

A callee is one of four kinds:

- A *definition* is inlined before any pass sees it.
- A block with a `meaning`, such as an addition, stays whole until a pass picks a circuit for it.
- A *subroutine* stays a call. Passes rewrite it once for all its calls, as they do a loop's body.
- A *routine* has a `contract`, and is sealed: no pass looks inside, up to emission. An AND is one.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import itemgetter
from types import MappingProxyType
from typing import NamedTuple, Protocol, TypeAlias, TypeGuard

from qiskit.circuit import ControlFlowOp, ForLoopOp, Operation, QuantumCircuit, WhileLoopOp

from qiskit_pqf.algebra._angles import ZERO, Angle
from qiskit_pqf.compiler.ir._tally import tally


class Op(NamedTuple):
    """An operation emitted as it is: a Clifford gate, a measurement, a barrier and the like."""

    operation: Operation
    qubits: tuple[int, ...]
    clbits: tuple[int, ...] = ()


class Rotation(NamedTuple):
    """Rz(angle) by an angle that is not Clifford. An exact T, V or K gate is one too."""

    angle: Angle
    qubit: int


class Controlled(NamedTuple):
    """Rz(angle), or X if `angle` is None, on the last qubit when all the others are 1.

    With `is_phase` it is the phase e^(i·angle) where all the qubits are 1. It stays whole until a
    pass knows which qubits it can use.
    """

    angle: Angle | None
    qubits: tuple[int, ...]
    is_phase: bool = False


class Call(NamedTuple):
    """Another block, with its qubit k on ``qubits[k]``. With `times` over 1 it is a *repeat*."""

    block: Block
    qubits: tuple[int, ...]
    clbits: tuple[int, ...] = ()
    times: int = 1

    @property
    def bodies(self) -> tuple[Block, ...]:
        """The callee, as control flow gives its bodies."""
        return (self.block,)

    @property
    def repeats(self) -> bool:
        """Whether the callee runs more than once."""
        return self.times > 1

    def with_bodies(self, bodies: Sequence[Block]) -> Call:
        """Return the same call of another block."""
        return self._replace(block=bodies[0])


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


class ControlFlow(NamedTuple):
    """The user's own control flow, with one body for each of `operation.blocks`.

    Qubit k of a body is ``qubits[k]``. Those past the operation's own are the bodies' workspace,
    which need not hold |0⟩ there: a catalyst is one. Planning fills in `odds` where it can.
    """

    operation: ControlFlowOp
    qubits: tuple[int, ...]
    clbits: tuple[int, ...]
    bodies: tuple[Block, ...]
    odds: Odds | None = None

    @property
    def times(self) -> int:
        """How many runs of a body the figures count."""
        return passes(self.operation)

    @property
    def repeats(self) -> bool:
        """Whether a body can run more than once."""
        return isinstance(self.operation, WhileLoopOp) or self.times > 1

    def with_bodies(self, bodies: Sequence[Block]) -> ControlFlow:
        """Return the same statement with other bodies."""
        return self._replace(bodies=tuple(bodies))


class FeedForward(NamedTuple):
    """Measure ``qubits[0]``, a workspace qubit, into a flag, and on outcome 1 apply `fixup`.

    The fixup's gates are Cliffords, and their qubits are indices into `qubits`. The two outcomes
    are equally likely.
    """

    fixup: tuple[Op, ...]
    qubits: tuple[int, ...]


Step: TypeAlias = Op | Rotation | Controlled | Call | ControlFlow | FeedForward

Scope: TypeAlias = Call | ControlFlow
"""A step whose bodies the passes rewrite: control flow, or the call of a subroutine."""


class Meaning(Hashable, Protocol):
    """What a block does, exactly and with its phase, as a value that can be hashed."""

    def inverse(self) -> Meaning:
        """Return the meaning of the inverse."""

    def under_controls(self, count: int) -> Block:
        """Return a circuit that does this when `count` further qubits, which come first, are 1."""


class Contract(NamedTuple):
    """All that a pass may know of a routine. It holds no control flow and no classical bit.

    Attributes:
        computes: What it does, such as ``|a, b, 0⟩ → |a, b, a·b⟩``. A field ``x:4`` has four
            qubits, the lowest first, and holds its value modulo 16. A sign may stand before the
            result, and ``≈`` before a statement that holds within an error. Tests check each one.
        allocates: Its qubits that must hold |0⟩, and that are in use from this call on.
        frees: Its qubits that it leaves in |0⟩, for any other use.
        reads: Its qubits that it uses only as controls, so that it commutes with Z on each.
        ands: The AND gates that it computes, those of routines inside it aside.
        borrows: Whether its last qubit is an ancilla of the rotations, which it gets and leaves in
            |0⟩. A call does not name that one. The routine's rotations are then all exact.
        toffolis: The Toffoli gates that its own steps spell in T gates.
    """

    computes: str = ""
    allocates: tuple[int, ...] = ()
    frees: tuple[int, ...] = ()
    reads: tuple[int, ...] = ()
    ands: int = 0
    borrows: bool = False
    toffolis: int = 0


NO_CONTRACT = Contract()
_NO_BITS = QuantumCircuit()
_NO_SOURCES: Mapping[Block, float] = MappingProxyType({})
_CALLEE_AND_TIMES = itemgetter(0, 3)


@dataclass(eq=False, repr=False)
class Block:
    """The operator e^(i·phase) times the product of `steps`. It never changes once it is shared.

    Attributes:
        num_qubits: The number of its own qubits.
        steps: What it does, in order.
        phase: Its own global phase. Callees hold theirs, and a control makes it visible.
        error: A bound on the diamond distance that one run has gained so far, from decomposing,
            snapping and rewriting. Callees and bodies hold their own. Until the frontend is done it
            is twice a bound on the operator norm, phase included, and so holds under a control too.
        workspace: The number of its qubits after its own.
        passing: In a body, how many of the last of those it allocates and frees itself. The step
            that runs it needs no other call for them.
        name: What the user or the library calls it, if anything.
        meaning: What it does, if a pass may know a better circuit for that.
        contract: What it promises, if it is a routine.
        is_subroutine: Whether its calls are kept, and not inlined.
        assumed_zero: Its own qubits that must start in |0⟩ for it to be right.
        sources: For the breakdown, how many runs of each of the frontend's blocks its own steps
            stand for.
        shell: For the circuit and the bodies of control flow, an empty circuit with the user's
            bits, registers, variables and global phase.
    """

    num_qubits: int
    steps: list[Step] = field(default_factory=list)
    phase: Angle = ZERO
    error: float = 0.0
    workspace: int = 0
    passing: int = 0
    name: str = ""
    meaning: Meaning | None = None
    contract: Contract = NO_CONTRACT
    is_subroutine: bool = False
    assumed_zero: frozenset[int] = frozenset()
    sources: Mapping[Block, float] = field(default_factory=lambda: _NO_SOURCES)
    shell: QuantumCircuit = field(default_factory=lambda: _NO_BITS)
    _size: int | None = field(default=None, init=False)

    def __repr__(self) -> str:
        return f"<Block {self.name!r}: {len(self.steps)} steps on {self.width} qubits>"

    @property
    def width(self) -> int:
        """The number of qubits, with the workspace."""
        return self.num_qubits + self.workspace

    @property
    def is_routine(self) -> bool:
        """Whether it is sealed, and known by its contract alone."""
        return self.contract is not NO_CONTRACT

    @property
    def size(self) -> int:
        """About how many steps it has once its definitions and controlled gates are written out."""
        if self._size is None:
            self._size = sum(map(step_size, self.steps))
        return self._size

    @cached_property
    def kinds(self) -> set[type]:
        """The types of its steps. Most lists lack most types, and this finds that out quickly."""
        return set(map(type, self.steps))

    @cached_property
    def angles(self) -> Counter[Angle]:
        """How often each angle stands among the steps."""
        angles: Counter[Angle] = Counter()
        for angle, times in tally([step[0] for step in self.steps if type(step) is Rotation]):
            angles[angle] += times
        return angles

    @cached_property
    def operations(self) -> list[tuple[Operation, int]]:
        """Each object that the instructions apply, with how often. Most gates share one."""
        return tally([step[0] for step in self.steps if type(step) is Op])

    @cached_property
    def flows(self) -> list[ControlFlow]:
        """The control flow among the steps."""
        steps = self.steps if ControlFlow in self.kinds else ()
        return [step for step in steps if type(step) is ControlFlow]

    @cached_property
    def calls(self) -> Counter[tuple[Block, int]]:
        """How many steps call each block so many times."""
        steps = self.steps if Call in self.kinds else ()
        return Counter(map(_CALLEE_AND_TIMES, [step for step in steps if type(step) is Call]))

    @cached_property
    def callees(self) -> Counter[Block]:
        """How often the steps run each block that they call."""
        runs: Counter[Block] = Counter()
        for (callee, times), sites in self.calls.items():
            runs[callee] += times * sites
        return runs

    @cached_property
    def scopes(self) -> list[Scope]:
        """The control flow and the calls of subroutines among the steps."""
        if not any(callee.is_subroutine for callee in self.callees):
            return list(self.flows)
        return [step for step in self.steps if is_scope(step)]


def is_scope(step: object) -> TypeGuard[Scope]:
    """Say whether a step has bodies that the passes rewrite."""
    return type(step) is ControlFlow or (type(step) is Call and step.block.is_subroutine)


def passing_qubits(step: object) -> int:
    """Return how many of a step's last qubits its bodies use only while they run."""
    return step.bodies[0].passing if is_scope(step) and step.bodies else 0


def qubits_of(step: Step) -> tuple[int, ...]:
    """Return the qubits that a step acts on."""
    return (step.qubit,) if isinstance(step, Rotation) else step.qubits


def step_size(step: Step) -> int:
    """Return about how many steps this one is written out as."""
    if type(step) is Call:
        is_kept = step.block.is_routine or step.block.is_subroutine
        return 1 if is_kept else step.times * (step.block.size + 1)
    if type(step) is Controlled:
        return 4 if len(step.qubits) == 2 else 15 * (len(step.qubits) - 2)
    return 1 + sum(len(body.steps) for body in step.bodies) if type(step) is ControlFlow else 1


def passes(operation: ControlFlowOp) -> int:
    """Return how many runs of a body the figures count: all of a ``for`` loop's, otherwise one."""
    values = operation.params[0] if isinstance(operation, ForLoopOp) else (0,)
    if isinstance(values, range):
        # `len` overflows above 2^63.
        return max(0, -((values.start - values.stop) // values.step))
    return len(values)
