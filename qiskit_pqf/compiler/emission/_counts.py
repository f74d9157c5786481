"""Read the counts of a compiled circuit as if it had no flag bits."""

import re
from collections.abc import Mapping
from typing import TypeVar

from qiskit.circuit import QuantumCircuit

from qiskit_pqf._errors import PQFError
from qiskit_pqf.circuits._emit import FLAG_NAME
from qiskit_pqf.compiler.emission._pool import recorded_flag_registers

Number = TypeVar("Number", int, float)


def strip_flags(counts: Mapping[str, Number], circuit: QuantumCircuit) -> dict[str, Number]:
    """Return the counts with the flag bits removed, adding those that then have the same key.

    Args:
        counts: What ``get_counts`` gave for `circuit`: bit strings, with a space between registers
            or with none.
        circuit: The compiled circuit. If it has lost its metadata, as in OpenQASM, the flags are
            the registers named ``pqf_flag``, ``pqf_flag1`` and so on.

    Raises:
        PQFError: If a key does not fit the circuit's registers.
    """
    if not isinstance(counts, Mapping) or not isinstance(circuit, QuantumCircuit):
        raise PQFError("strip_flags takes the counts of one circuit, and then that circuit.")
    flags = recorded_flag_registers(circuit)
    if flags is None:
        flags = [reg.name for reg in circuit.cregs if re.fullmatch(rf"{FLAG_NAME}\d*", reg.name)]
    # The last register is the leftmost field of a key.
    sizes = [register.size for register in reversed(circuit.cregs)] or [circuit.num_clbits]
    is_flag = [register.name in flags for register in reversed(circuit.cregs)] or [False]
    pattern = re.compile("( ?)".join(f"([01]{{{size}}})" for size in sizes))
    stripped: dict[str, Number] = {}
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
