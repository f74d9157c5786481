"""What a circuit file may ask for, checked before anything is built."""

from collections.abc import Iterable

MAX_FILE_BYTES = 64 * 2**20
MAX_INCLUDES = 100
MAX_BITS = 100_000
MAX_OPERATIONS = 10_000_000
MAX_GATE_OPERATIONS = 100_000
MAX_GATE_DEPTH = 64
MAX_POWER_QUBITS = 8


class LineError(Exception):
    """A fault on one line of a program, counted with its includes written out."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


class Expansion:
    """Counts the bits of a program, and the operations that it stands for."""

    def __init__(self) -> None:
        self._widths: dict[str, int] = {}
        self._sizes: dict[str, int] = {}
        self._depths: dict[str, int] = {}
        self._bits = 0
        self.operations = 0

    @property
    def defined_gates(self) -> Iterable[str]:
        """The names of the gates that the program has defined so far."""
        return self._sizes.keys()

    def declare(self, register: str, width: int, line: int) -> None:
        """Count a register of qubits or bits."""
        self._widths[register] = width
        self._bits += max(width, 0)
        if self._bits > MAX_BITS:
            raise LineError(line, f"the file declares more than {MAX_BITS:,} qubits and bits.")

    def define(self, gate: str, calls: list[str], line: int) -> None:
        """Count a gate whose body applies the gates `calls`."""
        size = sum(1 + self._sizes.get(call, 0) for call in calls)
        depth = 1 + max((self._depths.get(call, 0) for call in calls), default=0)
        if size > MAX_GATE_OPERATIONS:
            raise LineError(
                line,
                f"gate '{gate}' expands to more than the limit of {MAX_GATE_OPERATIONS:,} "
                "operations. Split it, or use the Python interface.",
            )
        if depth > MAX_GATE_DEPTH:
            raise LineError(
                line,
                f"gate '{gate}' nests definitions deeper than the limit of {MAX_GATE_DEPTH}. "
                "Write the inner ones out.",
            )
        self._sizes[gate], self._depths[gate] = size, depth

    def apply(self, operation: str, registers: Iterable[str], line: int) -> None:
        """Count an operation, once for each qubit of the widest of the whole `registers`."""
        repeats = max((self._widths.get(name, 1) for name in registers), default=1)
        self.spend(repeats * (1 + self._sizes.get(operation, 0)), line)

    def spend(self, operations: int, line: int) -> None:
        """Count `operations` more."""
        self.operations += operations
        self.foresee(0, line)

    def foresee(self, operations: int, line: int) -> None:
        """Refuse the program if `operations` more would take it past the limit."""
        if self.operations + operations > MAX_OPERATIONS:
            raise LineError(
                line,
                f"the program expands to more than the limit of {MAX_OPERATIONS:,} operations. "
                "Split it, or use the Python interface.",
            )
