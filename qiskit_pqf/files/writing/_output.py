"""Bytes or text, to standard output or to a file that is replaced whole or not at all."""

import os
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from qiskit_pqf._errors import PQFError

_CHUNK = 1 << 16


def check_output(path: str, source: str = "-") -> None:
    """Refuse, before any work is done, an output that cannot be written or is the input."""
    if path == "-":
        return
    target = Path(os.path.realpath(path))
    if target.is_dir() or path.endswith(("/", os.sep)):
        cause = "it is a folder. Give the name of a file"
    elif _is_stream(path):
        return
    elif not target.parent.is_dir():
        cause = "its folder does not exist. Make the folder first"
    elif not all(os.access(part, os.W_OK) for part in (target.parent, target) if part.exists()):
        cause = "permission denied. Choose another place"
    elif target.exists() and source != "-" and os.path.exists(source) and target.samefile(source):
        cause = "it is the input. Choose another name"
    else:
        return
    raise PQFError(f"Cannot write {path}: {cause}.")


def write_output(path: str, data: bytes | Iterable[str]) -> None:
    """Write bytes, or text as it comes, to the file `path`; ``-`` is standard output."""
    chunks = [data] if isinstance(data, bytes) else _chunks(data)
    try:
        if path == "-":
            for chunk in chunks:
                _write_standard_output(chunk)
        elif _is_stream(path):
            with open(path, "wb") as stream:
                stream.writelines(chunks)
        else:
            _replace(Path(os.path.realpath(path)), chunks)
    except BrokenPipeError:
        raise
    except OSError as error:
        name = "standard output" if path == "-" else path
        raise PQFError(f"Cannot write {name}: {error.strerror or error}.") from error


def _chunks(parts: Iterable[str]) -> Iterator[bytes]:
    waiting, size = [], 0
    for part in parts:
        waiting.append(part)
        size += len(part)
        if size >= _CHUNK:
            yield "".join(waiting).encode()
            waiting, size = [], 0
    yield "".join(waiting).encode()


def _write_standard_output(data: bytes) -> None:
    # With python -u the stream is raw, and one write may take only a part.
    rest = memoryview(data)
    while rest:
        rest = rest[sys.stdout.buffer.write(rest) :]
    sys.stdout.buffer.flush()


def _is_stream(path: str) -> bool:
    """Say whether `path` is a device or a pipe, which must be written to, not replaced."""
    return path in ("/dev/stdout", "/dev/stderr") or (
        os.path.exists(path) and not os.path.isfile(path)
    )


def _replace(target: Path, chunks: Iterable[bytes]) -> None:
    partial = target.with_name(f".qiskit-pqf-{secrets.token_hex(8)}.partial")
    try:
        with partial.open("xb") as stream:
            if target.exists():
                shutil.copymode(target, partial)
            stream.writelines(chunks)
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
