"""Turn runs of controlled gates on one address into tables.

Pauli strings become a `PauliTable`, and rotations about one string a table of angles. Any other
entries are sorted by address, so that neighbours share ANDs. Equal entries that cover both values
of a qubit become one, which does not read it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial, reduce
from itertools import pairwise
from operator import or_
from typing import TypeAlias

from qiskit_pqf.algebra._angles import ZERO
from qiskit_pqf.compiler.analysis._parities import wires_of
from qiskit_pqf.compiler.analysis._paulis import is_negative, on_wires, pauli_product
from qiskit_pqf.compiler.analysis._selects import Action, Select, find_selects
from qiskit_pqf.compiler.analysis._tableau import Pauli
from qiskit_pqf.compiler.config.limits._logic import TABLE_CLEAR_GAIN, TABLE_WIDEST
from qiskit_pqf.compiler.cost._prices import Prices
from qiskit_pqf.compiler.ir._builder import INVERSES, Builder, X
from qiskit_pqf.compiler.ir._fold import map_blocks
from qiskit_pqf.compiler.ir._inliner import inline, inline_definitions
from qiskit_pqf.compiler.ir._program import Block, Call, Controlled, Op
from qiskit_pqf.compiler.library._multicontrol import expansion_cost
from qiskit_pqf.compiler.library._multiplexers import PhaseTable, RotationTable
from qiskit_pqf.compiler.library.logic._tables import IDENTITY, PauliTable
from qiskit_pqf.compiler.passes._context import Context, by_options_alone

_Entries: TypeAlias = Mapping[int, tuple[Action, ...]]


@by_options_alone
def gather_tables(program: Block, context: Context) -> Block:
    """Rewrite each run of controlled gates on one address, where that is likely to gain."""
    return map_blocks(program, partial(_gathered, prices=context.prices, known={}))


def _gathered(block: Block, prices: Prices, known: dict[Hashable, Block | None]) -> Block:
    """A run that stands many times, as in a walk, is rewritten once and kept in `known`."""
    if Controlled not in map(type, block.steps):
        return block
    out, has_changed = Builder.like(block), False
    for item in find_selects(block.steps, block.width):
        if not isinstance(item, Select):
            out.add(item)
            continue
        key = (block.width, *((s[0].name, s[1]) if type(s) is Op else s for s in item.steps))
        if key not in known:
            known[key] = _rewritten(item, block.width, prices)
        if (new := known[key]) is None:
            out.steps += item.steps
        else:
            out.call(new, range(block.width))
            has_changed = True
    return inline_definitions(out) if has_changed else block


def _rewritten(select: Select, width: int, prices: Prices) -> Block | None:
    values = list(select.entries)
    changes = [first ^ second for first, second in pairwise(values)]
    varying = wires_of(reduce(or_, changes, 0) << 1)
    if len(varying) > TABLE_WIDEST:
        return None
    varying.sort(key=lambda qubit: -sum(change >> qubit & 1 for change in changes))
    controls = [qubit for qubit in select.address if qubit not in varying]
    entries = {
        sum((value >> qubit & 1) << bit for bit, qubit in enumerate(varying)): tuple(actions)
        for value, actions in select.entries.items()
    }
    strings = {key: _as_string(actions) for key, actions in entries.items()}
    flips = [Op(X, (qubit,)) for qubit in controls if not values[0] >> qubit & 1]
    before, after = [*select.before, *flips], _cancelled([*flips, *select.after])
    inner: Block | None
    if None in strings.values():
        inner = _other_entries(entries, controls, varying, width, prices)
    else:
        kept = {key: each for key, each in strings.items() if each and each != IDENTITY}
        table = PauliTable(width, tuple(controls), tuple(varying), kept)
        plain = table.cheapest(0)
        gates = [step for step in select.steps if type(step) is Controlled]
        if plain.cost <= TABLE_CLEAR_GAIN * sum(map(expansion_cost, gates)):
            steps, phase = plain.out.steps, plain.out.phase
        else:
            steps, phase = [*_undone(before), *select.steps, *_undone(after)], ZERO
        inner = Block(width, steps, phase, name="table", meaning=table)
    return inner and Block(width, [*before, Call(inner, tuple(range(width))), *after])


def _other_entries(
    entries: _Entries, controls: Sequence[int], address: Sequence[int], width: int, prices: Prices
) -> Block | None:
    out, cubes = Builder(width), _merged(entries, len(address))
    if _add_angles(out, entries, controls, address, len(cubes), prices):
        return out
    is_sorted = _switches(sorted(entries)) > TABLE_CLEAR_GAIN * _switches(list(entries))
    if is_sorted and len(cubes) == len(entries):
        return None
    for (value, mask), actions in sorted(cubes.items()):
        read = [(qubit, value >> bit & 1) for bit, qubit in enumerate(address) if mask >> bit & 1]
        with _negated(out, [qubit for qubit, bit in read if not bit]):
            for action in actions:
                _add_action(out, action, [*controls, *(qubit for qubit, _ in reversed(read))])
    return out


def _merged(entries: _Entries, bits: int) -> dict[tuple[int, int], tuple[Action, ...]]:
    """Return the entries by the value and the mask of the bits that they still read."""
    cubes = {(value, (1 << bits) - 1): actions for value, actions in entries.items()}
    for bit in (1 << place for place in range(bits)):
        for value, mask in [cube for cube in cubes if cube[0] & bit]:
            if cubes.get((value ^ bit, mask)) == cubes[value, mask]:
                del cubes[value, mask]
                cubes[value ^ bit, mask ^ bit] = cubes.pop((value ^ bit, mask))
    return cubes


def _switches(values: Sequence[int]) -> int:
    """Return about how many ANDs a walk through the addresses takes in this order."""
    return sum((first ^ second).bit_length() for first, second in pairwise(values))


def _as_string(actions: Sequence[Action]) -> Pauli | None:
    """Return the product of the actions, if each is a Pauli string with a phase."""
    total = IDENTITY
    for angle, strings, is_rotation in actions:
        if len(strings) > 1 or not angle.is_clifford() or (strings and angle.pis.denominator > 1):
            return None
        quarters = int(2 * angle.pis)
        # A turn by π about P is −i·P.
        phase = -quarters // 2 if is_rotation else 0 if strings else quarters
        if strings and quarters % 4:
            total = pauli_product(strings[0], total)
        total = pauli_product((0, 0, phase % 4), total)
    return total


def _add_angles(
    out: Builder,
    entries: _Entries,
    controls: Sequence[int],
    address: Sequence[int],
    distinct: int,
    prices: Prices,
) -> bool:
    """Append phases, or turns about one string, as a table. Say whether that was worth it."""
    actions = [(key, action) for key, own in entries.items() for action in own]
    kinds = {(action.is_rotation, *(s[:2] for s in action.strings)) for _, action in actions}
    _, strings, is_rotation = actions[0][1]
    if len(kinds) > 1 or len(strings) != is_rotation or 1 << len(address) > 2 * distinct:
        return False
    angles = [ZERO] * (1 << len(address))
    for key, action in actions:
        is_reversed = is_rotation and is_negative(action.strings[0])
        angles[key] += -action.angle if is_reversed else action.angle
    table = (RotationTable if is_rotation else PhaseTable)(tuple(angles))
    circuit = table.under_controls(len(controls)) if controls else table.circuit()
    one_by_one = sum(2 * prices.of(angle * 0.5) + prices.and_gate for angle in angles if angle)
    if prices.of_steps(inline(circuit).steps) >= one_by_one * distinct / len(entries):
        return False
    with _as_wires(out, [(x, z, (x & z).bit_count() % 4) for x, z, _ in strings]) as target:
        out.call(circuit, (*controls, *target, *address))
    return True


def _add_action(out: Builder, action: Action, controls: Sequence[int]) -> None:
    with _as_wires(out, action.strings) as qubits:
        add = out.controlled_rz if action.is_rotation else out.controlled_phase
        add(action.angle, [*controls, *qubits])


@contextmanager
def _as_wires(out: Builder, strings: Sequence[Pauli]) -> Iterator[list[int]]:
    """Make each string Z on a qubit of its own, for a while."""
    moves, qubits, signs = on_wires(strings)
    out.steps += [gate for move in moves for gate in move.gates]
    with _negated(out, [qubit for qubit, sign in zip(qubits, signs, strict=True) if sign]):
        yield qubits
    out.steps += [gate for move in reversed(moves) for gate in move.inverse]


@contextmanager
def _negated(out: Builder, qubits: Sequence[int]) -> Iterator[None]:
    for qubit in qubits:
        out.gate(X, qubit)
    yield
    for qubit in qubits:
        out.gate(X, qubit)


def _undone(gates: Sequence[Op]) -> list[Op]:
    return [Op(INVERSES[id(gate.operation)], gate.qubits) for gate in reversed(gates)]


def _cancelled(gates: Sequence[Op]) -> list[Op]:
    """Return Clifford gates without the pairs that undo each other."""
    kept: dict[int, Op] = {}
    on_qubit: dict[int, list[int]] = defaultdict(lambda: [-1])
    for index, gate in enumerate(gates):
        last, *others = {on_qubit[qubit][-1] for qubit in gate.qubits}
        earlier = None if others else kept.get(last)
        if earlier and earlier[0] is INVERSES[id(gate[0])] and earlier.qubits == gate.qubits:
            del kept[last]
            for qubit in gate.qubits:
                on_qubit[qubit].pop()
        else:
            kept[index] = gate
            for qubit in gate.qubits:
                on_qubit[qubit].append(index)
    return list(kept.values())
