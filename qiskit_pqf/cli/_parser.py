"""An argument parser whose refusals say what was probably meant."""

import argparse
import difflib
import os
import re
from collections.abc import Iterable, Sequence
from typing import Any, NoReturn

_OTHER_NAMES = {
    "--error": "--epsilon",
    "--precision": "--epsilon",
    "--tolerance": "--epsilon",
    "--qubits-initially-zero": "--any-input",
    "--executor": "--jobs",
}


class UsageError(Exception):
    """The command line itself is malformed."""


class CommandParser(argparse.ArgumentParser):
    """Takes ``_`` for ``-`` in a flag, and raises `UsageError` where argparse would exit."""

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}. See '{self.prog} --help'.")

    def parse(
        self, words: Sequence[str], commands: dict[str, "CommandParser"]
    ) -> argparse.Namespace:
        """Return the arguments of the command that the first word names."""
        if not words or words[0] not in commands:
            self._check_command(words, commands)
            return self.parse_args(words)
        command = commands[words[0]]
        return command._parse_flags(words[1:], commands, argparse.Namespace(command=words[0]))

    def _check_command(self, words: Sequence[str], commands: dict[str, "CommandParser"]) -> None:
        if not words:
            return
        if words[0].startswith("-"):
            if not {"-h", "--help", "--version"} & {*words} and commands.keys() & {*words}:
                self.error("the command must come before its flags")
            return
        if os.path.isfile(words[0]):
            hint = f"Did you mean '{self.prog} compile {words[0]}'?"
        else:
            hint = _suggestion(words[0].lower(), commands) or f"Use {', '.join(commands)}."
        raise UsageError(f"there is no command {words[0]!r}. {hint}")

    def _flags(self) -> dict[str, Any]:
        return self._option_string_actions

    def _parse_flags(
        self, words: Sequence[str], commands: dict[str, "CommandParser"], found: argparse.Namespace
    ) -> argparse.Namespace:
        end = words.index("--") if "--" in words else len(words)
        flagged = [
            re.sub(r"^--[\w-]+", lambda flag: flag[0].replace("_", "-"), word)
            for word in words[:end]
        ]
        for word in flagged:
            self._check_flag(word.partition("=")[0], commands)
        found, rest = self.parse_known_args([*flagged, *words[end:]], found)
        if not rest:
            return found
        if len(rest) == 1 and not rest[0].startswith("-") and getattr(found, "output", "") == "-":
            raise UsageError(f"{self.prog} takes one file. To write the result, give -o {rest[0]}.")
        self.error(f"unrecognized arguments: {' '.join(rest)}")

    def _check_flag(self, flag: str, commands: dict[str, "CommandParser"]) -> None:
        known = self._flags()
        if not re.fullmatch(r"--[\w-]+|-[a-z-]{4,}", flag):
            return
        # With one dash, -oresult is -o and its value.
        if any(name.startswith(flag) for name in known) or (
            flag[:2] in known and f"-{flag}" not in known
        ):
            return
        if owners := [name for name, other in commands.items() if flag in other._flags()]:
            hint = f"It belongs to {' and '.join(owners)}."
        else:
            hint = _suggestion(_OTHER_NAMES.get(flag, flag.lower()), known)
        hint = hint or f"See '{self.prog} --help'."
        raise UsageError(f"{self.prog} has no flag {flag}. {hint}")


def _suggestion(word: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(word, list(known), n=1, cutoff=0.7)
    return f"Did you mean {close[0]}?" if close else ""
