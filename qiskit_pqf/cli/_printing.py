"""Results on standard output."""

import json
import sys


def print_text(text: str) -> None:
    """Print `text`, even where the encoding of standard output lacks one of its symbols."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, errors="replace").decode(encoding))


def print_json(value: object) -> None:
    """Print `value` as strict JSON."""
    print(json.dumps(value, indent=2, allow_nan=False))
