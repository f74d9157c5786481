"""Read the counts of a compiled circuit as if it had no flag bits."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from qiskit.circuit import QuantumCircuit

from qiskit_pqf._errors import PQFError
from qiskit_pqf.compiler.backend._pool import flag_registers

Number = TypeVar("Number", int, float)


def strip_flags(
    counts: Mapping[str, Number] | Sequence[Mapping[str, Number]],
    circuit: QuantumCircuit | Sequence[QuantumCircuit],
) -> Any:
    """Return the counts with the flag bits removed, adding those that then have the same key.

    If either argument is a list, so is the result.

    Args:
        counts: What ``get_counts`` gave for `circuit`: bit strings, with a space between registers
            or with none. Or a list of such counts.
        circuit: The compiled circuit, or a list with one for each of the counts. If it has lost its
            metadata, as in OpenQASM, the flags are the registers named ``pqf_flag``, ``pqf_flag1``
            and so on.

    Raises:
        PQFError: If a key does not fit the circuit's registers, or the lists differ in length.
    """
    if not isinstance(counts, list | tuple) and not isinstance(circuit, list | tuple):
        return _stripped(counts, circuit)
    # For a list of one circuit, get_counts gives no list.
    runs = counts if isinstance(counts, list | tuple) else [counts]
    circuits = circuit if isinstance(circuit, list | tuple) else [circuit] * len(runs)
    if len(runs) != len(circuits):
        raise PQFError(
            f"strip_flags needs one circuit for each set of counts, and has {len(circuits)} for "
            f"{len(runs)}."
        )
    return list(map(_stripped, runs, circuits))


def _stripped(counts: object, circuit: object) -> dict[str, Any]:
    if not isinstance(counts, Mapping) or not isinstance(circuit, QuantumCircuit):
        raise PQFError("strip_flags takes counts and then their circuit, or a list of each.")
    flags = flag_registers(circuit)
    # The last register is the leftmost field of a key.
    sizes = [register.size for register in reversed(circuit.cregs)] or [circuit.num_clbits]
    is_flag = [register.name in flags for register in reversed(circuit.cregs)] or [False]
    pattern = re.compile("( ?)".join(f"([01]{{{size}}})" for size in sizes))
    stripped: dict[str, Any] = {}
    for key, number in counts.items():
        match = pattern.fullmatch(key) if isinstance(key, str) else None
        if match is None:
            raise PQFError(
                f"The key {key!r} does not fit the circuit's registers, of sizes {sizes} from the "
                "left. Give the compiled circuit that was run, and its counts as bit strings."
            )
        fields = zip(match.groups()[::2], is_flag, strict=True)
        short = (" " if " " in key else "").join(bits for bits, flag in fields if not flag)
        stripped[short] = stripped.get(short, 0) + number
    return stripped
