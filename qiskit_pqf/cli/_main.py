"""The entry point: runs one command, and turns whatever stops it into one line and a status."""

import os
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

from qiskit_pqf._errors import PQFError
from qiskit_pqf.cli._advice import in_flags
from qiskit_pqf.cli._arguments import PROGRAM, parse_arguments
from qiskit_pqf.cli._parser import UsageError

_FAILED = 1
_MISUSED = 2
_INTERRUPTED = 130
_PIPE_CLOSED = 141
_LONGEST_MESSAGE = 1000
_TERMINATIONS = ("SIGTERM", "SIGHUP", "SIGQUIT")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line `argv`, by default that of the process, and return its exit status."""
    try:
        with _one_line_warnings(), _termination_as_interrupt():
            arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
            # Each command loads on use, so that --help and --version wait for none of them.
            status = import_module(f"qiskit_pqf.cli._{arguments.command}").run(arguments)
            sys.stdout.flush()
    except UsageError as error:
        return _stop(f"error: {error}", _MISUSED)
    except KeyboardInterrupt:
        return _stop("interrupted", _INTERRUPTED)
    except BrokenPipeError:
        _discard_output()
        return _PIPE_CLOSED
    except OSError as error:
        _discard_output()
        return _stop(f"error: {error}", _FAILED)
    except Exception as error:
        return _stop(f"error: {_describe(error)}", _FAILED)
    return status or 0


def _describe(error: Exception) -> str:
    if isinstance(error, PQFError):
        return in_flags(str(error))
    if isinstance(error, MemoryError):
        return "Out of memory. `qiskit-pqf estimate` costs a circuit without building it."
    return f"{type(error).__name__}: {getattr(error, 'message', error)}"


def _stop(message: str, status: int) -> int:
    # After a hang-up there is no terminal to write to.
    with suppress(OSError):
        _say(message)
    return status


def _say(message: str) -> None:
    line = " ".join(message.split())
    if len(line) > _LONGEST_MESSAGE:
        line = line[:_LONGEST_MESSAGE] + "..."
    print(f"{PROGRAM}: {line}", file=sys.stderr)


def _discard_output() -> None:
    """Keep Python from failing again when it flushes standard output on its way out."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def _one_line_warnings() -> Iterator[None]:
    shown = set()

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            _say(f"warning: {in_flags(str(message))}")

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield


@contextmanager
def _termination_as_interrupt() -> Iterator[None]:
    """Have `kill` and a closed terminal clean up workers and partial files, as Ctrl-C does."""
    numbers = [getattr(signal, name) for name in _TERMINATIONS if hasattr(signal, name)]
    # A signal that is ignored, as under nohup, stays so.
    previous = {
        number: signal.signal(number, signal.default_int_handler)
        for number in numbers
        if signal.getsignal(number) != signal.SIG_IGN
    }
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
