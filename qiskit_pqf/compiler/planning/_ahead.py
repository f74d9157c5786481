"""Keep the other cores searching while one lowers and reduces. Most angles survive those steps."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import islice

from qiskit.circuit import QuantumCircuit

from qiskit_pqf.algebra._angles import Angle
from qiskit_pqf.bases._registry import BASES
from qiskit_pqf.circuits._private import instructions_of
from qiskit_pqf.compiler.config._options import Options
from qiskit_pqf.compiler.config._threads import thread_count
from qiskit_pqf.compiler.config.limits._planning import (
    AHEAD_FIRST_PART,
    AHEAD_MOST_READ,
    AHEAD_UNTIL_REDUCED,
    AHEAD_WHILE_LOWERING,
)
from qiskit_pqf.compiler.ir._program import Block
from qiskit_pqf.protocols._batch import HeadStart

_ROTATIONS = frozenset(("p", "u1", "rx", "ry", "rz", "rxx", "ryy", "rzz", "rzx"))


@contextmanager
def search_ahead(circuit: QuantumCircuit, options: Options) -> Iterator[HeadStart]:
    """Begin on the first angles as they are written. A wrong guess only wastes a search."""
    # A share of `total_epsilon` depends on the number of rotations that survive.
    is_known = options.total_epsilon is None and options.executor is None
    each = options.for_rotation(options.epsilon, options.mixing)
    with closing(HeadStart(each, thread_count() if is_known else 1)) as ahead:
        length = min(AHEAD_MOST_READ, int(len(circuit.data) * AHEAD_WHILE_LOWERING * ahead.helpers))
        first = islice(instructions_of(circuit), length)
        values = (value for item in first if item.name in _ROTATIONS for value in item.params)
        numbers = dict.fromkeys(x for x in values if type(x) is float and math.isfinite(x))
        angles: list[Angle] = []
        unread = map(BASES[options.basis].angle, numbers)
        for count in (len(numbers) // AHEAD_FIRST_PART, None):
            angles += islice(unread, count)
            ahead.begin(angles)
        yield ahead


def search_lowered(ahead: HeadStart, block: Block) -> None:
    """Go on with the angles of a block that is about to be reduced."""
    angles = block.angles
    ahead.begin(list(islice(angles, int(len(angles) * AHEAD_UNTIL_REDUCED * ahead.helpers))))
