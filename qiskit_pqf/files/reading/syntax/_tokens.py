"""A cursor over the words of a program that has no comments."""

import re
from typing import NoReturn

from qiskit_pqf.files.reading._limits import Fault

_TOKEN = re.compile(
    r"""\s*(?:
        (?P<name>[^\W\d]\w*|\$[0-9]+)
      | (?P<integer>0[xX][0-9a-fA-F_]+|0[bB][01_]+|0o[0-7_]+|[0-9][0-9_]*(?![0-9_.]|[eE][-+]?[0-9]))
      | (?P<real>(?:[0-9][0-9_]*\.?[0-9_]*|\.[0-9][0-9_]*)(?:[eE][-+]?[0-9]+)?)
      | (?P<string>"[^"\n]*"|'[^'\n]*')
      | (?P<symbol>->|\+\+|&&|\|\||(?:\*\*|<<|>>|[-+*/%&|^<>=!])=?|\S)
      | (?P<end>)
    )""",
    re.VERBOSE,
)


class Tokens:
    """The word at the cursor is `token`, of the sort `kind`, and it starts at the offset `at`."""

    def __init__(self, code: str, start: int = 0, stop: int | None = None) -> None:
        self.code = code
        self.stop = len(code) if stop is None else stop
        self.move_to(start)

    def move_to(self, offset: int) -> None:
        """Put the cursor on the first word from `offset` on."""
        match = _TOKEN.match(self.code, offset, self.stop)
        assert match and match.lastgroup, "The last alternative matches anywhere."
        self.kind: str = match.lastgroup
        self.token: str = match[self.kind]
        self.at, self._next = match.span(self.kind)
        self.passed = offset

    def take(self) -> str:
        """Return the word at the cursor, and move past it."""
        token = self.token
        self.move_to(self._next)
        return token

    def accept(self, token: str) -> bool:
        """Move past `token` if it comes next, and say whether it did."""
        if self.token != token:
            return False
        self.move_to(self._next)
        return True

    def expect(self, token: str) -> None:
        """Move past `token`, which must come next."""
        if not self.accept(token):
            self.refuse(f"'{token}'")

    def name(self) -> str:
        """Return the name that must come next."""
        if self.kind != "name":
            self.refuse("a name")
        return self.take()

    def rest_of_line(self) -> str:
        """Return the text from the cursor to the end of its line, and move past it."""
        start, end = self.at, self.code.find("\n", self.at, self.stop)
        self.move_to(self.stop if end < 0 else end)
        return self.code[start : self.passed]

    def refuse(self, wanted: str) -> NoReturn:
        """Refuse the word at the cursor, where `wanted` should be."""
        if self.kind == "end":
            raise Fault(f"the program ends where {wanted} should come.", self.passed)
        # What is missing from a statement belongs to the line that it ends on.
        at = self.passed if wanted == "';'" else self.at
        raise Fault(f"expected {wanted}, but found {self.token[:40]!r}.", at)
