"""What to say about a file that is no OpenQASM at all."""

import re

_CONVERT = "Convert it to OpenQASM first."
_SAVE = "Save its circuit with dump(circuit, 'circuit.qasm') from this package, and give that file."
_FORMATS = (
    ("a notebook", ".ipynb", r'\A\s*\{\s*"cells"', _SAVE),
    ("Python, which is never run", ".py", r"^(?:import \w|from [\w.]+ import )", _SAVE),
    ("a .qc circuit", ".qc", r"^\.v\s", _CONVERT),
    ("a RevLib circuit", ".real", r"^\.numvars\s", _CONVERT),
    ("JSON", ".json", r'\A\s*[\[{]\s*["{]', _CONVERT),
    ("Quil", ".quil", r"^(?:DECLARE|DEFGATE) ", _CONVERT),
    ("Q#", ".qs", r"^\s*(?:operation|namespace) [\w.]+\s*[({]", _CONVERT),
    ("QIR", ".ll", r"^(?:define|declare) \w+ @", _CONVERT),
)
"""The name of each, its suffix, a line that shows it, and the way out."""

_OPENQASM = re.compile(r"(?:\s*//[^\n]*\n)*\s*(?:OPENQASM|include|qreg|qubit)\b")


def other_format(head: bytes, name: str) -> str | None:
    """Return the refusal of a file that failed as OpenQASM, if its `head` shows something else."""
    text = head.decode("utf-8-sig", errors="replace")
    for kind, suffix, sign, advice in () if _OPENQASM.match(text) else _FORMATS:
        if name.lower().endswith(suffix) or re.search(sign, text, re.MULTILINE):
            return f"{name} looks like {kind}. Only OpenQASM and QPY are read. {advice}"
    return None
