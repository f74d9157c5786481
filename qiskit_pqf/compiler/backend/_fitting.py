"""Leave out the flags that nothing is measured into, since QIR refuses to output such a bit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from qiskit.circuit import QuantumCircuit

from qiskit_pqf.compiler.backend._emission import emit
from qiskit_pqf.compiler.backend._pieces import Listing, Nested, Placed
from qiskit_pqf.compiler.backend._pool import Pool, make_pool, measured_qubits
from qiskit_pqf.compiler.planning._planning import Planned


def fitted_pool(
    circuit: QuantumCircuit, planned: Planned, limit: int, reused: Sequence[tuple[int, int]]
) -> Pool:
    """Return what `make_pool` does, with only the flags that each ancilla needs."""
    measured = measured_qubits(planned.block)
    pool = make_pool(circuit, planned, limit, reused, measured)
    unused = {flag for slot in pool.slots for flag in slot.flags}
    for flag in _flags(emit(planned, pool, reset=False), {}) if unused else ():
        unused.discard(flag)
        if not unused:
            break
    if not unused:
        return pool
    sizes = [len(set(slot.flags) - unused) for slot in pool.slots]
    return make_pool(circuit, planned, limit, reused, measured, sizes)


def _flags(listing: Listing, known: dict[Listing, set[int]]) -> Iterator[int]:
    for piece in listing.pieces():
        if type(piece) is Placed:
            yield from piece.clbits
        elif type(piece) is Nested:
            for body in piece.bodies:
                if body not in known:
                    known[body] = set(_flags(body, known))
                yield from map(piece.clbits.__getitem__, known[body])
