"""The text of an OpenQASM program: decoded, without comments, with its includes written out."""

import codecs
import re
from bisect import bisect_right
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

from qiskit_pqf._errors import PQFError
from qiskit_pqf.files.reading._limits import MAX_FILE_BYTES, MAX_INCLUDES

_STANDARD_INCLUDES = ("qelib1.inc", "stdgates.inc")
_TOOLS_INCLUDES = ("hqslib1.inc", "hqslib1_dev.inc", "qdk.inc")
"""pytket and the QDK name these without writing them. Their gates are among the known ones."""

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_STRING_OR_COMMENT = re.compile(r""""[^"\n]*"|'[^'\n]*'|//[^\n]*|/\*(?:.*?\*/|.*)""", re.DOTALL)
_OR_DIRECTIVE = re.compile(
    rf"{_STRING_OR_COMMENT.pattern}|(?P<directive>@(?=[^\W\d])|#?\bpragma\b)", re.DOTALL
)
_VERSION_2 = re.compile(r"\s*OPENQASM\s+2")
_ODD_SPACE = re.compile(r"[^\S \n]|[\ufeff\u200b\x1a]")
_BLANKS = " \t\n\xa0\ufeff\u200b"
_UNREADABLE = re.compile(r"[\x00-\x08\ufffd]")
# Qiskit writes the target of a switch through a variable, which Aer could not run.
_SWITCH_DUMMY = re.compile(r"(switch_dummy(?<!\wswitch_dummy)\w*) = ([^;\n]*);(\s*switch )\(\1\)")
_INCLUDE = re.compile(r"""\binclude\s*(["'])([^"'\n]*)\1\s*;""")


class _Stretch(NamedTuple):
    """Lines of the whole text, from `start` on, that are lines of `file` from `line` on."""

    start: int
    file: str
    line: int


class Source:
    """One text for the parser, which remembers the file and line that each part came from."""

    def __init__(self, data: bytes, name: str, folder: Path) -> None:
        self._parts: list[str] = []
        self._stretches: list[_Stretch] = []
        self._next_line = 1
        self._bytes = 0
        self._includes = 0
        self._add_file(data, name, folder)
        self.text = "\n".join(self._parts)

    def locate(self, offset: int) -> str:
        """Return the file and line that `offset` in the whole text came from."""
        line = self.text.count("\n", 0, offset) + 1
        index = bisect_right(self._stretches, line, key=lambda stretch: stretch.start)
        stretch = self._stretches[max(index - 1, 0)]
        return f"{stretch.file}, line {stretch.line + line - stretch.start}"

    def _add_file(self, data: bytes, name: str, folder: Path) -> None:
        self._bytes += len(data)
        check_size(self._bytes, name)
        text = _code(_decode(data), name)
        position, line = 0, 1
        for include in _INCLUDE.finditer(text):
            if include[2] in _STANDARD_INCLUDES + _TOOLS_INCLUDES:
                continue
            self._add_part(text[position : include.start()], name, line)
            line += text.count("\n", position, include.end())
            position = include.end()
            self._include(folder / include[2].replace("\\", "/"), f"{name}, line {line}")
        self._add_part(text[position:], name, line)

    def _include(self, path: Path, place: str) -> None:
        self._includes += 1
        if self._includes > MAX_INCLUDES:
            raise PQFError(
                f"{place}: more than the limit of {MAX_INCLUDES} includes. "
                "Does a file include itself?"
            )
        if not path.is_file():
            raise PQFError(
                f"{place}: the included file {path} is missing. "
                "Put it beside the file that includes it."
            )
        with path.open("rb") as stream:
            data = read_bounded(stream, str(path))
        self._add_file(data, str(path), path.parent)

    def _add_part(self, text: str, name: str, line: int) -> None:
        self._stretches.append(_Stretch(self._next_line, name, line))
        self._parts.append(text)
        self._next_line += text.count("\n") + 1


def read_bounded(stream: BinaryIO, name: str) -> bytes:
    """Return all of `stream`, or refuse it without reading far past the limit."""
    data = stream.read(MAX_FILE_BYTES + 1)
    check_size(len(data), name)
    return data


def check_size(size: int, name: str) -> None:
    """Refuse an input of `size` bytes if it is past the limit."""
    if size > MAX_FILE_BYTES:
        raise PQFError(
            f"{name}: the input is larger than the limit of {MAX_FILE_BYTES >> 20} MiB. "
            "Split the circuit, or put what repeats in a gate or a loop."
        )


def _decode(data: bytes) -> str:
    """Return the text, with U+FFFD for the bytes of a legacy code page."""
    return re.sub(r"\r\r?\n|\r", "\n", data.decode(_encoding(data), errors="replace"))


def _encoding(data: bytes) -> str:
    if data.startswith(codecs.BOM_UTF8):
        return "utf-8"
    for encoding in _WIDE_ENCODINGS:
        # With no mark, the first character is ASCII: a keyword, a comment or a space.
        first = data[:4].decode(encoding, errors="replace")[:1]
        if first == "\ufeff" or "\t" <= first <= "~":
            return encoding
    return "utf-8"


def _code(text: str, name: str) -> str:
    """Return `text` with comments and odd spaces blanked, and every line where it was."""
    code = _ODD_SPACE.sub(" ", "".join(_without_comments(text, name)))
    if unreadable := _UNREADABLE.search(code):
        line = code.count("\n", 0, unreadable.start()) + 1
        raise PQFError(
            f"{name}, line {line}: outside a comment are bytes that are not Unicode text. "
            "Give a QPY file, or OpenQASM saved as UTF-8."
        )
    return _SWITCH_DUMMY.sub(r"\3(\2)", code)


def _without_comments(text: str, name: str) -> Iterator[str]:
    """Yield the text in parts. An annotation or a pragma takes the rest of its line."""
    pattern = _OR_DIRECTIVE if "@" in text or "pragma" in text else _STRING_OR_COMMENT
    position, last = 0, ";"
    while match := pattern.search(text, position):
        yield (code := text[position : match.start()])
        found, position = match[0], match.end()
        last = code.rstrip(_BLANKS)[-1:] or last
        if _VERSION_2.match(code):
            pattern = _STRING_OR_COMMENT
        if found.startswith("/"):
            if found.startswith("/*") and not found[2:].endswith("*/"):
                line = text.count("\n", 0, match.start()) + 1
                raise PQFError(
                    f"{name}, line {line}: this comment is never closed. End it with */."
                )
            yield " " + "\n" * found.count("\n")
        elif match.lastgroup and (last in ";{}" or found != "@"):
            position = end if (end := text.find("\n", position)) >= 0 else len(text)
            rest = re.sub("[\"']", " ", text[match.end() : position].partition("//")[0])
            yield "" if found == "@" else found + rest
        else:
            last = found[-1]
            yield found
    yield text[position:]
