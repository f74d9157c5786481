"""What a circuit file may ask for, and the fault that refuses it."""

MAX_FILE_BYTES = 64 * 2**20
MAX_INCLUDES = 100
MAX_BITS = 100_000
MAX_OPERATIONS = 10_000_000
MAX_GATE_INSTANCES = 100_000
MAX_GATE_DEPTH = 64
MAX_POWER_QUBITS = 8
MAX_WHILE_PASSES = 100_000


class Fault(Exception):
    """Why a program is refused, and the offset in its text if that is known yet."""

    def __init__(self, cause: str, at: int | None = None) -> None:
        super().__init__(cause)
        self.at = at
