"""``python -m qiskit_pqf`` is the command ``qiskit-pqf``."""

import sys

from qiskit_pqf.cli._main import main

if __name__ == "__main__":
    sys.exit(main())
