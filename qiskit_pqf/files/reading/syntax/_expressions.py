"""Expressions and types, parsed by the precedence of their operators."""

import math
from collections.abc import Callable
from typing import TypeVar

from qiskit_pqf.files.reading._limits import Fault
from qiskit_pqf.files.reading.syntax import _nodes as nodes
from qiskit_pqf.files.reading.syntax._nodes import Expression
from qiskit_pqf.files.reading.syntax._tokens import Tokens

TYPES = ("qubit", "bit", "bool", "int", "uint", "float", "angle", "duration", "array")
NO_COMPLEX = "complex numbers are not supported. Use two floats."

_LOOSEST_FIRST = ("++", "||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %")
_STRENGTH = {
    operator: strength
    for strength, operators in enumerate(_LOOSEST_FIRST, 1)
    for operator in operators.split()
}
_UNARY = len(_LOOSEST_FIRST) + 1
_STRENGTH["**"] = _UNARY + 1
_UNITS = {"dt": "dt", "ns": "ns", "us": "us", "µs": "us", "μs": "us", "ms": "ms", "s": "s"}
_BASES = {"0x": 16, "0b": 2, "0o": 8}

_Item = TypeVar("_Item")


class ExpressionParser(Tokens):
    """Reads expressions of OpenQASM `version`."""

    def __init__(self, code: str, version: int, start: int = 0, stop: int | None = None) -> None:
        super().__init__(code, start, stop)
        self.version = version
        # In an angle of OpenQASM 2 every number is real, and ^ is a power.
        self._is_real = False

    def expression(self, floor: int = 0) -> Expression:
        """Return the expression that ends at an operator no stronger than `floor`."""
        left = self._operand()
        while True:
            operator = "**" if self._is_real and self.token == "^" else self.token
            strength = _STRENGTH.get(operator, 0)
            if strength <= floor:
                return left
            self.take()
            left = nodes.Binary(operator, left, self.expression(min(strength, _UNARY)))

    def arguments(self) -> list[Expression]:
        """Return the arguments of a call, from its opening bracket on."""
        self.expect("(")
        outer, self._is_real = self._is_real, self.version == 2
        arguments = self.listed(self.expression, ")")
        self._is_real = outer
        return arguments

    def listed(self, item: Callable[[], _Item], closing: str) -> list[_Item]:
        """Return items with commas between them, and move past `closing`."""
        items = []
        while not self.accept(closing):
            items.append(item())
            if not self.accept(","):
                self.expect(closing)
                break
        return items

    def enclosed(self, opening: str, closing: str) -> Expression:
        """Return the expression in brackets if one comes next, or None."""
        if not self.accept(opening):
            return None
        inner = self.expression()
        self.expect(closing)
        return inner

    def type(self) -> nodes.Type:
        """Return a type with its size."""
        if self.token == "complex":
            raise Fault(NO_COMPLEX, self.at)
        if self.token not in TYPES:
            self.refuse("a type such as int or float")
        name = self.take()
        if name != "array":
            return nodes.Type(name, self.enclosed("[", "]"))
        self.expect("[")
        entries = self.type()
        self.expect(",")
        if entries.is_array:
            raise Fault("an array cannot hold arrays. Give it more dimensions.", self.at)
        if not self.accept("#"):
            shape = self.listed(self.expression, "]") or self.refuse("a size")
            return entries._replace(shape=tuple(shape))
        self.expect("dim")
        self.expect("=")
        rank = self.expression()
        self.expect("]")
        return entries._replace(rank=rank)

    def range_or_expression(self) -> Expression:
        """Return what may stand in square brackets."""
        parts = [None if self.token == ":" else self.expression()]
        while len(parts) < 3 and self.accept(":"):
            parts.append(None if self.token in (":", ",", "]") else self.expression())
        if len(parts) == 1:
            return parts[0]
        return nodes.Range(parts[0], parts[1] if len(parts) == 3 else None, parts[-1])

    def indexed(self, whole: Expression) -> Expression:
        """Return `whole` with the indices that follow it."""
        while self.accept("["):
            subscripts = self.listed(self.range_or_expression, "]") or self.refuse("an index")
            whole = nodes.Index(whole, subscripts)
        return whole

    def _operand(self) -> Expression:
        if self.kind == "name":
            return self._named()
        if self.kind in ("integer", "real"):
            value = self._number()
            if self.token == "im":
                raise Fault(NO_COMPLEX, self.at)
            return nodes.Duration(value, _UNITS[self.take()]) if self.token in _UNITS else value
        if self.token in ("-", "+", "!", "~"):
            return nodes.Unary(self.take(), self.expression(_UNARY))
        if self.token == "(":
            return self.indexed(self.enclosed("(", ")"))
        if self.accept("{"):
            return nodes.BracedList(self.listed(self.expression, "}"))
        digits = self.token[1:-1].replace("_", "")
        if self.kind != "string" or not digits or digits.strip("01"):
            self.refuse("a number or a name")
        self.take()
        return nodes.BitString(digits)

    def _named(self) -> Expression:
        if self.version == 3:
            if self.token in ("true", "false"):
                return self.take() == "true"
            if self.token == "durationof":
                raise Fault("'durationof' needs a device's timing. Write the duration.", self.at)
            if self.accept("measure"):
                return nodes.Measurement(self.indexed(self.name()))
            if self.token in TYPES:
                kind, operand = self.type(), self.enclosed("(", ")")
                if operand is None:
                    self.refuse("'('")
                return self.indexed(nodes.Cast(kind, operand))
        name = self.take()
        if self.token == "(":
            return self.indexed(nodes.Application(name, self.arguments()))
        return self.indexed(name)

    def _number(self) -> int | float:
        at, is_whole = self.at, self.kind == "integer"
        text = self.take().replace("_", "")
        try:
            value = int(text, _BASES.get(text[:2].lower(), 10)) if is_whole else float(text)
            if is_whole and not self._is_real:
                return value
            if math.isfinite(value):
                return float(value)
        except (ValueError, OverflowError):
            pass
        raise Fault("a number here is too large.", at)
