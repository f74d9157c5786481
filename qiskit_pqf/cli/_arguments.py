"""The commands and their flags. The library holds the defaults, and validates the values."""

import argparse
import re
from collections.abc import Sequence
from typing import Any

from qiskit_pqf import __version__
from qiskit_pqf._kernel import describe_path
from qiskit_pqf.cli._parser import CommandParser
from qiskit_pqf.cli._values import binding, indices, json_object, numbers, whole_number

PROGRAM = "qiskit-pqf"

_LIBRARY_OPTIONS = (
    *("epsilon", "basis", "rounds", "search", "mixing", "seed"),
    *("total_epsilon", "ancillas", "workspace", "snap_tolerance", "compact", "max_gates"),
    *("objective", "nested_ifs", "declared", "qubits_initially_zero"),
)

_EXAMPLES = """examples:
  qiskit-pqf rz pi/128 --epsilon 1e-30
  qiskit-pqf compile in.qasm -o out.qasm --total-epsilon 1e-3
  qiskit-pqf estimate in.qasm --compare --plot cost.png
  qiskit-pqf estimate in.qasm --compare --workspace 64 --plot-qubits trade.png
  qiskit-pqf verify in.qasm out.qasm
"""


class _Version(argparse.Action):
    """Looks for the kernel only when it is asked."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        print(f"{PROGRAM} {__version__} ({describe_path()})")
        parser.exit()


class _Bind(argparse.Action):
    """Gathers each ``--bind`` into one dict."""

    def __call__(self, parser: argparse.ArgumentParser, given: Any, pair: Any, *_: Any) -> None:
        name, value = pair
        if name in given.bind:
            parser.error(f"--bind gives {name!r} twice")
        given.bind = {**given.bind, name: value}


def parse_arguments(argv: Sequence[str]) -> argparse.Namespace:
    """Return the command and its flags."""
    # argparse takes "-pi/4" and "-1e-3" for flags, but never a word with a space in it.
    negative = re.compile(r"-(?!-|h$)." if "rz" in argv[:1] else r"-[0-9.]")
    parser, commands = _parsers()
    return parser.parse([f" {word}" if negative.match(word) else word for word in argv], commands)


def library_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the options that were given, under the library's names."""
    given = {name: getattr(arguments, name, None) for name in _LIBRARY_OPTIONS}
    return {name: value for name, value in given.items() if value is not None}


def _parsers() -> tuple[CommandParser, dict[str, CommandParser]]:
    """Return the program's parser, and that of each command."""
    parser = CommandParser(
        prog=PROGRAM,
        description="Compile rotations to probabilistic circuits with fallback (PQF).",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "--version",
        action=_Version,
        nargs=0,
        help="show the version, and whether the Rust kernel is in use",
    )
    commands = parser.add_subparsers(dest="command", required=True)
    for name, summary, add_flags in (
        ("rz", "show the protocol for one Z-rotation", _add_rz_flags),
        ("compile", "compile a circuit file", _add_compile_flags),
        ("estimate", "print what a circuit file costs, without building it", _add_estimate_flags),
        ("verify", "check a compiled circuit file against its source", _add_verify_flags),
    ):
        description = f"{summary[0].upper()}{summary[1:]}."
        add_flags(commands.add_parser(name, help=summary, description=description))
    return parser, commands.choices


def _add_rz_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("angle", type=str.strip, help="in radians, such as 0.3 or -3*pi/128")
    parser.add_argument("--json", action="store_true", help="print JSON in place of the table")
    _add_rotation_flags(parser)


def _add_compile_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", default="-", metavar="FILE", help="(default: -, standard output)")
    add(
        "--format",
        type=str.lower,
        choices=("qasm3", "qasm2", "qpy"),
        help="(default: qpy if FILE ends in .qpy, or qasm3)",
    )
    add(
        "--max-gates",
        type=whole_number,
        metavar="N",
        help="raise or lower the limit on output size",
    )
    add("--verify", action="store_true", help="write the result only if it passes `verify`")
    add("-q", "--quiet", action="store_true", help="print no summary and no progress bar")
    _add_rotation_flags(parser)
    _add_circuit_flags(parser)


def _add_estimate_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--json", action="store_true", help="print JSON in place of the table")
    add("--compare-unitary", action="store_true", help="also give the count with --rounds 0")
    add(
        "--compare",
        action="store_true",
        help="tabulate Qiskit, unitary, PQF and mixed PQF, in every basis or in that of --basis; "
        "--workspace adds rows",
    )
    add(
        "--breakdown",
        action="store_true",
        help="also print the call tree, with the calls, count and share of each named gate",
    )
    add(
        "--plot",
        metavar="FILE",
        help="also plot count against error, or with --breakdown a flame graph, "
        "to a .png or .svg file",
    )
    add(
        "--plot-errors",
        type=numbers,
        default=(1e-2, 1e-4, 1e-6, 1e-9, 1e-12),
        metavar="E,E,...",
        help="the plot's values of --epsilon, or of --total-epsilon if that is given "
        "(default: 1e-2,1e-4,1e-6,1e-9,1e-12)",
    )
    add(
        "--plot-qubits",
        metavar="FILE",
        help="also plot count and volume against the qubits, for workspaces up to --workspace",
    )
    add(
        "--declared",
        type=json_object,
        metavar="JSON",
        help="""costs of named gates that are not to be opened: '{"oracle": {"t": 120}}'""",
    )
    add("-q", "--quiet", action="store_true", help="print no progress bar")
    _add_rotation_flags(parser)
    _add_circuit_flags(parser)


def _add_verify_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", help="the circuit that was compiled: OpenQASM 2, OpenQASM 3 or QPY")
    add("compiled", help="the result")
    add(
        "--tolerance",
        type=float,
        metavar="D",
        help="the diamond distance to allow (default: 1%% over the error that the result states)",
    )
    add(
        "--assumed-zero",
        type=indices,
        metavar="K,K,...",
        help="the source's qubits that start in |0>, or all (default: as the result states)",
    )
    add("--json", action="store_true", help="print the verdict as JSON")
    add("-q", "--quiet", action="store_true", help="print no progress bar")
    _add_bind_flag(parser)


def _add_bind_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--bind",
        type=binding,
        action=_Bind,
        default={},
        metavar="NAME=ANGLE",
        help="the value of an OpenQASM 3 input or a QPY parameter; repeat it for each",
    )


def _add_rotation_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("each rotation").add_argument
    add("--epsilon", type=float, metavar="E", help="its error, 1e-100 to 1 (default: 1e-10)")
    add("--basis", help="clifford+t (the default), clifford+v or clifford+pi/12")
    add(
        "--rounds",
        type=int,
        metavar="N",
        help="rounds before the fallback, 0 to 16; 0 is unitary, with no ancilla (default: 2)",
    )
    add("--search", help="lattice (the default), or pslq, the paper's method")
    add(
        "--mixing",
        action="store_true",
        default=None,
        help="about half the count; the error bound then holds for the average over shots",
    )
    add("--seed", type=int, metavar="N", help="with --mixing, draw the coins now, not in each shot")


def _add_circuit_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", help="an OpenQASM 2, OpenQASM 3 or QPY file; - is standard input")
    _add_bind_flag(parser)
    add = parser.add_argument_group("the whole circuit").add_argument
    add("--total-epsilon", type=float, metavar="E", help="one error budget, in place of --epsilon")
    add(
        "--ancillas",
        type=whole_number,
        metavar="N",
        help="rotations that run side by side (default: 1)",
    )
    add(
        "--workspace",
        type=whole_number,
        metavar="N",
        help="the most clean qubits, besides the ancillas, to add for a lower count (default: 0)",
    )
    add("--objective", help="what to minimise: count (the default), depth or volume")
    add(
        "--nested-ifs",
        action="store_true",
        default=None,
        help="let our if blocks hold measurements, so that a shot measures only what it needs",
    )
    add(
        "--any-input",
        dest="qubits_initially_zero",
        action="store_false",
        default=None,
        help="be right on every input state, and do not count on qubits that start in |0>",
    )
    add(
        "--compact",
        action="store_true",
        default=None,
        help="define each distinct gate sequence once, as a named gate",
    )
    add(
        "--snap-tolerance",
        type=float,
        metavar="D",
        help="take an angle this close to an exact one as exact (default: 0)",
    )
    add(
        "-O",
        "--optimization-level",
        type=int,
        choices=range(4),
        default=2,
        help="as in transpile; 0 merges no rotations (default: 2)",
    )
    add = parser.add_argument_group("parallel work").add_mutually_exclusive_group().add_argument
    add("-j", "--jobs", type=int, default=1, metavar="N", help="processes to use (default: 1)")
    add("--scheduler", metavar="ADDRESS", help="a Dask scheduler, such as tcp://HOST:8786")
