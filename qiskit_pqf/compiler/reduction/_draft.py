"""The form that the rewrites work on: a block with its one-qubit gates gathered into runs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeAlias

from qiskit_pqf.compiler.program._fragment import CX
from qiskit_pqf.compiler.program._locality import acts_locally
from qiskit_pqf.compiler.program._steps import Fixed, Flow, Gadget, Measured, Rotation, Step
from qiskit_pqf.compiler.reduction._cliffords import (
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
from qiskit_pqf.compiler.reduction._snapping import Amount, Snapped, Snapper

Spin: TypeAlias = tuple[int, Amount]
"""A rotation about a direction, by an amount."""


class Run:
    """One-qubit gates that follow each other on a wire: `spins`, and then the Clifford."""

    __slots__ = ("clifford", "qubit", "spins")

    def __init__(self, qubit: int, spins: list[Spin], clifford: int) -> None:
        self.qubit = qubit
        self.spins = spins
        self.clifford = clifford


Item: TypeAlias = Run | Fixed | Flow | Gadget | Measured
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

    def with_runs(self, new: Mapping[Run, Run], phase: float, error: float) -> Draft:
        """Return the draft with new runs in place of old ones."""
        items = [new.get(item, item) if type(item) is Run else item for item in self.items]
        return self.with_items(items, phase, error)

    @cached_property
    def runs(self) -> list[Run]:
        """The runs that hold a rotation."""
        return [item for item in self.items if type(item) is Run and item.spins]

    @cached_property
    def amounts(self) -> Counter[Amount]:
        """How many rotations turn by each amount."""
        return Counter([amount for run in self.runs for _, amount in run.spins])

    @cached_property
    def cost(self) -> float:
        """The likely count."""
        return round(sum(amount.cost * times for amount, times in self.amounts.items()), 9)

    @cached_property
    def inexact(self) -> int:
        """The number of rotations that must be approximated."""
        return sum(times for amount, times in self.amounts.items() if amount.gates is None)


def gathered(draft: Draft, snapper: Snapper) -> Draft:
    """Return an equal draft of new runs, each as long as it can be. It may be given plain steps.

    Angles are snapped, Clifford spins join the Clifford of their run, and two equal CNOTs with
    nothing left between them cancel.
    """
    out: list[Any] = []
    phase, error = 0, 0.0
    snaps: dict[int, Snapped] = {}
    runs: list[Any] = [None] * draft.width
    # For a wire that ends in a CNOT, and perhaps a run: its place, and the wires' ends before it.
    ends: list[Any] = [None] * draft.width
    for item in draft.items:
        kind = type(item)
        if kind is Run or kind is Rotation:
            qubit = item.qubit
        elif item[0] is CX:
            qubits = control, target = item[1]
            end, first, second = ends[control], runs[control], runs[target]
            if (
                end is ends[target]
                and end is not None
                and out[end[0]][1] == qubits
                and (first is None or not (first.clifford or first.spins))
                and (second is None or not (second.clifford or second.spins))
            ):
                place, ends[control], ends[target], runs[control], runs[target] = end
                out[place] = None
            else:
                end = (len(out), end, ends[target], first, second)
                ends[control] = ends[target] = end
                runs[control] = runs[target] = None
                out.append(item)
            continue
        elif (gate := NUMBERS.get(id(item[0]))) is not None:
            qubit = item[1][0]
            if (run := runs[qubit]) is None:
                runs[qubit] = run = Run(qubit, [], gate)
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
            runs[qubit] = run = Run(qubit, [], IDENTITY)
            out.append(run)
        if kind is Run:
            spins, last = item.spins, item.clifford
        else:
            if (snapped := snaps.get(id(item[0]))) is None:
                snapped = snaps[id(item[0])] = snapper.snap(item[0])
            spins, last = ((PLUS_Z, snapped[0]),), IDENTITY
            error += snapped[1]
        clifford = run.clifford
        for direction, amount in spins:
            if amount.gates != 0:
                run.spins.append((PULLED[clifford][direction], amount))
            elif amount.quarters:
                gate, own = quarter_turns(direction, amount.quarters)
                clifford, eighths = THEN[clifford][gate]
                phase += own + eighths
        run.clifford, eighths = THEN[clifford][last]
        phase += eighths
    items = [
        item for item in out if item and (type(item) is not Run or item.clifford or item.spins)
    ]
    return draft.with_items(items, phase, error)


def spelled(items: Iterable[Item]) -> tuple[list[Step], int]:
    """Return gathered items as steps, with the fewest Clifford gates, and the phase left over."""
    steps: list[Step] = []
    phase = 0
    known: dict[tuple, tuple[list[Step], int]] = {}
    shapes: dict[tuple[int, ...], tuple[list[int], int]] = {}
    gates = _Gates()
    for item in items:
        if type(item) is not Run:
            steps.append(item)  # type: ignore[arg-type]
        elif not item.spins:
            steps += gates[item.qubit, item.clifford]
        else:
            key = (item.qubit, item.clifford, *item.spins)
            if (found := known.get(key)) is None:
                shape = (*[direction for direction, _ in item.spins], item.clifford)
                if shape not in shapes:
                    between = between_turns(shape[:-1], item.clifford)
                    shapes[shape] = between, -multiply(between)[1]
                between, eighths = shapes[shape]
                found = known[key] = _interleaved(item, between, gates), eighths
            steps += found[0]
            phase += found[1]
    return steps, phase


class _Gates(dict[tuple[int, int], list[Step]]):
    """The steps of each Clifford on each qubit, made when first asked for."""

    def __missing__(self, key: tuple[int, int]) -> list[Step]:
        qubit, clifford = key
        self[key] = [Fixed(gate, (qubit,)) for gate in WORDS[clifford]]
        return self[key]


def _interleaved(run: Run, between: Sequence[int], gates: _Gates) -> list[Step]:
    steps = list(gates[run.qubit, between[0]])
    for (_, amount), clifford in zip(run.spins, between[1:], strict=True):
        steps.append(Rotation(amount.angle, run.qubit))
        steps += gates[run.qubit, clifford]
    return steps
