"""The paths that `load` and `dump` take."""

import os

from qiskit_pqf._errors import PQFError


def path_text(path: object) -> str:
    """Return a path as a string, or refuse what is none."""
    if not isinstance(path, str | bytes | os.PathLike):
        raise PQFError(f"path must be the name of a file, not a {type(path).__name__}.")
    text = os.fsdecode(path)
    if not text or "\0" in text or ("\n" in text and not os.path.exists(text)):
        raise PQFError(f"path must be the name of a file, not {text[:40]!r}.")
    return text
