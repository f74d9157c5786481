"""Qualtran's own bloq for one row of `hierarchy.py`, costed. Prints seconds and counts as JSON.

These are its nearest algorithms, not the same circuits. It counts rotations, and synthesises none.
"""

import json
import sys
import time

from qualtran import Bloq
from qualtran.bloqs.basic_gates import Power
from qualtran.bloqs.chemistry.trotter.hubbard import trotter_step
from qualtran.bloqs.chemistry.trotter.ising import IsingXUnitary, IsingZZUnitary
from qualtran.bloqs.chemistry.trotter.trotterized_unitary import TrotterizedUnitary
from qualtran.bloqs.cryptography.rsa import ModExp
from qualtran.bloqs.phase_estimation import RectangularWindowState, TextbookQPE
from qualtran.resource_counting import QECGatesCost, get_cost_value


def bloq(name: str) -> Bloq:
    """Return the bloq for a row."""
    if name == "trotter":
        layers = IsingXUnitary(nsites=10, angle=0.035), IsingZZUnitary(nsites=10, angle=0.1)
        return Power(TrotterizedUnitary(layers, (0, 1, 0), (0.35, 1.0, 0.35), 0.05), 2**36)
    if name == "hubbard":
        step = trotter_step.build_plaq_unitary_second_order_suzuki(8, 4.0, 0.05)
        return TextbookQPE(step, RectangularWindowState(24))
    bits = int(name)
    return ModExp(base=7, mod=2**bits - 5, exp_bitsize=2 * bits, x_bitsize=bits)


if __name__ == "__main__":
    start = time.process_time()
    counts = get_cost_value(bloq(sys.argv[1]), QECGatesCost())
    gates = counts.t + 4 * (counts.toffoli + counts.and_bloq + counts.cswap)
    print(json.dumps([time.process_time() - start, float(gates), float(counts.rotation)]))
