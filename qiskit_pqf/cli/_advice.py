"""The library's messages speak of Python. These are the same ways out on the command line."""

import re

_SENTENCES = {
    "Bind it with assign_parameters() first": "Give it a value with --bind NAME=ANGLE",
    "Flatten it with decompose() first": "Write the inner definitions out",
    "Add it with compose() instead": "Write it out in the circuit itself",
    "call qiskit_pqf.estimate": "run 'qiskit-pqf estimate'",
    "Cannot bind ": "--bind ",
    "' to bind.": "' for --bind.",
    "nested_ifs=True": "--nested-ifs",
    "nested_ifs=False": "no --nested-ifs",
    "mixing=False": "no --mixing",
    "qubits_initially_zero=False": "--any-input",
    **{f"format='{form}'": f"--format {form}" for form in ("qasm3", "qasm2", "qpy")},
}
# Some options are plain words too, and count only where a message is about their value.
_OPTION = re.compile(
    r"""(?<![^\s(])(?:
        (total_epsilon|snap_tolerance|max_gates|optimization_level|nested_ifs)(?:=|(?=[\s,]|\.(?!\w)|$))
      | (epsilon|basis|rounds|search|seed|ancillas|workspace|objective|declared)
        (?:=|(?=\ must\ be\ |\ and\ total_epsilon|\ to\ bound\ ))
    )""",
    re.VERBOSE,
)
_BINDING = re.compile(r"bind=\{'([^']*)': VALUE\}")


def in_flags(message: str) -> str:
    """Return `message` with flags for options, and without advice that needs Python."""
    for python, shell in _SENTENCES.items():
        message = message.replace(python, shell)
    message = _BINDING.sub(r"--bind \1=VALUE", message)
    return _OPTION.sub(lambda match: "--" + match[0].replace("_", "-").replace("=", " "), message)
