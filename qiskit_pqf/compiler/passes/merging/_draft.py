"""The form that the rewrites work on: a block with its one-qubit gates gathered into runs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeAlias

from qiskit_pqf.compiler.analysis._cliffords import (
    IDENTITY,
    NUMBERS,
    PLUS_Z,
    PULLED,
    THEN,
    WORDS,
    between_turns,
    multiply,
    quarter_turns,
)
from qiskit_pqf.compiler.analysis._locality import acts_locally
from qiskit_pqf.compiler.analysis._tableau import Tableau
from qiskit_pqf.compiler.ir._builder import CX
from qiskit_pqf.compiler.ir._program import (
    Call,
    ControlFlow,
    FeedForward,
    Op,
    Rotation,
    Step,
)
from qiskit_pqf.compiler.passes.merging._snapping import InternedAngle, Snapped, Snapper

PauliRotation: TypeAlias = tuple[int, InternedAngle]
"""A rotation about a direction, by an amount."""


class OneQubitRun:
    """One-qubit gates that follow each other on a wire: `rotations`, and then the Clifford."""

    __slots__ = ("clifford", "qubit", "rotations")

    def __init__(self, qubit: int, rotations: list[PauliRotation], clifford: int) -> None:
        self.qubit = qubit
        self.rotations = rotations
        self.clifford = clifford


Item: TypeAlias = OneQubitRun | Op | ControlFlow | Call | FeedForward
"""A run, a CNOT, or a step that is opaque."""


class Draft:
    """Items on `width` qubits, with all the phase and error that rewriting has gained.

    The phase is in eighths of a turn, so that those of Clifford gates add up exactly.
    """

    def __init__(self, width: int, items: list[Any], phase: float = 0, error: float = 0.0) -> None:
        self.width = width
        self.items = items
        self.phase = phase % 8
        self.error = error

    def with_items(self, items: list[Any], phase: float, error: float) -> Draft:
        """Return a draft of other items, which have cost this much more phase and error."""
        return Draft(self.width, items, self.phase + phase, self.error + error)

    def with_runs(
        self, new: Mapping[OneQubitRun, OneQubitRun], phase: float, error: float
    ) -> Draft:
        """Return the draft with new runs in place of old ones."""
        items = [new.get(item, item) if type(item) is OneQubitRun else item for item in self.items]
        return self.with_items(items, phase, error)

    @cached_property
    def runs(self) -> list[OneQubitRun]:
        """The runs that hold a rotation."""
        return [item for item in self.items if type(item) is OneQubitRun and item.rotations]

    @cached_property
    def amounts(self) -> Counter[InternedAngle]:
        """How many rotations turn by each amount."""
        return Counter([amount for run in self.runs for _, amount in run.rotations])

    @cached_property
    def cost(self) -> float:
        """The likely count."""
        return round(sum(amount.cost * times for amount, times in self.amounts.items()), 9)

    @cached_property
    def inexact(self) -> int:
        """The number of rotations that must be approximated."""
        return sum(times for amount, times in self.amounts.items() if amount.gates is None)


def follow(tableau: Tableau, items: Iterable[Any]) -> Iterator[OneQubitRun]:
    """Move a tableau through the items, and stop at the start of each run that holds a rotation."""
    cnot = tableau.cnot
    for item in items:
        if type(item) is OneQubitRun:
            if item.rotations:
                yield item
            if item.clifford:
                tableau.apply(item.clifford, item.qubit)
        elif item[0] is CX:
            cnot(*item[1])
        else:
            tableau.pass_over(item)


def gathered(draft: Draft, snapper: Snapper) -> Draft:
    """Return an equal draft of new runs, each as long as it can be. It may be given plain steps.

    Angles are snapped, Clifford rotations join the Clifford of their run, and two equal CNOTs with
    nothing left between them cancel.
    """
    out: list[Any] = []
    phase, error = 0, 0.0
    shared: dict[PauliRotation, PauliRotation] = {}
    snaps: dict[int, Snapped] = {}
    runs: list[Any] = [None] * draft.width
    # For a wire that ends in a CNOT, and perhaps a run: its place, and the wires' ends before it.
    ends: list[Any] = [None] * draft.width
    for item in draft.items:
        kind = type(item)
        if kind is OneQubitRun or kind is Rotation:
            qubit = item.qubit
        elif item[0] is CX:
            qubits = control, target = item[1]
            end, first, second = ends[control], runs[control], runs[target]
            if (
                end is ends[target]
                and end is not None
                and out[end[0]][1] == qubits
                and (first is None or not (first.clifford or first.rotations))
                and (second is None or not (second.clifford or second.rotations))
            ):
                place, ends[control], ends[target], runs[control], runs[target] = end
                out[place] = None
            else:
                # No CNOT cancels across a rotation, so what came before one is not kept.
                end = None if first is not None and first.rotations else end
                other = None if second is not None and second.rotations else ends[target]
                end = (len(out), end, other, first, second)
                ends[control] = ends[target] = end
                runs[control] = runs[target] = None
                out.append(item)
            continue
        elif (gate := NUMBERS.get(id(item[0]))) is not None:
            qubit = item[1][0]
            if (run := runs[qubit]) is None:
                runs[qubit] = run = OneQubitRun(qubit, [], gate)
                out.append(run)
            else:
                run.clifford, eighths = THEN[run.clifford][gate]
                phase += eighths
            continue
        else:
            for qubit in item.qubits if acts_locally(item) else range(draft.width):
                runs[qubit] = ends[qubit] = None
            out.append(item)
            continue
        if (run := runs[qubit]) is None:
            runs[qubit] = run = OneQubitRun(qubit, [], IDENTITY)
            out.append(run)
        if kind is OneQubitRun:
            rotations, last = item.rotations, item.clifford
        else:
            if (snapped := snaps.get(id(item[0]))) is None:
                snapped = snaps[id(item[0])] = snapper.snap(item[0])
            rotations, last = ((PLUS_Z, snapped[0]),), IDENTITY
            error += snapped[1]
        clifford = run.clifford
        for direction, amount in rotations:
            if amount.gates != 0:
                rotation = (PULLED[clifford][direction], amount)
                run.rotations.append(shared.setdefault(rotation, rotation))
            elif amount.quarters:
                gate, own = quarter_turns(direction, amount.quarters)
                clifford, eighths = THEN[clifford][gate]
                phase += own + eighths
        run.clifford, eighths = THEN[clifford][last]
        phase += eighths
    items = [
        item
        for item in out
        if item and (type(item) is not OneQubitRun or item.clifford or item.rotations)
    ]
    return draft.with_items(items, phase, error)


def spelled(items: Iterable[Item]) -> tuple[list[Step], int]:
    """Return gathered items as steps, with the fewest Clifford gates, and the phase left over."""
    steps: list[Step] = []
    phase = 0
    known: dict[tuple, tuple[list[Step], int]] = {}
    shapes: dict[tuple[int, ...], tuple[list[int], int]] = {}
    gates = _CliffordOps()
    for item in items:
        if type(item) is not OneQubitRun:
            steps.append(item)  # type: ignore[arg-type]
        elif not item.rotations:
            steps += gates[item.qubit, item.clifford]
        else:
            key = (item.qubit, item.clifford, *item.rotations)
            if (found := known.get(key)) is None:
                shape = (*[direction for direction, _ in item.rotations], item.clifford)
                if shape not in shapes:
                    between = between_turns(shape[:-1], item.clifford)
                    shapes[shape] = between, -multiply(between)[1]
                between, eighths = shapes[shape]
                found = known[key] = _interleaved(item, between, gates), eighths
            steps += found[0]
            phase += found[1]
    return steps, phase


class _CliffordOps(dict[tuple[int, int], list[Step]]):
    """The steps of each Clifford on each qubit, made when first asked for."""

    def __missing__(self, key: tuple[int, int]) -> list[Step]:
        qubit, clifford = key
        self[key] = [Op(gate, (qubit,)) for gate in WORDS[clifford]]
        return self[key]


def _interleaved(run: OneQubitRun, between: Sequence[int], gates: _CliffordOps) -> list[Step]:
    steps = list(gates[run.qubit, between[0]])
    for (_, amount), clifford in zip(run.rotations, between[1:], strict=True):
        steps.append(Rotation(amount.angle, run.qubit))
        steps += gates[run.qubit, clifford]
    return steps
