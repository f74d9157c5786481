"""The inverse and the controlled form of any lowered gate. Both are exact, and keep its calls."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from functools import cache
from typing import Any, cast
from weakref import WeakKeyDictionary

from qiskit.circuit import Barrier

from qiskit_pqf.algebra._angles import QUARTER_TURN, ZERO, Angle
from qiskit_pqf.compiler.config.limits._programs import MODIFIERS_MOST_COMPARED
from qiskit_pqf.compiler.ir._builder import AXIS_Y, CX, INVERSES, SDG, Builder, H, Refusal, S, X, Y
from qiskit_pqf.compiler.ir._conjugation import Signature, conjugating, signature
from qiskit_pqf.compiler.ir._inliner import inline, inline_all_but
from qiskit_pqf.compiler.ir._program import Block, Call, Controlled, Op, Rotation, qubits_of

_Plain = Op | Rotation | Controlled
_Gate = _Plain | Call


_OPENED_UP_TO = (MODIFIERS_MOST_COMPARED, 4_096, 64)
"""The sizes of callee that are tried for that, in turn."""

_INVERTED: WeakKeyDictionary[Block, Block] = WeakKeyDictionary()


def invert(block: Block) -> Block:
    """Return the inverse of a block. A gate with a declared cost stands for its own."""
    meaning = block.meaning
    if block.is_routine or (meaning is not None and meaning.inverse() is meaning):
        return block
    if block not in _INVERTED:
        source = block if meaning is None else inline(block)
        out = Builder.like(source)
        out.steps = [_inverse(gate) for gate in reversed([*_gates(source)])]
        out.phase = -source.phase or ZERO
        out.meaning = None if meaning is None else meaning.inverse()
        _INVERTED[block] = out
    return _INVERTED[block]


def repeat(block: Block, times: int) -> Block:
    """Return a whole power of a block."""
    once = invert(block) if times < 0 else block
    if abs(times) == 1:
        return once
    out = Builder(block.width)
    if times:
        out.call(once, range(block.width), times=abs(times))
    return out


def control(block: Block, count: int, state: int) -> Block:
    """Return `block` on the last qubits, applied when `count` qubits before them hold `state`."""
    return on_control_state(Controls(count).of(block), count, state)


def on_control_state(block: Block, count: int, state: int) -> Block:
    """Return a controlled gate that fires on `state`, given the one that fires on all ones."""
    zeros = [qubit for qubit in range(count) if not state >> qubit & 1]
    if not zeros:
        return block
    out = Builder(block.width)
    for qubit in zeros:
        out.gate(X, qubit)
    out.call(block, range(block.width))
    for qubit in zeros:
        out.gate(X, qubit)
    return out


class Controls:
    """Puts blocks under `count` controls, which come first. A shared callee is done once.

    Phases are gathered, so that the controls get one for a whole gate and none inside a repeat.
    """

    def __init__(self, count: int) -> None:
        self._controls = tuple(range(count))
        self._keys: dict[Hashable, int] = {}
        self._but_for_phase = cache(self._new_but_for_phase)
        self._rebuilt = cache(self._new_rebuilt)
        self._keys_of = cache(self._new_keys)
        self._phase = cache(self._new_phase)
        self._length = cache(self._new_length)

    def of(self, block: Block) -> Block:
        """Return the block, applied when all the controls are 1."""
        whole = Builder(block.width)
        whole.call(block, range(block.width))
        gates, phase = self._new_but_for_phase(whole)
        out = Builder(gates.width)
        out.call(gates, range(gates.width))
        out.controlled_phase(phase, self._controls)
        return out

    def _new_but_for_phase(self, block: Block) -> tuple[Block, Angle]:
        """Return the controlled block, and the phase that the controls must still get."""
        limit, gates = self._listed(block)
        paired = conjugating(list(map(self._signature, gates))) if len(gates) > 1 else set()
        return self._rebuilt(block, limit, bytes(k in paired for k in range(len(gates))))

    def _new_rebuilt(self, block: Block, limit: int, paired: bytes) -> tuple[Block, Angle]:
        """`paired` says, for each gate that is listed under `limit`, that it needs no control."""
        controls, phase, start = self._controls, block.phase, 0
        out = Builder(len(controls) + block.width, error=block.error, name=block.name)
        shifted = range(len(controls), out.width).__getitem__
        for gate in _gates(block):
            qubits, end = tuple(map(shifted, qubits_of(gate))), start + 1
            if not isinstance(gate, Call):
                is_turn = isinstance(gate, Rotation)
                gate = cast(Any, gate)._make((gate[0], qubits[0] if is_turn else qubits, *gate[2:]))
                if paired[start]:
                    out.add(gate)
                else:
                    phase += _add_controlled(out, gate, controls)
            elif self._opens(gate, limit):
                end = start + self._length(gate.block)
                inner, own = self._rebuilt(gate.block, limit, paired[start:end])
                out.call(inner, controls + qubits)
                phase += own
            elif paired[start]:
                out.add(gate._replace(qubits=qubits))
                out.phase -= (own := self._phase(gate.block) * gate.times)
                phase += own
            else:
                inner, own = self._whole(gate.block)
                out.call(inner, controls + qubits, (), gate.times)
                phase += own * gate.times
            start = end
        return out, phase

    def _whole(self, callee: Block) -> tuple[Block, Angle]:
        if callee.meaning is not None:
            return callee.meaning.under_controls(len(self._controls)), ZERO
        if callee.is_routine:
            raise Refusal(
                f"controls '{callee.name}', whose declared cost says nothing of that. Make the "
                "controlled form a gate with a name of its own, and declare it."
            )
        return self._but_for_phase(callee)

    def _listed(self, block: Block) -> tuple[int, list[_Gate]]:
        """Return the size up to which callees are opened, and the gates that then remain."""
        for limit in _OPENED_UP_TO:
            calls = (Call(callee, (), (), times) for callee, times in block.calls.elements())
            if (
                sum(self._length(c.block) for c in calls if self._opens(c, limit))
                <= MODIFIERS_MOST_COMPARED
            ):
                break
        flat = inline_all_but(block, lambda call: not self._opens(call, limit))
        return limit, list(_gates(flat))

    def _opens(self, call: Call, limit: int) -> bool:
        return _is_definition(call) and self._length(call.block) <= limit

    def _new_length(self, block: Block) -> int:
        """Return the number of gates with the definitions opened. A repeat is one."""
        gates = _gates(block)
        return sum(self._length(cast(Block, g[0])) if _is_definition(g) else 1 for g in gates)

    def _signature(self, gate: _Gate) -> Signature:
        if not isinstance(gate, Call) or gate.block.meaning is not None or gate.block.is_routine:
            return signature(gate)
        key, inverse_key = self._keys_of(gate.block)
        return Signature((key, gate[1:]), (inverse_key, gate[1:]), gate.qubits)

    def _new_keys(self, block: Block) -> tuple[int, int]:
        """Return numbers for the block and its inverse, which are blind to phases and names."""
        gates = list(map(self._signature, self._listed(block)[1]))
        forward, backward = (g.key for g in gates), (g.inverse_key for g in reversed(gates))
        keys = self._keys
        return keys.setdefault((*forward,), len(keys)), keys.setdefault((*backward,), len(keys))

    def _new_phase(self, block: Block) -> Angle:
        """Return the phase that `_new_keys` is blind to."""
        if block.meaning is not None:
            return ZERO
        return sum((self._phase(callee) * n for callee, n in block.callees.items()), block.phase)


def _is_definition(gate: _Gate) -> bool:
    if not isinstance(gate, Call):
        return False
    return gate.times == 1 and gate.block.meaning is None and not gate.block.is_routine


def _gates(block: Block) -> Iterator[_Gate]:
    for step in block.steps:
        if isinstance(step, Rotation | Controlled | Call) or id(step[0]) in INVERSES:
            yield cast(_Gate, step)
        elif not isinstance(step[0], Barrier):
            raise Refusal(
                f"inverts or controls '{getattr(step[0], 'name', 'measure')}', which is not a "
                "gate. Move that out of the definition."
            )


def _inverse(gate: _Gate) -> _Gate:
    if isinstance(gate, Call):
        return gate._replace(block=invert(gate.block))
    if isinstance(gate, Op):
        return Op(INVERSES[id(gate.operation)], gate.qubits)
    return gate if gate.angle is None else gate._replace(angle=-gate.angle)


def _add_controlled(out: Builder, gate: _Plain, controls: tuple[int, ...]) -> Angle:
    """Append `gate` under `controls`, up to a phase on the controls, which is returned."""
    qubits = controls + qubits_of(gate)
    target = qubits[-1]
    if not isinstance(gate, Op):
        if gate.angle is None:
            out.controlled_x(qubits)
        elif isinstance(gate, Controlled) and gate.is_phase:
            out.controlled_phase(gate.angle, qubits)
        else:
            out.controlled_rz(gate.angle, qubits)
    elif gate.operation is X or gate.operation is CX:
        out.controlled_x(qubits)
    elif gate.operation is S or gate.operation is SDG:
        angle = QUARTER_TURN if gate.operation is S else -QUARTER_TURN
        out.controlled_rz(angle, qubits)
        return angle * 0.5
    elif gate.operation is Y:
        out.gate(SDG, target)
        out.controlled_x(qubits)
        out.gate(S, target)
    else:
        # H is Z, tilted by an eighth of a turn about Y.
        tilt = Angle.of_pi(1 if gate.operation is H else 0, 4)
        out.rotate(AXIS_Y, -tilt, target)
        out.controlled_phase(Angle.of_pi(1), qubits)
        out.rotate(AXIS_Y, tilt, target)
    return Angle()
