"""`verify`: read two circuits, decide, and say what was shown."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import gmpy2
from qiskit import QuantumCircuit
from qiskit.transpiler.passes import HLSConfig
from tqdm import tqdm

from qiskit_pqf._collector import collector_paused
from qiskit_pqf._errors import PQFError
from qiskit_pqf.verification._strategy import Checker, Finding
from qiskit_pqf.verification._verdict import Verdict
from qiskit_pqf.verification.core._problem import Problem
from qiskit_pqf.verification.core._program import union
from qiskit_pqf.verification.core._work import Stuck, Work
from qiskit_pqf.verification.lifting._joining import (
    first_resets,
    joined,
    last_measurements,
    without_common,
)
from qiskit_pqf.verification.lifting._meanings import Meanings
from qiskit_pqf.verification.lifting._reading import CircuitReader
from qiskit_pqf.verification.lifting._routing import Unrouter
from qiskit_pqf.verification.lifting._runs import Gatherer

_MARGIN = 0.01
_SMALLEST = 1e-110
_READING = 6e7
"""The steps of work for reading, enough for twice what the compiler emits by default."""

_FLOAT = 1e-15
"""What each angle that Qiskit computes in doubles may be off by, from what its gate means."""


@collector_paused()
def verify(
    source: QuantumCircuit,
    compiled: QuantumCircuit,
    tolerance: float | None = None,
    *,
    assumed_zero: Iterable[int] | None = None,
    hls_config: HLSConfig | None = None,
    progress: bool = False,
) -> Verdict:
    """Check that a compiled circuit does what its source does, on every input.

    Args:
        source: The circuit that was compiled.
        compiled: The result. Its layout, if it has one, says where the source's qubits are.
        tolerance: The diamond distance that is allowed. By default, 1% over the reported error.
        assumed_zero: The source's qubits that start in |0⟩. By default, those in the report.
        hls_config: What `transpile` was given, if that changes what the source's gates mean.
        progress: Whether to show progress on standard error.

    Raises:
        PQFError: If an argument is not valid, or there is neither a tolerance nor a report.
    """
    for name, circuit in (("source", source), ("compiled", compiled)):
        if not isinstance(circuit, QuantumCircuit):
            raise PQFError(f"{name} must be a QuantumCircuit, not {type(circuit).__name__}.")
    report = (compiled.metadata or {}).get("pqf")
    report = report if isinstance(report, Mapping) else {}
    allowed = _tolerance(tolerance, report)
    zeros = _zeros(report.get("assumed_zero") if assumed_zero is None else assumed_zero, source)
    if compiled.num_qubits < source.num_qubits or compiled.num_clbits < source.num_clbits:
        return Verdict("different", 2.0, "The compiled circuit has fewer qubits or bits.")
    bits = max(192, 80 + 2 * math.ceil(-math.log2(max(min(allowed or 1e-30, 1), _SMALLEST))))
    with (
        gmpy2.context(precision=bits),
        tqdm(disable=not progress, leave=False, delay=1, unit=" steps", unit_scale=True) as bar,
    ):

        def stage(name: str, steps: float) -> Work:
            bar.set_description(name, refresh=False)
            return Work(steps, bar.update if progress else None)

        try:
            problem, doubt = _read(source, compiled, allowed, zeros, hls_config, stage)
        except (Stuck, RecursionError) as error:
            return Verdict("inconclusive", 2.0, f"The circuits could not be read: {error}.")
        found = Checker(problem, doubt, stage).run(_number(report.get("epsilon")))
    is_unsaid = assumed_zero is None and report.get("assumed_zero") is None
    return _verdict(found, allowed, doubt, zeros, report, is_unsaid)


def _number(value: Any) -> float | None:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    return float(value) if is_number and 0 <= float(value) < math.inf else None


def _tolerance(given: Any, report: Mapping[str, Any]) -> float:
    if given is not None:
        if (value := _number(given)) is None:
            raise PQFError(
                f"tolerance must be a finite number that is not negative, not {given!r}."
            )
        return value
    if (error := _number(report.get("error"))) is None:
        raise PQFError(
            "The compiled circuit has no report to take the tolerance from. Give tolerance: the "
            "diamond distance that you allow."
        )
    # An exact result still needs room for the rounding of the source's own doubles.
    return error + _MARGIN * max(error, min(_number(report.get("epsilon")) or 1.0, 1e-9))


def _zeros(given: Any, source: QuantumCircuit) -> list[int]:
    found: list[Any] = (
        list(given) if isinstance(given, Iterable) else [] if given is None else [None]
    )
    if not all(isinstance(k, numbers.Integral) and 0 <= int(k) < source.num_qubits for k in found):
        raise PQFError(
            f"assumed_zero must list indices of the source's {source.num_qubits} qubits, "
            f"not {given!r}."
        )
    return sorted(set(map(int, found)))


def _read(
    source: QuantumCircuit,
    compiled: QuantumCircuit,
    tolerance: float,
    zeros: list[int],
    hls_config: HLSConfig | None,
    stage: Callable[[str, float], Work],
) -> tuple[Problem, float]:
    """Return the two programs, and how far Qiskit's doubles may have moved the source."""
    work = stage("reading", _READING)
    width, wires, own = source.num_qubits, compiled.num_qubits, (1 << source.num_clbits) - 1
    first, last = _places(source, compiled)
    is_routed = first != last or (compiled.layout and compiled.layout.final_layout) is not None
    others = iter(range(width, wires))
    names = [first.index(place) if place in first else next(others) for place in range(wires)]
    goals = [last.index(place) if place in last else None for place in range(wires)]
    meanings = Meanings(hls_config, work)
    writers = Gatherer(range(width)), (Unrouter if is_routed else Gatherer)(names)
    CircuitReader(meanings, work).read(source, writers[0])
    CircuitReader(Meanings(None, work), work).read(compiled, writers[1])
    theirs, ours = (
        joined(program, own, -1 << width, work, is_routed=is_routed)
        for program in (writers[0].finish(), writers[1].finish(goals))
    )
    theirs, ours, reset = without_common(theirs, ours, first_resets)
    theirs, ours, ends = without_common(theirs, ours, last_measurements)
    problem = Problem(
        source=theirs,
        compiled=ours,
        width=width,
        wires=wires,
        own=own,
        kept=own & ~union(1 << bit for _, bit in ends),
        zeros=union(1 << wire for wire in (*zeros, *reset)),
        measured=union(1 << wire for wire, _ in ends),
        tolerance=tolerance,
    )
    return problem, _FLOAT * meanings.floats


def _places(source: QuantumCircuit, compiled: QuantumCircuit) -> tuple[list[int], list[int]]:
    """Return where the source's qubits are at the start of the compiled circuit, and at its end."""
    width, layout = source.num_qubits, compiled.layout
    if layout is None or (layout == source.layout and width == compiled.num_qubits):
        return list(range(width)), list(range(width))
    first = layout.initial_index_layout(filter_ancillas=False)[:width]
    routing = layout.routing_permutation()
    if len(set(first)) != width or sorted(routing) != list(range(compiled.num_qubits)):
        raise Stuck("the compiled circuit's layout does not fit it")
    return first, [routing[place] for place in first]


def _verdict(
    found: Finding,
    tolerance: float,
    doubt: float,
    zeros: list[int],
    report: Mapping[str, Any],
    is_unsaid: bool,
) -> Verdict:
    error = min(found.upper, 2.0)
    inputs = f"every input in which the qubits {zeros} are |0⟩" if zeros else "every input"
    if found.upper <= tolerance:
        reason = f"The distance is at most {error:.3g} on {inputs}, by {found.method}."
        if found.has_while:
            reason += " That counts one pass of each while loop."
        return Verdict("equivalent", error, reason)
    is_different = found.lower - doubt > tolerance
    if is_different:
        reason = f"The distance is at least {found.lower - doubt:.3g}, over the tolerance"
    elif found.upper < 2:
        reason = f"The best bound that was found, {found.upper:.3g}, is over the tolerance"
    else:
        reason = "No way of checking could bound the distance by the tolerance"
    reason += f" {tolerance:.3g}" + (f": {found.reason}." if found.reason else ".")
    if report.get("seed") is not None and report.get("mixing", True):
        reason += (
            " The coins were drawn with a seed, so the reported error holds only for the average "
            "over seeds, and this one circuit is not shown to be within it."
        )
    elif is_different and is_unsaid:
        reason += " If it was compiled for qubits that start in |0⟩, list those in assumed_zero."
    return Verdict("different" if is_different else "inconclusive", error, reason)
