"""An independent judge: it multiplies out the gates of an emitted circuit, on every branch.

It imports nothing from the package, knows each gate by its name alone, and works with 1024 bits in
a private mpmath context, `MP`. Whatever is wrong with a circuit raises `AssertionError`.

One rotation (qubit 0 is the data; any other qubit must start and end in |0>)::

    found = branches(circuit)                  # or branches(circuit, bits=1): flags start at 1
    found[0].probability, .count, .operator, .outcomes, .measurements, .distance(theta)
    worst_distance(found, theta)               # diamond norm, not halved, of the worst branch
    average_distance(found, theta)             # the same of the average channel, for mixing
    count_distribution(found)                  # {non-Clifford count: probability}
    mean_and_variance(count_distribution(found))

A small circuit, along chosen outcomes::

    branch = follow(circuit, data=range(3), outcomes=[1, 1, 0])
    distance(branch.operator, Operator(ideal).data)

An angle is a float (its exact binary value), an int, a `Fraction`, or an mpmath or sympy number.
Use ``MP.pi / 4`` or ``sympy.pi / 4`` where ``math.pi / 4`` is not close enough.
"""

from __future__ import annotations

import functools
import numbers
import operator
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import mpmath
import numpy as np
from qiskit.circuit import ClassicalRegister, QuantumCircuit
from qiskit.circuit.classical import expr

MP = mpmath.MPContext()
MP.prec = 1024

_IMPOSSIBLE = MP.ldexp(1, -1200)
"""A probability below this is rounding noise."""

_EQUAL_BITS = 480
"""Operators that agree to this many bits, 1e-144, are equal."""

Rows = list[list[Any]]


def _gate_matrices() -> tuple[dict[str, Rows], frozenset[str]]:
    """Return the matrices by name, first qubit least significant, and the non-Clifford names."""
    i, eye = MP.j, MP.eye(2)
    x, y, z = (MP.matrix(m) for m in ([[0, 1], [1, 0]], [[0, -i], [i, 0]], [[1, 0], [0, -1]]))
    costly = {
        "t": MP.diag([1, MP.expj(MP.pi / 4)]),
        "k": MP.diag([1, MP.expj(MP.pi / 6)]),
        **{"v" + a: (eye - 2 * i * p) / MP.sqrt(5) for a, p in zip("xyz", (x, y, z), strict=True)},
    }
    roots = {"s": MP.diag([1, i]), "sx": ((1 + i) * eye + (1 - i) * x) / 2}
    gates = {"id": eye, "x": x, "y": y, "z": z, "h": (x + z) / MP.sqrt(2), **roots, **costly}
    gates |= {name + "dg": gates[name].H for name in (*roots, *costly)}
    gates |= {
        "cx": MP.matrix([[1, 0, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0], [0, 1, 0, 0]]),
        "cy": MP.matrix([[1, 0, 0, 0], [0, 0, 0, -i], [0, 0, 1, 0], [0, i, 0, 0]]),
        "cz": MP.diag([1, 1, 1, -1]),
        "swap": MP.matrix([[1, 0, 0, 0], [0, 0, 1, 0], [0, 1, 0, 0], [0, 0, 0, 1]]),
        "iswap": MP.matrix([[1, 0, 0, 0], [0, 0, i, 0], [0, i, 0, 0], [0, 0, 0, 1]]),
        "ecr": MP.matrix([[0, 1, 0, i], [1, 0, -i, 0], [0, i, 0, 1], [-i, 0, 1, 0]]) / MP.sqrt(2),
    }
    names = frozenset(name + suffix for name in costly for suffix in ("", "dg"))
    return {name: matrix.tolist() for name, matrix in gates.items()}, names


MATRICES, NON_CLIFFORD = _gate_matrices()


@dataclass(frozen=True)
class Branch:
    """The paths through a circuit that end with the same operator, count and classical bits.

    Attributes:
        probability: Their total probability, on a maximally mixed input.
        count: The non-Clifford gates that each of them applies.
        operator: The `MP.matrix` that they apply to the data, scaled like a unitary. Its phase is
            that of the first path, with the circuit's global phase.
        outcomes: What the first path's measurements gave, in order.
        measurements: The share of `probability` for each number of measurements made.
        bits: The final classical bits.
    """

    probability: Any
    count: int
    operator: Any
    outcomes: tuple[int, ...]
    measurements: dict[int, Any]
    bits: tuple[int, ...]

    def distance(self, theta: Any) -> Any:
        """Return the diamond distance, not halved, from Rz(theta)."""
        return 2 * MP.norm(_quaternion(rz(theta).H * self.operator)[1:])


def branches(circuit: QuantumCircuit, bits: int = 0) -> list[Branch]:
    """Return every branch of a one-rotation circuit whose classical bits all start as `bits`.

    Each is checked to leave the ancilla in |0> and to act on the data as a unitary, so that its
    probability does not depend on the input. The branch of all-zero outcomes comes first.
    """
    paths = _walk(_steps(circuit), [_start(circuit, [0], bits)], None)
    found = [_finish(path, [0]) for path in sorted(_merge(paths), key=lambda p: p.outcomes)]
    for branch in found:
        _check_unitary(branch.operator)
    assert abs(MP.fsum(b.probability for b in found) - 1) < MP.ldexp(1, -_EQUAL_BITS)
    return found


def follow(
    circuit: QuantumCircuit,
    data: Iterable[int],
    outcomes: Iterable[int] = (),
    final: Iterable[int] | None = None,
) -> Branch:
    """Return the one branch that `outcomes` selects. Six qubits in all take about a second.

    Args:
        circuit: Its qubits outside `data` start in |0>, and those outside `final` must end so.
        data: The qubits that the operator acts on, least significant first.
        outcomes: One is used at each measurement or reset that can go either way; 0 once they run
            out. ``itertools.repeat(1)`` forces every fallback.
        final: Where those qubits are at the end, if routing has moved them.
    """
    data = list(data)
    (path,) = _walk(_steps(circuit), [_start(circuit, data, 0)], iter(outcomes))
    return _finish(path, data if final is None else list(final))


def rz(theta: Any) -> Any:
    """Return the matrix of Rz(theta)."""
    # The largest angles have 1100 bits before the point.
    context = MP.clone()
    context.prec = 2400
    if isinstance(theta, numbers.Rational):
        theta = context.mpf(int(theta.numerator)) / int(theta.denominator)
    elif hasattr(theta, "evalf"):
        theta = theta.evalf(context.dps)
    phase = +MP.mpc(context.expj(context.mpf(theta) / 2))
    return MP.diag([MP.conj(phase), phase])


def distance(unitary: Any, ideal: Any) -> float:
    """Return the diamond distance, not halved, of two unitaries; `ideal` may be a NumPy array.

    It is the chord of the shortest arc that holds the eigenvalues of ideal†·unitary, or 2 if that
    arc passes a half turn. The result has about 12 good digits, however small it is.
    """
    _check_unitary(unitary)
    product = MP.matrix(ideal.tolist()).H * unitary
    trace = MP.fsum(product[k, k] for k in range(product.rows))
    excess = product * MP.expj(-MP.arg(trace)) - MP.eye(product.rows)
    angles = np.angle(1 + np.linalg.eigvals(np.array(excess.tolist(), dtype=complex)))
    return float(2 * np.sin(min(np.ptp(angles), np.pi) / 2))


def worst_distance(found: Iterable[Branch], theta: Any) -> Any:
    """Return the largest diamond distance of a branch from Rz(theta)."""
    return max(branch.distance(theta) for branch in found)


def average_distance(found: Iterable[Branch], theta: Any) -> Any:
    """Return the diamond distance, not halved, of the average channel from Rz(theta).

    Write each branch's error as a unit quaternion q. The difference from the identity channel has
    the real process matrix χ = Σ p·q·qᵀ − e₀·e₀ᵀ. A maximally entangled input attains the trace
    norm of χ, a lower bound. Its eigenvectors are unit quaternions too, so the difference is a
    signed sum of unitary channels, and the same trace norm is an upper bound.
    """
    undo = rz(theta).H
    process = MP.diag([-1, 0, 0, 0])
    for branch in found:
        error = MP.matrix(_quaternion(undo * branch.operator))
        process += branch.probability * error * error.T
    return MP.norm(MP.eigsy(process, eigvals_only=True), 1)


def count_distribution(found: Iterable[Branch]) -> dict[int, Any]:
    """Return the probability of each number of non-Clifford gates."""
    return _total((branch.count, branch.probability) for branch in found)


def measurement_distribution(found: Iterable[Branch]) -> dict[int, Any]:
    """Return the probability of each number of measurements."""
    return _total(item for branch in found for item in branch.measurements.items())


def mean_and_variance(distribution: dict[int, Any]) -> tuple[float, float]:
    """Return the mean and the variance of a distribution."""
    mean = MP.fdot(distribution.items())
    return float(mean), float(MP.fsum(p * (n - mean) ** 2 for n, p in distribution.items()))


def _total(pairs: Iterable[tuple[int, Any]]) -> dict[int, Any]:
    totals: dict[int, Any] = defaultdict(int)
    for key, value in pairs:
        totals[key] += value
    return dict(sorted(totals.items()))


def _quaternion(unitary: Any) -> list[Any]:
    """Return the real q with unitary = phase·(q₀ − i·q₁·X − i·q₂·Y − i·q₃·Z)."""
    (a, b), (c, d) = unitary.tolist()
    phase = MP.sqrt(a * d - b * c)
    a, c = a / phase, c / phase
    return [a.real, -c.imag, c.real, -a.imag]


def _check_unitary(matrix: Any) -> None:
    defect = MP.mnorm(matrix.H * matrix - MP.eye(matrix.rows), 1)
    assert defect < MP.ldexp(1, -_EQUAL_BITS), "the branch is not proportional to a unitary"


@dataclass(frozen=True)
class _Step:
    """A run of gates on the same qubits, a global phase, a measurement, a reset or an if."""

    kind: str
    qubits: tuple[int, ...] = ()
    names: tuple[str, ...] = ()
    clbit: int = 0
    phase: Any = 1
    condition: Any = None
    places: Any = None
    bodies: Sequence[list[_Step]] = ()


def _steps(circuit: QuantumCircuit, wires: Sequence[int] | None = None) -> list[_Step]:
    """Read a circuit whose qubits, then clbits, have the indices `wires` in the outermost one."""
    if wires is None:
        wires = [*range(circuit.num_qubits), *range(circuit.num_clbits)]
    places = dict(zip([*circuit.qubits, *circuit.clbits], wires, strict=True))
    steps: list[_Step] = []
    runs: dict[int, list[str]] = defaultdict(list)
    for item in circuit.data:
        name, qubits = item.name, tuple(places[qubit] for qubit in item.qubits)
        if name in MATRICES and len(qubits) == 1:
            runs[qubits[0]].append(name)
            continue
        steps += [_Step("gates", (q,), tuple(runs.pop(q))) for q in qubits if q in runs]
        clbits = [places[clbit] for clbit in item.clbits]
        if name in MATRICES:
            steps.append(_Step("gates", qubits, (name,)))
        elif name in ("measure", "reset"):
            steps.append(_Step(name, qubits, clbit=clbits[0] if clbits else 0))
        elif name == "if_else":
            bodies = [_steps(body, [*qubits, *clbits]) for body in item.operation.blocks]
            condition = item.operation.condition
            steps.append(_Step(name, condition=condition, places=places, bodies=bodies))
        else:
            assert name in ("barrier", "delay"), f"{name!r} is in none of the gate sets"
    steps += [_Step("gates", (qubit,), tuple(names)) for qubit, names in runs.items()]
    if circuit.global_phase:
        steps.append(_Step("phase", phase=MP.expj(float(circuit.global_phase))))
    return steps


_OPERATORS = {
    "LOGIC_NOT": operator.not_,
    "LOGIC_AND": operator.and_,
    "LOGIC_OR": operator.or_,
    "BIT_AND": operator.and_,
    "BIT_OR": operator.or_,
    "BIT_XOR": operator.xor,
    "EQUAL": operator.eq,
    "NOT_EQUAL": operator.ne,
}


def _evaluate(node: Any, places: dict[Any, int], bits: Sequence[int]) -> int:
    """Return the value of a condition, or of a part of one."""
    value = functools.partial(_evaluate, places=places, bits=bits)
    if isinstance(node, tuple):
        return value(node[0]) == node[1]
    if isinstance(node, ClassicalRegister):
        return sum(value(bit) << k for k, bit in enumerate(node))
    if isinstance(node, expr.Var):
        return value(node.var)
    if isinstance(node, expr.Value):
        return node.value
    if isinstance(node, expr.Unary):
        return _OPERATORS[node.op.name](value(node.operand))
    if isinstance(node, expr.Binary):
        return _OPERATORS[node.op.name](value(node.left), value(node.right))
    return bits[places[node]]


@functools.lru_cache(maxsize=8192)
def _product(names: tuple[str, ...]) -> Rows:
    """Return the matrix of gates applied in order. Short runs recur, and come from the cache."""
    if len(names) == 1:
        return MATRICES[names[0]]
    first, second = _product(names[: len(names) // 2]), _product(names[len(names) // 2 :])
    return [[MP.fdot(row, column) for column in zip(*first, strict=True)] for row in second]


@dataclass(frozen=True)
class _Path:
    """A branch under way: `rows` maps the data's input to all qubits, with columns of norm 1."""

    rows: Rows
    bits: tuple[int, ...]
    measurements: dict[int, Any]
    count: int = 0
    outcomes: tuple[int, ...] = ()


def _index(value: int, qubits: Sequence[int]) -> int:
    """Return the basis state in which `qubits` hold `value` and the others hold 0."""
    return sum((value >> k & 1) << qubit for k, qubit in enumerate(qubits))


def _start(circuit: QuantumCircuit, data: Sequence[int], bits: int) -> _Path:
    inputs = [_index(value, data) for value in range(1 << len(data))]
    rows = [[MP.mpf(int(k == j)) for j in inputs] for k in range(1 << circuit.num_qubits)]
    return _Path(rows, (bits,) * circuit.num_clbits, {0: MP.one})


def _finish(path: _Path, data: Sequence[int]) -> Branch:
    kept = [_index(value, data) for value in range(1 << len(data))]
    stray = _weight(row for k, row in enumerate(path.rows) if k not in kept)
    assert stray < MP.ldexp(1, -2 * _EQUAL_BITS), "an ancilla does not end in |0>"
    matrix, probability = MP.matrix([path.rows[k] for k in kept]), sum(path.measurements.values())
    return Branch(probability, path.count, matrix, path.outcomes, path.measurements, path.bits)


def _weight(rows: Iterable[list[Any]]) -> Any:
    return MP.fsum((entry for row in rows for entry in row), absolute=True, squared=True)


def _walk(steps: list[_Step], paths: list[_Path], forced: Iterator[int] | None) -> list[_Path]:
    for step in steps:
        if not paths:
            break
        if step.kind == "gates":
            paths = [_apply(_product(step.names), step, path) for path in paths]
        elif step.kind == "phase":
            scaled = [[[step.phase * x for x in row] for row in p.rows] for p in paths]
            paths = [replace(p, rows=rows) for p, rows in zip(paths, scaled, strict=True)]
        elif step.kind == "if_else":
            sides: tuple[list[_Path], list[_Path]] = ([], [])
            for path in paths:
                sides[not _evaluate(step.condition, step.places, path.bits)].append(path)
            bodies = [*step.bodies, []]
            paths = _merge(_walk(bodies[0], sides[0], forced) + _walk(bodies[1], sides[1], forced))
        else:
            paths = _merge([after for path in paths for after in _measure(step, path, forced)])
    return paths


def _apply(matrix: Rows, step: _Step, path: _Path) -> _Path:
    offsets = [_index(value, step.qubits) for value in range(len(matrix))]
    rows = list(path.rows)
    for base in (k for k in range(len(rows)) if not k & offsets[-1]):
        for target, coefficients in zip(offsets, matrix, strict=True):
            factors = [c for c in coefficients if c]
            sources = [path.rows[base | k] for k, c in zip(offsets, coefficients, strict=True) if c]
            if factors == [1]:
                rows[base | target] = sources[0]
            else:
                rows[base | target] = [MP.fdot(factors, c) for c in zip(*sources, strict=True)]
    return replace(path, rows=rows, count=path.count + sum(n in NON_CLIFFORD for n in step.names))


def _measure(step: _Step, path: _Path, forced: Iterator[int] | None) -> Iterator[_Path]:
    """Yield the paths that a measurement or a reset leaves."""
    qubit, width = step.qubits[0], len(path.rows[0])
    odds = [
        _weight(row for k, row in enumerate(path.rows) if k >> qubit & 1 == outcome) / width
        for outcome in (0, 1)
    ]
    possible = [outcome for outcome in (0, 1) if odds[outcome] > _IMPOSSIBLE]
    if forced is not None and len(possible) == 2:
        possible = [int(next(forced, 0))]
    for outcome in possible:
        scale, is_read = 1 / MP.sqrt(odds[outcome]), step.kind == "measure"
        rows = [
            [scale * x for x in row] if k >> qubit & 1 == outcome else [MP.zero] * width
            for k, row in enumerate(path.rows)
        ]
        shares = {n + is_read: p * odds[outcome] for n, p in path.measurements.items()}
        if is_read:
            bits = (*path.bits[: step.clbit], outcome, *path.bits[step.clbit + 1 :])
            yield _Path(rows, bits, shares, path.count, (*path.outcomes, outcome))
        else:
            rows = [rows[k ^ outcome << qubit] for k in range(len(rows))]
            yield replace(path, rows=rows, measurements=shares)


def _merge(paths: list[_Path]) -> list[_Path]:
    """Join the paths that nothing later can tell apart, so that coins do not multiply them."""
    groups: dict[Any, list[_Path]] = defaultdict(list)
    for path in paths:
        group = groups[path.bits, path.count]
        for k, other in enumerate(group):
            if _equal_up_to_phase(path.rows, other.rows):
                shares = _total([*other.measurements.items(), *path.measurements.items()])
                group[k] = replace(min(other, path, key=lambda p: p.outcomes), measurements=shares)
                break
        else:
            group.append(path)
    return [path for group in groups.values() for path in group]


def _equal_up_to_phase(first: Rows, second: Rows) -> bool:
    flat = [[entry for row in rows for entry in row] for rows in (first, second)]
    overlap = abs(MP.fdot(*flat, conjugate=True)) / len(first[0])
    return bool(1 - overlap < MP.ldexp(1, -2 * _EQUAL_BITS))
