"""The parts of a program. Each statement starts with `at`, its offset in the text."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

Expression: TypeAlias = Any
"""A number, a `bool`, a name as a `str`, or one of the classes up to `Measurement`."""

Statement: TypeAlias = Any
"""One of the classes from `UnparsedRun` on."""


class Duration(NamedTuple):
    value: float
    unit: str


class BitString(NamedTuple):
    """``"0110"``, with the lowest bit last."""

    digits: str


class Unary(NamedTuple):
    operator: str
    operand: Expression


class Binary(NamedTuple):
    operator: str
    left: Expression
    right: Expression


class Range(NamedTuple):
    """``first:step:last``, with both ends included. A part that is left out is None."""

    first: Expression
    step: Expression
    last: Expression


class BracedList(NamedTuple):
    """``{a, b, c}``."""

    items: list[Expression]


class Index(NamedTuple):
    """`whole` and one pair of square brackets."""

    whole: Expression
    subscripts: list[Expression]


class Type(NamedTuple):
    """Such as ``float[32]``. An array of those also has a `shape`, or a `rank` for ``#dim``."""

    name: str
    size: Expression = None
    shape: tuple[Expression, ...] = ()
    rank: Expression = None

    @property
    def is_array(self) -> bool:
        return bool(self.shape) or self.rank is not None


class Cast(NamedTuple):
    type: Type
    operand: Expression


class Application(NamedTuple):
    """A call of a function or a subroutine."""

    name: str
    arguments: list[Expression]


class Measurement(NamedTuple):
    operand: Expression


class UnparsedRun(NamedTuple):
    """Statements without braces, up to the offset `stop`, that are not parsed yet."""

    at: int
    stop: int


class CodeBlock(NamedTuple):
    at: int
    stop: int
    statements: list[Statement]


class Include(NamedTuple):
    at: int
    file: str


class Pragma(NamedTuple):
    at: int
    text: str


class Declaration(NamedTuple):
    """`role` is ``const``, ``input``, ``output`` or empty."""

    at: int
    role: str
    type: Type
    name: str
    value: Expression = None


class Alias(NamedTuple):
    at: int
    name: str
    value: Expression


class Assignment(NamedTuple):
    at: int
    target: Expression
    value: Expression


class Discard(NamedTuple):
    """A measurement whose result goes nowhere."""

    at: int
    value: Measurement


class GateDefinition(NamedTuple):
    """An opaque gate has no `body`."""

    at: int
    name: str
    angles: list[str]
    qubits: list[str]
    body: CodeBlock | None


class Parameter(NamedTuple):
    """`role` is ``readonly``, ``mutable`` or empty."""

    role: str
    type: Type
    name: str


class SubroutineDefinition(NamedTuple):
    at: int
    name: str
    parameters: list[Parameter]
    result: Type | None
    body: CodeBlock


class Modifier(NamedTuple):
    name: str
    argument: Expression


class FunctionCall(NamedTuple):
    """A gate, or a subroutine whose result is not used."""

    at: int
    modifiers: list[Modifier]
    name: str
    arguments: list[Expression]
    operands: list[Expression]


class Directive(NamedTuple):
    """``reset``, ``barrier`` or ``delay``."""

    at: int
    name: str
    duration: Expression
    operands: list[Expression]


class Box(NamedTuple):
    at: int
    duration: Expression
    body: CodeBlock


class IfStatement(NamedTuple):
    at: int
    condition: Expression
    then: CodeBlock
    otherwise: CodeBlock | None


class Switch(NamedTuple):
    """The default case has no values."""

    at: int
    target: Expression
    cases: list[tuple[list[Expression], CodeBlock]]


class While(NamedTuple):
    at: int
    condition: Expression
    body: CodeBlock


class For(NamedTuple):
    at: int
    type: Type
    counter: str
    values: Expression
    body: CodeBlock


class Jump(NamedTuple):
    """``break``, ``continue`` or ``return``."""

    at: int
    name: str
    value: Expression = None
