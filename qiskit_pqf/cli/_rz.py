"""``qiskit-pqf rz``: the protocol for one rotation."""

from argparse import Namespace

from qiskit_pqf.circuits._protocol import synthesize_rz
from qiskit_pqf.cli._arguments import library_options
from qiskit_pqf.cli._printing import print_json, print_text


def run(arguments: Namespace) -> None:
    """Print the rounds, the fallback, the mean count and the error."""
    protocol = synthesize_rz(arguments.angle, **library_options(arguments))
    if arguments.json:
        print_json(protocol.to_dict())
    else:
        print_text(str(protocol))
