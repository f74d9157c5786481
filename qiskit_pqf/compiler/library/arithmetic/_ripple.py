"""Add one register to another in place, with as many clean qubits as there are.

Every function here adds modulo the size of `target`, only if all `controls` are 1, and gives back
the `dirty` qubits that it borrows, whatever they hold. Only the writing of the sum is controlled.
"""

from __future__ import annotations

from collections.abc import Sequence

from qiskit_pqf.compiler.analysis._parities import wire, wires_of
from qiskit_pqf.compiler.config.limits._library import RIPPLE_LONGEST_CASCADE
from qiskit_pqf.compiler.library.arithmetic._writer import LogicBuilder


def add_register(
    writer: LogicBuilder,
    addend: Sequence[int],
    carry: int | None,
    target: Sequence[int],
    controls: Sequence[int],
    dirty: Sequence[int],
) -> None:
    """Add `addend` and the bit `carry`, if there is one, to a target that is no shorter."""
    if carry is None and len(addend) == 1:
        increment(writer, addend[0], target, controls, dirty)
    elif _add_padded(writer, addend, carry, target, controls, dirty):
        return
    elif writer.spare > (carry is None):
        _ripple(writer, [*addend, None], carry, target, controls)
    else:
        bits = [*enumerate(addend), *([] if carry is None else [(0, carry)])]
        for place, qubit in bits:
            others = [other for _, other in bits if other != qubit]
            increment(writer, qubit, target[place:], controls, [*dirty, *others, *target[:place]])


def increment(
    writer: LogicBuilder,
    bit: int,
    target: Sequence[int],
    controls: Sequence[int],
    dirty: Sequence[int],
) -> None:
    """Add the qubit `bit`."""
    is_short = len(target) <= RIPPLE_LONGEST_CASCADE and writer.spare < max(1, len(target) - 2)
    if not is_short and _add_padded(writer, (), bit, target, controls, dirty):
        return
    if is_short or not dirty:
        *rest, top = target
        writer.toggle((*controls, bit, *rest), top)
        if rest:
            increment(writer, bit, rest, controls, [*dirty, top])
        return
    # Each half borrows the other. The carry between them passes through a dirty qubit, whose own
    # value cancels because ~(~(t + 1) + 1) = t (Häner, Roetteler and Svore, arXiv:1611.07995).
    low, high = target[: len(target) // 2], target[len(target) // 2 :]
    link, idle = dirty[0], [*dirty[1:], bit, *low]
    increment(writer, link, high, (), idle)
    with writer.negated(high, wire(link)):
        writer.toggle((*controls, bit, *low), link)
        increment(writer, link, high, (), idle)
        writer.toggle((*controls, bit, *low), link)
    increment(writer, bit, low, controls, [*dirty, *high])


def _add_padded(
    writer: LogicBuilder,
    addend: Sequence[int],
    carry: int | None,
    target: Sequence[int],
    controls: Sequence[int],
    dirty: Sequence[int],
) -> bool:
    """Add in one ripple, and say whether there were qubits enough for that.

    Each place needs a qubit for its carry. Past the addend and the clean qubits, dirty ones stand
    in as further bits of the addend, and are subtracted afterwards.
    """
    has_carry_qubit = carry is not None or writer.spare > 0
    reach = len(addend) + max(0, writer.spare - (carry is None))
    missing = len(target) - 1 - reach
    padding = dirty[:missing] if missing > has_carry_qubit else ()
    if has_carry_qubit < missing > len(dirty):
        return False
    if has_carry_qubit:
        bits: list[int | None] = [*addend, *[None] * (reach - len(addend)), *padding, None, None]
        _ripple(writer, bits[: len(target)], carry, target, controls)
    else:
        _ripple_without_carry_qubit(writer, [*addend, *padding], target, controls)
    if padding:
        with writer.negated(target[reach:]):
            _add_padded(writer, padding, None, target[reach:], controls, ())
    return True


def _ripple(
    writer: LogicBuilder,
    addend: Sequence[int | None],
    carry: int | None,
    target: Sequence[int],
    controls: Sequence[int],
) -> None:
    """Add with each carry, x ⊕ (x ⊕ c)(x ⊕ t), on the qubit of x or on a clean one.

    The first is the adder of Cuccaro et al., quant-ph/0410184, and the second that of Gidney,
    arXiv:1709.06648. None stands for a bit that is 0. If the target is longer, the addend ends in
    None, and the last carry takes a clean qubit and increments the rest.
    """
    values = [0 if qubit is None else wire(qubit) for qubit in addend]
    top, is_longer = len(addend) - 1, len(target) > len(addend)
    if not top:
        writer.toggle(controls, target[0], values[0] ^ (0 if carry is None else wire(carry)))
        return
    clean = {at for at in range(top - 1) if addend[at] is None or (not at and carry is None)}
    in_place = [place for place in range(top - 1) if place not in clean]
    clean.update(in_place[::-1][: writer.spare - len(clean) - is_longer])
    # With no carry in, x ⊕ c is x itself.
    mixed = [addend[0] if carry is None else carry]
    for place in range(top):
        x, c, t = addend[place], mixed[place], target[place]
        assert c is not None
        if c != x:
            writer.xor(values[place], c)
        writer.xor(values[place], t)
        if place == top - 1 and is_longer:
            (qubit,) = wires_of(writer.product(wire(c), wire(t)))
            dirty = [*target[:top], *(bit for bit in addend if bit is not None)]
            with writer.negated([qubit], values[place]):
                increment(writer, qubit, target[top:], controls, dirty)
            writer.unproduct(wire(c), wire(t), wire(qubit))
        elif place == top - 1:
            writer.toggle((*controls, c, t), target[top])
            writer.toggle(controls, target[top], values[place] ^ values[top])
        elif x is None or place in clean:
            (qubit,) = wires_of(writer.product(wire(c), wire(t)))
            writer.xor(values[place], qubit)
            mixed.append(qubit)
        else:
            writer.paired_toffoli(c, t, x)
            mixed.append(x)
    for place in reversed(range(top)):
        x, c, t = addend[place], mixed[place], target[place]
        assert c is not None
        if place < top - 1:
            out = mixed[place + 1]
            assert out is not None
            if out == x:
                writer.paired_toffoli(c, t, out)
            else:
                writer.xor(values[place], out)
                writer.unproduct(wire(c), wire(t), wire(out))
        writer.xor(values[place], t)
        writer.toggle((*controls, c), t)
        if c != x:
            writer.xor(values[place], c)


def _ripple_without_carry_qubit(
    writer: LogicBuilder, addend: Sequence[int], target: Sequence[int], controls: Sequence[int]
) -> None:
    """Add with x ⊕ c on the qubit of x (Takahashi, Tani and Kunihiro, arXiv:0910.2530).

    The addend is as long as the target, or one bit shorter.
    """
    top = len(target) - 1
    last = wire(addend[top]) if len(addend) > top else 0
    writer.toggle(controls, target[top], last ^ (wire(addend[top - 1]) if top > 1 else 0))
    # The lowest carry is x·t, and each other is x ⊕ (x ⊕ c)(x ⊕ t).
    for place in range(1, top):
        writer.xor(wire(addend[place]), target[place])
    for place in reversed(range(2, top)):
        writer.xor(wire(addend[place - 1]), addend[place])
    for place in range(top - 1):
        writer.paired_toffoli(addend[place], target[place], addend[place + 1])
    if top:
        writer.toggle((*controls, addend[top - 1], target[top - 1]), target[top])
    for place in reversed(range(top)):
        writer.toggle((*controls, addend[place]), target[place])
        if place:
            writer.paired_toffoli(addend[place - 1], target[place - 1], addend[place])
    for place in range(2, top):
        writer.xor(wire(addend[place - 1]), addend[place])
    for place in range(1, top):
        writer.xor(wire(addend[place]), target[place])
