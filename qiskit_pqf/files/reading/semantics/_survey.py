"""What a statement reads and assigns to, found without carrying it out."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from qiskit_pqf.files.reading.semantics._run_time import is_run_time
from qiskit_pqf.files.reading.semantics._state import State
from qiskit_pqf.files.reading.syntax import _nodes as nodes

_WORD = re.compile(r"[^\W\d]\w*")
_MORE_THAN_A_CALL = re.compile(
    r"=|->|\b(?:for|if|while|break|continue|bit|creg|bool|u?int|float|angle)\b"
)
_MEASURE = "measure"


@dataclass
class Survey:
    """The names of a statement. One that it declares itself has ``@`` and an offset after it.

    Attributes:
        words: Every word that it holds, keywords too.
        sources: For each name that is assigned to, the words that its value may depend on.
    """

    words: set[str] = field(default_factory=set)
    sources: dict[str, set[str]] = field(default_factory=dict)


def survey(state: State, statement: nodes.Statement) -> Survey:
    """Return the survey of a block or a loop."""
    key = type(statement), statement.at
    if key not in state.surveys:
        state.surveys[key] = found = Survey()
        _Surveyor(state, found).visit(statement, {}, set())
    found = state.surveys[key]
    return found


def measured_names(state: State, found: Survey) -> set[str]:
    """Return the names that are assigned a value which may depend on a measurement."""

    def is_measured(word: str) -> bool:
        known = state.scope.find(word)
        return is_run_time(known[0].value) if known else word in state.measuring

    measured = {_MEASURE, *filter(is_measured, found.words)}
    while more := {name for name, words in found.sources.items() if words & measured} - measured:
        measured |= more
    return measured & found.sources.keys()


class _Surveyor:
    def __init__(self, state: State, found: Survey) -> None:
        self._state, self._found = state, found

    def visit(self, node: nodes.Statement, own: dict[str, str], tests: set[str]) -> None:
        """Add a statement, where `own` renames local names and conditions read `tests`."""
        match node:
            case nodes.UnparsedRun():
                self._visit_run(node, own, tests)
            case nodes.CodeBlock():
                own = dict(own)
                for statement in node.statements:
                    self.visit(statement, own, tests)
            case nodes.Declaration():
                sources = self._read([node.type, node.value], own)
                own[node.name] = f"{node.name}@{node.at}"
                is_bit = node.type.name == "bit" and node.role != "const"
                self._write(own[node.name], sources | {_MEASURE} if is_bit else sources)
            case nodes.Alias():
                # Whatever is written to the alias reaches these.
                for name in _roots(node.value):
                    self._write(own.get(name, name), set())
                sources = self._read(node.value, own)
                own[node.name] = f"{node.name}@{node.at}"
                self._write(own[node.name], sources)
            case nodes.Assignment():
                sources = tests | self._read([node.target, node.value], own)
                for name in _roots(node.target):
                    self._write(own.get(name, name), sources)
            case nodes.IfStatement():
                tests = tests | self._read(node.condition, own)
                for block in filter(None, (node.then, node.otherwise)):
                    self.visit(block, own, tests)
            case nodes.Switch():
                tests = tests | self._read(node.target, own)
                for values, block in node.cases:
                    self._read(values, own)
                    self.visit(block, own, tests)
            case nodes.While() | nodes.For():
                self._visit_loop(node, own | {"break": f"break@{node.at}"}, tests)
            case nodes.Box():
                self._read(node.duration, own)
                self.visit(node.body, own, tests)
            case nodes.Jump() if node.name != "return":
                self._write(own.get("break", "break@"), tests)
            case nodes.Pragma():
                self._read(_WORD.findall(node.text), own)
            case _:
                self._read(node, own)

    def _visit_loop(
        self, node: nodes.While | nodes.For, own: dict[str, str], tests: set[str]
    ) -> None:
        # Whether a statement of the body runs depends on what the loop's jumps depend on.
        tests = tests | {own["break"]}
        if isinstance(node, nodes.While):
            tests |= self._read(node.condition, own)
        else:
            sources = self._read([node.type, node.values], own)
            own[node.counter] = f"{node.counter}@{node.at}"
            self._write(own[node.counter], sources)
        self.visit(node.body, own, tests)

    def _visit_run(self, run: nodes.UnparsedRun, own: dict[str, str], tests: set[str]) -> None:
        stop, seen = run.at, set()
        for text in self._state.code[run.at : run.stop - 1].split(";"):
            stop += len(text) + 1
            if text in seen:
                continue
            seen.add(text)
            if _MORE_THAN_A_CALL.search(text):
                self.visit(self._state.parse(stop - len(text) - 1, stop), own, tests)
            else:
                self._read(_WORD.findall(text), own)

    def _read(self, node: Any, own: dict[str, str]) -> set[str]:
        """Note the words of an expression, and return those that its value depends on."""
        if isinstance(node, str):
            self._found.words.add(word := own.get(node, node))
            return {word}
        if not isinstance(node, tuple | list):
            return set()
        words = set().union(*(self._read(each, own) for each in node))
        if isinstance(node, nodes.Application) and node.name == "sizeof":
            return set()
        return words | {_MEASURE} if isinstance(node, nodes.Measurement) else words

    def _write(self, name: str, sources: set[str]) -> None:
        self._found.sources.setdefault(name, set()).update(sources)


def _roots(node: nodes.Expression) -> Iterator[str]:
    """Yield the names that a target or an alias takes its parts from."""
    match node:
        case str():
            yield node
        case nodes.Index():
            yield from _roots(node.whole)
        case nodes.Binary():
            yield from (*_roots(node.left), *_roots(node.right))
        case nodes.BracedList():
            yield from (name for item in node.items for name in _roots(item))
