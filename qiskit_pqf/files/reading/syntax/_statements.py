"""The statements of OpenQASM 2 and 3."""

import re
from collections.abc import Callable, Iterator

from qiskit_pqf.files.reading._limits import Fault
from qiskit_pqf.files.reading.syntax import _nodes as nodes
from qiskit_pqf.files.reading.syntax._expressions import NO_COMPLEX, TYPES, ExpressionParser
from qiskit_pqf.files.reading.syntax._nodes import Statement

# Real files repeat their statements, so those without braces are left whole, to be looked up.
_RUN = re.compile(r"(?:\s*(?!pragma\b)[^\W\d][^;{}#]*;(?!\s*else\b)){1,1000}")
_MODIFIERS = ("ctrl", "negctrl", "inv", "pow")
_UPDATES = ("+=", "-=", "*=", "/=", "%=", "**=", "&=", "|=", "^=", "<<=", ">>=")
_PULSES = "pulse-level calibration is not supported. Remove it, and define the gates with 'gate'."
_UNSUPPORTED = {
    **dict.fromkeys(("cal", "defcal", "defcalgrammar"), _PULSES),
    "extern": "an extern function has no body to compile. Define it with 'def'.",
    "complex": NO_COMPLEX,
    "stretch": "a stretch is not supported. Give each delay a length, or use QPY.",
    "end": "'end' is not supported. Put the rest of the program in an 'if'.",
    "else": "this 'else' follows no 'if'.",
}


class Parser(ExpressionParser):
    """Reads statements. Each method for a keyword starts after it, and gets its offset."""

    def statements(self, closing: str = "") -> Iterator[Statement]:
        """Yield each statement up to `closing`, by default the end of the text."""
        while not self.accept(closing):
            if self.kind == "end":
                self.refuse(f"'{closing}'")
            if run := _RUN.match(self.code, self.at, self.stop):
                self.move_to(run.end())
                yield nodes.UnparsedRun(*run.span())
            else:
                yield self.statement()

    def statement(self) -> Statement:
        """Return the next statement, parsed."""
        at = self.at
        try:
            return self._statement(at, self.token)
        except RecursionError:
            raise Fault("this is nested too deeply.", at) from None

    def _statement(self, at: int, word: str) -> Statement:
        if keyword := _KEYWORDS[self.version].get(word):
            self.take()
            return keyword(self, at)
        if self.version == 3:
            if word in _UNSUPPORTED:
                raise Fault(_UNSUPPORTED[word], at)
            if word in TYPES or word in ("const", "input", "output"):
                return self._declaration(at)
            if word == "{":
                return self._block()
        if self.kind != "name":
            self.refuse("a statement")
        return self._call_or_assignment(at)

    def _ended(self, statement: Statement) -> Statement:
        self.expect(";")
        return statement

    def _block(self) -> nodes.CodeBlock:
        at = self.at
        inner = list(self.statements("}")) if self.accept("{") else [self.statement()]
        return nodes.CodeBlock(at, self.passed, inner)

    def _braced(self) -> nodes.CodeBlock:
        return self._block() if self.token == "{" else self.refuse("'{'")

    def _bracketed(self) -> nodes.Expression:
        return self.enclosed("(", ")") if self.token == "(" else self.refuse("'('")

    def _operands(self) -> list[nodes.Expression]:
        return self.listed(lambda: self.indexed(self.name()), ";")

    def _call_or_assignment(self, at: int) -> Statement:
        modifiers = []
        while self.version == 3 and self.token in _MODIFIERS:
            name = self.take()
            argument = self._bracketed() if name == "pow" else None
            if name.endswith("ctrl"):
                argument = self.enclosed("(", ")")
            modifiers.append(nodes.Modifier(name, argument))
            self.expect("@")
        name = self.name()
        if not modifiers and (self.token in ("[", "=") or self.token in _UPDATES):
            target = self.indexed(name)
            if self.token in _UPDATES:
                value = nodes.Binary(self.take()[:-1], target, self.expression())
                return self._ended(nodes.Assignment(at, target, value))
            self.expect("=")
            return self._ended(nodes.Assignment(at, target, self.expression()))
        arguments = self.arguments() if self.token == "(" else []
        return nodes.FunctionCall(at, modifiers, name, arguments, self._operands())

    def _declaration(self, at: int) -> Statement:
        role = "" if self.token in TYPES else self.take()
        kind, name = self.type(), self.name()
        value = self.expression() if self.accept("=") else None
        return self._ended(nodes.Declaration(at, role, kind, name, value))

    def _register(self, at: int) -> Statement:
        kind, name = "qubit" if self.code[at] == "q" else "bit", self.name()
        return self._ended(
            nodes.Declaration(at, "", nodes.Type(kind, self.enclosed("[", "]")), name)
        )

    def _version(self, at: int) -> Statement:
        if self.take().partition(".")[0] != str(self.version):
            raise Fault("the version must be OPENQASM 2 or 3, and the same throughout.", at)
        return self._ended(self._nothing(at))

    def _nothing(self, at: int) -> Statement:
        return nodes.CodeBlock(at, at, [])

    def _include(self, at: int) -> Statement:
        if self.kind != "string":
            self.refuse("a file name in straight quotes")
        return self._ended(nodes.Include(at, self.take()[1:-1]))

    def _pragma(self, at: int) -> Statement:
        if self.code[at] == "#" and self.token != "pragma":
            raise Fault("'#' starts no comment in OpenQASM. Write //.", at)
        self.move_to(at)
        return nodes.Pragma(at, self.rest_of_line().partition("pragma")[2].strip())

    def _annotation(self, at: int) -> Statement:
        if self.kind != "name" or self.at != at + 1:
            self.refuse("the name of an annotation, right after '@'")
        self.rest_of_line()
        return self.statement()

    def _gate(self, at: int) -> Statement:
        name, is_opaque = self.name(), self.code.startswith("opaque", at)
        angles = self.listed(self.name, ")") if self.accept("(") else []
        qubits = self.listed(self.name, ";" if is_opaque else "{")
        if is_opaque:
            return nodes.GateDefinition(at, name, angles, qubits, None)
        self.move_to(self.passed - 1)
        return nodes.GateDefinition(at, name, angles, qubits, self._block())

    def _subroutine(self, at: int) -> Statement:
        def parameter() -> nodes.Parameter:
            if self.token in ("qreg", "creg"):
                kind, name = "qubit" if self.take() == "qreg" else "bit", self.name()
                return nodes.Parameter("", nodes.Type(kind, self.enclosed("[", "]")), name)
            role = self.take() if self.token in ("readonly", "mutable") else ""
            return nodes.Parameter(role, self.type(), self.name())

        name = self.name()
        self.expect("(")
        parameters = self.listed(parameter, ")")
        result = self.type() if self.accept("->") else None
        return nodes.SubroutineDefinition(at, name, parameters, result, self._braced())

    def _alias(self, at: int) -> Statement:
        name = self.name()
        self.expect("=")
        return self._ended(nodes.Alias(at, name, self.expression()))

    def _measure(self, at: int) -> Statement:
        measurement = nodes.Measurement(self.indexed(self.name()))
        if self.version == 3 and self.accept(";"):
            return nodes.Discard(at, measurement)
        self.expect("->")
        return self._ended(nodes.Assignment(at, self.indexed(self.name()), measurement))

    def _directive(self, at: int) -> Statement:
        name = self.code[at : self.passed]
        duration = self.enclosed("[", "]") if name == "delay" else None
        return nodes.Directive(at, name, duration, self._operands())

    def _box(self, at: int) -> Statement:
        return nodes.Box(at, self.enclosed("[", "]"), self._braced())

    def _if(self, at: int) -> Statement:
        condition, then = self._bracketed(), self._block()
        has_else = self.version == 3 and self.accept("else")
        return nodes.IfStatement(at, condition, then, self._block() if has_else else None)

    def _switch(self, at: int) -> Statement:
        target, cases = self._bracketed(), []
        self.expect("{")
        while not self.accept("}"):
            values = []
            if not self.accept("default"):
                self.expect("case")
                values.append(self.expression())
                while self.accept(",") and self.token != "{":
                    values.append(self.expression())
            cases.append((values, self._braced()))
        return nodes.Switch(at, target, cases)

    def _while(self, at: int) -> Statement:
        return nodes.While(at, self._bracketed(), self._block())

    def _for(self, at: int) -> Statement:
        kind = self.type() if self.token in TYPES else nodes.Type("int")
        counter = self.name()
        self.expect("in")
        if self.accept("["):
            values = self.range_or_expression()
            self.expect("]")
        else:
            values = self.expression()
        return nodes.For(at, kind, counter, values, self._block())

    def _jump(self, at: int) -> Statement:
        name = self.code[at : self.passed]
        value = self.expression() if name == "return" and self.token != ";" else None
        return self._ended(nodes.Jump(at, name, value))


_VERSION_2: dict[str, Callable[[Parser, int], Statement]] = {
    ";": Parser._nothing,
    "#": Parser._pragma,
    "OPENQASM": Parser._version,
    "include": Parser._include,
    "measure": Parser._measure,
    "if": Parser._if,
    **dict.fromkeys(("qreg", "creg"), Parser._register),
    **dict.fromkeys(("gate", "opaque"), Parser._gate),
    **dict.fromkeys(("reset", "barrier"), Parser._directive),
}
_VERSION_3: dict[str, Callable[[Parser, int], Statement]] = {
    **_VERSION_2,
    "@": Parser._annotation,
    "pragma": Parser._pragma,
    "def": Parser._subroutine,
    "let": Parser._alias,
    "delay": Parser._directive,
    "box": Parser._box,
    "switch": Parser._switch,
    "while": Parser._while,
    "for": Parser._for,
    **dict.fromkeys(("break", "continue", "return"), Parser._jump),
}
_KEYWORDS = {2: _VERSION_2, 3: _VERSION_3}
