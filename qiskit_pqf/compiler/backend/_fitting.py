"""Leave out the flags that nothing is measured into, since QIR refuses to output such a bit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from qiskit.circuit import QuantumCircuit

from qiskit_pqf.compiler.backend._emission import emit
from qiskit_pqf.compiler.backend._pieces import Listing, Nested, Placed
from qiskit_pqf.compiler.backend._pool import Pool, make_pool
from qiskit_pqf.compiler.planning._planning import Planned


def fitted_pool(
    circuit: QuantumCircuit, planned: Planned, limit: int, reused: Sequence[tuple[int, int]]
) -> Pool:
    """Return what `make_pool` does, with only the flags that each ancilla needs."""
    pool = make_pool(circuit, planned, limit, reused)
    unused = {flag for slot in pool.slots for flag in slot.flags}
    for flag in _flags(emit(planned, pool, reset=False)) if unused else ():
        unused.discard(flag)
        if not unused:
            break
    if not unused:
        return pool
    sizes = [len(set(slot.flags) - unused) for slot in pool.slots]
    return make_pool(circuit, planned, limit, reused, sizes)


def _flags(listing: Listing) -> Iterator[int]:
    for piece in listing.pieces():
        if type(piece) is Placed:
            yield from piece.clbits
        elif type(piece) is Nested:
            for body in piece.bodies:
                yield from map(piece.clbits.__getitem__, _flags(body))
