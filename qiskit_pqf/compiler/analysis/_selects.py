"""Find runs of controlled gates that all read one address.

Gates that fire on different values of the address commute, whatever they do, so they can be put in
any order. Clifford gates between them are moved to the end of the run, which turns each control and
each target into a Pauli string. So open controls and changes of basis need no rule of their own.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile
from typing import Any, NamedTuple, cast

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.compiler.analysis._cliffords import NUMBERS
from qiskit_pqf.compiler.analysis._locality import acts_locally
from qiskit_pqf.compiler.analysis._tableau import Pauli, Tableau
from qiskit_pqf.compiler.config.limits._logic import SELECTS_PATIENCE
from qiskit_pqf.compiler.ir._builder import CX, H
from qiskit_pqf.compiler.ir._program import Call, Controlled, Op, Rotation, Step, qubits_of

_HALF_TURN = Angle.of_pi(1)


class Action(NamedTuple):
    """The phase e^(i·angle) where all `strings` read −1.

    If it `is_rotation`, it turns about the last string where the others do.
    """

    angle: Angle
    strings: tuple[Pauli, ...]
    is_rotation: bool = False


class Select(NamedTuple):
    """Steps that amount to `before`, the entry for the value of `address`, and then `after`.

    Attributes:
        steps: The steps as they were written.
        before: A change of basis.
        address: Its qubits.
        entries: The actions for each value that has any, as the mask of the qubits that are 1.
        after: Clifford gates.
    """

    steps: list[Step]
    before: list[Op]
    address: list[int]
    entries: dict[int, list[Action]]
    after: list[Op]


def find_selects(steps: Sequence[Any], width: int) -> Iterator[Step | Select]:
    """Yield the steps in an order that does the same, with each run as one item."""
    seeds, waiting = _seeds(steps), list[int | Select](reversed(range(len(steps))))
    while waiting:
        if isinstance(item := waiting[-1], Select) or item not in seeds:
            waiting.pop()
            yield item if isinstance(item, Select) else steps[item]
            continue
        positions = takewhile(lambda each: type(each) is int, reversed(waiting))
        run = _SelectRun(steps, width, steps[item], cast(Iterable[int], positions))
        seeds.difference_update(run.inside)
        if (select := run.select()) is not None:
            ordered: list[int | Select] = [*run.early, select, *run.late]
            waiting[1 - len(ordered) - len(run.inside) :] = reversed(ordered)


def _seeds(steps: Sequence[Any]) -> set[int]:
    """Return where a run may start. Toffoli gates on two controls share one AND as they are."""
    seeds, latest = set[int](), dict[int, int]()
    for position, step in enumerate(steps):
        if type(step) is Controlled and len(step.qubits) > 2 + (step.angle is None):
            earlier = Counter(latest[qubit] for qubit in step.qubits if qubit in latest)
            seeds.update(other for other, shared in earlier.items() if shared > 1)
            latest.update(dict.fromkeys(step.qubits, position))
    return seeds


class _SelectRun:
    """Sorts the next steps, up to the last gate of a run, into those before, in and after it."""

    def __init__(
        self, steps: Sequence[Any], width: int, first: Controlled, positions: Iterable[int]
    ) -> None:
        self._steps, self._tableau = steps, Tableau(width)
        self._before = [Op(H, first.qubits[-1:])] * (first.angle is None)
        self._follow(self._before)
        self._address = set(first.qubits)
        self._actions: list[Action] = []
        self._most_strings, self._has_varied = 0, False
        self.early, self.inside, self.late = list[int](), list[int](), list[int]()
        touched, blocked = set(first.qubits), set[int]()
        sizes, idle = (0, 0, 0), 0
        for position in positions:
            step = steps[position]
            qubits, is_clifford = qubits_of(step), step[0] is CX or id(step[0]) in NUMBERS
            is_gate = is_clifford or type(step) in (Controlled, Rotation)
            if (idle := idle + 1) > SELECTS_PATIENCE * width or not (is_gate or acts_locally(step)):
                break
            # Steps that pass each other must keep the order of their classical bits too.
            is_free = blocked.isdisjoint(qubits) and (is_gate or type(step) is Call)
            if is_free and touched.isdisjoint(qubits) and not getattr(step, "clbits", ()):
                self.early.append(position)
            elif is_free and (is_clifford or (type(step) is Controlled and self._takes(step))):
                self.inside.append(position)
                touched.update(qubits)
                if is_clifford:
                    self._follow([step])
                else:
                    sizes, idle = (len(self.early), len(self.inside), len(self.late)), 0
            elif self._address.isdisjoint(qubits):
                self.late.append(position)
                blocked.update(qubits)
            else:
                break
        del self.early[sizes[0] :], self.inside[sizes[1] :], self.late[sizes[2] :]

    def select(self) -> Select | None:
        """Return the run, unless all of it has one value of the address."""
        if not self._has_varied:
            return None
        mask = sum(1 << qubit for qubit in self._address)
        entries: dict[int, list[Action]] = {}
        for action in self._actions:
            literals = _literals(action)
            value = sum(literals[qubit] << qubit for qubit in self._address)
            # What is left of the address in the other strings is a known sign.
            strings = tuple(
                (x, z & ~mask, (k + 2 * (z & value).bit_count()) % 4)
                for x, z, k in action.strings
                if x or z & ~mask
            )
            entries.setdefault(value, []).append(action._replace(strings=strings))
        own = [self._steps[position] for position in self.inside]
        after = [*self._before, *(step for step in own if type(step) is Op)]
        return Select(own, self._before, sorted(self._address), entries, after)

    def _takes(self, gate: Controlled) -> bool:
        """Add a gate if it reads the address, which may lose the qubits that were only targets."""
        turn = [Op(H, gate.qubits[-1:])] * (gate.angle is None)
        self._follow(turn)
        strings = tuple(map(self._tableau.pauli, gate.qubits))
        self._follow(turn)
        action = Action(gate.angle or _HALF_TURN, strings, not (gate.is_phase or turn))
        literals, most = _literals(action), max(self._most_strings, len(strings))
        address = self._address.intersection(literals)
        first = _literals(self._actions[0]) if self._actions else literals
        is_varied = any(first[qubit] != literals[qubit] for qubit in address)
        if address != self._address and self._actions:
            loses_bits = self._has_varied and self._most_strings - len(address) > 1
            if len(address) < 2 or loses_bits or not (is_varied or most - len(address) < 2):
                return False
        self._address, self._most_strings = address, most
        self._has_varied |= is_varied
        self._actions.append(action)
        return True

    def _follow(self, cliffords: Sequence[Op]) -> None:
        next(self._tableau.follow(cliffords), None)


def _literals(action: Action) -> dict[int, int]:
    """Return the qubits that the action reads each by itself, with the values that it fires on."""
    controls = action.strings[: len(action.strings) - action.is_rotation]
    return {z.bit_length() - 1: int(not k) for x, z, k in controls if not x and z.bit_count() == 1}
