"""Rewrite each run of one-qubit gates in its cheapest Euler form.

A run's last rotation can often travel to a later run, through all that lies between. The Euler
axes are chosen so that it does, and the later run absorbs it: three rotations a run become two.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from qiskit_pqf.algebra._precision import precision
from qiskit_pqf.compiler.lowering._euler import (
    EulerForm,
    Turn,
    bits_for,
    cheapest_axes,
    euler_form,
    multiply_turns,
)
from qiskit_pqf.compiler.program._costs import Costs
from qiskit_pqf.compiler.program._fragment import Fragment, qubits_of
from qiskit_pqf.compiler.program._frame import Frame
from qiskit_pqf.compiler.program._steps import Fixed, Flow, Gadget, Measured, Rotation, Step
from qiskit_pqf.compiler.reduction._wires import Wires

_CONJUGATES = {
    "h": ((2, 1), (1, -1), (0, 1)),
    "s": ((1, -1), (0, 1), (2, 1)),
    "sdg": ((1, 1), (0, -1), (2, 1)),
    "x": ((0, 1), (1, -1), (2, -1)),
    "y": ((0, -1), (1, 1), (2, -1)),
    "z": ((0, -1), (1, -1), (2, 1)),
}
"""G†·P·G for P = X, Y, Z, as an axis and a sign."""

_PASSED_ON = 0.25
"""What a rotation is likely to add to the run that absorbs it, as a share of its cost."""


class _Link(NamedTuple):
    """Where a rotation arrives: at the start of `run`, about `sign` times `axis`."""

    run: _Run
    axis: int
    sign: int


@dataclass(eq=False)
class _Run:
    """The one-qubit `steps` on a wire, which equal `turns` followed by `cliffords`."""

    qubit: int
    steps: list[Step]
    turns: list[Turn] = field(default_factory=list)
    cliffords: list[Fixed] = field(default_factory=list)
    links: dict[int, _Link] = field(default_factory=dict)
    arrival: Turn | None = None


def resynthesize_runs(steps: Sequence[Step], width: int, costs: Costs) -> Fragment | None:
    """Return equal steps that should merge to fewer rotations, or None if no run gains.

    A rotation that travels is written twice, once undone where it arrives. The steps are thus
    equal whatever lies between, and it is left to the merge to cancel the pair.
    """
    items = _split(steps, width)
    _link(items, width)
    out, changed = Fragment(), False
    forms: dict[object, EulerForm | None] = {}
    with precision(bits_for(costs)):
        for item in items:
            if isinstance(item, _Run):
                changed |= _rewrite(item, out, costs, forms)
            else:
                out.nodes.append(item)
    return out if changed else None


def _split(steps: Sequence[Step], width: int) -> list[Fixed | Flow | Gadget | Measured | _Run]:
    wires = Wires(width)
    for step in steps:
        wires.add(step)
    return [_run_of(item) if isinstance(item, list) else item for item in wires.finish()]


def _run_of(steps: list[Step]) -> _Run:
    run = _Run(qubits_of(steps[0])[0], steps)
    axes = [(0, 1), (1, 1), (2, 1)]
    for step in steps:
        if isinstance(step, Rotation):
            axis, sign = axes[2]
            run.turns.append(Turn(axis, step.angle if sign > 0 else -step.angle))
        elif isinstance(step, Fixed):
            run.cliffords.append(step)
            images = _CONJUGATES[step.operation.name]
            axes = [(axes[axis][0], axes[axis][1] * sign) for axis, sign in images]
    return run


def _link(items: Sequence[Fixed | Flow | Gadget | Measured | _Run], width: int) -> None:
    """Find, for each axis at the end of each run, the later run that could absorb a rotation."""
    frame = Frame(width)
    exits: dict[tuple[int, int], tuple[_Run, int, int, int]] = {}
    for item in items:
        if not isinstance(item, _Run):
            frame.apply(item)
            continue
        if item.turns:
            strings = [frame.axis(axis, item.qubit) for axis in range(3)]
            for axis, (x, z, sign) in enumerate(strings):
                if (x, z) in exits and (len(item.turns) > 1 or item.turns[0].axis == axis):
                    source, source_axis, source_sign, ticket = exits.pop((x, z))
                    if frame.reaches(axis, item.qubit, ticket):
                        source.links[source_axis] = _Link(item, axis, 1 - (sign ^ source_sign))
            for turn in item.turns:
                frame.record(turn.axis, item.qubit)
            for axis, (x, z, sign) in enumerate(strings):
                if len(item.turns) > 1 or item.turns[0].axis == axis:
                    exits[x, z] = (item, axis, sign, frame.record(axis, item.qubit, blocking=False))
        for clifford in item.cliffords:
            frame.apply(clifford)


def _rewrite(run: _Run, out: Fragment, costs: Costs, forms: dict[object, EulerForm | None]) -> bool:
    """Append the run in its best form, and say whether that is a new one."""
    turns = _after_arrival(run)
    links = {axis: link for axis, link in run.links.items() if link.run.arrival is None}
    form = None
    if len(turns) > 2:
        key = (*turns, *sorted(links))
        if key not in forms:
            forms[key] = _better_form(
                turns, [_PASSED_ON if a in links else 1 for a in range(3)], costs
            )
        form = forms[key]
    if form is None:
        out.nodes += run.steps
    else:
        turns = form.turns
        undone = [] if run.arrival is None else [Turn(run.arrival.axis, -run.arrival.angle)]
        for axis, angle in (*undone, *turns):
            out.rotate(axis, angle, run.qubit)
        out.nodes += run.cliffords
        out.phase += form.phase
        out.error += form.error
    if turns and turns[-1].axis in links and not turns[-1].angle.is_clifford():
        link = links[turns[-1].axis]
        link.run.arrival = Turn(link.axis, turns[-1].angle * link.sign)
    return form is not None


def _after_arrival(run: _Run) -> list[Turn]:
    if run.arrival is None:
        return run.turns
    axis, angle = run.arrival
    if run.turns[0].axis == axis:
        return [Turn(axis, angle + run.turns[0].angle), *run.turns[1:]]
    return [run.arrival, *run.turns]


def _better_form(turns: Sequence[Turn], weights: Sequence[float], costs: Costs) -> EulerForm | None:
    def cost(word: Sequence[Turn]) -> float:
        parts = [costs.of(turn.angle) for turn in word]
        return sum(parts[:-1]) + parts[-1] * weights[word[-1].axis] if word else 0

    if all(costs.is_exact(turn.angle) for turn in turns):
        return None
    bits, written = bits_for(costs), cost(turns)
    quaternion = multiply_turns(turns, bits)
    likely, axes = cheapest_axes(quaternion, costs, weights)
    if likely >= written:
        return None
    form = euler_form(quaternion, axes, costs)
    form = form._replace(error=form.error + len(turns) * 2.0 ** (8 - bits))
    return form if cost(form.turns) < written and form.error <= 8 * costs.noise else None
